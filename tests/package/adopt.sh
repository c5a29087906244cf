#!/usr/bin/env bash
# Builds and runs a program outside the checkout: adopt.sh install|deb|fetch SOURCE BUILD README_PROGRAM
set -euo pipefail
way=$1 source=$2 build=$3 readme_program=$4
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp -r "$source/tests/package/user" user
bare=(-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON -DCMAKE_DISABLE_FIND_PACKAGE_BLAS=ON)

configure() {
  rm -rf out
  env -u CXXFLAGS -u CMAKE_BUILD_TYPE cmake -S user -B out --no-warn-unused-cli "$@"
}

works() {
  configure "$@"
  cmake --build out
  out/user
}

# refuses PATTERN CMAKE_ARG...
refuses() {
  if configure "${@:2}" -DMAIN=plain.cpp >log 2>&1 || ! grep -q "$1" log; then
    cat log
    return 1
  fi
}

case $way in
install)
  cmake --install "$build" --prefix "$scratch/first" >/dev/null
  mv first moved
  [[ ! -f $build/examples/catrsm ]] || moved/bin/catrsm plan --ranks 4
  [[ ! -f $build/examples/libcatrsm_scalapack.so ]] ||
    configure -DCMAKE_PREFIX_PATH="$scratch/moved" -DMAIN=plain.cpp -DCOMPONENTS=scalapack
  works -DCMAKE_PREFIX_PATH="$scratch/moved" -DMAIN="$readme_program" "${bare[@]}"
  refuses libboost-mpi-dev -DCMAKE_PREFIX_PATH="$scratch/moved" -DCOMPONENTS=mpi "${bare[@]}"
  refuses libopenblas-dev -DCMAKE_PREFIX_PATH="$scratch/moved" -DCOMPONENTS=blas "${bare[@]}"
  ;;
deb)
  cpack -G DEB --config "$build/CPackConfig.cmake" -B "$scratch"
  dpkg-deb --extract catrsm_*.deb root
  works -DCMAKE_PREFIX_PATH="$scratch/root/usr" -DMAIN=plain.cpp
  ;;
fetch)
  git init --quiet --initial-branch=main catrsm
  cp -r "$source"/{CMakeLists.txt,cmake,examples,include,tests} catrsm
  git -C catrsm add .
  git -C catrsm -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit --quiet -m catrsm
  works -DURL="file://$scratch/catrsm" -DMAIN=components.cpp -DCOMPONENTS='mpi;blas'
  configure -DURL="file://$scratch/catrsm" -DMAIN=plain.cpp "${bare[@]}"
  refuses libboost-mpi-dev -DURL="file://$scratch/catrsm" -DCOMPONENTS=mpi "${bare[@]}"
  ;;
esac

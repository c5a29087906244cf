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

# takes_eigen_from_3_4 CMAKE_ARG...: tries packages that, like Eigen's, suit only their own major version.
takes_eigen_from_3_4() {
  local version
  for version in 3.3.9 3.4.0 5.0.1 10.0.0; do
    mkdir -p "eigen-$version"
    echo 'add_library(Eigen3::Eigen INTERFACE IMPORTED)' >"eigen-$version/Eigen3Config.cmake"
    printf '%s\n' "set(PACKAGE_VERSION $version)" "if(PACKAGE_FIND_VERSION_MAJOR EQUAL ${version%%.*})" \
      'set(PACKAGE_VERSION_COMPATIBLE TRUE)' 'endif()' >"eigen-$version/Eigen3ConfigVersion.cmake"
    if [[ $version == 3.3.* ]]; then
      refuses 'needs Eigen 3.4 or newer' "$@" -DEigen3_DIR="$scratch/eigen-$version" "${bare[@]}"
    else
      configure "$@" -DEigen3_DIR="$scratch/eigen-$version" -DMAIN=plain.cpp "${bare[@]}"
      grep -q "^Eigen3_DIR:.*/eigen-$version" out/CMakeCache.txt
    fi
  done
  configure "$@" -DEigen3_ROOT="$scratch/eigen-3.3.9;$scratch/eigen-5.0.1" -DMAIN=plain.cpp "${bare[@]}"
  grep -q "^Eigen3_DIR:.*/eigen-5.0.1" out/CMakeCache.txt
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
  takes_eigen_from_3_4 -DCMAKE_PREFIX_PATH="$scratch/moved"
  takes_eigen_from_3_4 -DFOLDER="$source"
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

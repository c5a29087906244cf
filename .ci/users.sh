# shellcheck shell=bash disable=SC2154
# Sourced by .ci/run: the steps that build the README's program as users do, in tests/package/user.

readme_program=$scratch/package/tests/docs/readme.cpp

# Configuring the tests is what takes the program out of the README.
extract_readme_program() {
  cmake -S . -B "$scratch/package" -G Ninja -DCATRSM_BUILD_EXAMPLES=OFF >/dev/null
}

# configure_user NAME CMAKE_ARG...
configure_user() {
  rm -rf "$scratch/user-$1"
  cmake -S tests/package/user -B "$scratch/user-$1" -G Ninja -DMAIN="$readme_program" "${@:2}"
}

# readme_program_works NAME CMAKE_ARG...
readme_program_works() {
  echo "The README's program: $1"
  configure_user "$@" >/dev/null
  cmake --build "$scratch/user-$1" --parallel "$cores"
  "$scratch/user-$1/user" | diff <(echo 'x(1, 0) = 0.49975') -
}

# reports_mismatch succeeds|fails COMMAND...
reports_mismatch() {
  local log outcome=succeeds
  log=$("${@:2}" 2>&1) || outcome=fails
  [[ $outcome == "$1" && $(tr -s ' \n' ' ' <<<"$log") == *'Boost.MPI was built for another MPI'* ]] && return
  printf '%s\n' "$log" "Expected that this $1, and reports the mismatch: ${*:2}" >&2
  return 1
}

step_settings() {
  extract_readme_program
  readme_program_works row-major -DFOLDER="$root" -DCMAKE_CXX_FLAGS=-DEIGEN_DEFAULT_TO_ROW_MAJOR
  readme_program_works eigen-blas -DFOLDER="$root" -DCMAKE_CXX_FLAGS=-DEIGEN_USE_BLAS \
    -DCMAKE_CXX_STANDARD_LIBRARIES=-lopenblas
  readme_program_works clang-14 -DFOLDER="$root" -DCMAKE_CXX_COMPILER=clang++-14
  cmake --install "$scratch/package" --prefix "$scratch/installed" >/dev/null
  readme_program_works compiled -DCMAKE_PREFIX_PATH="$scratch/installed" -DCOMPONENTS=compiled \
    -DCMAKE_CXX_COMPILER=clang++-14
}

# Eigen 5, CMake 4 and MPICH. In a subshell, since it changes the PATH.
step_conda() (
  conda=$scratch/conda
  if [[ ! -f $conda/complete ]]; then
    rm -rf "$conda"
    micromamba create -y -q -p "$conda" -c conda-forge 'eigen=5' 'cmake=4' mpich libboost-mpi libboost-devel
    touch "$conda/complete"
  fi
  extract_readme_program
  cmake --install "$scratch/package" --prefix "$scratch/installed" >/dev/null
  debian_boost=$(sed -n 's/^Boost_DIR:PATH=//p' "$scratch/package/CMakeCache.txt")

  export PATH=$conda/bin:$PATH CMAKE_PREFIX_PATH=$conda:$scratch/installed
  # Debian's compiler stands in for conda-forge's, whose newer libstdc++ its Boost still needs.
  export MPICH_CXX=g++ LDFLAGS=-L$conda/lib
  for way in add_subdirectory find_package; do
    source=()
    [[ $way == find_package ]] || source=(-DFOLDER="$root")
    readme_program_works "$way" "${source[@]}" -DMPI_MAIN="$root/examples/tutorial/mpi.cpp"
    grep -q "^Eigen3_DIR:PATH=$conda/" "$scratch/user-$way/CMakeCache.txt"
    mpiexec -n 2 "$scratch/user-$way/mpi_user" | diff <(echo 'x(399, 7) = 7, on 2 ranks') -

    reports_mismatch succeeds configure_user mismatch "${source[@]}" -DBoost_DIR="$debian_boost"
    reports_mismatch fails configure_user mismatch "${source[@]}" -DBoost_DIR="$debian_boost" -DCOMPONENTS=mpi
  done
  reports_mismatch succeeds cmake --fresh -S . -B "$scratch/mismatch" -DBoost_DIR="$debian_boost"
)

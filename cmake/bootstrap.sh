# shellcheck shell=bash
# Sourced by examples/run, tests/run and .ci/run. Everything here prints to standard error, so that a
# program's own output can be piped.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(g++ cmake make ninja-build libeigen3-dev libopenblas-dev libopenmpi-dev openmpi-bin
  libboost-mpi-dev libboost-serialization-dev libcli11-dev nlohmann-json3-dev doctest-dev)
# shellcheck disable=SC2034
test_packages=(git python3 python3-numpy libscalapack-openmpi-dev scalapack-mpi-test pkgconf libgmp-dev
  libmpfr-dev libqd-dev)

# install_packages PACKAGE...: installs those that are missing.
install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "There is no apt here. If the build fails, install your system's versions of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing ${missing[*]}" >&2
  if ((EUID != 0)); then
    command -v sudo >/dev/null || {
      echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    }
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq >&2 || echo "Going on with the package lists as they are" >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
  # What is built depends on what is installed.
  rm -f "$root/build/CMakeCache.txt"
}

# configure [CMAKE_ARG...]: sets up the one configuration in build/.
configure() {
  local generator=()
  if [[ ! -f $root/build/CMakeCache.txt && ! -f $root/build/Makefile ]] && command -v ninja >/dev/null; then
    generator=(-G Ninja)
  fi
  cmake -S "$root" -B "$root/build" "${generator[@]}" -DCMAKE_BUILD_TYPE=Release -DCATRSM_NATIVE=ON \
    -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "$@" >&2
}

# build TARGET [PACKAGE...]: installs what is missing, and builds in build/.
build() {
  local target=$1
  shift
  mkdir -p "$root/build"
  (
    # Under mpirun, every rank comes here at once.
    if command -v flock >/dev/null; then flock 9; fi
    install_packages "${build_packages[@]}" "$@"
    if ! grep -qsx 'CATRSM_NATIVE:BOOL=ON' "$root/build/CMakeCache.txt" ||
      [[ ! -f $root/build/build.ninja && ! -f $root/build/Makefile ]]; then
      configure -Wno-dev
    fi
    cmake --build "$root/build" --target "$target" --parallel "$(getconf _NPROCESSORS_ONLN)" |
      { grep --line-buffered -v '^ninja: no work to do' >&2 || true; }
  ) 9>"$root/build/.lock" </dev/null
}

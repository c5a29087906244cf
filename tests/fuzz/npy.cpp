// A fuzzer for the .npy reader. Every input must give either a one-line FileError, or a matrix of the size
// that its header claims. tests/interop/npy_format.cpp has a short seeded run of the parser alone.
//
// These commands build, seed and run it, in bash at the top of the checkout:
/*
  mkdir -p /tmp/fuzz/npy-corpus
  clang++-19 -std=c++20 -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
    -DCATRSM_CHECK_PRECONDITIONS -Iinclude -isystem /usr/include/eigen3 tests/fuzz/npy.cpp -o /tmp/fuzz/npy
  cd /tmp/fuzz
  for dtype in b1 i1 '>i8' u2 f2 f4 '>f8' c8 c16; do
    /usr/bin/python3 -c "import numpy; numpy.save('npy-corpus/$dtype', numpy.eye(2, 3, dtype='$dtype'))"
  done
  ./npy -max_total_time=600 -max_len=512 -timeout=10 npy-corpus
*/

#include <catrsm/grid.hpp>
#include <catrsm/interop/npy.hpp>
#include <catrsm/serial.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <sstream>
#include <string>
#include <string_view>

namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

/// Larger matrices are skipped, to keep each trial quick. The figure is a rule of thumb.
constexpr catrsm::Index max_entries = 1024;

template <class T>
void try_to_read(const std::string& content) {
  static const catrsm::Grid grid{catrsm::Serial{}};
  try {
    std::istringstream in(content);
    catrsm::NpyReader reader(grid, in, "input");
    if (reader.rows() * reader.cols() > max_entries) return;
    const auto a = reader.template read<T>();
    require(a.rows() == reader.rows() && a.cols() == reader.cols());
  } catch (const catrsm::FileError& error) {
    const std::string_view message = error.what();
    require(message.starts_with("input:"));
    require(std::ranges::all_of(message, [](char c) { return c >= ' ' && c <= '~'; }));
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string content(data, data + size);
  try_to_read<float>(content);
  try_to_read<std::complex<double>>(content);
  return 0;
}

// A fuzzer for the Matrix Market reader. Every input must give either a one-line FileError, or a matrix that
// is unchanged by being written and read again.
//
// These commands build, seed and run it, in bash at the top of the checkout:
/*
  mkdir -p /tmp/fuzz/corpus
  clang++-19 -std=c++20 -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
    -Iinclude -isystem /usr/include/eigen3 tests/fuzz/matrix_market.cpp -o /tmp/fuzz/matrix_market
  cd /tmp/fuzz
  for kind in {real,integer,complex,pattern}\ {general,symmetric,hermitian,skew-symmetric}; do
    printf '%s\n' "%%MatrixMarket matrix array $kind" '2 2' 1 -2e3 4D-320 > "corpus/array $kind"
    printf '%s\n' "%%MatrixMarket matrix coordinate $kind" '20 20 2' '2 1 1.5' '1 3 inf' > "corpus/$kind"
  done
  ./matrix_market -max_total_time=600 -max_len=512 -timeout=10 corpus
*/

#include <catrsm/interop/matrix_market.hpp>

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

template <class T>
std::string printed(const Eigen::MatrixX<T>& a) {
  std::ostringstream out;
  catrsm::write_matrix_market(out, a);
  return out.str();
}

/// Larger matrices are skipped, to keep each trial quick. The figure is a rule of thumb.
constexpr catrsm::Index max_entries = 1024;

/// Reads `content`, and returns the text that the writer gives for its matrix. The text is empty if the
/// reader refuses the input, or if the matrix is skipped.
template <class T>
std::string read_and_print(const std::string& content) {
  try {
    std::istringstream in(content);
    catrsm::MatrixMarketReader reader(in, "input");
    return reader.rows() * reader.cols() <= max_entries ? printed(reader.read<T>()) : "";
  } catch (const catrsm::FileError& error) {
    const std::string_view message = error.what();
    require(message.starts_with("input:"));
    require(std::ranges::all_of(message, [](char c) { return c >= ' ' && c <= '~'; }));
    return "";
  }
}

template <class T>
void check_round_trip(const std::string& content) {
  const std::string once = read_and_print<T>(content);
  require(once.empty() || read_and_print<T>(once) == once);
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string content(data, data + size);
  check_round_trip<float>(content);
  check_round_trip<std::complex<double>>(content);
  check_round_trip<long double>(content);
  return 0;
}

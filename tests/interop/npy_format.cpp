// Tests the parser of .npy headers and the conversion of entries, on one rank. numpy_round_trip.py tests the
// files that NumPy itself writes.

#include "npy_support.hpp"

#include <catrsm/detail/interop/npy/decode.hpp>
#include <catrsm/detail/interop/npy/header.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <complex>
#include <cstdint>
#include <limits>
#include <random>
#include <sstream>
#include <utility>

namespace npy_test {
namespace {

using catrsm::Index;
using namespace catrsm::detail::npy;

Header parsed(const std::string& content) {
  std::istringstream in(content);
  return HeaderReader(in, "A.npy").read();
}

std::string refusal_of(const std::string& content) {
  try {
    parsed(content);
  } catch (const catrsm::FileError& error) {
    return error.what();
  }
  return "no error";
}

/// Returns `content` after a few random changes, such as a typing mistake or a bad disk might make.
std::string mutated(std::string content, std::mt19937& random) {
  const std::vector<std::string> tokens{"(", ")", ",", "'", "\"", ":",     "{", "}",  "[",  "-",
                                        "L", "0", "9", " ", "c",  "False", ">", "16", "\\", "99999999999"};
  // Half of the results have only one change, so that many are still valid.
  for (auto changes = random() % 2 == 0 ? 1 : 2 + random() % 3; changes > 0 && !content.empty(); --changes) {
    const std::size_t at = random() % content.size();
    switch (random() % 5) {
      case 0:
        content[at] = static_cast<char>(random());
        break;
      case 1:
        content.erase(at, 1 + random() % 4);
        break;
      case 2:
        content.insert(at, tokens[random() % tokens.size()]);
        break;
      case 3:
        content.insert(at, content.substr(random() % content.size(), random() % 30));
        break;
      default:
        content.resize(at);
    }
  }
  return content;
}

}  // namespace

TEST_CASE("npy: a header gives the size, the order and the offset of the entries, in every version") {
  for (const char version : {'\1', '\2', '\3'}) {
    const std::string bytes =
        header_with("{'descr': '>c8', 'fortran_order': True, 'shape': (3, 4), }\n", version);
    const Header header = parsed(bytes + "entries");
    CHECK((header.rows == 3 && header.cols == 4 && header.by_columns));
    CHECK(header.dtype == Dtype{Dtype::Kind::complex, 8, std::endian::big});
    CHECK(header.data_offset == std::ssize(bytes));
    CHECK(header.file_size() == std::ssize(bytes) + 96);
  }
  CHECK(parsed(header_of("<f8", "(100000, 100000)")).file_size() > 80'000'000'000);
}

TEST_CASE("npy: a vector is one column, and a number is a 1 x 1 matrix") {
  const auto size_of = [](const char* shape) {
    const Header header = parsed(header_of("<f8", shape));
    return std::pair{header.rows, header.cols};
  };
  CHECK(size_of("(5,)") == std::pair<Index, Index>{5, 1});
  CHECK(size_of("(0,)") == std::pair<Index, Index>{0, 1});
  CHECK(size_of("()") == std::pair<Index, Index>{1, 1});
}

TEST_CASE("npy: a dictionary may be spelled as Python 2 and other writers spell it") {
  for (const std::string& dictionary :
       {std::string("{'descr': '<f4', 'fortran_order': False, 'shape': (2L, 3L), }"),
        std::string(R"({"shape":(2,3,),"fortran_order":False,"descr":"<f4"})"),
        "\t{ 'fortran_order' : False ,\n 'descr':'<f4', 'shape' : ( 2 , 3 ) }" + std::string(70000, ' ')}) {
    const Header header = parsed(header_with(dictionary, 2));
    CHECK((header.rows == 2 && header.cols == 3 && !header.by_columns && header.dtype.bytes == 4));
  }
}

TEST_CASE("npy: the printed header is aligned, and has the bytes that NumPy's has") {
  const std::string dictionary = "{'descr': '<f8', 'fortran_order': True, 'shape': (3, 40), }";
  CHECK(print_header({Dtype::Kind::real, 8, std::endian::little}, true, 3, 40) ==
        header_with(dictionary + std::string(117 - dictionary.size(), ' ') + "\n"));
}

TEST_CASE("npy: each kind of bad header is refused, with its cause") {
  const std::string good = header_of("<f8", "(2, 2)");
  const std::pair<std::string, std::string> refusals[] = {
      {"", "the file is empty"},
      {"%%MatrixMarket matrix", "call read_matrix_market"},
      {"1,2\n3,4\n", "not a .npy file: it begins with '1,2\\x0A3,'"},
      {"PK\3\4 and more", ".npz"},
      {"\x80\4 and more", "pickled"},
      {"\x1F\x8B and more", "gunzip"},
      {header_with("{}", 4), "version is 4.0"},
      {std::string("\x93NUMPY\2\0\xFF\xFF\xFF\xFF", 12), "claims 4294967295 bytes"},
      {header_of("|O", "(2, 2)"), "of type '|O', are pickled Python objects"},
      {header_of("<f16", "(2, 2)"), "long doubles"},
      {header_of("<U3", "(2, 2)"), "not numbers"},
      {header_of("<M8[s]", "(2, 2)"), "not numbers"},
      {header_of("<f3", "(2, 2)"), "not numbers"},
      {header_of("", "(2, 2)"), "not numbers"},
      {header_with("{'descr': [('x', '<f8')], 'fortran_order': False, 'shape': (2,), }"), "named fields"},
      {header_of("<f8", "(2, 2, 1)"), "has 3 dimensions"},
      {header_of("<f8", "(-2, 2)"), "negative length"},
      {header_of("<f8", "(99999999999999999999, 2)"), "a length that no array can have"},
      {header_of("<f8", "(4294967296, 4294967296)"), "more than a file can hold"},
      {header_of("<f8", "(2.0, 2)"), "expected ','"},
      {header_of("<f8", "(1 + 1, 2)"), "expected ','"},
      {header_of("<f8", "(len('ab'), 2)"), "expected a length"},
      {header_of("<f8", std::string(60000, '(')), "expected a length"},
      {header_of("<f8", "(2, 2)", "1"), "expected True or False"},
      {header_of("<f8", "(2, 2), 'shape': (1, 1)"), "repeated key 'shape'"},
      {header_of("<f8", "(2, 2), 'strides': (1, 1)"), "key 'strides'"},
      {header_with("{'descr': '<f8', 'shape': (2, 2)}"), "no 'fortran_order'"},
      {header_with("{'descr': '<f8"), "expected a string"},
      // This is what a copy in text mode makes of the last newline.
      {good.substr(0, good.size() - 1) + "\r\n", "expected its end, found '\\x0D'"},
  };
  for (const auto& refusal : refusals) {
    const std::string message = refusal_of(refusal.first);
    CHECK_MESSAGE((message.starts_with("A.npy: ") && message.find(refusal.second) != std::string::npos),
                  message);
  }
  for (std::size_t length = 1; length < good.size(); ++length)
    CHECK(refusal_of(good.substr(0, length)) == "A.npy: the file is truncated: it ends inside its header");
}

TEST_CASE("npy: a mutated header gives a one-line error, or a matrix that can be converted") {
  const std::vector<std::string> seeds{"{'descr': '<f8', 'fortran_order': False, 'shape': (3, 4), }   \n",
                                       "{'descr': '>c8', 'fortran_order': True, 'shape': (12L,), }",
                                       R"({"shape":(),"descr":"|u1","fortran_order":False})"};
  std::mt19937 random(2027);
  int accepted = 0;
  constexpr int trials = 30000;
  for (int trial = 0; trial < trials; ++trial) {
    // Most changes to a whole header spoil its length, so every other trial changes only the dictionary.
    const std::string& seed = seeds[random() % seeds.size()];
    const auto version = static_cast<char>(1 + random() % 3);
    const std::string content = trial % 2 == 0 ? mutated(header_with(seed, version), random)
                                               : header_with(mutated(seed, random), version);
    if (const std::string message = refusal_of(content); message != "no error") {
      REQUIRE_MESSAGE(message.starts_with("A.npy: "), message);
      REQUIRE_MESSAGE(std::ranges::all_of(message, [](char c) { return c >= ' ' && c <= '~'; }), message);
      continue;
    }
    ++accepted;
    const Header header = parsed(content);
    REQUIRE((header.rows >= 0 && header.cols >= 0 && header.file_size() >= header.data_offset));
    REQUIRE(header.data_offset <= std::ssize(content));
    const Header again = parsed(print_header(header.dtype, header.by_columns, header.rows, header.cols));
    REQUIRE((again.dtype == header.dtype && again.rows == header.rows && again.cols == header.cols));

    std::vector<std::complex<double>> entries(3, 1);
    const std::vector<char> zeros(entries.size() * header.dtype.bytes);
    REQUIRE(!decode(zeros, header.dtype, std::span(entries)).first_overflow);
    REQUIRE(entries == std::vector<std::complex<double>>(3, 0));
  }
  CHECK(accepted > trials / 100);
  CHECK(accepted < trials / 2);
}

TEST_CASE("npy: a double is rounded to the nearest float, unless it overflows") {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  std::vector<float> floats(4);
  CHECK(!decode(bytes_of<double>({0.1, 1e-300, infinity, -3e38}), dtype_of<double>(), std::span(floats))
             .first_overflow);
  CHECK(floats == std::vector<float>{0.1F, 0, std::numeric_limits<float>::infinity(), -3e38F});
  CHECK(decode(bytes_of<double>({1, 2, -4e38, 4}), dtype_of<double>(), std::span(floats)).first_overflow ==
        2);
  std::vector<std::complex<float>> pairs(2);
  CHECK(decode(bytes_of<double>({1, 2, 3, 4e38}), dtype_of<std::complex<double>>(), std::span(pairs))
            .first_overflow == 1);
}

}  // namespace npy_test

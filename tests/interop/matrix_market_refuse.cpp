// Tests that the Matrix Market reader refuses each kind of bad file, with a message that gives the line and
// the cause.

#include "matrix_market_support.hpp"

#include <sys/resource.h>

#include <algorithm>

namespace matrix_market_test {
namespace {

std::string array_file(const std::string& body) { return file_text("array real general", body); }

std::string coordinate_file(const std::string& body) { return file_text("coordinate real general", body); }

TEST_CASE("Matrix Market: a file in another format, or an empty one, is refused") {
  const std::string example = "'%%MatrixMarket matrix array real general'";
  CHECK(read_error("") == "A.mtx: the file is empty");
  CHECK(read_error("% hello\n") == "A.mtx:1: the file ends without a banner such as " + example);
  CHECK(read_error("1 1\n5\n") == "A.mtx:1: expected a banner such as " + example + ", found '1 1'");
  CHECK(read_error("\x1F\x8B\x08") == "A.mtx:1: the file is compressed: unpack it with gunzip");
  CHECK(read_error("\x93NUMPY") == "A.mtx:1: the file is NumPy's: read it with read_npy");
  CHECK(read_error(std::string(17 << 20, 'x')) == "A.mtx:1: the line is longer than 16 MiB");
}

TEST_CASE("Matrix Market: a directory, a missing file or a broken stream is refused") {
  const ScratchDirectory scratch;
  const auto error_for_path = [](const fs::path& path) {
    return file_error_of([&] { catrsm::read_matrix_market<double>(path); });
  };
  CHECK(error_for_path(scratch.path()) == scratch.path().string() + ": cannot read: Is a directory");
  CHECK(
      error_for_path(scratch / "absent.mtx").ends_with("absent.mtx: cannot read: No such file or directory"));

  std::ifstream unopened(scratch / "absent.mtx");
  CHECK(file_error_of([&] { catrsm::MatrixMarketReader(unopened, "in"); }) ==
        "in: the stream cannot be read");

  struct BrokenBuffer : std::streambuf {
    int_type underflow() override { throw std::ios_base::failure("", make_error_code(std::errc::io_error)); }
  } broken;
  std::istream failing(&broken);
  CHECK(file_error_of([&] { catrsm::MatrixMarketReader(failing, "in"); }).starts_with("in: cannot read: "));
}

TEST_CASE("Matrix Market: a bad banner is refused") {
  CHECK(read_error(file_text("array real", "")).starts_with("A.mtx:1: the banner needs five words"));
  CHECK(read_error(file_text("array real general upper", ""))
            .starts_with("A.mtx:1: the banner needs five words"));
  const std::string no_break_space = "\xC2\xA0";
  CHECK(read_error("%%MatrixMarket" + no_break_space + "matrix")
            .ends_with(R"(word 1, 'MatrixMarket\xC2\xA0matrix')"));
  CHECK(read_error("%%MatrixMarket vector array real general") ==
        "A.mtx:1: the file holds a 'vector', not a matrix");
  CHECK(read_error(file_text("dense real general", "")) ==
        "A.mtx:1: the banner has 'dense' in place of one of: array, coordinate");
  CHECK(read_error(file_text("array pattern general", "")) ==
        "A.mtx:1: a pattern needs the coordinate format");
  CHECK(read_error(file_text("array complex general", "1 1\n1 0\n")) ==
        "A.mtx:1: a complex matrix cannot be read as double");
}

TEST_CASE("Matrix Market: a bad size line is refused") {
  CHECK(read_error(array_file("")) == "A.mtx:1: the file ends before its size line");
  CHECK(read_error(array_file("1 1 1\n")) == "A.mtx:2: expected the size line, 'rows columns'");
  CHECK(read_error(coordinate_file("1 1\n")) == "A.mtx:2: expected the size line, 'rows columns entries'");
  CHECK(read_error(array_file("1 -1\n")) == "A.mtx:2: the column count '-1' is negative");
  CHECK(read_error(array_file("1.000 1\n")) == "A.mtx:2: the row count '1.000' is not a whole number");
  CHECK(read_error(coordinate_file("1 1 9223372036854775808\n")) ==
        "A.mtx:2: the entry count '9223372036854775808' is out of range");
  CHECK(read_error(file_text("array real symmetric", "2 3\n")) ==
        "A.mtx:2: a matrix with symmetry must be square, not 2 x 3");
}

TEST_CASE("Matrix Market: too few or too many entries are refused") {
  CHECK(read_error(array_file("2 1\n1\n")) == "A.mtx:3: the file ends after 1 of 2 entries");
  CHECK(read_error(coordinate_file("2 2 2\n1 1 1\n")) == "A.mtx:3: the file ends after 1 of 2 entries");
  CHECK(read_error(array_file("1 1\n1\n\n2\n")) ==
        "A.mtx:5: more entries than the 1 that the header calls for");
  CHECK(read_error(coordinate_file("2 2 1\n1 1 1\n2 2 1\n")).starts_with("A.mtx:4: more entries"));
  CHECK(read_error(file_text("array real symmetric", "2 2\n1\n2\n2\n3\n"))
            .starts_with("A.mtx:6: more entries"));
}

TEST_CASE("Matrix Market: a missing or extra field is refused") {
  CHECK(read_error(array_file("2 2\n1 2\n3 4\n")) == "A.mtx:3: expected 'value', found 2 fields");
  CHECK(read_error(coordinate_file("1 1 1\n1 1\n")) ==
        "A.mtx:3: expected 'row column value', found 2 fields");
  CHECK(read_error(file_text("coordinate pattern general", "1 1 1\n1 1 5\n")) ==
        "A.mtx:3: expected 'row column', found 3 fields");
  CHECK(read_error<Complex>(file_text("array complex general", "1 1\n1\n")) ==
        "A.mtx:3: expected 'real imaginary', found 1 field");
}

TEST_CASE("Matrix Market: a bad index is refused") {
  CHECK(read_error(coordinate_file("2 3 1\n0 1 5\n")) ==
        "A.mtx:3: row 0 does not exist: indices count from 1");
  CHECK(read_error(coordinate_file("2 3 1\n3 1 5\n")) == "A.mtx:3: row 3 is outside the 2 x 3 matrix");
  CHECK(read_error(coordinate_file("2 3 1\n1 4 5\n")) == "A.mtx:3: column 4 is outside the 2 x 3 matrix");
  CHECK(read_error(coordinate_file("2 3 1\n1 -1 5\n")) == "A.mtx:3: column '-1' is negative");
  CHECK(read_error(coordinate_file("2 3 1\n1.5 1 5\n")) == "A.mtx:3: row '1.5' is not a whole number");
}

TEST_CASE("Matrix Market: a bad number is refused") {
  for (const std::string word :
       {"x",       "1.5x",    "1e",      "+",        "+-1",       "++1",         "0x10",   "1.2.3",
        "50%",     "1/2",     "1d2d3",   "1-2",      "1-119",     "1.5-3",       "1.5-10", "1.5-2024",
        "1.5-2.5", "1.5+12i", "1.5--12", "1.5+-119", "1.5e3-119", "1.5-119-119", ".-119",  "inf-119"}) {
    CHECK(read_error(array_file("1 1\n" + word)) == "A.mtx:3: '" + word + "' is not a number");
  }
  CHECK(read_error(array_file("1 1\n1,5")) ==
        "A.mtx:3: '1,5' is not a number: use a decimal point, and no commas");
  CHECK(read_error(array_file("1 1\n1\x1B")) == R"(A.mtx:3: '1\x1B' is not a number)");
  CHECK(read_error(array_file("1 1\n" + std::string(999, 'x'))) ==
        "A.mtx:3: '" + std::string(40, 'x') + "...' is not a number");
  CHECK(read_error(file_text("array integer general", "1 1\n1.5"))
            .starts_with("A.mtx:3: '1.5' is not an integer"));
}

TEST_CASE("Matrix Market: unsigned integers that are negative or fractional are refused") {
  for (const std::string word : {"-1", "1.5", "nan"}) {
    CHECK(read_error(file_text("array unsigned-integer general", "1 1\n" + word)) ==
          "A.mtx:3: '" + word + "' is not an unsigned integer, as the banner says it is");
  }
  CHECK(read_error(file_text("array unsigned-integer skew-symmetric", "2 2\n255\n")) ==
        "A.mtx:1: a matrix of unsigned integers cannot be skew-symmetric");
}

TEST_CASE("Matrix Market: UTF-16 that stops inside a character is refused") {
  std::string bytes = "\xFF\xFE";
  for (const char c : array_file("1 1\n12")) bytes += {c, '\0'};
  bytes.pop_back();
  CHECK(read_error(bytes) == "A.mtx:3: '1?' is not a number");
}

TEST_CASE("Matrix Market: a number or a sum that overflows the scalar is refused") {
  CHECK(read_error<float>(array_file("1 1\n1e39")) == "A.mtx:3: '1e39' is too large for float");
  CHECK(read_error(array_file("1 1\n-1D309")) == "A.mtx:3: '-1D309' is too large for double");
  CHECK(read_error(array_file("1 1\n1.0+309")) == "A.mtx:3: '1.0+309' is too large for double");
  CHECK(read_error<long double>(array_file("1 1\n1e9999")) ==
        "A.mtx:3: '1e9999' is too large for long double");
  CHECK(read_error(coordinate_file("1 1 2\n1 1 1e308\n1 1 1e308")) ==
        "A.mtx:4: the sum at (1, 1) is too large for double");
}

TEST_CASE("Matrix Market: entries that contradict the symmetry are refused") {
  CHECK(read_error(file_text("coordinate real symmetric", "99 99 3\n2 1 5\n1 2 5\n3 3 1\n")) ==
        "A.mtx:4: both (1, 2) and (2, 1) are given: keep one, or make the banner say 'general'");
  CHECK(read_error(file_text("coordinate real skew-symmetric", "1 1 1\n1 1 5\n")) ==
        "A.mtx:3: the diagonal of a skew-symmetric matrix must be zero");
  CHECK(read_error<Complex>(file_text("array complex hermitian", "1 1\n1 2\n")) ==
        "A.mtx:3: the diagonal of a Hermitian matrix must be real");
  for (const std::string imaginary : {"1e-5", "nan"}) {
    CHECK(
        read_error<Complex>(file_text("array complex hermitian", "2 2\n1e9 0\n1 1\n1 " + imaginary + "\n")) ==
        "A.mtx:5: the diagonal of a Hermitian matrix must be real");
  }
}

TEST_CASE("Matrix Market: a header that claims more than memory holds is refused at once") {
  for (const std::string size : {"100000000", "4294967296", "9223372036854775807"}) {
    std::istringstream in(coordinate_file(catrsm::detail::text(size, ' ', size, " 0\n")));
    CHECK(file_error_of([&] { catrsm::MatrixMarketReader(in, "A.mtx"); }) ==
          catrsm::detail::text("A.mtx:2: a dense ", size, " x ", size, " matrix does not fit in memory"));
  }
  // With 6 bytes of memory for each entry, the header passes, but the matrix cannot be read as double.
  const std::string fits_as_float = std::to_string(catrsm::detail::physical_memory() / 6);
  CHECK(read_error(array_file(fits_as_float + " 1\n")).ends_with("does not fit in memory"));
}

TEST_CASE("Matrix Market: a truncated file is refused before its matrix takes up memory") {
  const auto peak_kibibytes = [] {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
  };
  if (catrsm::detail::physical_memory() < catrsm::Index{4} << 30) return;
  const auto before = peak_kibibytes();
  const std::string size = "16384 16384";  // Such a matrix of doubles would take 2 GiB.
  CHECK(read_error(coordinate_file(size + " 2\n1 1 1\n")).starts_with("A.mtx:3: the file ends"));
  CHECK(read_error(array_file(size + "\n1\n")).starts_with("A.mtx:3: the file ends"));
  CHECK(read_error(file_text("array real symmetric", size + "\n1\n")).starts_with("A.mtx:3: the file ends"));
  constexpr long gibibyte_in_kibibytes = 1 << 20;
  CHECK(peak_kibibytes() - before < gibibyte_in_kibibytes);
}

TEST_CASE("Matrix Market: a mutated file gives a matrix or a one-line error") {
  const std::string originals[] = {
      file_text("array real general", "% a comment\n2 2\n1.5\n-2e3\n1D-320\ninf\n"),
      file_text("array complex hermitian", "2 2\r\n1 0\r\n2 3\r\n4 0\r\n"),
      file_text("coordinate integer skew-symmetric", "3 3 3\n2 1 4\n3 1 -5\n2 1 6\n"),
      file_text("coordinate pattern symmetric", "3 3 2\n1 1\n3 2\n"),
  };
  const std::string alphabet = std::string("0123456789+-.,eD% \t\r\n\xFF") + '\0';
  std::mt19937 random(1);
  int accepted = 0;
  for (int trial = 0; trial < 8000; ++trial) {
    std::string content = originals[trial % 4];
    // Each of one to three edits deletes, inserts or replaces a character, or does nothing.
    for (auto edits = 1 + random() % 3; edits > 0; --edits) {
      const std::size_t at = random() % content.size();
      const std::size_t removed = random() % 2;
      const std::size_t inserted = random() % 2;
      content.replace(at, removed, inserted, alphabet[random() % alphabet.size()]);
    }
    CAPTURE(content);
    try {
      const Eigen::MatrixXcd a = parse<Complex>(content);
      REQUIRE(identical(parse<Complex>(printed(a)), a));
      ++accepted;
    } catch (const catrsm::FileError& error) {
      const std::string message = error.what();
      REQUIRE(message.starts_with("A.mtx:"));
      REQUIRE(std::ranges::all_of(message, [](char c) { return c >= ' ' && c <= '~'; }));
    }
  }
  CHECK(accepted > 500);  // Enough mutants must be valid for the round trip to have been tested.
}

}  // namespace
}  // namespace matrix_market_test

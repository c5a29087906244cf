// Tests that the Matrix Market reader gives the right matrix for every kind of valid file.

#include "matrix_market_support.hpp"

#include <sys/stat.h>

#include <limits>
#include <thread>

namespace matrix_market_test {
namespace {

using Eigen::MatrixXcd;
using Eigen::MatrixXd;

static_assert(catrsm::MatrixMarketScalar<std::complex<long double>>);
static_assert(!catrsm::MatrixMarketScalar<int>);

bool reads_as(const std::string& content, const MatrixXd& expected) {
  return identical(parse(content), expected);
}

bool reads_as_complex(const std::string& content, const MatrixXcd& expected) {
  const MatrixXcd a = parse<Complex>(content);
  return a.rows() == expected.rows() && a.cols() == expected.cols() && a == expected;
}

/// Returns the value that the reader gives to `numeral`, as the only entry of a file.
template <class T = double>
T read_number(const std::string& numeral) {
  return parse<T>(file_text("array real general", "1 1\n" + numeral))(0, 0);
}

/// Returns `text` with every `from` replaced by `to`.
std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string utf16_little_endian(const std::string& ascii) {
  std::string bytes;
  for (const char c : ascii) bytes += {c, '\0'};
  return bytes;
}

std::string utf16_big_endian(const std::string& ascii) {
  std::string bytes;
  for (const char c : ascii) bytes += {'\0', c};
  return bytes;
}

TEST_CASE("Matrix Market: arrays are stored by columns") {
  CHECK(reads_as(file_text("array real general", "2 3\n1\n2\n3\n4\n5\n6.5\n"),
                 MatrixXd{{1, 3, 5}, {2, 4, 6.5}}));
  CHECK(reads_as(file_text("array integer general", "1 2\n-7\n8\n"), MatrixXd{{-7, 8}}));
  CHECK(
      reads_as_complex(file_text("array complex general", "1 2\n1 2\n3 -4\n"), MatrixXcd{{{1, 2}, {3, -4}}}));
}

TEST_CASE("Matrix Market: arrays with symmetry store their lower triangle") {
  const MatrixXd symmetric{{1, 2, 3}, {2, 4, 5}, {3, 5, 6}};
  CHECK(reads_as(file_text("array real symmetric", "3 3\n1\n2\n3\n4\n5\n6\n"), symmetric));
  CHECK(reads_as(file_text("array real hermitian", "3 3\n1\n2\n3\n4\n5\n6\n"), symmetric));
  CHECK(reads_as(file_text("array real skew-symmetric", "3 3\n1\n2\n3\n"),
                 MatrixXd{{0, -1, -2}, {1, 0, -3}, {2, 3, 0}}));
  CHECK(reads_as(file_text("array real skew-symmetric", "1 1\n"), MatrixXd::Zero(1, 1)));
  const std::string body = "2 2\n1 0\n2 3\n4 0\n";
  CHECK(reads_as_complex(file_text("array complex hermitian", body), MatrixXcd{{1, {2, -3}}, {{2, 3}, 4}}));
  CHECK(reads_as_complex(file_text("array complex symmetric", body), MatrixXcd{{1, {2, 3}}, {{2, 3}, 4}}));
}

TEST_CASE("Matrix Market: coordinates come in any order, and the rest is zero") {
  const MatrixXd expected{{0, 0, 5}, {-1, 0, 0}};
  CHECK(reads_as(file_text("coordinate real general", "2 3 2\n1 3 5\n2 1 -1\n"), expected));
  CHECK(reads_as(file_text("coordinate integer general", "2 3 2\n2 1 -1\n1 3 5\n"), expected));
  CHECK(
      reads_as(file_text("coordinate pattern general", "2 3 2\n1 3\n2 1\n"), MatrixXd{{0, 0, 1}, {1, 0, 0}}));
  CHECK(reads_as(file_text("coordinate real general", "2 3 0\n"), MatrixXd::Zero(2, 3)));
}

TEST_CASE("Matrix Market: coordinates with symmetry may lie in either triangle") {
  const MatrixXd symmetric{{1, 2}, {2, 0}};
  CHECK(reads_as(file_text("coordinate real symmetric", "2 2 2\n1 1 1\n2 1 2\n"), symmetric));
  CHECK(reads_as(file_text("coordinate real symmetric", "2 2 2\n1 1 1\n1 2 2\n"), symmetric));
  CHECK(reads_as(file_text("coordinate pattern symmetric", "3 3 2\n2 1\n2 3\n"),
                 MatrixXd{{0, 1, 0}, {1, 0, 1}, {0, 1, 0}}));
  const MatrixXd skew{{0, -2}, {2, 0}};
  CHECK(reads_as(file_text("coordinate real skew-symmetric", "2 2 2\n2 1 2\n1 1 0\n"), skew));
  CHECK(reads_as(file_text("coordinate real skew-symmetric", "2 2 1\n1 2 -2\n"), skew));
  const MatrixXcd hermitian{{0, {2, -3}}, {{2, 3}, 0}};
  CHECK(reads_as_complex(file_text("coordinate complex hermitian", "2 2 1\n2 1 2 3\n"), hermitian));
  CHECK(reads_as_complex(file_text("coordinate complex hermitian", "2 2 1\n1 2 2 -3\n"), hermitian));
}

TEST_CASE("Matrix Market: rounding errors are dropped from a Hermitian or skew-symmetric diagonal") {
  // The second diagonal entry has cancelled, so its error is small only beside the rest of its column.
  const MatrixXcd hermitian{{4, {2, -2}}, {{2, 2}, 0}};
  CHECK(reads_as_complex(file_text("array complex hermitian", "2 2\n4 -3e-7\n2 2\n0 1.1e-16\n"), hermitian));
  CHECK(reads_as_complex(
      file_text("coordinate complex hermitian", "2 2 3\n2 2 0 1.1e-16\n1 1 4 2e-16\n2 1 2 2\n"), hermitian));
  CHECK(reads_as(file_text("coordinate real skew-symmetric", "2 2 2\n1 1 1e-16\n2 1 2\n"),
                 MatrixXd{{0, -2}, {2, 0}}));
}

TEST_CASE("Matrix Market: repeated coordinates add up") {
  CHECK(reads_as(file_text("coordinate real general", "1 1 3\n1 1 1\n1 1 2\n1 1 4\n"),
                 MatrixXd::Constant(1, 1, 7)));
  CHECK(reads_as(file_text("coordinate real symmetric", "2 2 2\n2 1 1\n2 1 2\n"), MatrixXd{{0, 3}, {3, 0}}));
}

TEST_CASE("Matrix Market: coordinates before and after the matrix is allocated are all kept") {
  // The reader allocates the matrix after 40 · 40 / 128 = 12 of these entries.
  std::string body = "40 40 80\n";
  for (int k = 0; k < 80; ++k) body += catrsm::detail::text(k % 40 + 1, ' ', k % 40 + 1, " 0.5\n");
  CHECK(reads_as(file_text("coordinate real general", body), MatrixXd::Identity(40, 40)));
}

TEST_CASE("Matrix Market: a real file reads as complex") {
  CHECK(reads_as_complex(file_text("array real general", "1 2\n1\n2\n"), MatrixXcd{{1, 2}}));
}

TEST_CASE("Matrix Market: a matrix may have no rows or no columns") {
  CHECK(reads_as(file_text("array real general", "0 3\n"), MatrixXd(0, 3)));
  CHECK(reads_as(file_text("array real symmetric", "0 0\n"), MatrixXd(0, 0)));
  CHECK(reads_as(file_text("coordinate real general", "3 0 0\n"), MatrixXd(3, 0)));
  const std::string wide = file_text("array real general", "0 9223372036854775807\n");
  CHECK(printed(parse(wide)) == wide);
}

TEST_CASE("Matrix Market: numbers may be spelled in many ways") {
  for (const char* numeral :
       {"1500", "+1500", "001500.", "1.5e3", "1.5E+03", ".15e4", "1.5D+03", "+15000d-1"}) {
    CAPTURE(numeral);
    CHECK(read_number(numeral) == 1500);
  }
  constexpr double infinity = std::numeric_limits<double>::infinity();
  for (const char* numeral : {"inf", "+Inf", "INFINITY"}) CHECK(read_number(numeral) == infinity);
  for (const char* numeral : {"-inf", "-Infinity"}) CHECK(read_number(numeral) == -infinity);
  for (const char* numeral : {"nan", "NaN", "+NAN", "-nan", "-nan(ind)"})
    CHECK(std::isnan(read_number(numeral)));
}

TEST_CASE("Matrix Market: a negative zero keeps its sign") {
  CHECK(std::signbit(read_number("-0.0")));
  CHECK(reads_as(file_text("coordinate real symmetric", "2 2 1\n2 1 -0.0\n"),
                 MatrixXd{{0.0, -0.0}, {-0.0, 0.0}}));
}

TEST_CASE("Matrix Market: numbers are rounded once, to the scalar asked for") {
  CHECK(read_number<long double>("0.1") == 0.1L);
  // This is just above halfway between two floats. Rounding it to double first would give an exact tie, which
  // would then be rounded down.
  CHECK(read_number<float>("1.00000005960464477539062500001") == std::nextafter(1.0F, 2.0F));
}

TEST_CASE_TEMPLATE("Matrix Market: underflow gives a signed zero", T, float, double, long double) {
  CHECK(read_number<T>("1e-9999") == 0);
  CHECK(!std::signbit(read_number<T>("1e-9999")));
  CHECK(std::signbit(read_number<T>("-1D-99999999999999999999")));
}

TEST_CASE("Matrix Market: Fortran's exponents of three digits need no letter") {
  CHECK(read_number("1.03-119") == 1.03e-119);
  CHECK(read_number("-1.03+119") == -1.03e119);
  CHECK(read_number("+.5-100") == .5e-100);
  CHECK(read_number("2.-005") == 2e-5);
  CHECK(read_number("0.49406564584124654-323") == std::numeric_limits<double>::denorm_min());
  CHECK(read_number<float>("1.03-119") == 0);
  CHECK(reads_as_complex(file_text("coordinate complex general", "1 1 1\n1 1 1.5-200 -2.5+200\n"),
                         MatrixXcd::Constant(1, 1, {1.5e-200, -2.5e200})));
}

TEST_CASE("Matrix Market: SciPy's unsigned integers are read") {
  CHECK(reads_as(file_text("array unsigned-integer general", "1 2\n0\n18446744073709551615\n"),
                 MatrixXd{{0, 0x1p64}}));
  CHECK(reads_as(file_text("coordinate Unsigned-Integer symmetric", "2 2 1\n2 1 7\n"),
                 MatrixXd{{0, 7}, {7, 0}}));
}

TEST_CASE("Matrix Market: reading does not depend on the locale") {
  const GermanLocale locale;
  CHECK(read_number("1.250") == 1.25);
  CHECK(read_number("1.25e-9999") == 0);
  CHECK(read_error(file_text("array real general", std::string(1000, '\n') + "1000 1\n")) ==
        "A.mtx:1002: the file ends after 0 of 1000 entries");
}

TEST_CASE("Matrix Market: files read the same however they were saved or typed") {
  const std::string clean = file_text("coordinate real general", "2 2 2\n1 1 1.5\n2 1 -3\n");
  const MatrixXd expected{{1.5, 0}, {-3, 0}};
  const std::string windows = replaced(clean, "\n", "\r\n");
  const std::string variants[] = {
      windows,
      replaced(clean, "\n", "\r"),
      "\xEF\xBB\xBF" + clean,
      "\xFF\xFE" + utf16_little_endian(windows),
      "\xFE\xFF" + utf16_big_endian(windows),
      utf16_little_endian(clean),
      utf16_big_endian(clean),
      // The low byte of U+010A is that of a line feed, but it must not end the comment.
      "\xFF\xFE" + utf16_little_endian("% ") + "\x0A\x01" + utf16_little_endian("x\n" + clean),
      replaced(clean, "MatrixMarket matrix coordinate real", "matrixMARKET Matrix COORDINATE Real"),
      replaced(clean, " ", "\t"),
      " " + replaced(clean, "\n", " \t\n  "),
      "\n" + replaced(clean, "\n", "\n\n"),
      "% MatrixMarket export\n%\n" + replaced(clean, "\n", "\n% caf\xC3\xA9 1 2 3\n"),
      replaced(clean, "\n", " % a remark\n"),
      replaced(clean, "\n2 ", "\n+2 "),
      clean.substr(1),
      clean.substr(0, clean.size() - 1),
  };
  for (const std::string& variant : variants) {
    CAPTURE(variant);
    CHECK(reads_as(variant, expected));
  }
}

TEST_CASE("Matrix Market: lines and their ends may straddle the chunks that are read") {
  // The reader takes 65536 bytes at a time. The padding moves each byte of the data across that boundary.
  const std::string data = "\r\n2 1\r\n1.25\r\n-2.5\r\n";
  for (std::size_t padding = 65460; padding < 65500; ++padding) {
    const std::string content = file_text("array real general", std::string(padding, '%') + data);
    CHECK(reads_as(content, MatrixXd{{1.25}, {-2.5}}));
    CHECK(read_error(content + "9").starts_with("A.mtx:6: more entries"));
  }
  const std::string long_comment = file_text("array real general", std::string(200000, '%') + data);
  CHECK(reads_as(utf16_big_endian(long_comment), MatrixXd{{1.25}, {-2.5}}));
}

TEST_CASE("Matrix Market: a reader gives the size and field before the entries, and can be moved") {
  const ScratchDirectory scratch;
  catrsm::MatrixMarketReader first(
      scratch.add_file("A.mtx", file_text("coordinate complex general", "2 3 1\n2 3 4 5\n")));
  catrsm::MatrixMarketReader reader = std::move(first);
  CHECK(reader.rows() == 2);
  CHECK(reader.cols() == 3);
  CHECK(reader.is_complex());
  CHECK(reader.read<Complex>()(1, 2) == Complex(4, 5));
  CHECK(file_error_of([&] { reader.read<Complex>(); }).ends_with("A.mtx: the entries have been read before"));
}

TEST_CASE("Matrix Market: a pipe can be read") {
  const ScratchDirectory scratch;
  REQUIRE(mkfifo((scratch / "pipe").c_str(), 0600) == 0);
  const MatrixXd a = MatrixXd::Random(100, 100);
  const std::jthread writer([&] { scratch.add_file("pipe", printed(a)); });
  CHECK(identical(catrsm::read_matrix_market<double>(scratch / "pipe"), a));
}

}  // namespace
}  // namespace matrix_market_test

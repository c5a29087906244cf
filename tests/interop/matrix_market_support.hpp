#pragma once

// Helpers for the tests of the Matrix Market reader and writer.

#include <catrsm/interop/matrix_market.hpp>

#include <doctest/doctest.h>

#include <cmath>
#include <complex>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <locale>
#include <random>
#include <sstream>
#include <string>

namespace matrix_market_test {

namespace fs = std::filesystem;
using Complex = std::complex<double>;

/// Returns the text of a file whose banner names `kind`, such as "array real general".
inline std::string file_text(const std::string& kind, const std::string& body) {
  return "%%MatrixMarket matrix " + kind + "\n" + body;
}

/// Returns the matrix that is read from `content`. Error messages call the file A.mtx.
template <class T = double>
Eigen::MatrixX<T> parse(const std::string& content) {
  std::istringstream in(content);
  return catrsm::MatrixMarketReader(in, "A.mtx").read<T>();
}

/// Returns the text that the writer gives for `a`.
template <class Derived>
std::string printed(const Eigen::MatrixBase<Derived>& a) {
  std::ostringstream out;
  catrsm::write_matrix_market(out, a);
  return out.str();
}

/// Returns the message of the FileError that `action` throws, or "no error".
std::string file_error_of(const auto& action) {
  try {
    action();
  } catch (const catrsm::FileError& error) {
    return error.what();
  }
  return "no error";
}

/// Returns the message with which the reader refuses `content`.
template <class T = double>
std::string read_error(const std::string& content) {
  return file_error_of([&] { parse<T>(content); });
}

/// Returns whether two matrices are the same, counting −0 as different from 0, and a NaN as equal to a NaN of
/// the same sign.
template <class T>
bool identical(const Eigen::MatrixX<T>& a, const Eigen::MatrixX<T>& b) {
  const auto same = [](auto x, auto y) {
    return (x == y || (std::isnan(x) && std::isnan(y))) && std::signbit(x) == std::signbit(y);
  };
  if (a.rows() != b.rows() || a.cols() != b.cols()) return false;
  for (Eigen::Index k = 0; k < a.size(); ++k) {
    if (!same(std::real(a(k)), std::real(b(k))) || !same(std::imag(a(k)), std::imag(b(k)))) return false;
  }
  return true;
}

inline std::string contents(const fs::path& path) {
  std::ostringstream out;
  out << std::ifstream(path, std::ios::binary).rdbuf();
  return out.str();
}

/// A temporary directory, which is removed with its contents at the end of a test.
class ScratchDirectory {
 public:
  ScratchDirectory() { REQUIRE(fs::create_directory(path_)); }
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  ~ScratchDirectory() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  const fs::path& path() const { return path_; }
  fs::path operator/(const std::string& name) const { return path_ / name; }
  auto file_count() const { return std::distance(fs::directory_iterator(path_), {}); }

  /// Creates a file in the directory, and returns its path.
  fs::path add_file(const std::string& name, const std::string& content) const {
    std::ofstream(path_ / name, std::ios::binary) << content;
    return path_ / name;
  }

 private:
  fs::path path_ = fs::temp_directory_path() / ("catrsm-test-" + std::to_string(std::random_device{}()));
};

/// Sets the global locale while it lives, so that new streams spell 1234.5 as 1.234,5.
class GermanLocale {
 public:
  GermanLocale() : before_(std::locale::global({std::locale::classic(), new Punctuation})) {}
  GermanLocale(const GermanLocale&) = delete;
  GermanLocale& operator=(const GermanLocale&) = delete;
  ~GermanLocale() { std::locale::global(before_); }

 private:
  struct Punctuation : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };

  std::locale before_;
};

}  // namespace matrix_market_test

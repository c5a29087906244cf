#pragma once

#include <catrsm/detail/interop/files/input_file.hpp>
#include <catrsm/detail/interop/files/output_file.hpp>
#include <catrsm/detail/interop/matrix_market/assemble.hpp>
#include <catrsm/detail/interop/matrix_market/header.hpp>
#include <catrsm/detail/interop/matrix_market/lines.hpp>
#include <catrsm/detail/interop/matrix_market/print.hpp>
#include <catrsm/error.hpp>   // IWYU pragma: export
#include <catrsm/index.hpp>   // IWYU pragma: export
#include <catrsm/scalar.hpp>  // IWYU pragma: export

#include <Eigen/Core>

#include <complex>
#include <concepts>
#include <filesystem>
#include <fstream>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace catrsm {

/// `float`, `double`, `long double`, or `std::complex` of one of them.
template <class T>
concept MatrixMarketScalar = std::same_as<T, float> || std::same_as<T, std::complex<float>> ||
                             std::same_as<T, double> || std::same_as<T, std::complex<double>> ||
                             std::same_as<T, long double> || std::same_as<T, std::complex<long double>>;

/// Reads a Matrix Market file in two steps, so that its header can decide the scalar. It makes one
/// pass, so pipes work.
class MatrixMarketReader {
 public:
  /// Opens the file and reads its header. Throws `FileError` if either fails, or if the matrix would not
  /// fit in memory even in single precision.
  explicit MatrixMarketReader(const std::filesystem::path& path)
      : file_(detail::open_input(path)),
        lines_(*file_, path.string()),
        header_(detail::mtx::read_header(lines_)) {}

  /// The same for a stream, which must outlive the reader. Messages call it `name`.
  MatrixMarketReader(std::istream& in, std::string name)
      : lines_(in, std::move(name)), header_(detail::mtx::read_header(lines_)) {}

  /// The number of rows.
  Index rows() const { return header_.rows; }

  /// The number of columns.
  Index cols() const { return header_.cols; }

  /// Whether `read` needs a complex scalar.
  bool is_complex() const { return header_.field == detail::mtx::Field::complex; }

  /// Reads to the end of the input, and returns the full dense matrix. Throws `FileError` if the data
  /// are malformed, do not fit `T` or memory, or have been read before.
  template <MatrixMarketScalar T>
  Eigen::MatrixX<T> read() {
    if (lines_.number() != header_.size_line) lines_.fail_at(0, "the entries have been read before");
    return detail::mtx::assemble<T>(header_, lines_);
  }

 private:
  std::unique_ptr<std::ifstream> file_;  // On the heap, so that lines_ still finds it after a move.
  detail::mtx::Lines lines_;
  detail::mtx::Header header_;
};

/// The full dense matrix in a Matrix Market file. Throws `FileError` as `MatrixMarketReader` does.
template <MatrixMarketScalar T>
Eigen::MatrixX<T> read_matrix_market(const std::filesystem::path& path) {
  return MatrixMarketReader(path).read<T>();
}

/// Writes `a` as a general array that reads back exactly. Needs permission to write the file and its
/// directory. Throws `FileError` on any failure, and then an existing regular file is as it was.
template <class Derived>
  requires MatrixMarketScalar<typename Derived::Scalar>
void write_matrix_market(const std::filesystem::path& path, const Eigen::MatrixBase<Derived>& a) {
  detail::OutputFile file(path);
  detail::mtx::print_array<typename Derived::Scalar>(a, [&](std::string_view block) { file.write(block); });
  file.commit();
}

/// The same to a stream, whatever its locale and format flags. Flushes it, and throws `FileError` if it
/// fails (or what the stream throws, if it is set to).
template <class Derived>
  requires MatrixMarketScalar<typename Derived::Scalar>
void write_matrix_market(std::ostream& out, const Eigen::MatrixBase<Derived>& a) {
  detail::mtx::print_array<typename Derived::Scalar>(a, [&](std::string_view block) {
    out.write(block.data(), static_cast<std::streamsize>(block.size()));
    if (!out.flush()) throw FileError("cannot write the matrix to the stream");
  });
}

}  // namespace catrsm

#pragma once

// Reads and writes dense Eigen matrices as Matrix Market files, on one rank and in any locale:
//
//     const Eigen::MatrixXd a = read_matrix_market<double>("A.mtx");
//     write_matrix_market("At.mtx", a.transpose());
//
// docs/matrix-market.md lists what the reader accepts and refuses.

#include <catrsm/detail/interop/files/input_file.hpp>
#include <catrsm/detail/interop/files/output_file.hpp>
#include <catrsm/detail/interop/matrix_market/assemble.hpp>
#include <catrsm/detail/interop/matrix_market/header.hpp>
#include <catrsm/detail/interop/matrix_market/line_reader.hpp>
#include <catrsm/detail/interop/matrix_market/print.hpp>
#include <catrsm/error.hpp>   // IWYU pragma: export
#include <catrsm/index.hpp>   // IWYU pragma: export
#include <catrsm/scalar.hpp>  // IWYU pragma: export

#include <Eigen/Core>

#include <complex>
#include <concepts>
#include <filesystem>
#include <fstream>
#include <ios>
#include <istream>
#include <memory>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>

namespace catrsm {

/// The scalars that can be read and written: `float`, `double`, `long double`, and `std::complex` of each.
template <class T>
concept MatrixMarketScalar = std::same_as<T, float> || std::same_as<T, std::complex<float>> ||
                             std::same_as<T, double> || std::same_as<T, std::complex<double>> ||
                             std::same_as<T, long double> || std::same_as<T, std::complex<long double>>;

/// Reads a Matrix Market file in two steps. The constructor reads the header, so that the caller can see
/// whether the matrix is complex before it chooses the scalar for `read`. The file is read once from start to
/// end, so it may be a pipe.
class MatrixMarketReader {
 public:
  /// Opens the file at `path`, and reads its header. Throws `FileError` if either step fails, or if the
  /// matrix would not fit in memory even in single precision.
  explicit MatrixMarketReader(const std::filesystem::path& path)
      : file_(detail::open_input_file(path)),
        lines_(*file_, path.string()),
        header_(detail::mtx::read_header(lines_)) {}

  /// Reads the header from the stream `in`, which must outlive the reader. Throws `FileError` as the other
  /// constructor does, with `name` as the file's name in the message.
  MatrixMarketReader(std::istream& in, std::string name)
      : lines_(in, std::move(name)), header_(detail::mtx::read_header(lines_)) {}

  /// Returns the number of rows that the header gives.
  Index rows() const { return header_.rows; }

  /// Returns the number of columns that the header gives.
  Index cols() const { return header_.cols; }

  /// Returns whether the file is complex, so that `read` needs a complex scalar.
  bool is_complex() const { return header_.field == detail::mtx::Field::complex; }

  /// Reads to the end of the input, and returns the dense matrix, with both triangles if it has a symmetry.
  /// Throws `FileError` if the entries are malformed, do not fit `T` or memory, or have been read before.
  template <MatrixMarketScalar T>
  Eigen::MatrixX<T> read() {
    const bool is_past_header = lines_.line_number() != header_.size_line;
    if (is_past_header) lines_.fail_at(0, "the entries have been read before");
    return detail::mtx::assemble_matrix<T>(header_, lines_);
  }

 private:
  /// The stream is on the heap, so that `lines_` can still refer to it after the reader has been moved. It is
  /// null if the caller gave a stream.
  std::unique_ptr<std::ifstream> file_;
  detail::mtx::LineReader lines_;
  detail::mtx::Header header_;
};

/// Returns the dense matrix in the Matrix Market file at `path`. Throws `FileError` if the file cannot be
/// read, is malformed, or does not fit `T` or memory.
template <MatrixMarketScalar T>
Eigen::MatrixX<T> read_matrix_market(const std::filesystem::path& path) {
  return MatrixMarketReader(path).read<T>();
}

/// Writes `a` to `path`, as a general array that reads back exactly. The caller needs permission to write
/// both the file and its directory. Any failure throws `FileError`, and leaves an existing regular file as it
/// was.
template <class Derived>
  requires MatrixMarketScalar<typename Derived::Scalar>
void write_matrix_market(const std::filesystem::path& path, const Eigen::MatrixBase<Derived>& a) {
  detail::OutputFile file(path);
  detail::mtx::print_array<typename Derived::Scalar>(a, [&](std::string_view chunk) { file.write(chunk); });
  file.commit();
}

/// Writes `a` to the stream `out`, as a general array that reads back exactly, and flushes the stream. Its
/// locale and format flags have no effect. If the stream fails, this throws `FileError`, or the stream's own
/// exception if it is set to throw one.
template <class Derived>
  requires MatrixMarketScalar<typename Derived::Scalar>
void write_matrix_market(std::ostream& out, const Eigen::MatrixBase<Derived>& a) {
  detail::mtx::print_array<typename Derived::Scalar>(a, [&](std::string_view chunk) {
    out.write(chunk.data(), static_cast<std::streamsize>(chunk.size()));
    if (!out.flush()) throw FileError("cannot write the matrix to the stream");
  });
}

}  // namespace catrsm

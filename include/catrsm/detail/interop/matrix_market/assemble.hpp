#pragma once

// The last stage of the Matrix Market reader, which puts the entries into a dense matrix. The stages before
// it are decoder.hpp, line_reader.hpp, header.hpp and entry_reader.hpp.
//
// The header of a file that was cut off may promise gigabytes. The system gives an allocation physical
// memory only when it is first written. So the readers of array files and of coordinate files both put off
// writing the whole matrix, and such a file is refused at little cost.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/interop/matrix_market/diagonal_check.hpp>
#include <catrsm/detail/interop/matrix_market/entry_reader.hpp>
#include <catrsm/detail/interop/matrix_market/header.hpp>
#include <catrsm/detail/interop/matrix_market/line_reader.hpp>
#include <catrsm/detail/interop/matrix_market/numbers.hpp>
#include <catrsm/index.hpp>

#include <Eigen/Core>

#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <iterator>
#include <new>
#include <string>
#include <utility>
#include <vector>

namespace catrsm::detail::mtx {

/// The type of T's real part, which is T itself if T is real.
template <class T>
using RealPart = typename Eigen::NumTraits<T>::Real;

/// Converts the value of an entry to T. If T is real then so is the file, and nothing is lost.
template <class T>
T to_matrix_scalar(const std::complex<RealPart<T>>& value) {
  if constexpr (std::floating_point<T>) {
    return value.real();
  } else {
    return value;
  }
}

/// Returns a(j, i), given a(i, j).
template <class T>
T mirror_image(const T& value, Symmetry symmetry) {
  CATRSM_EXPECTS(symmetry != Symmetry::general);
  if (symmetry == Symmetry::hermitian) return Eigen::numext::conj(value);
  return symmetry == Symmetry::skew_symmetric ? -value : value;
}

/// Returns the first row that an array file holds of column `col`.
inline Index first_stored_row(Symmetry symmetry, Index col) {
  if (symmetry == Symmetry::general) return 0;
  return symmetry == Symmetry::skew_symmetric ? col + 1 : col;
}

/// Reads the entries of an array file, and returns its matrix.
template <class T>
Eigen::MatrixX<T> assemble_array(const Header& header, LineReader& lines) {
  using Real = RealPart<T>;
  EntryReader reader(header, lines);
  Eigen::MatrixX<T> a(header.rows, header.cols);  // Its entries are not initialized.
  DiagonalCheck<Real> diagonal_check(header.symmetry);

  for (Index j = 0; reader.expects_more(); ++j) {
    for (Index i = first_stored_row(header.symmetry, j); i < a.rows(); ++i) {
      const Entry<Real> entry = reader.next_array_entry<Real>(i, j);
      a(i, j) = to_matrix_scalar<T>(diagonal_check.drop_forbidden_part(entry));
    }
  }
  reader.require_end_of_file();
  if (header.symmetry == Symmetry::general) return a;

  // The upper triangle is written only now that the file is known to be whole.
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i < j; ++i) a(i, j) = mirror_image(a(j, i), header.symmetry);
    if (header.symmetry == Symmetry::skew_symmetric) a(j, j) = T(0);
  }
  diagonal_check.require_only_rounding_errors(a, lines);
  return a;
}

/// Builds a matrix from the entries of a coordinate file. Entries at the same position are summed, and in a
/// file with symmetry each also sets its mirror image.
template <class T>
class CoordinateAssembler {
 public:
  CoordinateAssembler(const Header& header, const LineReader& lines)
      : symmetry_(header.symmetry),
        lines_(lines),
        diagonal_check_(header.symmetry),
        a_(Eigen::MatrixX<T>::Zero(header.rows, header.cols)),
        is_given_(static_cast<std::size_t>(a_.size())) {}

  void insert(const Entry<RealPart<T>>& entry) {
    const Index i = entry.row;
    const Index j = entry.col;
    const T value = to_matrix_scalar<T>(diagonal_check_.drop_forbidden_part(entry));

    // The first value at a position is stored and not added, because 0 + (−0) would lose its sign.
    const T sum = is_given(i, j) ? a_(i, j) + value : value;
    const bool overflows = !has_finite_parts(sum) && has_finite_parts(value) && has_finite_parts(a_(i, j));
    if (overflows) {
      lines_.fail_at(entry.line, "the sum at ", position_as_text(i, j), " is too large for ",
                     real_type_name<RealPart<T>>());
    }
    a_(i, j) = sum;
    is_given(i, j) = true;

    if (symmetry_ == Symmetry::general || i == j) return;
    // A file that gives both a(i, j) and a(j, i) is ambiguous: it may mean their sum, or either one.
    if (is_given(j, i)) {
      lines_.fail_at(entry.line, "both ", position_as_text(i, j), " and ", position_as_text(j, i),
                     " are given: keep one, or make the banner say 'general'");
    }
    a_(j, i) = mirror_image(sum, symmetry_);
  }

  /// Checks the diagonal, and moves the matrix out. Nothing may be inserted afterwards.
  Eigen::MatrixX<T> take_matrix() {
    diagonal_check_.require_only_rounding_errors(a_, lines_);
    return std::move(a_);
  }

 private:
  static bool has_finite_parts(const T& x) {
    return std::isfinite(std::real(x)) && std::isfinite(std::imag(x));
  }

  /// Returns "(i, j)", counting from 1 as the file does.
  static std::string position_as_text(Index i, Index j) {
    return text('(', std::to_string(i + 1), ", ", std::to_string(j + 1), ')');
  }

  std::vector<bool>::reference is_given(Index i, Index j) {
    CATRSM_EXPECTS(0 <= i && i < a_.rows() && 0 <= j && j < a_.cols());
    return is_given_[static_cast<std::size_t>(i + j * a_.rows())];
  }

  Symmetry symmetry_;
  const LineReader& lines_;
  DiagonalCheck<RealPart<T>> diagonal_check_;
  Eigen::MatrixX<T> a_;
  std::vector<bool> is_given_;  ///< Whether the file has had an entry at each position, by columns.
};

/// Reads the entries of a coordinate file, and returns its matrix.
template <class T>
Eigen::MatrixX<T> assemble_coordinates(const Header& header, LineReader& lines) {
  using Real = RealPart<T>;
  EntryReader reader(header, lines);

  // The matrix starts as zeros, and writing those takes all of its physical memory. So the first entries
  // wait in a list, until the file ends or has given one entry for every 128 positions. That figure is a
  // rule of thumb.
  constexpr Index positions_per_waiting_entry = 128;
  const Index max_waiting = header.rows * header.cols / positions_per_waiting_entry;
  std::vector<Entry<Real>> waiting;
  while (reader.expects_more() && std::ssize(waiting) < max_waiting) {
    waiting.push_back(reader.next_coordinate_entry<Real>());
  }
  if (!reader.expects_more()) reader.require_end_of_file();

  CoordinateAssembler<T> assembler(header, lines);
  for (const Entry<Real>& entry : waiting) assembler.insert(entry);
  while (reader.expects_more()) assembler.insert(reader.next_coordinate_entry<Real>());
  reader.require_end_of_file();
  return assembler.take_matrix();
}

/// Reads the lines that follow the header, and returns the dense matrix. Throws FileError for any fault in
/// them, and also if memory runs out.
template <class T>
Eigen::MatrixX<T> assemble_matrix(const Header& header, LineReader& lines) {
  if (std::floating_point<T> && header.field == Field::complex) {
    lines.fail_at(header.banner_line, "a complex matrix cannot be read as ", real_type_name<RealPart<T>>());
  }
  require_fits_in_memory(header, sizeof(T), lines);
  try {
    if (header.format == Format::array) return assemble_array<T>(header, lines);
    return assemble_coordinates<T>(header, lines);
  } catch (const std::bad_alloc&) {
    refuse_as_too_large(header, lines);
  }
}

}  // namespace catrsm::detail::mtx

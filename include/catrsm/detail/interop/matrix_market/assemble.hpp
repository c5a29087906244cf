#pragma once

#include <catrsm/add.hpp>
#include <catrsm/detail/driver/routines/rank_update_routine.hpp>
#include <catrsm/detail/interop/matrix_market/diagonal.hpp>
#include <catrsm/detail/interop/matrix_market/entries.hpp>
#include <catrsm/detail/interop/matrix_market/header.hpp>
#include <catrsm/detail/interop/matrix_market/lines.hpp>
#include <catrsm/detail/interop/matrix_market/numbers.hpp>
#include <catrsm/detail/local_steps/finite_entries.hpp>
#include <catrsm/diagonal.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <Eigen/Core>

#include <cmath>
#include <complex>
#include <cstddef>
#include <iterator>
#include <new>
#include <string>
#include <utility>
#include <vector>

namespace catrsm::detail::mtx {

template <class T>
using RealPart = typename Eigen::NumTraits<T>::Real;

template <class T>
T narrow(const std::complex<RealPart<T>>& value) {
  if constexpr (std::floating_point<T>) {
    return value.real();
  } else {
    return value;
  }
}

/// a(j, i), given a(i, j).
template <class T>
T mirror(const T& value, Symmetry symmetry) {
  if (symmetry == Symmetry::hermitian) return Eigen::numext::conj(value);
  return symmetry == Symmetry::skew_symmetric ? -value : value;
}

/// Fills the matrix in the order of the file, and mirrors it last, so that a short file touches no
/// more memory than it has values for.
template <class T>
Eigen::MatrixX<T> assemble_array(const Header& header, Lines& lines) {
  const bool is_general = header.symmetry == Symmetry::general;
  const bool is_skew = header.symmetry == Symmetry::skew_symmetric;
  Entries entries(header, lines);
  Eigen::MatrixX<T> a(header.rows, header.cols);
  DiagonalCheck<RealPart<T>> diagonal(header.symmetry);
  for (Index j = 0; entries.remaining() > 0; ++j) {
    const Index first = is_general ? 0 : j + (is_skew ? 1 : 0);
    for (Index i = first; i < a.rows(); ++i)
      a(i, j) = narrow<T>(diagonal.allowed_part(entries.next_at<RealPart<T>>(i, j)));
  }
  entries.require_end();
  if (is_general) return a;
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i < j; ++i) a(i, j) = mirror(a(j, i), header.symmetry);
    if (is_skew) a(j, j) = T(0);
  }
  diagonal.require_only_rounding_errors(a, lines);
  return a;
}

/// The sum of the entries of a coordinate file and their mirror images.
template <class T>
class EntrySum {
 public:
  EntrySum(const Header& header, const Lines& lines)
      : symmetry_(header.symmetry),
        lines_(lines),
        diagonal_(header.symmetry),
        a_(Eigen::MatrixX<T>::Zero(header.rows, header.cols)),
        given_(static_cast<std::size_t>(a_.size())) {}

  void add(const Entry<RealPart<T>>& entry) {
    const Index i = entry.row;
    const Index j = entry.col;
    const T value = narrow<T>(diagonal_.allowed_part(entry));
    const T sum = given(i, j) ? a_(i, j) + value : value;  // 0 + -0 would lose the sign.
    if (!is_finite(sum) && is_finite(value) && is_finite(a_(i, j))) {
      lines_.fail_at(entry.line, "the sum at ", position(i, j), " is too large for ", type_name<RealPart<T>>);
    }
    a_(i, j) = sum;
    given(i, j) = true;
    if (symmetry_ == Symmetry::general || i == j) return;
    // Such a file may mean the sum of the two, or either one.
    if (given(j, i)) {
      lines_.fail_at(entry.line, "both ", position(i, j), " and ", position(j, i),
                     " are given: keep one, or make the banner say 'general'");
    }
    a_(j, i) = mirror(sum, symmetry_);
  }

  Eigen::MatrixX<T> release() {
    diagonal_.require_only_rounding_errors(a_, lines_);
    return std::move(a_);
  }

 private:
  static bool is_finite(const T& x) { return std::isfinite(std::real(x)) && std::isfinite(std::imag(x)); }

  static std::string position(Index i, Index j) {
    return text('(', std::to_string(i + 1), ", ", std::to_string(j + 1), ')');
  }

  std::vector<bool>::reference given(Index i, Index j) {
    return given_[static_cast<std::size_t>(i + j * a_.rows())];
  }

  Symmetry symmetry_;
  const Lines& lines_;
  DiagonalCheck<RealPart<T>> diagonal_;
  Eigen::MatrixX<T> a_;
  std::vector<bool> given_;
};

/// Zeroing the matrix touches all of it, so that waits until the file has ended, or has shown itself
/// long enough to be worth it.
template <class T>
Eigen::MatrixX<T> assemble_coordinates(const Header& header, Lines& lines) {
  using Real = RealPart<T>;
  const Index long_enough = header.rows * header.cols / 128;
  Entries entries(header, lines);
  std::vector<Entry<Real>> waiting;
  while (entries.remaining() > 0 && std::ssize(waiting) < long_enough) {
    waiting.push_back(entries.next<Real>());
  }
  if (entries.remaining() == 0) entries.require_end();

  EntrySum<T> sum(header, lines);
  for (const Entry<Real>& entry : waiting) sum.add(entry);
  while (entries.remaining() > 0) sum.add(entries.next<Real>());
  entries.require_end();
  return sum.release();
}

/// The dense matrix, from the lines that follow the header.
template <class T>
Eigen::MatrixX<T> assemble(const Header& header, Lines& lines) {
  if (std::floating_point<T> && header.field == Field::complex) {
    lines.fail_at(header.banner_line, "a complex matrix cannot be read as ", type_name<RealPart<T>>);
  }
  require_memory(header, sizeof(T), lines);
  try {
    if (header.format == Format::array) return assemble_array<T>(header, lines);
    return assemble_coordinates<T>(header, lines);
  } catch (const std::bad_alloc&) {
    fail_for_memory(header, lines);
  }
}

}  // namespace catrsm::detail::mtx

#pragma once

// A factor of a sliced product, which is cut into matrices of small integers. sliced_product.hpp has the
// method.
//
// Row i is divided by a power of two 2^eᵢ, so that its entries are below ½ in magnitude. Each is then written
// in base 2^b, with digits of either sign:
//
//     x = x₀·2^−b + x₁·2^−2b + ...,    |xₚ| ≤ 2^(b−1).
//
// Slice p is the matrix of the digits xₚ. The first s digits give x rounded to the nearest multiple of 2^−sb.
//
// A complex row is treated as two real rows with one scale. Both those and real rows are called *lines*.

#include <catrsm/detail/core/binary_formats.hpp>
#include <catrsm/detail/core/binary_number.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/sliced/slice_costs.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace catrsm::detail {

/// No magnitude is taken as less than 2⁻⁵⁰⁰, so that the product of two is still a normal double.
inline constexpr Index least_magnitude_exponent = -500;

/// Returns the step between runs of this many doubles. Runs that are a large power of two apart would compete
/// for the same places in the cache, so such a step is lengthened by one cache line.
constexpr Index padded_for_cache(Index length) {
  constexpr Index line = cache_line / sizeof(double);
  return length % (8 * line) == 0 ? length + line : length;
}

class SlicedFactor {
 public:
  /// Reads the rows of a piece as they are stored, even if it is conjugated. It cuts no slice yet.
  template <Sliceable T>
  SlicedFactor(const LocalPiece<T>& a, Index precision)
      : parts_(parts_of<T>),
        lines_(parts_ * a.rows()),
        depth_(a.cols()),
        line_step_(padded_for_cache(depth_)),
        limbs_(limbs_for(precision)),
        rows_(a.rows()),
        heads_(lines_ * line_step_, Use::packed_copy),
        fractions_(lines_ * line_step_ * limbs_, Use::packed_copy),
        magnitudes_(lines_ * line_step_, Use::packed_copy) {
    read(a);
    find_magnitudes();
  }

  /// Returns whether a row is free of infinities and NaN. If it is not, its slices mean nothing.
  bool is_finite(Index row) const { return rows_[row].is_finite; }

  /// Returns the exponent eᵢ of a row.
  Index exponent(Index row) const { return rows_[row].exponent; }

  /// Returns the absolute values of the scaled lines, to the precision of a double. Tiny ones are raised to
  /// the least magnitude.
  LocalMatrix<double> magnitudes() const { return as_matrix(magnitudes_, lines_); }

  /// Makes sure that at least the first `count` slices have been cut.
  void cut(Index count) {
    if (count > slice_count_) cut_afresh(round_up(count, slices_per_limb));
  }

  /// Returns some of the slices that have been cut, one below another.
  LocalMatrix<double> slices(Range wanted) const {
    CATRSM_EXPECTS(!wanted.empty() && wanted.end <= slice_count_);
    // NOLINTNEXTLINE(bugprone-unchecked-optional-access): `cut` has filled it.
    const LocalMatrix<double> all = as_matrix(*slices_, slice_count_ * lines_);
    return all.block_of_rows({wanted.begin * lines_, wanted.end * lines_});
  }

  /// Returns the memory that the factor holds.
  Index bytes() const {
    const Index words_per_entry = Index{sizeof(Head) / sizeof(Limb)} + limbs_ + 1 + slice_count_;
    return lines_ * line_step_ * words_per_entry * Index{sizeof(Limb)};
  }

 private:
  /// A digit is rounded by the bit that follows it. Three digits and one such bit fill a limb.
  static constexpr Index slices_per_limb = (limb_bits - 1) / slice_bits;
  /// Exponents beyond this count as not finite, so that their sums cannot overflow.
  static constexpr Index largest_exponent = Index{1} << 60U;

  struct Row {
    Index exponent = -largest_exponent;
    bool is_finite = true;
  };

  /// What a BinaryNumber has besides its fraction.
  struct Head {
    Index exponent;
    Index sign;
  };

  template <class T>
  void read(const LocalPiece<T>& a) {
    // A few rows at a time are read side by side, which suits the cache however they are stored.
    constexpr Index rows_at_a_time = 32;
    for (Index first = 0; first < a.rows(); first += rows_at_a_time) {
      const Range rows{first, std::min(first + rows_at_a_time, a.rows())};
      for (Index k = 0; k < depth_; ++k) {
        const Range stored = a.stored_rows(k);
        for (Index i = rows.begin; i < rows.end; ++i) {
          if (stored.contains({i, i + 1})) {
            read_entry(a.entries(i, k), i, k);
          } else {
            const bool is_unit = a.structure.unit && a.nonzero_rows({k, k + 1}).contains({i, i + 1});
            read_entry(T(is_unit ? 1 : 0), i, k);
          }
        }
      }
    }
  }

  template <class T>
  void read_entry(const T& x, Index i, Index k) {
    if constexpr (parts_of<T> == 1) {
      read_real(x, rows_[i], position(i, k));
    } else {
      using Real = typename RealOf<T>::type;
      read_real<Real>(x.real(), rows_[i], position(2 * i, k));
      read_real<Real>(x.imag(), rows_[i], position(2 * i + 1, k));
    }
  }

  template <class Real>
  void read_real(const Real& x, Row& row, Index at) {
    BinaryNumber number{fraction_at(at)};
    if (!BinaryFormat<Real>::read(x, number) ||
        (number.sign != 0 && std::abs(number.exponent) > largest_exponent)) {
      row.is_finite = false;
      number.sign = 0;
    }
    heads_.data()[at] = {number.exponent, number.sign};
    if (number.sign != 0) row.exponent = std::max(row.exponent, number.exponent + 1);
  }

  void find_magnitudes() {
    using Double = std::numeric_limits<double>;
    constexpr Index stored_bits = Double::digits - 1;
    for (Index line = 0; line < lines_; ++line) {
      const Index row_exponent = exponent(line / parts_);
      for (Index at = position(line, 0); at < position(line, depth_); ++at) {
        const Head& head = heads_.data()[at];
        Limb bits = 0;
        if (head.sign != 0) {
          // The double is put together from its bits, since std::ldexp would take longer than all the rest.
          const Index scaled = std::max(head.exponent - row_exponent, least_magnitude_exponent);
          const auto biased = static_cast<Limb>(scaled - 1 + (Double::max_exponent - 1));
          const Limb after_leading_one = fraction_at(at).back() << 1U;
          bits = (biased << stored_bits) | (after_leading_one >> (limb_bits - stored_bits));
        }
        magnitudes_.data()[at] = std::bit_cast<double>(bits);
      }
    }
  }

  /// Cuts the first `count` slices. It uses Booth's recoding, which needs no carries: a digit is its b bits
  /// taken as a signed integer, plus the bit that follows them.
  void cut_afresh(Index count) {
    CATRSM_EXPECTS(count % slices_per_limb == 0);
    slice_count_ = 0;
    double* const digits = slices_.emplace(count * lines_ * line_step_, Use::packed_copy).data();
    const Index slice_step = lines_ * line_step_;
    for (Index line = 0; line < lines_; ++line) {
      const Index row_exponent = exponent(line / parts_);
      for (Index first = 0; first < count; first += slices_per_limb) {
        // The 64 bits of these slices start here, in an entry that has the row's exponent.
        const Index lowest = (limbs_ - 1) * limb_bits - first * slice_bits;
        for (Index at = position(line, 0); at < position(line, depth_); ++at) {
          const Head head = heads_.data()[at];
          const Limb bits =
              head.sign == 0 ? 0 : bits_from(fraction_at(at), lowest + (row_exponent - head.exponent));
#pragma GCC unroll 4
          for (Index p = 0; p < slices_per_limb; ++p) {
            const auto with_next_bit =
                static_cast<std::int64_t>(bits << (p * slice_bits)) >> (limb_bits - slice_bits - 1);
            digits[(first + p) * slice_step + at] =
                static_cast<double>(head.sign * ((with_next_bit + 1) >> 1));
          }
        }
      }
    }
    slice_count_ = count;
  }

  Index position(Index line, Index k) const { return line * line_step_ + k; }
  std::span<Limb> fraction_at(Index at) const {
    return {fractions_.data() + at * limbs_, fractions_.data() + (at + 1) * limbs_};
  }

  LocalMatrix<double> as_matrix(const Buffer<double>& buffer, Index lines) const {
    return {.stored = {buffer.data(), depth_, lines, line_step_}, .row_major = true};
  }

  Index parts_;
  Index lines_;
  Index depth_;
  Index line_step_;
  Index limbs_;
  std::vector<Row> rows_;
  Buffer<Head> heads_;
  Buffer<Limb> fractions_;
  Buffer<double> magnitudes_;
  Index slice_count_ = 0;
  std::optional<Buffer<double>> slices_;
};

}  // namespace catrsm::detail

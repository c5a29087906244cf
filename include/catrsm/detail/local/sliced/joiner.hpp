#pragma once

// Step 5 of the sliced product (sliced_product.hpp): the sum of an entry's levels, rounded once to the
// scalar.

#include <catrsm/detail/core/binary_formats.hpp>
#include <catrsm/detail/core/binary_number.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/sliced/slice_costs.hpp>
#include <catrsm/index.hpp>

#include <cstdint>
#include <iterator>
#include <vector>

namespace catrsm::detail {

/// The products of the slices of two factors.
struct Levels {
  /// This is [C₀ C₁ ...]. Each level has a row for each line of A, and a column for each line of Bᵀ.
  LocalMatrix<double> all;
  Index count;
  bool a_is_conjugated;
  bool b_is_conjugated;
};

template <Sliceable T>
class Joiner {
 public:
  using Real = typename RealOf<T>::type;

  /// The sums get the precision of `zero`, which must outlive the object.
  Joiner(const Levels& levels, const Real& zero)
      : levels_(levels),
        width_(levels.count == 0 ? 0 : levels.all.cols() / levels.count),
        zero_(zero),
        terms_(levels.count),
        scratch_(limbs_for_sum(levels.count, slice_bits)),
        fraction_(limbs_for(BinaryFormat<Real>::digits(zero))) {}

  /// Computes entry (i, j) of the scaled product, times 2^exponent. Returns false if that is out of range.
  bool join(Index i, Index j, Index exponent) {
    if constexpr (parts_of<T> == 1) {
      return join_part([&](Index d) { return level(d, i, j); }, exponent, real_);
    } else {
      // This is (w + x·i)·(y + z·i) = (w·y − x·z) + (w·z + x·y)·i, where conjugation negates x or z.
      const std::int64_t sign_of_x = levels_.a_is_conjugated ? -1 : 1;
      const std::int64_t sign_of_z = levels_.b_is_conjugated ? -1 : 1;
      const auto real = [&](Index d) {
        return level(d, 2 * i, 2 * j) - sign_of_x * sign_of_z * level(d, 2 * i + 1, 2 * j + 1);
      };
      const auto imaginary = [&](Index d) {
        return sign_of_z * level(d, 2 * i, 2 * j + 1) + sign_of_x * level(d, 2 * i + 1, 2 * j);
      };
      return join_part(real, exponent, real_) && join_part(imaginary, exponent, imaginary_);
    }
  }

  /// Returns the result of the last `join`.
  decltype(auto) sum() const {
    if constexpr (parts_of<T> == 1) {
      return static_cast<const Real&>(real_);
    } else {
      return T(real_, imaginary_);
    }
  }

 private:
  std::int64_t level(Index d, Index row, Index col) const {
    return static_cast<std::int64_t>(levels_.all.stored(row, d * width_ + col));
  }

  /// Sets `result` to the sum of term(d)·2^(exponent − (d + 2)·b).
  bool join_part(const auto& term, Index exponent, Real& result) {
    for (Index d = 0; d < std::ssize(terms_); ++d) terms_[d] = term(d);
    BinaryNumber sum{fraction_};
    assign_sum<slice_bits>(sum, terms_, exponent - 2 * slice_bits, scratch_);
    if (sum.sign == 0) {
      result = zero_;
      return true;
    }
    sum.round_to(BinaryFormat<Real>::digits(zero_));
    return BinaryFormat<Real>::write(sum, result);
  }

  Levels levels_;
  Index width_;  ///< One level has this many columns.
  const Real& zero_;
  Real real_ = zero_;
  Real imaginary_ = zero_;
  std::vector<std::int64_t> terms_;
  std::vector<Limb> scratch_;
  std::vector<Limb> fraction_;
};

}  // namespace catrsm::detail

#pragma once

// The ratios by which LAPACK's tests judge a residual.

#include <Eigen/Core>

#include <limits>

namespace support {

/// LAPACK's tests accept a ratio of a residual to its scale up to this.
inline constexpr double most_ratio = 30;

/// Returns ‖A‖₁, which is NaN if an entry is.
template <class M>
double largest_column_sum(const M& a) {
  return a.size() == 0 ? 0 : a.cwiseAbs().colwise().sum().template maxCoeff<Eigen::PropagateNaN>();
}

/// Returns ‖residual‖₁ / (scale·u), for the unit roundoff u of T. It takes 0/0 as 0.
template <class T, class M>
double ratio_in(const M& residual, double scale) {
  const double size = largest_column_sum(residual);
  return size == 0 ? 0
                   : size / scale / (std::numeric_limits<typename Eigen::NumTraits<T>::Real>::epsilon() / 2);
}

}  // namespace support

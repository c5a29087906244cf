#pragma once

#include <catrsm/index.hpp>

#include <Eigen/Core>

#include <cmath>
#include <complex>
#include <cstdint>
#include <limits>
#include <random>

namespace support {

using catrsm::Index;

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Seeded choices, the same on every rank.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  int between(int least, int most) { return least + static_cast<int>(engine_() % (most - least + 1)); }
  bool one_in(int chances) { return between(1, chances) == 1; }
  /// Uniform in ±½.
  double uniform() { return std::ldexp(static_cast<double>(engine_() >> 11U), -53) - 0.5; }
  double normal() { return std::normal_distribution<double>()(engine_); }

  template <class T>
  T among(std::initializer_list<T> choices) {
    return choices.begin()[between(0, static_cast<int>(choices.size()) - 1)];
  }

  template <class T = double>
  Eigen::MatrixX<T> matrix(Index rows, Index cols) {
    Eigen::MatrixX<T> a(rows, cols);
    for (T& entry : a.reshaped()) entry = scalar<T>();
    return a;
  }

  template <class T>
  T scalar() {
    using Real = typename Eigen::NumTraits<T>::Real;
    const auto real = static_cast<Real>(uniform());
    if constexpr (Eigen::NumTraits<T>::IsComplex) {
      return {real, static_cast<Real>(uniform())};
    } else {
      return real;
    }
  }

  /// Diagonal 2 ± ½, and other entries in ±½/√n.
  template <class T = double>
  Eigen::MatrixX<T> easy(Index size) {
    using Real = typename Eigen::NumTraits<T>::Real;
    Eigen::MatrixX<T> a = matrix<T>(size, size) / std::sqrt(static_cast<Real>(size));
    for (Index i = 0; i < size; ++i) a(i, i) = T(2) + scalar<T>();
    return a;
  }

 private:
  std::mt19937_64 engine_;
};

/// Whether every entry is within `tolerance`. A NaN on either side never is.
template <class T>
bool close(const Eigen::MatrixX<T>& a, const Eigen::MatrixX<T>& b, double tolerance) {
  return a.rows() == b.rows() && a.cols() == b.cols() && ((a - b).array().abs() <= tolerance).all();
}

}  // namespace support

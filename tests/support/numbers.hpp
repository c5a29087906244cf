#pragma once

// Seeded random numbers and matrices, and a comparison of matrices.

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

/// A source of random choices. Ranks that use the same seed, and draw in the same order, get the same ones.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  /// Returns an integer in [least, most].
  int between(int least, int most) { return least + static_cast<int>(engine_() % (most - least + 1)); }

  /// Returns true with probability 1 / chances.
  bool one_in(int chances) { return between(1, chances) == 1; }

  /// Returns a number that is uniform in [−½, ½).
  double uniform() {
    constexpr int digits = std::numeric_limits<double>::digits;
    const std::uint64_t top_bits = engine_() >> (64 - digits);
    return std::ldexp(static_cast<double>(top_bits), -digits) - 0.5;
  }

  /// Returns a number from the standard normal distribution.
  double normal() { return std::normal_distribution<double>()(engine_); }

  /// Returns one of the choices, each with the same probability.
  template <class T>
  T among(std::initializer_list<T> choices) {
    return choices.begin()[between(0, static_cast<int>(choices.size()) - 1)];
  }

  /// Returns a matrix whose entries are drawn by `scalar`.
  template <class T = double>
  Eigen::MatrixX<T> matrix(Index rows, Index cols) {
    Eigen::MatrixX<T> a(rows, cols);
    for (T& entry : a.reshaped()) entry = scalar<T>();
    return a;
  }

  /// Returns a real or complex number, whose real and imaginary parts are uniform in [−½, ½).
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

  /// Returns a square matrix whose triangles are well conditioned. Its diagonal entries are 2 ± ½, and the
  /// others are within ±½/√size.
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

/// Returns whether a and b have one shape, and |a(i,j) − b(i,j)| ≤ tolerance throughout. A NaN never passes.
template <class T>
bool close(const Eigen::MatrixX<T>& a, const Eigen::MatrixX<T>& b, double tolerance) {
  return a.rows() == b.rows() && a.cols() == b.cols() && ((a - b).array().abs() <= tolerance).all();
}

}  // namespace support

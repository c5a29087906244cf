#pragma once

// Solving and multiplying with a triangle too small for gemm to pay. A solve divides by the diagonal:
// multiplying by its reciprocal could overflow where the answer does not.

#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <type_traits>
#include <vector>

namespace catrsm::detail {

enum class Action { solve, multiply };

template <class T>
inline constexpr bool has_lanes = std::is_same_v<Actual<T>, float> || std::is_same_v<Actual<T>, double>;

/// The most rows that a small triangle has.
template <class T>
inline constexpr Index small_triangle_rows = has_lanes<T> ? 32 : 8;

/// One row of several columns, with the arithmetic that a compiler turns into vector instructions.
template <class T>
struct alignas(64) Lanes {
  static constexpr Index count = 256 / sizeof(T);
  std::array<T, count> lane;

  template <class Operation>
  Lanes map(Operation operation) const {
    Lanes result;
#pragma GCC unroll 64
    for (Index j = 0; j < count; ++j) result.lane[j] = operation(j);
    return result;
  }
  Lanes operator+(const Lanes& other) const {
    return map([&](Index j) { return lane[j] + other.lane[j]; });
  }
  Lanes operator-(const Lanes& other) const {
    return map([&](Index j) { return lane[j] - other.lane[j]; });
  }
  Lanes operator*(T factor) const {
    return map([&](Index j) { return lane[j] * factor; });
  }
  Lanes operator/(T divisor) const {
    return map([&](Index j) { return lane[j] / divisor; });
  }
};

/// Between blocks that may be stored different ways round, which is done in tiles that fit in registers.
template <std::floating_point T>
void copy_block(const LocalMatrix<T>& from, const LocalMatrix<T>& to) {
  if (from.row_major) return copy_block(from.transposed(), to.transposed());
  if (!to.row_major) {
    for (Index j = 0; j < from.cols(); ++j) std::copy_n(&from(0, j), from.rows(), &to(0, j));
    return;
  }
  constexpr Index side = 4;
  using Tile = Eigen::Matrix<T, side, side, Eigen::ColMajor>;
  using Placed = Eigen::Map<Tile, Eigen::Unaligned, Eigen::OuterStride<>>;
  const Index rows = from.rows() / side * side;
  const Index cols = from.cols() / side * side;
  for (Index j = 0; j < cols; j += side) {
    for (Index i = 0; i < rows; i += side) {
      Tile tile = Placed(&from(i, j), Eigen::OuterStride<>(from.stored.leading_dimension));
      tile.transposeInPlace();
      Placed(&to(i, j), Eigen::OuterStride<>(to.stored.leading_dimension)) = tile;
    }
  }
  for (Index j = rows < from.rows() ? 0 : cols; j < from.cols(); ++j) {
    for (Index i = j < cols ? rows : 0; i < from.rows(); ++i) to(i, j) = from(i, j);
  }
}

/// x := A⁻¹·x or A·x, where `x(i)` is a scalar or a row of lanes.
template <Action action, class T, class Entry>
void apply_to_vector(const LocalMatrix<T>& a, Structure structure, Entry x) {
  using Value = std::remove_reference_t<decltype(x(0))>;
  const bool downwards = (structure.kind == Structure::lower) == (action == Action::solve);
  for (Index step = 0; step < a.rows(); ++step) {
    const Index i = downwards ? step : a.rows() - 1 - step;
    const Index along = downwards ? 1 : -1;
    Value sum = x(i);
    // The terms are in LAPACK's order, which for an upper triangle mirrors that for a lower one.
    if constexpr (action == Action::solve) {
      for (Index j = i - along * step; j != i; j += along) sum = sum - Value(x(j) * a.value(i, j));
      if (!structure.unit) sum = quotient(sum, a.value(i, i));
    } else {
      if (!structure.unit) sum = sum * a.value(i, i);
      for (Index j = i + along; j >= 0 && j < a.rows(); j += along) sum = sum + Value(x(j) * a.value(i, j));
    }
    x(i) = sum;
  }
}

template <Action action, class T>
void apply_in_lanes(const LocalMatrix<T>& a, Structure structure, const LocalMatrix<T>& b) {
  std::array<Lanes<T>, small_triangle_rows<T>> rows;
  const LocalMatrix<T> lanes{{rows.front().lane.data(), b.cols(), b.rows(), Lanes<T>::count}, true};
  // Spare lanes repeat the first column, so that they raise no flag of their own.
  for (Index i = 0; i < b.rows() && b.cols() < Lanes<T>::count; ++i) rows[i].lane.fill(b(i, 0));
  copy_block(b, lanes);
  apply_to_vector<action>(a, structure, [&](Index i) -> Lanes<T>& { return rows[i]; });
  copy_block(lanes, b);
}

/// B := A⁻¹·B or A·B.
template <Action action, class T>
void apply_small_triangle(const LocalMatrix<T>& a, [[maybe_unused]] Structure structure,
                          const LocalMatrix<T>& b) {
  meter().flops += 0.5 * static_cast<double>(a.rows() * (a.rows() + 1)) * static_cast<double>(b.cols());
  if constexpr (!is_dry<T>) {
    Index j = 0;
    if constexpr (has_lanes<T>) {
      constexpr Index fewest_worth_it = 4;
      for (; b.cols() - j >= fewest_worth_it; j += Lanes<T>::count) {
        apply_in_lanes<action>(a, structure, b.block_of_cols({j, std::min(j + Lanes<T>::count, b.cols())}));
      }
    }
    for (; j < b.cols(); ++j) apply_to_vector<action>(a, structure, [&](Index i) -> T& { return b(i, j); });
  }
}

/// A := A⁻¹, by solving for the identity.
template <class T>
void invert_small_triangle(const LocalMatrix<T>& a, Structure structure) {
  std::vector<T> scratch(is_dry<T> ? 0 : a.rows() * a.rows(), T(0));
  const auto x = LocalMatrix<T>::dense(scratch.data(), a.rows(), a.rows(), MemoryOrder::by_rows);
  for (Index i = 0; !is_dry<T> && i < a.rows(); ++i) x(i, i) = T(1);
  apply_small_triangle<Action::solve>(a, structure, x);
  for (Index j = 0; !is_dry<T> && j < a.rows(); ++j) {
    const Range stored = structure.stored(j, {0, a.rows()});
    for (Index i = stored.begin; i < stored.end; ++i) a(i, j) = x(i, j);
  }
}

}  // namespace catrsm::detail

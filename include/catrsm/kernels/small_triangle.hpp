#pragma once

// Solving and multiplying with a triangle too small for gemm to pay. A solve divides by the diagonal:
// multiplying by its reciprocal could overflow where the answer does not.

#include <catrsm/core/dry.hpp>
#include <catrsm/core/meter.hpp>
#include <catrsm/kernels/local.hpp>
#include <catrsm/kernels/shape.hpp>

#include <array>
#include <concepts>
#include <type_traits>

namespace catrsm::detail {

enum class Action { solve, multiply };

template <class T>
inline constexpr bool has_lanes = std::is_same_v<Wet<T>, float> || std::is_same_v<Wet<T>, double>;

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

/// x := A⁻¹·x or A·x, where `x(i)` is a scalar or a row of lanes.
template <Action action, class T, class Entry>
void apply_to_vector(const Local<T>& a, Shape shape, Entry x) {
  using Value = std::remove_reference_t<decltype(x(0))>;
  const bool downwards = (shape.kind == Shape::lower) == (action == Action::solve);
  for (Index step = 0; step < a.rows; ++step) {
    const Index i = downwards ? step : a.rows - 1 - step;
    const Range others = shape.kind == Shape::lower ? Range{0, i} : Range{i + 1, a.rows};
    Value sum = x(i);
    if constexpr (action == Action::solve) {
      for (Index j = others.begin; j < others.end; ++j) sum = sum - Value(x(j) * a.value(i, j));
      if (!shape.unit) sum = sum / a.value(i, i);
    } else {
      if (!shape.unit) sum = sum * a.value(i, i);
      for (Index j = others.begin; j < others.end; ++j) sum = sum + Value(x(j) * a.value(i, j));
    }
    x(i) = sum;
  }
}

template <Action action, class T>
void apply_in_lanes(const Local<T>& a, Shape shape, const Local<T>& b) {
  std::array<Lanes<T>, small_triangle_rows<T>> rows;
  const auto for_each_pair = [&](auto visit) {
    if (b.row_major) {
      for (Index i = 0; i < b.rows; ++i) {
        for (Index j = 0; j < b.cols; ++j) visit(rows[i].lane[j], b.data[i * b.stride + j]);
      }
    } else {
      for (Index j = 0; j < b.cols; ++j) {
        for (Index i = 0; i < b.rows; ++i) visit(rows[i].lane[j], b.data[i + j * b.stride]);
      }
    }
  };
  if (b.cols < Lanes<T>::count) std::fill_n(rows.begin(), b.rows, Lanes<T>{});
  for_each_pair([](T& lane, const T& entry) { lane = entry; });
  apply_to_vector<action>(a, shape, [&](Index i) -> Lanes<T>& { return rows[i]; });
  for_each_pair([](const T& lane, T& entry) { entry = lane; });
}

/// B := A⁻¹·B or A·B.
template <Action action, class T>
void apply_small_triangle(const Local<T>& a, [[maybe_unused]] Shape shape, const Local<T>& b) {
  meter().flops += 0.5 * static_cast<double>(a.rows * (a.rows + 1)) * static_cast<double>(b.cols);
  if constexpr (!is_dry<T>) {
    Index j = 0;
    if constexpr (has_lanes<T>) {
      constexpr Index fewest_worth_it = 4;
      for (; b.cols - j >= fewest_worth_it; j += Lanes<T>::count) {
        apply_in_lanes<action>(a, shape, b.block_of_cols({j, std::min(j + Lanes<T>::count, b.cols)}));
      }
    }
    for (; j < b.cols; ++j) apply_to_vector<action>(a, shape, [&](Index i) -> T& { return b(i, j); });
  }
}

}  // namespace catrsm::detail

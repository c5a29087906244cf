// The Cholesky factor of a block that one rank holds, and of one that all need.
#pragma once

#include <catrsm/algorithms/multiply/multiply_3d.hpp>

#include <numeric>

namespace catrsm::detail {

/// A := L, a column at a time. Returns the pivots that were positive
/// before the first that was not.
template <class T>
Index factor_by_columns(const Block<T>& a) {
  for (Index j = 0; j < a.cols; ++j) {
    T* const column = &a(0, j);
    const std::optional<T> root = root_of_pivot(column[j]);
    if (!root) return j;
    const T pivot = column[j] = *root;
    for (Index i = j + 1; i < a.rows; ++i) column[i] = quotient(column[i], pivot);
    for (Index k = j + 1; k < a.cols; ++k) {
      T* __restrict const later = &a(0, k);
      const T factor = detail::conjugate(column[k]);
      for (Index i = k; i < a.rows; ++i) later[i] = later[i] - T(column[i] * factor);
    }
  }
  return a.cols;
}

/// The same, however A is stored.
template <class T>
Index factor_small(const Local<T>& a) {
  const Index size = a.rows();
  const Index multiply_adds = size * (size + 1) * (size + 2) / 6;
  meter().flops += static_cast<double>(multiply_adds);
  if constexpr (is_dry<T>) {
    return size;
  } else {
    if (!a.row_major) return factor_by_columns(a.stored);
    std::vector<T> scratch(size * size, T(0));
    const auto copy = Local<T>::dense(scratch.data(), size, size);
    const auto copy_triangle = [&](const Local<T>& from, const Local<T>& to) {
      for (Index j = 0; j < size; ++j) {
        for (Index i = j; i < size; ++i) to(i, j) = from(i, j);
      }
    };
    copy_triangle(a, copy);
    const Index sound = factor_by_columns(copy.stored);
    copy_triangle(copy, a);
    return sound;
  }
}

/// B := B·L⁻ᴴ, on a rank that has the whole of L, and whole rows of B.
template <class T, class Kernels>
void solve_rows(const Kernels& kernels, const Distributed<T>& l, const Distributed<T>& b) {
  apply_triangle<Action::solve>(kernels, l.conjugated().local, l.shape, b.local.transposed());
}

/// `factor_small` by halving, for a lower triangle of which this rank has all or nothing.
template <class T, class Kernels>
Index factor_locally(const Kernels& kernels, const Distributed<T>& a) {
  if (a.local.empty()) return a.rows();
  if (a.rows() <= small_triangle_rows<T>) return factor_small(a.local);
  const auto [first, second] = local_halves(a.local, a.shape);
  const Distributed<T> l11 = a.diagonal_block(first);
  if (const Index sound = factor_locally(kernels, l11); sound < first.size()) return sound;
  const Distributed<T> l21 = a.block(second, first);
  solve_rows(kernels, l11, l21);
  multiply_into_triangle(kernels, minus_one<T>(), l21, l21.adjoint(), a.diagonal_block(second));
  return first.size() + factor_locally(kernels, a.diagonal_block(second));
}

inline Estimate factor_locally_cost(const CostModel& model, Amount rows) {
  return model.arithmetic(rows * rows * rows / 6) + model.copy(7 * rows * rows);
}

/// Of the bits of the entries that this rank stores.
template <class T>
Index checksum([[maybe_unused]] const Distributed<T>& a) {
  Hash hash;
  if constexpr (BlasScalar<T>) {
    using Bits = std::conditional_t<sizeof(typename RealOf<T>::type) == 4, std::uint32_t, std::uint64_t>;
    const auto bits = [](const T& x) -> Bits {
      return std::bit_cast<Bits>(std::real(x)) ^ std::bit_cast<Bits>(std::imag(x));
    };
    for_each_stored_line(a, [&](const T* entries, Range along, Index) {
      hash.add(std::transform_reduce(entries + along.begin, entries + along.end, Bits{0}, std::plus{}, bits));
    });
  }
  return hash.value();
}

/// For a block that is `everywhere`, of which this rank found so many pivots `sound`. Returns one count for
/// all.
///
/// Each has factored its own copy, which spares a broadcast. But a row must be solved with the very L that is
/// kept. So if ranks round differently, or their scalars are not plain bits to compare, all take the first
/// one's.
template <class T, class Engine>
Index agree_on_factor(const Engine& engine, const Distributed<T>& a, Index sound) {
  constexpr Index no_say = std::numeric_limits<Index>::min();
  const Placement& placement = a.placement();
  std::array found{placement.my_layer() == 0 ? sound : no_say, no_say, no_say};
  if (placement.has_me()) found[2] = -(found[1] = checksum(a));
  const auto [on_the_first, highest, minus_lowest] =
      maximum(engine.net.comm, engine.everyone(), found, "the check of pivots");
  if (!BlasScalar<Actual<T>> || highest != -minus_lowest)
    copy_in_common(replicate(engine.net, a.layer(0), a.distribution), a);
  return on_the_first;
}

/// Of replicating a block, factoring it and agreeing. A broadcast is not foreseen, but there is room for it.
inline Estimate factor_everywhere_cost(const CostModel& model, const Partition& a) {
  const Amount rows = a.rows.size();
  const int rounds = ceil_log2(a.sides().ranks());
  // All meet here, so each waits for the bookkeeping of the slowest.
  const Estimate check =
      model.send(rounds, 0) + model.copy(rows * rows / 2 + 4 * rounds * CostModel::bookkeeping);
  return everywhere_cost(model, a) +
         (factor_locally_cost(model, rows) + check).holding(model.bytes(3 * (rows + 1) * rows));
}

}  // namespace catrsm::detail

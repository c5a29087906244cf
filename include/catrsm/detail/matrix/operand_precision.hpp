#pragma once

// How a call takes its precision from its operands, for scalars that vary in size
// (core/working_precision.hpp). For any other scalar, these functions do nothing.
//
// The *working precision* is the greatest of any entry on any rank, or the default if that is greater. All
// operands are brought to it, since a type such as mpf_class rounds to the precision of whatever it assigns
// to.

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/working_precision.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <array>
#include <cstddef>
#include <memory>
#include <span>

namespace catrsm::detail {

/// The working precision holds for as long as this object lives.
using PrecisionScope = std::shared_ptr<const void>;

/// Sets the working precision, and the size by which the planner counts an entry. It is collective over the
/// ranks of all these grids, which must have settled their Agreement.
template <class T, std::size_t Count, class G>
[[nodiscard]] PrecisionScope agree_on_precision(
    [[maybe_unused]] const std::array<Distributed<T>, Count>& operands, [[maybe_unused]] const G& grid,
    [[maybe_unused]] std::span<const G* const> others = {}) {
  if constexpr (VariesInSize<Actual<T>>) {
    ScalarSize mine = scalar_size_of(Actual<T>(1));
    if constexpr (!is_dry<T>) {
      for (const Distributed<T>& a : operands)
        for_each_stored(a, [&](const T& entry, Index, Index) { mine.include(scalar_size_of(entry)); });
    }
    const Group ranks(ranks_of_grids(grid, others), grid.communicator().rank());
    const auto [precision, heap_bytes] =
        maximum(grid.communicator(), ranks, std::array{mine.precision, mine.heap_bytes}, "the precision");
    return std::make_shared<const WorkingSize<Actual<T>>>(ScalarSize{precision, heap_bytes});
  } else {
    return nullptr;
  }
}

template <HasRunTimePrecision T>
bool lacks_precision(const T& x) {
  return scalar_size_of(x).precision < working_precision<T>();
}

/// Brings an operand that the call overwrites to the working precision.
template <class T>
void widen_output([[maybe_unused]] const Distributed<T>& a) {
  if constexpr (HasRunTimePrecision<T>) {
    for_each_stored(a, [&](const T& entry, Index row, Index col) {
      if (lacks_precision(entry)) replace_value(a.local(row, col), widened(entry));
    });
  }
}

/// Returns an operand that the call only reads, in the working precision. It is copied if it has less.
template <class T>
Distributed<T> widened_input(const Distributed<T>& a) {
  if constexpr (HasRunTimePrecision<T>) {
    bool needs_copy = false;
    for_each_stored(a,
                    [&](const T& entry, Index, Index) { needs_copy = needs_copy || lacks_precision(entry); });
    if (needs_copy) {
      auto copy =
          Distributed<T>::allocate(a.distribution, a.local.order(), Use::operand).with_structure(a.structure);
      copy.local.conjugated = a.local.conjugated;
      for_each_stored(a,
                      [&](const T& entry, Index row, Index col) { copy.local(row, col) = widened(entry); });
      return copy;
    }
  }
  return a;
}

}  // namespace catrsm::detail

#pragma once

#include <catrsm/comm/agreement.hpp>
#include <catrsm/comm/network.hpp>
#include <catrsm/core/access.hpp>
#include <catrsm/kernels/local.hpp>

// What every collective call checks in the matrices that it is given.

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <iterator>
#include <type_traits>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Whether two pieces have an entry in common. Their columns may interleave and still have none.
template <class T>
bool share_memory(const Local<T>& a, const Local<T>& b) {
  if (is_dry<T> || a.empty() || b.empty()) return false;
  const Local<T> first = a.as_stored();
  const Local<T> second = b.as_stored();
  const auto start = [](const Local<T>& m, Index col) {
    return reinterpret_cast<std::uintptr_t>(&m(0, col));
  };
  const auto end = [&](const Local<T>& m, Index col) { return start(m, col) + m.rows * sizeof(T); };
  if (end(first, first.cols - 1) <= start(second, 0) || end(second, second.cols - 1) <= start(first, 0))
    return false;
  for (Index i = 0, j = 0; i < first.cols && j < second.cols;) {
    if (end(first, i) <= start(second, j)) {
      ++i;
    } else if (end(second, j) <= start(first, i)) {
      ++j;
    } else {
      return true;
    }
  }
  return false;
}

template <class View>
void check_operand(Agreement& agreement, const char* name, const View& a) {
  const auto& entries = Access::entries(a);
  agreement.require(Access::fault(a).empty(), "in ", name, ", ", Access::fault(a));
  agreement.expect_alike(entries.distribution.rows.hash(), entries.distribution.cols.hash(),
                         entries.placement().ranks(), entries.local.row_major, entries.local.conjugated,
                         bytes_of<typename View::Value>);
}

template <class G>
bool same_communicator([[maybe_unused]] const G& a, [[maybe_unused]] const G& b) {
  if constexpr (std::equality_comparable<std::remove_cvref_t<decltype(a.communicator())>>) {
    return a.communicator() == b.communicator();
  } else {
    return true;
  }
}

template <class G>
void check_same_communicator(Agreement& agreement, const char* name, const G& grid, const char* other_name,
                             const G& other) {
  agreement.require(same_communicator(grid, other), name, " and ", other_name,
                    " are on grids of different communicators");
}

template <class G>
void check_same_grid(Agreement& agreement, const char* name, const G& grid, const char* other_name,
                     const G& other) {
  check_same_communicator(agreement, name, grid, other_name, other);
  agreement.require(Access::state(grid).placement == Access::state(other).placement, name, " and ",
                    other_name, " are on different grids");
}

template <class In, class Out>
void check_apart(Agreement& agreement, const char* in_name, const In& in, const char* out_name,
                 const Out& out) {
  agreement.require(!share_memory(Access::entries(in).local, Access::entries(out).local), out_name,
                    " overlaps ", in_name);
}

/// An input of a computation must be sound, on the output's grid, and clear of it.
template <class In, class Out>
void check_input(Agreement& agreement, const char* in_name, const In& in, const char* out_name,
                 const Out& out) {
  check_operand(agreement, in_name, in);
  check_same_grid(agreement, in_name, in.grid(), out_name, out.grid());
  check_apart(agreement, in_name, in, out_name, out);
}

/// Throws what any rank of these grids found. Returns whether this rank is one of those.
template <class G, class... Others>
bool settle(const Agreement& agreement, const G& grid, const Others&... others) {
  std::vector<int> ranks = Access::state(grid).sorted_ranks;
  [[maybe_unused]] const auto include = [&](const G& other) {
    if (!same_communicator(grid, other)) return;
    std::vector<int> both;
    std::ranges::set_union(ranks, Access::state(other).sorted_ranks, std::back_inserter(both));
    ranks = std::move(both);
  };
  (include(others), ...);
  const int me = grid.communicator().rank();
  if (!std::ranges::binary_search(ranks, me)) return false;
  agreement.settle(grid.communicator(), Group(std::move(ranks), me));
  return true;
}

template <class G>
auto network_of(const G& grid, Index spare_bytes) {
  const auto& state = Access::state(grid);
  return Network<decltype(state.comm), decltype(state.collectives)>{
      {state.comm}, state.collectives, spare_bytes};
}

}  // namespace catrsm::detail

#pragma once

// What every collective call checks in the matrices that it is given.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/sort.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <functional>
#include <iterator>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Whether two pieces have an entry in common. Their columns may interleave and still have none.
template <class T>
bool share_memory(const LocalMatrix<T>& a, const LocalMatrix<T>& b) {
  if (is_dry<T> || a.empty() || b.empty()) return false;
  const Block<T>& first = a.stored;
  const Block<T>& second = b.stored;
  const auto start = [](const Block<T>& m, Index col) {
    return reinterpret_cast<std::uintptr_t>(&m(0, col));
  };
  const auto end = [&](const Block<T>& m, Index col) { return start(m, col) + m.rows * sizeof(T); };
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

template <class G>
bool same_communicator([[maybe_unused]] const G& a, [[maybe_unused]] const G& b) {
  if constexpr (std::equality_comparable<std::remove_cvref_t<decltype(a.communicator())>>) {
    return a.communicator() == b.communicator();
  } else {
    return true;
  }
}

/// A view that a call was given, under the name that its errors use. The view must outlive it.
template <class T, class G>
struct Argument {
  template <class Element>
  Argument(const char* called, const MatrixView<Element, G>& view, Structure part = {})
      : name(called),
        grid(view.grid()),
        entries(Access::entries(view)),
        fault(Access::fault(view)),
        structure(part) {}

  const char* name;
  const G& grid;
  const Distributed<T>& entries;
  const std::string& fault;
  Structure structure;

  void check(Agreement& agreement) const {
    agreement.require(fault.empty(), "in ", name, ", ", fault);
    agreement.require_same_on_all_ranks(entries.distribution.hash(), entries.rank_map().ranks(),
                                        entries.local.row_major, entries.local.conjugated, bytes_of<T>,
                                        structure.kind, structure.unit);
  }

  /// An input must be sound, on the output's communicator, and clear of it. Most calls want one grid, too.
  void check_as_input_for(const Argument& output, Agreement& agreement, bool on_its_grid = true) const {
    check(agreement);
    agreement.require(same_communicator(grid, output.grid), name, " and ", output.name,
                      " are on grids of different communicators");
    agreement.require(!on_its_grid || Access::state(grid).rank_map == Access::state(output.grid).rank_map,
                      name, " and ", output.name, " are on different grids");
    agreement.require(!share_memory(entries.local, output.entries.local), output.name, " overlaps ", name);
  }
};

template <class Element, class G>
Argument(const char*, const MatrixView<Element, G>&, Structure = {})
    -> Argument<std::remove_const_t<Element>, G>;

/// Throws what any rank of these grids found. Returns whether this rank is one of those.
template <class G>
bool settle(const Agreement& agreement, const G& grid, std::span<const G* const> others = {}) {
  std::vector<int> ranks = Access::state(grid).sorted_ranks;
  for (const G* other : others) {
    const std::vector<int>& theirs = Access::state(*other).sorted_ranks;
    if (theirs == ranks || !same_communicator(grid, *other)) continue;
    for (const int rank : theirs) ranks.push_back(rank);
    sort_by(ranks, std::identity{});
    ranks.resize(std::unique(ranks.begin(), ranks.end()) - ranks.begin());
  }
  const int me = grid.communicator().rank();
  if (std::ranges::find(ranks, me) == ranks.end()) return false;
  agreement.settle(grid.communicator(), Group(std::move(ranks), me));
  return true;
}

}  // namespace catrsm::detail

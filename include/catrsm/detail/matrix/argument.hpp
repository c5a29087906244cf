#pragma once

// The checks that every collective call makes on the matrices that it is given.
//
// A mistake may show on one rank only. If that rank threw at once, the others would wait for it for ever. So
// each rank records what it finds in an Agreement, and `settle` then throws the same error on all of them.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/sort.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/matrix/memory_overlap.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/group.hpp>
#include <catrsm/matrix_view.hpp>

#include <algorithm>
#include <concepts>
#include <functional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Returns whether two grids have the same communicator. If their type of communicator has no `==`, they are
/// taken to have the same one.
template <class G>
bool same_communicator([[maybe_unused]] const G& a, [[maybe_unused]] const G& b) {
  using Comm = std::remove_cvref_t<decltype(a.communicator())>;
  if constexpr (std::equality_comparable<Comm>) {
    return a.communicator() == b.communicator();
  } else {
    return true;
  }
}

/// Returns whether two grids have the same communicator, and the same rank at each place.
template <class G>
bool same_grid(const G& a, const G& b) {
  return same_communicator(a, b) && Access::state(a).rank_map == Access::state(b).rank_map;
}

/// Says on which grids a call accepts its inputs.
enum class InputGrid { same_as_output, any_of_the_communicator };

/// A matrix that a call was given. It refers to the user's view, which must outlive it.
template <class T, class G>
struct Argument {
  template <class Element>
  Argument(const char* name_in_errors, const MatrixView<Element, G>& view, Structure stored_entries = {})
      : name(name_in_errors),
        grid(view.grid()),
        entries(Access::entries(view)),
        fault(Access::fault(view)),
        structure(stored_entries) {}

  const char* name;               ///< What error messages call the matrix, such as "A".
  const G& grid;                  ///< The grid of the view.
  const Distributed<T>& entries;  ///< The whole matrix, even if only a triangle of it is meant.
  const std::string& fault;       ///< Why the view is invalid. This is empty for a valid view.
  Structure structure;            ///< Which entries are meant: all of them, or a triangle.

  /// Records that the view must be valid, and that all ranks must have described the same matrix.
  void check(Agreement& agreement) const {
    agreement.require(fault.empty(), "in ", name, ", ", fault);
    agreement.require_same_on_all_ranks(entries.distribution.hash(), entries.rank_map().ranks(),
                                        entries.local.row_major, entries.local.conjugated, sizeof(Actual<T>),
                                        structure.kind, structure.unit);
  }

  /// Records what `check` does, and that this input must be on an accepted grid and not overlap the output.
  void check_as_input_for(const Argument& output, Agreement& agreement,
                          InputGrid accepted = InputGrid::same_as_output) const {
    check(agreement);
    agreement.require(same_communicator(grid, output.grid), name, " and ", output.name,
                      " are on grids of different communicators");
    if (accepted == InputGrid::same_as_output)
      agreement.require(same_grid(grid, output.grid), name, " and ", output.name, " are on different grids");
    agreement.require(!share_memory(entries.local, output.entries.local), output.name, " overlaps ", name);
  }
};

template <class Element, class G>
Argument(const char*, const MatrixView<Element, G>&, Structure = {})
    -> Argument<std::remove_const_t<Element>, G>;

/// Returns the ranks that are in `grid` or in one of the `others`, in increasing order. A grid of another
/// communicator is left out, since its ranks are numbered differently.
template <class G>
std::vector<int> ranks_of_grids(const G& grid, std::span<const G* const> others) {
  std::vector<int> ranks = Access::state(grid).sorted_ranks;
  for (const G* other : others) {
    const std::vector<int>& other_ranks = Access::state(*other).sorted_ranks;
    if (other_ranks == ranks || !same_communicator(grid, *other)) continue;
    for (const int rank : other_ranks) ranks.push_back(rank);
    sort_by(ranks, std::identity{});
    const auto distinct_end = std::unique(ranks.begin(), ranks.end());
    ranks.resize(distinct_end - ranks.begin());
  }
  return ranks;
}

/// Settles an agreement among the ranks of all these grids: if one of them found an error, they all throw it.
/// Returns whether this rank takes part in the call. One that is in none of the grids sends no message.
template <class G>
bool settle(const Agreement& agreement, const G& grid, std::span<const G* const> others = {}) {
  std::vector<int> ranks = ranks_of_grids(grid, others);
  const int me = grid.communicator().rank();
  if (std::ranges::find(ranks, me) == ranks.end()) return false;
  agreement.settle(grid.communicator(), Group(std::move(ranks), me));
  return true;
}

}  // namespace catrsm::detail

#pragma once

// Allocates a user's matrix, in such a way that a failure on one rank is thrown on all of them.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix_view.hpp>

#include <new>
#include <utility>

namespace catrsm::detail {

/// Returns a view of a new `rows` × `cols` matrix, whose entries are not initialized. The view keeps them
/// alive. Collective over the grid.
///
/// `make_distribution()` returns the distribution of the matrix. It is a function, so that what it throws
/// for an invalid layout can be caught here. Every rank of the grid then throws the first error of any rank,
/// be it that one, a lack of memory, or one that the caller has already recorded in `agreement`.
template <class T, class G, class MakeDistribution>
MatrixView<T, G> agreed_allocation(Agreement& agreement, const G& grid, Index rows, Index cols,
                                   MemoryOrder order, const MakeDistribution& make_distribution) {
  Distributed<T> entries;
  try {
    entries = Distributed<T>::allocate(make_distribution(), order, Use::operand);
    agreement.require_same_on_all_ranks(entries.distribution.hash());
  } catch (const InvalidArgument& error) {
    // A rank outside the grid takes no part in the agreement, so it must throw for itself.
    const bool is_outside_grid = grid.my_row() < 0;
    if (is_outside_grid) throw;
    agreement.require(false, error.what());
  } catch (const OutOfMemory& error) {
    agreement.ran_out_of_memory(error.what());
  } catch (const std::bad_alloc&) {
    agreement.ran_out_of_memory(text("a piece of a ", rows, " x ", cols, " matrix does not fit in memory"));
  }
  settle(agreement, grid);
  return valid_view<T>(grid, std::move(entries));
}

/// Does the same, and sets the entries to zero.
template <class T, class G, class MakeDistribution>
MatrixView<T, G> agreed_zeros(Agreement& agreement, const G& grid, Index rows, Index cols, MemoryOrder order,
                              const MakeDistribution& make_distribution) {
  MatrixView<T, G> matrix = agreed_allocation<T>(agreement, grid, rows, cols, order, make_distribution);
  detail::fill(Access::entries(matrix).local, T(0));
  return matrix;
}

}  // namespace catrsm::detail

#pragma once

// `move_rows` permutes the rows of a matrix in place.
//
//   Before: rank (x, y) holds A[x, y].
//   After:  it holds (P·A)[x, y].
//
// No entry leaves its process column. The ranks of each one exchange all their rows in one all-to-all,
// however many swaps P stands for. A large matrix is taken in strips of columns, to bound the workspace.

#include <catrsm/collectives.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/distribution/row_exchange.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/row_copies.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/grid_groups.hpp>
#include <catrsm/detail/movement/routing.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <iterator>
#include <span>
#include <vector>

namespace catrsm::detail {

/// Returns the number of a rank's own columns that should be exchanged at a time. If it can, it keeps the two
/// copies of such a strip within `budget` bytes.
inline Index strip_width_for(const Partition& a, Amount entry_bytes, Amount budget) {
  // Beyond this much, the start of a message costs next to nothing. It is a rule of thumb.
  constexpr Amount enough_bytes = Index{32} << 20U;
  const Amount bytes_per_column = 2 * entry_bytes * std::max<Index>(1, a.rows.max_local_size());
  const Index affordable = (std::min(budget, enough_bytes) / bytes_per_column).whole();
  return std::max<Index>(1, std::min(affordable, a.cols.max_local_size()));
}

/// Rows that lie one after another in a buffer, as they do in a message.
template <class T>
struct RowBuffer {
  RowBuffer(const std::vector<Index>& positions, Index width)
      : memory(std::ssize(positions) * width),
        rows(LocalMatrix<T>::dense(memory.data(), std::ssize(positions), width, MemoryOrder::by_rows)) {}

  Buffer<T> memory;
  LocalMatrix<T> rows;
};

/// Makes row i of A the row that has the number `order[i]`. `my_numbers` is as for a RowExchange. It is
/// collective over each process column.
template <class T, class Context>
void move_rows(const Context& context, std::span<const Index> order, const Distributed<T>& a,
               std::span<const Index> my_numbers, Index strip_width) {
  CATRSM_EXPECTS(a.rank_map().has_me() && a.rank_map().layers() == 1);
  const RowExchange exchange(a.distribution.rows, a.rank_map().my_row(), my_numbers, order);
  const Group column = my_column_of(a.rank_map());
  const int max_partners = exchange.max_partners();

  for (const Range cols : blocks_of(a.local.cols(), strip_width)) {
    const LocalMatrix<T> strip = a.local.block_of_cols(cols);
    const RowBuffer<T> sent(exchange.sent, cols.size());
    const RowBuffer<T> kept(exchange.kept_from, cols.size());
    const RowBuffer<T> received(exchange.received, cols.size());
    gather_rows(strip, exchange.sent, sent.rows);
    gather_rows(strip, exchange.kept_from, kept.rows);

    if (max_partners > 0) {
      const Index most = a.distribution.rows.max_local_size() * cols.size();
      const Traffic traffic{
          .size = [&](int from, int to) { return exchange.count(from, to) * cols.size(); },
          .most = most,
          .route = Routing(column.size(), max_partners, most * bytes_of<T>(), context.spare_bytes).route};
      context.collectives.all_to_all(context.comm_for_collectives(), column,
                                     std::span<const T>(sent.memory.span()), received.memory.span(), traffic);
    }

    scatter_rows(kept.rows, exchange.kept_to, strip);
    scatter_rows(received.rows, exchange.received, strip);
  }
}

/// Makes row i of A what row `order[i]` was. A rank outside A's grid does nothing.
template <class T, class Context>
void move_rows(const Context& context, std::span<const Index> order, const Distributed<T>& a,
               Index strip_width) {
  if (!a.rank_map().has_me()) return;
  move_rows(context, order, a, indices_of_part(a.distribution.rows, a.rank_map().my_row()), strip_width);
}

}  // namespace catrsm::detail

#pragma once

// This rank's side of a batch of moves: which patches go to each peer, and where they lie in the buffer.
//
// The buffer is sorted by peer, and within a peer by move:
//
//   | peer 0, move 0 | peer 0, move 1 | peer 3, move 0 | peer 5, move 0 | peer 5, move 1 |
//   |<----------- message ----------->|<-- message --->|<----------- message ----------->|
//
// The sender and the receiver of a message both arrive at this order, so no index or size is ever sent.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/sort.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/links.hpp>
#include <catrsm/detail/distribution/patch.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/movement/move_geometry.hpp>
#include <catrsm/index.hpp>

#include <iterator>
#include <span>

namespace catrsm::detail {

/// All that this rank sends in a batch of moves, or all that it receives.
class PackingList {
 public:
  /// The entries of one matrix that this rank and one peer have in common.
  struct Item {
    int peer;
    int move;               ///< The position of the move in the batch.
    Patch patch;            ///< Its `here` is in this rank's piece, and its `there` in the peer's.
    int latin_square_turn;  ///< See `latin_square_turn()`.
    Index size;             ///< The number of entries.
    Index offset = 0;       ///< Where they start in the buffer. It is unused for an item that is kept.

    Range extent() const { return {offset, offset + size}; }
  };

  /// All the items of one peer.
  struct Message {
    int peer;
    int turn;      ///< Messages are posted in increasing order of this.
    Range extent;  ///< The message's place in the buffer.
  };

  /// What decides the order of the messages.
  struct Schedule {
    bool all_to_all;   ///< Whether a rank may have every member of its group as a partner.
    int max_partners;  ///< The bound that MovePattern gives.
    int my_rank;
    int ranks;  ///< The size of the communicator.
  };

  /// Lists what this rank sends if `my_end` is the source, and what it receives if that is the target.
  PackingList(const List<MoveGeometry>& moves, MoveEnd my_end) : sends_(my_end == MoveEnd::source) {
    for (int index = 0; index < std::ssize(moves); ++index) add_items_of(moves[index], index);
    sort_by(items_, [](const Item& item) { return item.peer; });
    for (Item& item : items_) {
      item.offset = buffer_size_;
      buffer_size_ += item.size;
    }
  }

  /// Returns the number of entries in all the messages.
  Index buffer_size() const { return buffer_size_; }
  /// Returns the items that travel, in the order of the buffer.
  const List<Item>& items() const { return items_; }
  /// Returns the items whose peer is this rank itself. They are copied without the buffer.
  const List<Item>& kept_items() const { return kept_items_; }

  /// Returns one message for each peer, in the order in which to post them. If every rank took its peers in
  /// increasing order, all the senders would queue for the same receiver first. This order avoids that.
  List<Message> messages(const Schedule& schedule) const {
    List<Message> messages;
    for (const Item& item : items_) {
      if (messages.empty() || messages.back().peer != item.peer) {
        messages.push_back({item.peer, turn_of(item, schedule), item.extent()});
      } else {
        messages.back().extent.end = item.extent().end;
      }
    }
    sort_by(messages, [](const Message& message) { return message.turn; });
    return messages;
  }

 private:
  /// This rank's runs of rows or of columns, listed by the part that holds them at the other end.
  using RunsByPart = List<Runs>;

  /// Returns when a message is due. Its sender and its receiver find the same number for an item.
  int turn_of(const Item& item, const Schedule& schedule) const {
    if (!schedule.all_to_all) return item.latin_square_turn % schedule.max_partners;
    // In turn t of an all-to-all, each rank sends to the one that is t ahead of it.
    const int sender = sends_ ? schedule.my_rank : item.peer;
    const int receiver = sends_ ? item.peer : schedule.my_rank;
    return wrap(receiver - sender, schedule.ranks);
  }

  /// Returns i + j + index, where the receiver is the sender's i-th partner in move `index`, and the sender
  /// is the receiver's j-th. When n senders each have a message for the same n receivers, this modulo n is
  /// a Latin square: in any one turn, no two of them send to the same receiver.
  static int latin_square_turn(const MoveGeometry& move, int index, const Links::Link& row_link,
                               const Links::Link& col_link) {
    const int i =
        row_link.outgoing_index + move.row_links.out_degree(row_link.from) * col_link.outgoing_index;
    const int j = row_link.incoming_index + move.row_links.in_degree(row_link.to) * col_link.incoming_index;
    return i + j + index;
  }

  /// Returns the link between this rank's part and a part at the other end, which have indices in common.
  const Links::Link& link_between(const Links& links, int my_part, int their_part) const {
    const Links::Link* const link =
        sends_ ? links.find(my_part, their_part) : links.find(their_part, my_part);
    CATRSM_EXPECTS(link != nullptr);
    return *link;
  }

  /// Splits the indices of `my_part` by their owners in `theirs`. It keeps the runs in `runs_`, where they
  /// stay at the same address for as long as this list lives.
  std::span<const Runs> keep_runs_by_part(const IndexDistribution& mine, int my_part,
                                          const IndexDistribution& theirs) {
    RunsByPart& runs = runs_.push_back(RunsByPart(theirs.parts()));
    for_each_run(mine, my_part, theirs,
                 [&](int their_part, const Run& run) { runs[their_part].push_back(run); });
    return runs;
  }

  /// Adds an item for each piece at the other end of the move that has entries in common with this rank's.
  void add_items_of(const MoveGeometry& move, int index) {
    const Distribution& mine = sends_ ? move.source : move.target;
    const Distribution& theirs = sends_ ? move.target : move.source;
    if (mine.local_rows() == 0 || mine.local_cols() == 0) return;
    const int my_row = mine.rank_map.my_row();
    const int my_col = mine.rank_map.my_col();
    const std::span<const Runs> row_runs = keep_runs_by_part(mine.rows, my_row, theirs.rows);
    const std::span<const Runs> col_runs = keep_runs_by_part(mine.cols, my_col, theirs.cols);

    for (int their_row = 0; their_row < std::ssize(row_runs); ++their_row) {
      if (row_runs[their_row].empty()) continue;
      const Links::Link& row_link = link_between(move.row_links, my_row, their_row);
      for (int their_col = 0; their_col < std::ssize(col_runs); ++their_col) {
        if (col_runs[their_col].empty()) continue;
        const Patch patch{&row_runs[their_row], &col_runs[their_col], move.structure};
        const Index size = patch.size();
        if (size == 0) continue;  // The patch lies in the half of a triangle that is not stored.

        const Links::Link& col_link = link_between(move.col_links, my_col, their_col);
        const int peer = theirs.rank_map.rank(their_row, their_col);
        List<Item>& list = peer == mine.rank_map.my_rank() ? kept_items_ : items_;
        list.push_back({peer, index, patch, latin_square_turn(move, index, row_link, col_link), size});
      }
    }
  }

  bool sends_;
  List<RunsByPart> runs_;  ///< The runs that the items' patches point to.
  List<Item> items_;
  List<Item> kept_items_;
  Index buffer_size_ = 0;
};

}  // namespace catrsm::detail

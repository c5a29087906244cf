#pragma once

// Moves a distributed matrix from or to a file, a round of stripes at a time. See stripes.hpp.
//
// The general `move` could exchange the stripes. But it lists every run of a round on every rank, and under a
// cyclic layout those lists would take far more time and memory than the entries do.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/interop/collective/file_team.hpp>
#include <catrsm/detail/interop/collective/stripe_pieces.hpp>
#include <catrsm/detail/interop/collective/stripes.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/index.hpp>

#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Fills an array with the entries of a stripe, by columns.
template <class T>
using ReadStripe = std::function<void(const Stripe&, std::span<T>)>;

/// Stores the entries of a stripe, which are given by columns.
template <class T>
using WriteStripe = std::function<void(const Stripe&, std::span<const T>)>;

/// The transfer of one matrix. Its public functions are collective over the team, whose ranks are those of
/// the matrix. If reading or writing a stripe throws FileError on any rank, every rank throws it in that
/// round.
template <class T, class Comm>
class StripeTransfer {
 public:
  /// Allocates the buffers, and throws OutOfMemory on every rank if one of them cannot.
  StripeTransfer(FileTeam<Comm> team, const Stripes& stripes, Distributed<T> matrix)
      : team_(std::move(team)), stripes_(stripes), matrix_(std::move(matrix)) {
    const Index stripe_size = stripes.involves(team_.group().me()) ? stripes.largest_stripe() : 0;
    const Index total = 2 * stripe_size + stripes.largest_piece_of_round();
    team_.each_runs([&] {
      const std::span<T> all = memory_.emplace(total).span();
      as_in_file_ = slice(all, {0, stripe_size});
      sorted_ = slice(all, {stripe_size, 2 * stripe_size});
      my_pieces_ = slice(all, {2 * stripe_size, total});
    });
  }

  /// Overwrites the matrix with the stripes that `read` gives.
  void scatter(const ReadStripe<T>& read) const {
    for (Index number = 0; number < stripes_.round_count(); ++number) {
      const MyRound round = my_part_in(stripes_.round(number));
      team_.each_runs([&] {
        if (round.own) read(round.own->stripe, as_in_file_.first(round.own->stripe.size()));
      });
      if (round.own) round.own->pieces.template sort<T>(as_in_file_, sorted_);
      exchange(round.pieces_of_own_stripe, round.my_pieces);
      for (const Submatrix& piece : round.submatrices) copy_all(piece.in_buffer, piece.in_matrix.local);
    }
  }

  /// Passes the matrix's stripes to `write`. A triangle is written out in full.
  void gather(const WriteStripe<T>& write) const {
    for (Index number = 0; number < stripes_.round_count(); ++number) {
      const MyRound round = my_part_in(stripes_.round(number));
      for (const Submatrix& piece : round.submatrices) copy_to_buffer(piece);
      exchange(round.my_pieces, round.pieces_of_own_stripe);
      if (round.own) round.own->pieces.template unsort<T>(sorted_, as_in_file_);
      if (round.own && matrix_.structure.unit) write_unit_diagonal(round.own->stripe);
      team_.each_runs([&] {
        if (round.own) write(round.own->stripe, as_in_file_.first(round.own->stripe.size()));
      });
    }
  }

 private:
  /// Entries that go to, or come from, one rank. That may be this rank itself.
  struct Message {
    int peer;
    std::span<T> entries;
  };

  /// The stripe that this rank reads or writes.
  struct OwnStripe {
    Stripe stripe;
    StripePieces pieces;
  };

  /// One stripe of the matrix, and where this rank's piece of it lies in `my_pieces_`.
  struct Submatrix {
    Distributed<T> in_matrix;
    LocalMatrix<T> in_buffer;
  };

  /// This rank's part in a round. Empty pieces are left out.
  struct MyRound {
    std::optional<OwnStripe> own;
    /// There is one for each rank that holds a piece of this rank's stripe. They lie in `sorted_`.
    std::vector<Message> pieces_of_own_stripe;
    /// There is one for each stripe of which this rank holds a piece. The peer is that stripe's reader or
    /// writer. They lie in `my_pieces_`.
    std::vector<Message> my_pieces;
    std::vector<Submatrix> submatrices;  ///< There is one for each of `my_pieces`.
  };

  MyRound my_part_in(const std::vector<Stripe>& stripes) const {
    MyRound round;
    Range extent;
    for (const Stripe& stripe : stripes) {
      if (stripe.member == team_.group().me()) {
        const StripePieces pieces(matrix_.distribution, stripe);
        round.pieces_of_own_stripe = messages_for(pieces);
        round.own = OwnStripe{stripe, pieces};
      }
      const Distributed<T> block = matrix_.block(stripe.rows, stripe.cols);
      if (block.local.empty()) continue;
      extent = {extent.end, extent.end + block.local.rows() * block.local.cols()};
      const std::span<T> entries = slice(my_pieces_, extent);
      round.my_pieces.push_back({team_.group().rank(stripe.member), entries});
      round.submatrices.push_back(
          {block, LocalMatrix<T>::dense(entries.data(), block.local.rows(), block.local.cols())});
    }
    return round;
  }

  std::vector<Message> messages_for(const StripePieces& pieces) const {
    std::vector<Message> messages;
    for (int piece = 0; piece < pieces.count(); ++piece) {
      const Range extent = pieces.extent_of(piece);
      if (!extent.empty()) messages.push_back({pieces.holder(piece), slice(sorted_, extent)});
    }
    return messages;
  }

  void exchange(const std::vector<Message>& outgoing, const std::vector<Message>& incoming) const {
    const Comm& comm = team_.communicator();
    std::vector<Send<T>> sends;
    std::span<T> kept;
    for (const auto& [peer, entries] : outgoing) {
      if (peer == comm.rank()) {
        kept = entries;
      } else {
        sends.push_back({peer, entries});
      }
    }
    std::vector<Receive<T>> receives;
    for (const auto& [peer, entries] : incoming) {
      if (peer == comm.rank()) {
        copy_into(kept, entries);
      } else {
        receives.push_back({peer, entries});
      }
    }
    if (sends.empty() && receives.empty()) return;
    comm.exchange(std::span<const Send<T>>(sends), std::span<const Receive<T>>(receives),
                  Purpose{"the stripes of a file"});
  }

  /// Copies every entry, transposing or conjugating it in memory if need be.
  static void copy_all(const LocalMatrix<T>& from, const LocalMatrix<T>& to) {
    const Runs rows{Run{.global = 0, .here = 0, .there = 0, .length = from.rows()}};
    const Runs cols{Run{.global = 0, .here = 0, .there = 0, .length = from.cols()}};
    copy_patch(from, {&rows, &cols, Structure{}}, to, Combine::replace);
  }

  /// Copies a piece from the matrix, with zeros for the entries that a triangle does not store.
  static void copy_to_buffer(const Submatrix& piece) {
    if (piece.in_matrix.structure.kind == Structure::full)
      return copy_all(piece.in_matrix.local, piece.in_buffer);
    detail::fill(piece.in_buffer, T(0));
    copy_local_overlap(piece.in_matrix, Distributed<T>{piece.in_matrix.distribution, piece.in_buffer});
  }

  void write_unit_diagonal(const Stripe& stripe) const {
    const auto entries = LocalMatrix<T>::dense(as_in_file_.data(), stripe.rows.size(), stripe.cols.size());
    const Range diagonal = intersection(stripe.rows, stripe.cols);
    for (Index i = diagonal.begin; i < diagonal.end; ++i)
      entries(i - stripe.rows.begin, i - stripe.cols.begin) = T(1);
  }

  FileTeam<Comm> team_;
  Stripes stripes_;
  Distributed<T> matrix_;
  std::optional<Buffer<T>> memory_;  ///< This holds the next three.
  std::span<T> as_in_file_;          ///< The stripe that this rank reads or writes.
  std::span<T> sorted_;              ///< The same, sorted into pieces.
  std::span<T> my_pieces_;           ///< This rank's pieces of all the stripes of a round.
};

}  // namespace catrsm::detail

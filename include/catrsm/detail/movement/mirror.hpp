#pragma once

// `mirror` puts Aᴴ on B's face of a cube, when A is on its own face already. A product A·Aᴴ needs both.
//
//   Before:  rank (x, y, z) has A[x, y].
//   After:   it also has Aᴴ[y, z], which is the adjoint of A[z, y].
//
// If B's columns are distributed over z just as A's rows are over x, the rank (z, y, x) has that very piece.
// So each rank trades its piece with that *mirror image* of itself, in one message.
//
// Several ranks of one node may need the same piece. Then each of them gets only a share of it, and they
// allgather the shares. That way the piece crosses their node's link only once.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/machine_constants.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <iterator>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Returns whether the columns of B's face are distributed as the rows of A's face are, as `mirror` needs.
inline bool are_mirror_images(const Faces& faces) { return faces.b.cols.matches(faces.a.rows); }

/// Returns the group in which rank (x, y, z) gets its share of A[z, y], a piece of this many bytes. It has
/// the ranks on the same node that need that piece from another node, or else (x, y, z) alone.
template <class Context>
Group receivers_on_same_node(const Context& context, const RankMap& cube, int x, int y, int z, Index bytes) {
  const int receiver = cube.rank(x, y, z);
  const int node = context.node_of(receiver);
  const auto needs_link = [&](int some_x) {
    return context.node_of(cube.rank(some_x, y, z)) == node &&
           context.node_of(cube.rank(z, y, some_x)) != node;
  };
  // A short piece takes less time on the link than the messages of an allgather would.
  if (bytes < latency_bytes || !needs_link(x)) return {{receiver}, receiver};

  std::vector<int> ranks;
  for (int some_x = 0; some_x < cube.rows(); ++some_x) {
    if (needs_link(some_x)) ranks.push_back(cube.rank(some_x, y, z));
  }
  return {std::move(ranks), receiver};
}

/// Returns the share of a piece that falls to a group's own member.
template <class T>
std::span<T> share_of_piece(std::span<T> piece, const Group& receivers) {
  return slice(piece, extent(Pieces::even(std::ssize(piece), receivers.size()), receivers.me()));
}

/// Returns A, or a copy of it, such that this rank's piece is dense in memory and stored by rows. Both ends
/// of a message can then count on that order.
template <class T>
Distributed<T> dense_by_rows(const Distributed<T>& a) {
  if (a.local.row_major && a.local.is_dense() && !a.local.conjugated) return a;
  const auto copy = Distributed<T>::allocate(a.distribution, MemoryOrder::by_rows);
  copy_local_overlap(a, copy);
  return copy;
}

/// Returns Aᴴ on B's face, given the full matrix A on its own face. The result may share entries with A.
template <class T, class Context>
Distributed<T> mirror(const Context& context, const Distributed<T>& a, const Faces& faces) {
  CATRSM_EXPECTS(are_mirror_images(faces) && a.has_distribution(faces.a));
  CATRSM_EXPECTS(a.structure.kind == Structure::full);
  const RankMap& cube = faces.a.rank_map;
  const int x = cube.my_row();
  const int y = cube.my_col();
  const int z = cube.my_layer();
  // A rank with x = z is its own mirror image. So, in effect, is one outside the cube, which has nothing.
  if (x == z) return {faces.b, a.local.transposed().conjugate(), a.structure, a.storage};

  const Distributed<T> mine = dense_by_rows(a);
  const auto theirs = Distributed<T>::allocate(faces.b.transposed(), MemoryOrder::by_rows);
  const std::span<T> outgoing = mine.local.span();
  const std::span<T> incoming = theirs.local.span();
  const Group their_group =
      receivers_on_same_node(context, cube, z, y, x, std::ssize(outgoing) * bytes_of<T>());
  const Group my_group = receivers_on_same_node(context, cube, x, y, z, std::ssize(incoming) * bytes_of<T>());

  const int image = cube.rank(z, y, x);
  send_receive<T>(context, {image, share_of_piece(outgoing, their_group)},
                  {image, share_of_piece(incoming, my_group)}, {"mirror"});
  if (my_group.size() > 1) {
    // This wait stays within the node, so it is too short to be worth filling with work.
    const Context without_work = context.without_work();
    context.collectives.allgather(without_work.comm_for_collectives(), my_group, incoming,
                                  Pieces::even(std::ssize(incoming), my_group.size()));
  }
  return theirs.adjoint();
}

}  // namespace catrsm::detail

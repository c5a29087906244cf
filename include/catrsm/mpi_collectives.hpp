#pragma once

// MPI's own collectives, as an alternative to Butterfly: `Grid{world, MpiCollectives{}}`. A program includes
// them through <catrsm/mpi.hpp>.

#include <catrsm/butterfly.hpp>
#include <catrsm/collectives.hpp>
#include <catrsm/detail/comm/mpi/collective_arguments.hpp>
#include <catrsm/detail/comm/mpi/errors.hpp>
#include <catrsm/detail/comm/mpi/subgroup_cache.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/mpi_communicator.hpp>
#include <catrsm/scalar.hpp>

#include <mpi.h>

#include <concepts>
#include <iterator>
#include <memory>
#include <span>
#include <type_traits>

namespace catrsm {

/// A model of Collectives that calls MPI's. Its functions have the arguments and results of Butterfly's.
///
/// It falls back on Butterfly for what MPI cannot take:
///  - scalars that are not trivially copyable;
///  - sums of any scalar but `float`, `double` and their complex types;
///  - arrays with more bytes than an `int` can count.
///
/// Every member of the group makes the same call. A group gets an MPI communicator on its first use, which
/// lives as long as this object and its copies. An error of MPI's is thrown as a boost::mpi::exception.
class MpiCollectives {
 public:
  /// Gives every member all the pieces of `data`. On entry, `data` has this member's piece in its place.
  template <std::copyable T>
  void allgather(const Mpi& comm, const Group& group, std::span<T> data, const Pieces& pieces) const {
    if (!mpi_can_move<T>(comm, pieces.total())) return Butterfly{}.allgather(comm, group, data, pieces);
    const detail::MpiCounts bytes = detail::mpi_counts_in_bytes(pieces, sizeof(T));
    const int code = MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, data.data(), bytes.sizes.data(),
                                    bytes.offsets.data(), MPI_BYTE, subgroup(comm, group));
    detail::check_mpi("MPI_Allgatherv", code);
  }

  /// Replaces this member's piece of `data` by the sum of that piece over all members. The rest of `data` may
  /// be overwritten.
  template <Scalar T>
  void reduce_scatter(const Mpi& comm, const Group& group, std::span<T> data, const Pieces& pieces) const {
    if (!mpi_can_sum<T>(comm, pieces.total())) return Butterfly{}.reduce_scatter(comm, group, data, pieces);
    if (data.empty()) return;
    const detail::Buffer<T> sum(pieces.size(group.me()));
    const detail::MpiCounts entries = detail::mpi_counts_in_entries(pieces);
    const int code = MPI_Reduce_scatter(data.data(), sum.data(), entries.sizes.data(),
                                        detail::mpi_datatype_of<T>(), MPI_SUM, subgroup(comm, group));
    detail::check_mpi("MPI_Reduce_scatter", code);
    detail::copy_into(sum.span(), detail::slice(data, detail::extent(pieces, group.me())));
  }

  /// Sends each member its piece of `out`, and fills `in` with the pieces that arrive, in the order of their
  /// senders. MPI chooses the route.
  template <std::copyable T>
  void all_to_all(const Mpi& comm, const Group& group, std::span<const T> out, std::span<T> in,
                  const Traffic& traffic) const {
    if (!mpi_can_move<T>(comm, traffic.most)) return Butterfly{}.all_to_all(comm, group, out, in, traffic);
    const auto sent = detail::mpi_counts_in_bytes(traffic.from(group.me(), group.size()), sizeof(T));
    const auto received = detail::mpi_counts_in_bytes(traffic.to(group.me(), group.size()), sizeof(T));
    const int code =
        MPI_Alltoallv(out.data(), sent.sizes.data(), sent.offsets.data(), MPI_BYTE, in.data(),
                      received.sizes.data(), received.offsets.data(), MPI_BYTE, subgroup(comm, group));
    detail::check_mpi("MPI_Alltoallv", code);
  }

  /// Copies each member's piece of the root's `all` into that member's `mine`. The other members pass an
  /// empty `all`.
  template <std::copyable T>
  void scatter(const Mpi& comm, const Group& group, int root, std::span<const T> all, std::span<T> mine,
               const Pieces& pieces) const {
    if (!mpi_can_move<T>(comm, pieces.total())) {
      return Butterfly{}.scatter(comm, group, root, all, mine, pieces);
    }
    const detail::MpiCounts bytes = detail::mpi_counts_in_bytes(pieces, sizeof(T));
    const int code = MPI_Scatterv(all.data(), bytes.sizes.data(), bytes.offsets.data(), MPI_BYTE, mine.data(),
                                  bytes.sizes[group.me()], MPI_BYTE, root, subgroup(comm, group));
    detail::check_mpi("MPI_Scatterv", code);
  }

  /// Copies each member's `mine` into that member's piece of the root's `all`. The other members pass an
  /// empty `all`.
  template <std::copyable T>
  void gather(const Mpi& comm, const Group& group, int root, std::span<const T> mine, std::span<T> all,
              const Pieces& pieces) const {
    if (!mpi_can_move<T>(comm, pieces.total())) {
      return Butterfly{}.gather(comm, group, root, mine, all, pieces);
    }
    const detail::MpiCounts bytes = detail::mpi_counts_in_bytes(pieces, sizeof(T));
    const int code =
        MPI_Gatherv(mine.data(), bytes.sizes[group.me()], MPI_BYTE, all.data(), bytes.sizes.data(),
                    bytes.offsets.data(), MPI_BYTE, root, subgroup(comm, group));
    detail::check_mpi("MPI_Gatherv", code);
  }

  /// Replaces the root's `data` by the sum of all members' `data`. The other members' may be overwritten.
  template <Scalar T>
  void reduce(const Mpi& comm, const Group& group, int root, std::span<T> data) const {
    if (!mpi_can_sum<T>(comm, std::ssize(data))) return Butterfly{}.reduce(comm, group, root, data);
    const bool is_root = group.me() == root;
    const void* const terms = is_root ? MPI_IN_PLACE : data.data();
    void* const sums = is_root ? data.data() : nullptr;
    const int code = MPI_Reduce(terms, sums, static_cast<int>(data.size()), detail::mpi_datatype_of<T>(),
                                MPI_SUM, root, subgroup(comm, group));
    detail::check_mpi("MPI_Reduce", code);
  }

  /// Replaces every member's `data` by the sum of all members' `data`.
  template <Scalar T>
  void allreduce(const Mpi& comm, const Group& group, std::span<T> data) const {
    if (!mpi_can_sum<T>(comm, std::ssize(data))) return Butterfly{}.allreduce(comm, group, data);
    const int code = MPI_Allreduce(MPI_IN_PLACE, data.data(), static_cast<int>(data.size()),
                                   detail::mpi_datatype_of<T>(), MPI_SUM, subgroup(comm, group));
    detail::check_mpi("MPI_Allreduce", code);
  }

  /// Copies the root's `data` into every member's.
  template <std::copyable T>
  void broadcast(const Mpi& comm, const Group& group, int root, std::span<T> data) const {
    if (!mpi_can_move<T>(comm, std::ssize(data))) return Butterfly{}.broadcast(comm, group, root, data);
    const int code =
        MPI_Bcast(data.data(), static_cast<int>(data.size_bytes()), MPI_BYTE, root, subgroup(comm, group));
    detail::check_mpi("MPI_Bcast", code);
  }

 private:
  /// Returns whether MPI can move this many entries as plain bytes, in one call. Every member passes the same
  /// number, so that all of them decide alike.
  template <class T>
  static bool mpi_can_move(const Mpi& comm, Index entries) {
    return std::is_trivially_copyable_v<T> && entries <= comm.chunk_bytes_ / detail::bytes_of<T>();
  }

  /// Returns whether MPI can also add them.
  template <class T>
  static bool mpi_can_sum(const Mpi& comm, Index entries) {
    return detail::BlasScalar<T> && mpi_can_move<T>(comm, entries);
  }

  /// Returns the MPI communicator whose ranks are the members of the group.
  MPI_Comm subgroup(const Mpi& comm, const Group& group) const {
    return subgroups_->find_or_create(comm.comm_, group.ranks());
  }

  std::shared_ptr<detail::SubgroupCache> subgroups_ = std::make_shared<detail::SubgroupCache>();
};

}  // namespace catrsm

#pragma once

#include <catrsm/butterfly.hpp>
#include <catrsm/collectives.hpp>
#include <catrsm/detail/comm/mpi/subgroup.hpp>
#include <catrsm/detail/comm/mpi/transfer.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/mpi_communicator.hpp>
#include <catrsm/scalar.hpp>

#include <complex>
#include <concepts>
#include <iterator>
#include <list>
#include <map>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

namespace catrsm {

/// MPI's own collectives, with the arguments and results of Butterfly's. Butterfly steps in for what MPI
/// cannot take: serialized scalars, sums of types that it does not know, and sizes past one piece.
///
/// Each is collective over its group, which gets a communicator on first use. That lives as long as this
/// object and its copies. If MPI returns an error, they throw boost::mpi::exception.
class MpiCollectives {
 public:
  template <std::copyable T>
  void allgather(const Mpi& comm, const Group& group, std::span<T> data, const Pieces& pieces) const {
    if (!can_move<T>(comm, pieces.total())) return Butterfly{}.allgather(comm, group, data, pieces);
    const Counts bytes(pieces, sizeof(T));
    detail::check_mpi("MPI_Allgatherv",
                      MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, data.data(), bytes.sizes.data(),
                                     bytes.offsets.data(), MPI_BYTE, of(comm, group)));
  }

  template <Scalar T>
  void reduce_scatter(const Mpi& comm, const Group& group, std::span<T> data, const Pieces& pieces) const {
    if (!can_sum<T>(comm, pieces.total())) return Butterfly{}.reduce_scatter(comm, group, data, pieces);
    if (data.empty()) return;
    const detail::Buffer<T> sum(pieces.size(group.me()));
    detail::check_mpi("MPI_Reduce_scatter",
                      MPI_Reduce_scatter(data.data(), sum.data(), Counts(pieces, 1).sizes.data(),
                                         datatype<T>(), MPI_SUM, of(comm, group)));
    detail::copy_into(sum.span(), detail::slice(data, detail::extent(pieces, group.me())));
  }

  template <std::copyable T>
  void all_to_all(const Mpi& comm, const Group& group, std::span<const T> out, std::span<T> in,
                  const Traffic& traffic) const {
    if (!can_move<T>(comm, traffic.most)) return Butterfly{}.all_to_all(comm, group, out, in, traffic);
    const Counts sent(traffic.from(group.me(), group.size()), sizeof(T));
    const Counts received(traffic.to(group.me(), group.size()), sizeof(T));
    detail::check_mpi("MPI_Alltoallv", MPI_Alltoallv(out.data(), sent.sizes.data(), sent.offsets.data(),
                                                     MPI_BYTE, in.data(), received.sizes.data(),
                                                     received.offsets.data(), MPI_BYTE, of(comm, group)));
  }

  template <std::copyable T>
  void scatter(const Mpi& comm, const Group& group, int root, std::span<const T> all, std::span<T> mine,
               const Pieces& pieces) const {
    if (!can_move<T>(comm, pieces.total())) return Butterfly{}.scatter(comm, group, root, all, mine, pieces);
    const Counts bytes(pieces, sizeof(T));
    detail::check_mpi("MPI_Scatterv",
                      MPI_Scatterv(all.data(), bytes.sizes.data(), bytes.offsets.data(), MPI_BYTE,
                                   mine.data(), bytes.sizes[group.me()], MPI_BYTE, root, of(comm, group)));
  }

  template <std::copyable T>
  void gather(const Mpi& comm, const Group& group, int root, std::span<const T> mine, std::span<T> all,
              const Pieces& pieces) const {
    if (!can_move<T>(comm, pieces.total())) return Butterfly{}.gather(comm, group, root, mine, all, pieces);
    const Counts bytes(pieces, sizeof(T));
    detail::check_mpi("MPI_Gatherv",
                      MPI_Gatherv(mine.data(), bytes.sizes[group.me()], MPI_BYTE, all.data(),
                                  bytes.sizes.data(), bytes.offsets.data(), MPI_BYTE, root, of(comm, group)));
  }

  template <Scalar T>
  void reduce(const Mpi& comm, const Group& group, int root, std::span<T> data) const {
    if (!can_sum<T>(comm, std::ssize(data))) return Butterfly{}.reduce(comm, group, root, data);
    const bool is_root = group.me() == root;
    detail::check_mpi("MPI_Reduce", MPI_Reduce(is_root ? MPI_IN_PLACE : data.data(),
                                               is_root ? data.data() : nullptr, static_cast<int>(data.size()),
                                               datatype<T>(), MPI_SUM, root, of(comm, group)));
  }

  template <Scalar T>
  void allreduce(const Mpi& comm, const Group& group, std::span<T> data) const {
    if (!can_sum<T>(comm, std::ssize(data))) return Butterfly{}.allreduce(comm, group, data);
    detail::check_mpi("MPI_Allreduce", MPI_Allreduce(MPI_IN_PLACE, data.data(), static_cast<int>(data.size()),
                                                     datatype<T>(), MPI_SUM, of(comm, group)));
  }

  template <std::copyable T>
  void broadcast(const Mpi& comm, const Group& group, int root, std::span<T> data) const {
    if (!can_move<T>(comm, std::ssize(data))) return Butterfly{}.broadcast(comm, group, root, data);
    detail::check_mpi("MPI_Bcast", MPI_Bcast(data.data(), static_cast<int>(data.size_bytes()), MPI_BYTE, root,
                                             of(comm, group)));
  }

 private:
  /// Pieces as MPI takes them, in units of which an entry has `scale`.
  struct Counts {
    Counts(const Pieces& pieces, Index scale) {
      for (Index member = 0; member + 1 < std::ssize(pieces.offsets()); ++member) {
        sizes.push_back(static_cast<int>(pieces.size(member) * scale));
        offsets.push_back(static_cast<int>(pieces.offset(member) * scale));
      }
    }
    std::vector<int> sizes;
    std::vector<int> offsets;
  };

  /// The parent is held so that its handle, which is in the key, cannot be reused.
  struct Child {
    Mpi parent;
    boost::mpi::communicator comm;
  };

  /// Freeing a communicator is collective, so all ranks must do it in one order. They made them in one order,
  /// and so they free them in that. The order of a map would not do, since handles differ from rank to rank.
  struct Children {
    using Key = std::pair<MPI_Comm, std::vector<int>>;

    ~Children() {
      while (!oldest_first.empty()) oldest_first.pop_front();
    }

    std::list<Child> oldest_first;
    std::map<Key, MPI_Comm> by_group;
  };

  template <class T>
  static bool can_move(const Mpi& comm, Index entries) {
    return std::is_trivially_copyable_v<T> && entries <= comm.piece_bytes_ / detail::bytes_of<T>;
  }

  template <class T>
  static bool can_sum(const Mpi& comm, Index entries) {
    return detail::BlasScalar<T> && can_move<T>(comm, entries);
  }

  template <class T>
  static MPI_Datatype datatype() {
    if (std::is_same_v<T, float>) return MPI_FLOAT;
    if (std::is_same_v<T, double>) return MPI_DOUBLE;
    return std::is_same_v<T, std::complex<float>> ? MPI_C_FLOAT_COMPLEX : MPI_C_DOUBLE_COMPLEX;
  }

  MPI_Comm of(const Mpi& parent, const Group& group) const {
    Children::Key key{parent.comm_, group.ranks()};
    if (const auto known = children_->by_group.find(key); known != children_->by_group.end())
      return known->second;
    // The tag differs from that of the messages, which some MPIs mix up with it.
    const boost::mpi::communicator made = detail::communicator_of(parent.comm_, group.ranks(), 1);
    children_->oldest_first.push_back({parent, made});
    children_->by_group.emplace(std::move(key), made);
    return made;
  }

  std::shared_ptr<Children> children_ = std::make_shared<Children>();
};

}  // namespace catrsm

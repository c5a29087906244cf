#pragma once

#include <catrsm/comm/communicator.hpp>
#include <catrsm/comm/mpi/transfer.hpp>

#include <boost/mpi/packed_iarchive.hpp>
#include <boost/mpi/packed_oarchive.hpp>

#include <array>

namespace catrsm::detail {

/// Messages of a scalar that travels by Boost.Serialization. The receiver cannot know how long an archive is,
/// so the lengths are exchanged at the start.
template <class T>
class SerializedTransfer {
 public:
  SerializedTransfer(MPI_Comm comm, int piece_bytes, std::span<const Send<T>> sends,
                     std::span<const Receive<T>> receives)
      : comm_(comm),
        receives_(receives.begin(), receives.end()),
        out_(sends.size()),
        in_(receives.size()),
        archives_(comm, piece_bytes) {
    MpiTransfer lengths(comm, piece_bytes);
    for (std::size_t i = 0; i < in_.size(); ++i)
      lengths.receive(receives[i].from, std::as_writable_bytes(std::span(in_[i].entries_and_bytes)));
    for (std::size_t i = 0; i < out_.size(); ++i) {
      boost::mpi::packed_oarchive archive(comm, out_[i].bytes);
      for (const T& entry : sends[i].data) archive << entry;
      out_[i].entries_and_bytes = {sends[i].data.size(), out_[i].bytes.size()};
      lengths.send(sends[i].to, std::as_bytes(std::span(out_[i].entries_and_bytes)));
    }
    lengths.wait();
    for (std::size_t i = 0; i < in_.size(); ++i) {
      in_[i].bytes.resize(in_[i].entries_and_bytes[1]);
      archives_.receive(receives[i].from, std::as_writable_bytes(std::span(in_[i].bytes)));
    }
    for (std::size_t i = 0; i < out_.size(); ++i)
      archives_.send(sends[i].to, std::as_bytes(std::span(out_[i].bytes)));
  }

  void poll() { archives_.poll(); }

  void wait() {
    archives_.wait();
    for (std::size_t i = 0; i < in_.size(); ++i) {
      const auto& [from, data] = receives_[i];
      if (const std::size_t came = in_[i].entries_and_bytes[0]; came != data.size())
        throw CommunicationError(
            text("mismatch: ", came, " entries came when receiving ", data.size(), " from rank ", from));
      boost::mpi::packed_iarchive archive(comm_, in_[i].bytes);
      for (T& entry : data) archive >> entry;
    }
  }

 private:
  struct Archive {
    std::array<std::size_t, 2> entries_and_bytes;
    boost::mpi::packed_oarchive::buffer_type bytes;
  };

  MPI_Comm comm_;
  std::vector<Receive<T>> receives_;
  std::vector<Archive> out_;
  std::vector<Archive> in_;
  MpiTransfer archives_;
};

}  // namespace catrsm::detail

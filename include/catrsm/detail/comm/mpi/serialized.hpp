#pragma once

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/mpi/transfer.hpp>
#include <catrsm/error.hpp>

#include <boost/mpi/packed_iarchive.hpp>
#include <boost/mpi/packed_oarchive.hpp>

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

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
        archives_(std::make_shared<Archives>(
            Archives{std::vector<Archive>(sends.size()), std::vector<Archive>(receives.size())})),
        transfer_(comm, piece_bytes) {
    auto& [out, in] = *archives_;
    MpiTransfer lengths(comm, piece_bytes);
    for (std::size_t i = 0; i < in.size(); ++i)
      lengths.receive(receives[i].from, std::as_writable_bytes(std::span(in[i].entries_and_bytes)));
    for (std::size_t i = 0; i < out.size(); ++i) {
      boost::mpi::packed_oarchive archive(comm, out[i].bytes);
      for (const T& entry : sends[i].data) archive << entry;
      out[i].entries_and_bytes = {sends[i].data.size(), out[i].bytes.size()};
      lengths.send(sends[i].to, std::as_bytes(std::span(out[i].entries_and_bytes)));
    }
    lengths.wait();
    for (std::size_t i = 0; i < in.size(); ++i) {
      in[i].bytes.resize(in[i].entries_and_bytes[1]);
      transfer_.receive(receives[i].from, std::as_writable_bytes(std::span(in[i].bytes)));
    }
    for (std::size_t i = 0; i < out.size(); ++i)
      transfer_.send(sends[i].to, std::as_bytes(std::span(out[i].bytes)));
  }

  void poll() { transfer_.poll(); }

  /// MPI has only the archives, so the memory of the entries may go.
  void abandon(const std::shared_ptr<const void>& /*memory*/) { transfer_.abandon(archives_); }

  void wait() {
    transfer_.wait();
    std::vector<Archive>& in = archives_->in;
    for (std::size_t i = 0; i < in.size(); ++i) {
      const auto& [from, data] = receives_[i];
      if (const std::size_t came = in[i].entries_and_bytes[0]; came != data.size())
        throw CommunicationError(
            text("mismatch: ", came, " entries came when receiving ", data.size(), " from rank ", from));
      boost::mpi::packed_iarchive archive(comm_, in[i].bytes);
      for (T& entry : data) archive >> entry;
    }
  }

 private:
  struct Archive {
    std::array<std::size_t, 2> entries_and_bytes;
    boost::mpi::packed_oarchive::buffer_type bytes;
  };

  struct Archives {
    std::vector<Archive> out;
    std::vector<Archive> in;
  };

  MPI_Comm comm_;
  std::vector<Receive<T>> receives_;
  std::shared_ptr<Archives> archives_;
  MpiTransfer transfer_;
};

}  // namespace catrsm::detail

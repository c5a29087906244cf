#pragma once

// MPI messages of a scalar that is not trivially copyable, such as a rational number of any length.
//
// The entries of each message are packed into an archive (entry_archives.hpp). A receiver knows how many
// entries it expects, but not how many bytes they take. So the lengths travel first, and then the archives.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/mpi/entry_archives.hpp>
#include <catrsm/detail/comm/mpi/transfer.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>

#include <boost/mpi/packed_iarchive.hpp>
#include <boost/mpi/packed_oarchive.hpp>
#include <mpi.h>

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace catrsm::detail {

/// One message in its serialized form.
struct SerializedMessage {
  /// This is sent ahead of the archive, as plain memory.
  struct Length {
    std::size_t entries = 0;
    std::size_t bytes = 0;
  };

  Length length;
  boost::mpi::packed_oarchive::buffer_type archive;
};

/// All the memory that MPI reads or writes during a SerializedTransfer.
struct SerializedMessages {
  SerializedMessages(std::size_t send_count, std::size_t receive_count)
      : outgoing(send_count), incoming(receive_count) {}

  std::vector<SerializedMessage> outgoing;
  std::vector<SerializedMessage> incoming;
};

/// What `Mpi::start` returns for such a scalar.
template <class T>
class SerializedTransfer {
 public:
  /// Packs the sends, exchanges the lengths, and starts the archives. It waits for the peers' lengths, so
  /// only the archives travel while the rank works.
  SerializedTransfer(MPI_Comm comm, int chunk_bytes, std::span<const Send<T>> sends,
                     std::span<const Receive<T>> receives)
      : comm_(comm),
        receives_(receives.begin(), receives.end()),
        messages_(std::make_shared<SerializedMessages>(sends.size(), receives.size())),
        archives_(comm, chunk_bytes) {
    std::vector<SerializedMessage>& outgoing = messages_->outgoing;
    std::vector<SerializedMessage>& incoming = messages_->incoming;

    MpiTransfer lengths(comm, chunk_bytes);
    for (std::size_t i = 0; i < incoming.size(); ++i) {
      lengths.receive(receives[i].from, std::as_writable_bytes(std::span(&incoming[i].length, 1)));
    }
    for (std::size_t i = 0; i < outgoing.size(); ++i) {
      boost::mpi::packed_oarchive writer(comm, outgoing[i].archive);
      for (const T& entry : sends[i].data) write_entry(writer, entry);
      outgoing[i].length = {.entries = sends[i].data.size(), .bytes = outgoing[i].archive.size()};
      lengths.send(sends[i].to, std::as_bytes(std::span(&outgoing[i].length, 1)));
    }
    lengths.wait();

    for (std::size_t i = 0; i < incoming.size(); ++i) {
      incoming[i].archive.resize(incoming[i].length.bytes);
      archives_.receive(receives[i].from, std::as_writable_bytes(std::span(incoming[i].archive)));
    }
    for (std::size_t i = 0; i < outgoing.size(); ++i) {
      archives_.send(sends[i].to, std::as_bytes(std::span(outgoing[i].archive)));
    }
  }

  void poll() { archives_.poll(); }

  /// Leaves the messages to finish by themselves. MPI has only the archives, so it is those that are kept,
  /// and not the memory of the entries.
  void abandon(const std::shared_ptr<const void>& /*memory*/) { archives_.abandon(messages_); }

  /// Waits for the archives, and unpacks them into the receives. Throws what `MpiTransfer::wait` throws, or
  /// CommunicationError if a message has the wrong number of entries.
  void wait() {
    archives_.wait();
    for (std::size_t i = 0; i < receives_.size(); ++i) {
      const Receive<T>& wanted = receives_[i];
      SerializedMessage& message = messages_->incoming[i];
      if (message.length.entries != wanted.data.size()) {
        throw CommunicationError(text("mismatch: ", message.length.entries, " entries came when receiving ",
                                      wanted.data.size(), " from rank ", wanted.from));
      }
      boost::mpi::packed_iarchive reader(comm_, message.archive);
      for (T& entry : wanted.data) read_entry(reader, entry);
    }
  }

 private:
  MPI_Comm comm_;
  std::vector<Receive<T>> receives_;
  std::shared_ptr<SerializedMessages> messages_;  ///< This is declared before `archives_`, to outlive it.
  MpiTransfer archives_;
};

}  // namespace catrsm::detail

#pragma once

// Reads the entries of a .npy file into a distributed matrix, and writes such a file.
//
// A file in C's order holds the transpose of its matrix by columns. So both directions work by columns, on
// either the matrix or its transposed view.

#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/interop/collective/file_team.hpp>
#include <catrsm/detail/interop/collective/shared_input.hpp>
#include <catrsm/detail/interop/collective/shared_output.hpp>
#include <catrsm/detail/interop/collective/stripe_transfer.hpp>
#include <catrsm/detail/interop/collective/stripes.hpp>
#include <catrsm/detail/interop/npy/decode.hpp>
#include <catrsm/detail/interop/npy/dtype.hpp>
#include <catrsm/detail/interop/npy/header.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <filesystem>
#include <iterator>
#include <span>
#include <string>
#include <string_view>

namespace catrsm::detail::npy {

/// Returns the header on every rank. Collective, and throws FileError on every rank if the header is bad, or
/// if the file is known to be too short for it.
template <class Comm>
Header read_shared_header(const SharedInput<Comm>& input) {
  Header header;
  input.team().root_runs([&] {
    header = HeaderReader(input.stream_on_root(), input.name()).read();
    const auto size = input.size();
    if (size && *size < header.file_size()) throw truncated_file(header, *size, input.name());
  });
  return input.team().from_root(header);
}

/// Returns the error for an entry that overflows a float. `entry` counts in the file's order.
inline FileError too_large_for_float(const Header& header, Index entry, std::string_view name) {
  const Index row = header.by_columns ? entry % header.rows : entry / header.cols;
  const Index col = header.by_columns ? entry / header.rows : entry % header.cols;
  return FileError(text(name, ": entry (", row, ", ", col, "), counting from 0, is too large for a float"));
}

/// Reads one stripe on this rank, and converts it to the scalar T.
template <class T, class Comm>
void read_stripe(SharedInput<Comm>& input, const Header& header, const Stripe& stripe, std::span<T> entries) {
  const auto fill_from_file = [&](std::span<char> bytes) {
    const Index offset = header.offset_of(stripe.first_entry);
    const Index count = input.read_at(offset, bytes);
    if (count < std::ssize(bytes)) throw truncated_file(header, offset + count, input.name());
  };
  if (header.dtype == dtype_of<T>())
    return fill_from_file({reinterpret_cast<char*>(entries.data()), entries.size_bytes()});

  const Buffer<char> bytes(stripe.size() * header.dtype.bytes);
  fill_from_file(bytes.span());
  if (const auto position = decode(bytes.span(), header.dtype, entries).first_overflow)
    throw too_large_for_float(header, stripe.first_entry + *position, input.name());
}

/// Overwrites `target`, which has the header's size, with the file's entries. Collective.
template <class T, class Comm>
void read_entries(SharedInput<Comm>& input, const Header& header, const Distributed<T>& target) {
  const Distributed<T> as_in_file = header.by_columns ? target : target.transposed();
  const StripeTransfer transfer(input.team(), input.open_on_ranks(as_in_file.distribution), as_in_file);
  transfer.scatter(
      [&](const Stripe& stripe, std::span<T> entries) { read_stripe(input, header, stripe, entries); });
}

/// Writes a matrix or a triangle in the order that it has in memory. Collective.
template <class T, class Comm>
void write_file(const FileTeam<Comm>& team, const std::filesystem::path& path, const Distributed<T>& source) {
  const bool by_columns = source.local.order() == MemoryOrder::by_columns;
  const Distributed<T> as_in_file = by_columns ? source : source.transposed();
  const std::string printed = print_header(dtype_of<T>(), by_columns, source.rows(), source.cols());
  const Header header{dtype_of<T>(), by_columns, source.rows(), source.cols(), std::ssize(printed)};

  SharedOutput output(team, path, header.file_size());
  const StripeTransfer transfer(team, output.open_on_ranks(as_in_file.distribution), as_in_file);
  team.root_runs([&] { output.write_at(0, printed); });
  transfer.gather([&](const Stripe& stripe, std::span<const T> entries) {
    const std::string_view bytes(reinterpret_cast<const char*>(entries.data()), entries.size_bytes());
    output.write_at(header.offset_of(stripe.first_entry), bytes);
  });
  output.commit();
}

}  // namespace catrsm::detail::npy

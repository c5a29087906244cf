// Tests of what only MPI processes can show: the calls of MPI-IO, and ranks that differ from the root.

#include "../support/thrown.hpp"
#include "shared_folder.hpp"

#include <catrsm/interop/npy.hpp>

#include <mpi.h>
#include <sys/resource.h>

#include <vector>

namespace mpi_io_test {
namespace {

using namespace support;

/// What this process asks of MPI-IO, and how that is to fail. MPI's profiling interface lets a program stand
/// between a library and MPI.
struct Interception {
  std::vector<int> bytes_read{};
  std::vector<int> bytes_written{};
  bool writes_only_half = false;
  bool fails_to_sync = false;
  bool fails_to_read = false;
};
Interception interception;

/// A matrix of `tall_side` × `side` entries is exactly one stripe.
constexpr Index side = 512;
constexpr Index tall_side = detail::Stripes::default_max_entries / side;
constexpr int stripe_bytes = detail::Stripes::default_max_entries * sizeof(double);

}  // namespace
}  // namespace mpi_io_test

// NOLINTBEGIN(readability-identifier-naming): MPI chooses the names.
extern "C" int MPI_File_read_at(MPI_File fh, MPI_Offset offset, void* buf, int count, MPI_Datatype datatype,
                                MPI_Status* status) {
  mpi_io_test::interception.bytes_read.push_back(count);
  if (mpi_io_test::interception.fails_to_read) return MPI_ERR_IO;
  return PMPI_File_read_at(fh, offset, buf, count, datatype, status);
}

extern "C" int MPI_File_write_at(MPI_File fh, MPI_Offset offset, const void* buf, int count,
                                 MPI_Datatype datatype, MPI_Status* status) {
  mpi_io_test::interception.bytes_written.push_back(count);
  return PMPI_File_write_at(fh, offset, buf, mpi_io_test::interception.writes_only_half ? count / 2 : count,
                            datatype, status);
}

extern "C" int MPI_File_sync(MPI_File fh) {
  return mpi_io_test::interception.fails_to_sync ? MPI_ERR_NO_SPACE : PMPI_File_sync(fh);
}
// NOLINTEND(readability-identifier-naming)

namespace mpi_io_test {

TEST_CASE("MPI-IO: under a cyclic layout, each rank moves its share of a file in one long call") {
  on_ranks(4, [](const World& world) {
    const SharedFolder folder(world);
    const Grid grid{world};
    const Index cols = side * world.size();
    interception = {};
    write_npy(folder / "A", generate(grid, tall_side, cols, numbered_entry, BlockCyclic{1}));
    CHECK(has_entries(read_npy<double>(grid, folder / "A", BlockCyclic{1}), tall_side, cols, numbered_entry));
    CHECK(interception.bytes_read == std::vector{stripe_bytes});
    constexpr int header_bytes = 128;
    CHECK(interception.bytes_written ==
          (is_root(grid) ? std::vector{header_bytes, stripe_bytes} : std::vector{stripe_bytes}));
    CHECK(folder.file_count() == 1);
  });
}

TEST_CASE("MPI-IO: a failure on one rank reaches all, and leaves the old file and no other") {
  on_ranks(3, [](const World& world) {
    const SharedFolder folder(world);
    const Grid grid{world};
    const auto a = generate(grid, tall_side, 2 * side, numbered_entry);
    const auto path = folder.add_file("A", "old");
    interception = {.writes_only_half = world.rank() == 1};
    CHECK(throws<FileError>("A: cannot write: only some bytes", [&] { write_npy(path, a); }));
    interception = {.fails_to_sync = world.rank() == 1};
    CHECK(throws<FileError>("A: cannot write: ", [&] { write_npy(path, a); }));
    CHECK(folder.contents("A") == "old");
    CHECK(folder.file_count() == 1);

    interception = {.fails_to_read = world.rank() == 1};
    write_npy(path, a);
    CHECK(throws<FileError>("A: cannot read: ", [&] { read_npy<double>(grid, path); }));
    interception = {};
  });
}

TEST_CASE("MPI-IO: if another rank sees another file, or may not write, the root works alone") {
  on_ranks(2, [](const World& world) {
    const SharedFolder folder(world);
    const Grid grid{world};
    const auto a = generate(grid, tall_side, 2 * side, numbered_entry);
    const std::filesystem::path own_folder = folder / std::to_string(world.rank());
    std::filesystem::create_directory(own_folder);
    write_npy(folder / "1/A", zeros_like(a));

    // Each rank has a folder of its own, as if it were on a node with a disk of its own.
    const std::filesystem::path before = std::filesystem::current_path();
    std::filesystem::current_path(own_folder);
    rlimit usual{};
    getrlimit(RLIMIT_FSIZE, &usual);
    const rlimit small{stripe_bytes, usual.rlim_max};
    if (world.rank() == 1) setrlimit(RLIMIT_FSIZE, &small);
    interception = {};
    write_npy("A", a);
    setrlimit(RLIMIT_FSIZE, &usual);
    CHECK(has_entries(read_npy<double>(grid, "A"), tall_side, 2 * side, numbered_entry));
    CHECK((interception.bytes_read.empty() && interception.bytes_written.empty()));
    std::filesystem::current_path(before);
    CHECK(folder.file_count() == 2);
  });
}

}  // namespace mpi_io_test

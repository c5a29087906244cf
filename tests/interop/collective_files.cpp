// Tests of the files that the ranks of a grid read and write together, in doubles.

#include "../support/outside_layout.hpp"
#include "../support/thrown.hpp"
#include "npy_support.hpp"
#include "shared_folder.hpp"

#include <catrsm/interop/collective_matrix_market.hpp>
#include <catrsm/interop/npy.hpp>

#include <sys/stat.h>

#include <thread>

namespace collective_files_test {
namespace {

using namespace support;
using npy_test::header_of;
namespace fs = std::filesystem;

/// A matrix of this order has two stripes, so two ranks take part in its file.
constexpr Index order_of_two_stripes = 730;

/// Returns a file by rows, in this machine's byte order, with the `numbered_entry` of each entry.
std::string numbered_file(Index rows, Index cols) {
  std::vector<double> entries;
  for (Index i = 0; i < rows; ++i) {
    for (Index j = 0; j < cols; ++j) entries.push_back(numbered_entry(i, j));
  }
  return header_of("=f8", detail::text("(", rows, ", ", cols, ")")) + npy_test::bytes_of(entries);
}

}  // namespace

TEST_CASE("npy: a file reads back on another grid, in any layout, and into any view") {
  on_ranks(6, [](const World& world) {
    const SharedFolder folder(world);
    const Grid grid{world};
    const Grid other{world, Snake{world.size() / 2, 2}};
    for (const auto& [rows, cols] : {std::pair<Index, Index>{23, 17}, {1, 9}, {9, 1}, {0, 4}, {4, 0}}) {
      write_npy(folder / "A", generate(grid, rows, cols, numbered_entry, Scrambled{}));
      CHECK(has_entries(read_npy<double>(other, folder / "A"), rows, cols, numbered_entry));
      CHECK(has_entries(read_npy<double>(grid, folder / "A", Blocked{}), rows, cols, numbered_entry));

      // The target is a block of a transposed view, and the entries around it must stay as they are.
      auto large = generate(other, cols + 5, rows + 4, [](Index, Index) { return -1.0; }, BlockCyclic{1});
      const auto inside = transpose(large).block(3, 2, rows, cols);
      read_npy_into(folder / "A", inside);
      const auto framed = [rows = rows, cols = cols](Index i, Index j) {
        return i >= 3 && i < rows + 3 && j >= 2 && j < cols + 2 ? numbered_entry(i - 3, j - 2) : -1;
      };
      CHECK(has_entries(transpose(large), rows + 4, cols + 5, framed));

      write_npy(folder / "B", inside);
      CHECK(has_entries(read_npy<double>(grid, folder / "B", Scrambled{1}), rows, cols, numbered_entry));
    }
    CHECK(folder.file_count() == 2);
  });
}

TEST_CASE("stripes of any length carry a matrix or a triangle, over many rounds") {
  on_ranks(6, [](const World& world) {
    constexpr Index n = 19;
    const Grid grid{world};
    const detail::FileTeam team(grid);
    const auto a = generate(grid, n, n, numbered_entry, BlockCyclic{3, 8});
    const detail::Distributed<double> entries = detail::Access::entries(a.view());
    for (const Index length : {4, 10, 19, 40}) {
      const detail::Stripes stripes(entries.distribution, world.size(), length);
      auto b = zeros_like(a);
      const detail::ReadStripe<double> read = [](const detail::Stripe& stripe, std::span<double> values) {
        for (Index k = 0; k < std::ssize(values); ++k)
          values[k] = numbered_entry((stripe.first_entry + k) % n, (stripe.first_entry + k) / n);
      };
      detail::StripeTransfer(team, stripes, detail::Access::entries(b.view())).scatter(read);
      CHECK(has_entries(b, n, n, numbered_entry));

      const detail::WriteStripe<double> check = [](const detail::Stripe& stripe,
                                                   std::span<const double> values) {
        for (Index k = 0; k < std::ssize(values); ++k) {
          const Index i = (stripe.first_entry + k) % n;
          const Index j = (stripe.first_entry + k) / n;
          const double on_or_below_diagonal = i == j ? 1 : 0;
          CHECK(values[k] == (i < j ? numbered_entry(i, j) : on_or_below_diagonal));
        }
      };
      detail::StripeTransfer(team, stripes, entries.with_structure({detail::Structure::upper, true}))
          .gather(check);
    }
  });
}

TEST_CASE("a rank's workspace for a file does not grow with the matrix") {
  on_ranks(2, [](const World& world) {
    const SharedFolder folder(world);
    const Grid grid{world};
    const auto workspace_for = [&](Index cols) {
      auto a = generate(grid, 1024, cols, numbered_entry, BlockCyclic{1});
      return workspace_of([&] {
        write_npy(folder / "A", a);
        read_npy_into(folder / "A", a);
      });
    };
    CHECK(workspace_for(3072) == workspace_for(1024));
    CHECK(folder.file_count() == 1);
  });
}

TEST_CASE("npy: a bad file gives every rank the same error, and the ranks can go on") {
  on_ranks(5, [](const World& world) {
    const SharedFolder folder(world);
    const Grid grid{world};
    const std::string good = numbered_file(3, 2);
    const std::pair<std::string, std::string> refusals[] = {
        {good.substr(0, good.size() - 1),
         "A: the file is truncated: its 3 x 2 matrix needs 118 bytes, but it has 117"},
        {header_of("<f8", "(400000000, 400000000)"), "A: the file is truncated"},
        {header_of("<c8", "(1, 1)") + "12345678", "A: the matrix is complex, and cannot be read as real"},
        {header_of("|O", "(1, 1)"), "pickled"},
        {header_of("<f8", "(0, 0, 0)"), "A: the array has 3 dimensions"},
        {"PK\3\4", "A: the file is a .npz"}};
    for (const auto& refusal : refusals) {
      const fs::path path = folder.add_file("A", refusal.first);
      CHECK(throws<FileError>(refusal.second, [&] { read_npy<double>(grid, path); }));
    }
    CHECK(throws<FileError>("none: cannot read: No such file",
                            [&] { read_npy<double>(grid, folder / "none"); }));
    CHECK(throws<FileError>("cannot read: Is a directory", [&] { read_npy<double>(grid, folder / "."); }));

    const fs::path path = folder.add_file("A", good + "a second array may follow");
    auto a = zeros<double>(grid, 2, 3);
    CHECK(throws<FileError>("the matrix is 3 x 2, but the target is 2 x 3", [&] { read_npy_into(path, a); }));
    CHECK(throws<InvalidArgument>("is outside", [&] { read_npy_into(path, a.block(0, 0, 3, 2)); }));
    CHECK(throws<InvalidArgument>("square", [&] { write_npy(path, lower(a)); }));
    const fs::path own_path = folder / std::to_string(world.rank());
    CHECK(throws<InvalidArgument>("different paths", [&] { read_npy<double>(grid, own_path); }));
    CHECK(throws<InvalidArgument>("different paths", [&] { write_npy(own_path, a); }));
    CHECK(throws<FileError>("none/A: cannot write: No such file", [&] { write_npy(folder / "none/A", a); }));

    NpyReader reader(grid, path);
    CHECK((reader.rows() == 3 && reader.cols() == 2 && !reader.is_complex()));
    auto elsewhere = zeros<double>(Grid{world, world.size(), 1}, 3, 2);
    CHECK(throws<InvalidArgument>("not on the reader's grid", [&] { reader.read_into(elsewhere); }));
    CHECK(has_entries(reader.read<double>(), 3, 2, numbered_entry));
    CHECK(throws<FileError>("read before", [&] { reader.read<double>(); }));
    CHECK(folder.file_count() == 1);
  });
}

TEST_CASE("npy: a file that changes after its header was read is never mixed with the new one") {
  on_ranks(3, [](const World& world) {
    constexpr Index n = order_of_two_stripes;
    const SharedFolder folder(world);
    const Grid grid{world};
    const fs::path path = folder.add_file("A", numbered_file(n, n));
    NpyReader replaced(grid, path);
    write_npy(path, zeros<double>(grid, n, n));
    CHECK(has_entries(replaced.read<double>(), n, n, numbered_entry));

    NpyReader shortened(grid, path);
    folder.on_root([&] { fs::resize_file(path, fs::file_size(path) - 8); });
    CHECK(throws<FileError>("the file is truncated", [&] { shortened.read<double>(); }));
  });
}

TEST_CASE("npy: the root reads a stream or a pipe for all, and writes a pipe") {
  on_ranks(3, [](const World& world) {
    constexpr Index n = order_of_two_stripes;
    const SharedFolder folder(world);
    const Grid grid{world};
    std::istringstream in(is_root(grid) ? numbered_file(n, n) + numbered_file(2, 2).substr(0, 80) : "");
    const auto a = NpyReader(grid, in, "stream").read<double>();
    CHECK(has_entries(a, n, n, numbered_entry));
    CHECK(throws<FileError>("stream: the file is truncated: its 2 x 2 matrix needs 102 bytes, but it has 80",
                            [&] { NpyReader(grid, in, "stream").read<double>(); }));

    const fs::path pipe = folder / "pipe";
    folder.on_root([&] { REQUIRE(mkfifo(pipe.c_str(), S_IRUSR | S_IWUSR) == 0); });
    std::thread echo([&, is_mine = is_root(grid)] {
      if (!is_mine) return;
      std::ostringstream bytes;
      bytes << std::ifstream(pipe, std::ios::binary).rdbuf();
      std::ofstream(pipe, std::ios::binary) << bytes.str();
    });
    write_npy(pipe, a);
    CHECK(has_entries(read_npy<double>(grid, pipe), n, n, numbered_entry));
    echo.join();
  });
}

TEST_CASE("npy: any path that the system accepts will do, though MPI-IO would refuse it") {
  on_ranks(2, [](const World& world) {
    const SharedFolder folder(world);
    const Grid grid{world};
    for (const std::string& name : {std::string("12:30"), std::string(250, 'x')}) {
      folder.on_root([&] { fs::create_directory(folder / name); });
      write_npy(folder / name / name, generate(grid, 5, 4, numbered_entry));
      CHECK(has_entries(read_npy<double>(grid, folder / name / name), 5, 4, numbered_entry));
    }
    CHECK(folder.file_count() == 2);
  });
}

TEST_CASE("ranks outside the grid take no part in a file") {
  on_ranks(4, [](const World& world) {
    const SharedFolder folder(world);
    const Grid some{world, RankTable{1, 2, {3, 1}}};
    const auto a = generate(some, 5, 4, numbered_entry);
    write_npy(folder / "A.npy", a);
    write_matrix_market(folder / "A.mtx", a);
    const bool is_inside = some.my_row() >= 0;
    for (const auto& read :
         {read_npy<double>(some, folder / "A.npy"), read_matrix_market<double>(some, folder / "A.mtx")})
      CHECK(has_entries(read, is_inside ? 5 : 0, is_inside ? 4 : 0, numbered_entry));
    CHECK(folder.file_count() == 2);
  });
}

TEST_CASE("Matrix Market: the collective forms give the text of the others, and share the root's errors") {
  on_ranks(6, [](const World& world) {
    const SharedFolder folder(world);
    const Grid grid{world};
    const std::string banner = "%%MatrixMarket matrix array real general\n";
    const auto a =
        read_matrix_market<double>(grid, folder.add_file("A", banner + "2 2\n1\n2\n3\n4\n"), Blocked{});
    write_matrix_market(folder / "B", transpose(a));
    CHECK(folder.contents("B") == banner + "2 2\n1\n3\n2\n4\n");
    write_matrix_market(folder / "B", lower(a, Diagonal::unit));
    CHECK(folder.contents("B") == banner + "2 2\n1\n2\n0\n1\n");

    constexpr Index n = order_of_two_stripes;
    write_matrix_market(folder / "B", generate(grid, n, n, numbered_entry));
    CHECK(has_entries(read_matrix_market<double>(grid, folder / "B"), n, n, numbered_entry));

    const fs::path bad = folder.add_file("A", banner + "2 1\n1\nx\n");
    CHECK(throws<FileError>("A:4: ", [&] { read_matrix_market<double>(grid, bad); }));
    CHECK(throws<FileError>("cannot read", [&] { read_matrix_market<double>(grid, folder / "none"); }));
    CHECK(throws<FileError>("cannot write", [&] { write_matrix_market(folder / "none/A", a); }));
    if (fs::exists("/dev/full"))
      CHECK(throws<FileError>("No space", [&] { write_matrix_market("/dev/full", a); }));
    CHECK(folder.file_count() == 2);
  });
}

}  // namespace collective_files_test

// Checks the overlap of messages with work: Transfer, which keeps messages under way, and Lookahead, which
// spreads work over the waits for them. The file is built for both backends.

#include "../support/world.hpp"

#include <array>
#include <optional>
#include <stdexcept>
#include <vector>

namespace {
using namespace support;

/// A communicator that hides the backend's `start`, so that it cannot overlap.
struct OnlyExchange {
  World world;

  int rank() const { return world.rank(); }
  int size() const { return world.size(); }
  template <class T>
  void exchange(std::span<const Send<T>> sends, std::span<const Receive<T>> receives, Purpose purpose) const {
    world.exchange(sends, receives, purpose);
  }
};

/// Starts three transfers to the next rank in a ring, and finishes them in the opposite order. Checks that
/// each gets its own message, and that the deferred work is done meanwhile.
template <class Comm>
void check_three_transfers_at_once(const Comm& comm) {
  constexpr Index length = 100'000;  // This is too long for MPI to buffer.
  const int next = (comm.rank() + 1) % comm.size();
  const int previous = (comm.rank() + comm.size() - 1) % comm.size();
  std::array<std::vector<double>, 3> out;
  std::array<std::vector<double>, 3> in;
  std::array<std::optional<detail::Transfer<double, Comm>>, 3> transfers;
  for (int i = 0; i < 3; ++i) {
    out[i].assign(length, 10 * comm.rank() + i);
    in[i].resize(length);
    transfers[i].emplace(comm, std::array{Send<double>{next, out[i]}},
                         std::array{Receive<double>{previous, in[i]}}, Purpose{}, nullptr);
  }
  Index done = 0;
  detail::Lookahead work;
  work.defer(2000, 0, [&](detail::Range slice) { done += slice.size(); });
  for (int i = 2; i >= 0; --i) {
    if (auto& transfer = transfers[i]) transfer->finish(&work);
    CHECK(in[i] == std::vector<double>(length, 10 * previous + i));
  }
  CHECK(done == 2000);
}

TEST_SUITE("overlap") {
  TEST_CASE("several transfers may be under way, and their messages keep the order of the starts") {
    on_ranks(3, [](const World& world) { check_three_transfers_at_once(world); });
  }

  TEST_CASE("several transfers keep their order on a communicator that cannot overlap") {
    static_assert(can_overlap<World> && !can_overlap<OnlyExchange>);
    on_ranks(3, [](const World& world) { check_three_transfers_at_once(OnlyExchange{world}); });
  }

  TEST_CASE("ranks that start together get large and small messages in order, with or without work") {
    on_ranks(3, [](const World& world) {
      const int next = (world.rank() + 1) % 3;
      const int previous = (world.rank() + 2) % 3;
      const auto message_of = [](int rank) { return std::vector<double>(rank == 0 ? 10 : 100'000, rank); };
      detail::Lookahead work;
      work.finish();  // Ranks start together only after a loop's first step.
      Index done = 0;
      if (world.rank() != 1) work.defer(1000, 0, [&](detail::Range slice) { done += slice.size(); });
      const Grid grid{world};
      const auto overlapping = detail::context_of(grid, 0).during(work);
      REQUIRE(overlapping.how_to_start() == detail::Start::together);
      for (int round = 0; round < 2; ++round) {
        std::vector<double> in(message_of(previous).size(), -1);
        send_receive<double>(overlapping, {next, message_of(world.rank())}, {previous, in});
        CHECK(in == message_of(previous));
      }
      CHECK(done == (world.rank() == 1 ? 0 : 1000));
    });
  }

  TEST_CASE("deferred work that throws leaves no message under way") {
    on_ranks(2, [](const World& world) {
      const std::vector<double> out(100'000, world.rank());
      std::vector<double> in(out.size());
      const int other = 1 - world.rank();
      detail::Lookahead work;
      work.defer(1, 0, [](detail::Range) { throw std::domain_error("a kernel's"); });
      const Grid grid{world};
      const auto overlapping = detail::context_of(grid, 0).during(work);
      CHECK_THROWS_AS(send_receive<double>(overlapping, {other, out}, {other, in}), std::domain_error);
      CHECK(in.back() == other);
    });
  }

  TEST_CASE("deferred jobs run once, in order, and in proportion to the previous step's waits") {
    detail::Lookahead work;
    int polls = 0;
    const auto wait = [&](Index bytes) { work.work_during(bytes, [&] { ++polls; }); };
    // The first step waits for 4000 bytes in all.
    wait(1000);
    wait(3000);
    Index done = 0;
    for (const Index job_start : {0, 4096}) {
      work.defer(4096, 0, [&done, job_start](detail::Range slice) {
        CHECK(job_start + slice.begin == done);
        done += slice.size();
      });
    }
    // So a wait for 1000 bytes gets a quarter of the 8192 units.
    wait(1000);
    CHECK(done == 2048);
    CHECK(polls > 1);
    work.finish();
    CHECK(done == 8192);
  }

  TEST_CASE("a long wait gets a poll for every 2 MiB, and one soon after its start") {
    detail::Lookahead work;
    std::vector<Index> slices;
    work.defer(2048, 0, [&](detail::Range slice) { slices.push_back(slice.size()); });
    work.work_during(Index{16} * 1024 * 1024, [] {});
    CHECK(slices.size() >= 8);
    CHECK(slices.front() == 64);
  }

  TEST_CASE("no deferred work is done in a wait for no message") {
    detail::Lookahead work;
    Index done = 0;
    work.defer(100, 0, [&](detail::Range slice) { done += slice.size(); });
    work.work_during(0, [] {});
    CHECK(done == 0);
  }

  TEST_CASE("no deferred work is done in a wait that is much shorter than a slice's overhead") {
    detail::Lookahead work;
    Index done = 0;
    work.defer(100, 1'000'000, [&](detail::Range slice) { done += slice.size(); });
    work.work_during(1000, [] {});
    CHECK(done == 0);
    work.work_during(1'000'000, [] {});
    CHECK(done == 100);
  }
}

}  // namespace

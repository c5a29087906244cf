// Checks what is particular to the MPI backend: MPI's own collectives, long messages, errors and lifetimes.
// The tests run on six ranks.

#include "../support/collective_checks.hpp"
#include "../support/scalars.hpp"
#include "../support/thrown.hpp"
#include "../support/trials.hpp"

#include <malloc.h>
#include <unistd.h>

namespace {
using namespace support;

/// Returns a matrix whose bits depend on a solve, an inversion and a product. Its left half is the solution,
/// and its right half is the product of that with the partly inverted matrix.
template <class Comm>
Eigen::MatrixXd fingerprint_of(const Comm& world, const Options& options) {
  Dice dice(3);
  const Grid grid{world};
  auto a = scatter(grid, dice.easy(90), BlockCyclic{4});
  auto all = scatter(grid, dice.matrix(90, 180), BlockCyclic{4});
  trsm(lower(a), all.block(0, 0, 90, 90), options);
  trtri(upper(a), options);
  gemm(a, all.block(0, 0, 90, 90), all.block(0, 90, 90, 90), options);
  return gather(all);
}

/// Returns the number that a new communicator gets. Open MPI gives out the lowest free one, so a leaked
/// communicator makes this grow.
int next_communicator_number() {
  const boost::mpi::communicator probe(MPI_COMM_WORLD, boost::mpi::comm_duplicate);
  return MPI_Comm_c2f(probe);
}

/// Returns the bytes that this process has allocated and not freed.
double heap_in_use() { return static_cast<double>(mallinfo2().uordblks); }

/// Returns a communicator of all the ranks that cuts its messages into chunks of this many bytes.
Mpi world_with_chunks_of(int bytes) { return detail::Access::make<Mpi>(MPI_COMM_WORLD, bytes); }

/// The numbers of entries that a sender sends and that its receiver expects.
struct MessageLengths {
  int sent;
  int expected;
};

/// Sends copies of `entry` from rank 0 to rank 1, and checks that rank 1 throws an E that mentions `cause`.
template <class E, class T>
void check_wrong_length(const Mpi& world, const T& entry, MessageLengths lengths, const char* cause) {
  std::vector<T> data(world.rank() == 0 ? lengths.sent : lengths.expected, entry);
  if (world.rank() == 0) send<T>(world, 1, data);
  if (world.rank() == 1) CHECK(throws<E>(cause, [&] { receive<T>(world, 0, data); }));
}

/// Waits for all the ranks, asleep. MPI_Barrier would spin, and so slow down the ranks that still work.
void sleeping_barrier(MPI_Comm comm) {
  constexpr int microseconds_between_tests = 5000;
  MPI_Request barrier = MPI_REQUEST_NULL;
  MPI_Ibarrier(comm, &barrier);
  int is_done = 0;
  MPI_Test(&barrier, &is_done, MPI_STATUS_IGNORE);
  while (is_done == 0) {
    usleep(microseconds_between_tests);
    MPI_Test(&barrier, &is_done, MPI_STATUS_IGNORE);
  }
}

TEST_SUITE("MPI") {
  TEST_CASE("MPI's own collectives are right on every size of group") {
    check_collectives_on_every_group(Mpi{MPI_COMM_WORLD}, MpiCollectives{});
  }

  TEST_CASE("the algorithms run on MPI's own collectives") {
    for_each_trial<double, MpiCollectives>(60, [](auto& trial) { trial.everything(); });
  }

  TEST_CASE("collectives and algorithms are right when Mpi cuts its messages into chunks") {
    const Mpi world = world_with_chunks_of(52);  // A chunk ends in the middle of a double.
    check_collectives_on_every_group(world, Butterfly{});
    check_collectives_on_every_group(world, MpiCollectives{});
    for (int seed = 0; seed < 5; ++seed)
      Trial<double, Grid<Mpi>>(Grid{world}, seed).with_random_options().everything();
  }

  TEST_CASE("MPI and the simulator give the same bits") {
    for (const Algorithm algorithm : {Algorithm::automatic, Algorithm::iterative, Algorithm::recursive}) {
      for (const Cube cube : {Cube{2, 3, 1}, Cube{1, 3, 2}, Cube{2, 1, 3}}) {
        const Options options{.algorithm = algorithm, .block = 24, .cube = cube, .inversion_block = 7};
        const Mpi world{MPI_COMM_WORLD};
        const Eigen::MatrixXd real = fingerprint_of(world, options);
        if (world.rank() != 0) continue;
        simulate(world.size(), [&](const Simulated& simulated_world) {
          const Eigen::MatrixXd simulated = fingerprint_of(simulated_world, options);
          if (simulated_world.rank() == 0) CHECK(close(simulated, real, 0));
        });
      }
    }
  }

  TEST_CASE("the library's messages never meet the user's") {
    const boost::mpi::communicator users;
    int caught = -1;
    boost::mpi::request listening = users.irecv(boost::mpi::any_source, boost::mpi::any_tag, caught);
    Trial<double, Grid<Mpi>>(Grid{Mpi{users}}, 1).everything();
    users.send(users.rank(), 0, 42);
    listening.wait();
    CHECK(caught == 42);
  }

  TEST_CASE("Mpi refuses a null communicator") {
    CHECK(throws<InvalidArgument>("MPI_COMM_NULL", [] { const Mpi world{MPI_COMM_NULL}; }));
  }

  TEST_CASE("Mpi refuses an intercommunicator") {
    const boost::mpi::communicator all;
    const boost::mpi::communicator half = all.split(all.rank() % 2);
    MPI_Comm bridge = MPI_COMM_NULL;
    const int other_leader = 1 - all.rank() % 2;
    MPI_Intercomm_create(half, /*local_leader=*/0, all, other_leader, /*tag=*/0, &bridge);
    CHECK(throws<InvalidArgument>("intercommunicator", [&] { const Mpi world{bridge}; }));
    MPI_Comm_free(&bridge);
  }

  TEST_CASE("an MPI message of the wrong length is an error") {
    constexpr MessageLengths too_short{.sent = 2, .expected = 3};
    constexpr MessageLengths too_long{.sent = 3, .expected = 2};
    const Mpi world{MPI_COMM_WORLD};
    check_wrong_length<CommunicationError>(world, 1.0, too_short,
                                           "16 bytes came when receiving 24 bytes from rank 0");
    check_wrong_length<boost::mpi::exception>(world, 1.0, too_long,
                                              "truncated (receiving 16 bytes from rank 0)");

    // Boxed scalars are serialized.
    check_wrong_length<CommunicationError>(world, Boxed(1), too_short, "2 entries came when receiving 3");
    check_wrong_length<CommunicationError>(world, Boxed(1), too_long, "3 entries came when receiving 2");

    // Two doubles fill a chunk exactly, so only the empty chunk after them can show the mismatch.
    const Mpi in_chunks = world_with_chunks_of(16);
    check_wrong_length<CommunicationError>(in_chunks, 1.0, too_short, "0 bytes came");
    check_wrong_length<boost::mpi::exception>(in_chunks, 1.0, too_long, "truncated");
  }

  TEST_CASE("a move that an exception cuts short waits for no peer, and its messages still arrive whole") {
    const Mpi world{MPI_COMM_WORLD};
    const auto label = [](Index i, Index j) { return static_cast<double>(i + 1000 * j); };
    const auto source = generate(Grid{world, 1, 1}, 600, 600, label);
    auto target = zeros<double>(Grid{world, RankTable{1, 1, {1}}}, 600, 600);
    const auto context = detail::context_of(source.grid(), 0);
    const auto start_moving = [&] {
      return detail::PendingRedistribution<double, decltype(context)>(
          context, {detail::Access::entries(source.view())}, {detail::Access::entries(target.view())});
    };
    // Rank 0 unwinds before rank 1 has begun. It then fills new workspace with NaN, which would spoil its
    // message if that had been freed.
    if (world.rank() == 0) {
      CHECK(throws<std::domain_error>("a kernel's", [&] {
        const auto moving = start_moving();
        throw std::domain_error("a kernel's");
      }));
      std::ranges::fill(detail::Buffer<double>(Index{600} * 600).span(), not_a_number);
    }
    boost::mpi::communicator().barrier();
    if (world.rank() == 1) {
      start_moving().finish(context);
      CHECK(target.view().local(599, 599) == label(599, 599));
    }
    boost::mpi::communicator().barrier();
  }

  TEST_CASE("an error of MPI's is thrown, with its cause") {
    const Mpi world{MPI_COMM_WORLD};
    double word = 0;
    CHECK(throws<boost::mpi::exception>("invalid rank", [&] { send<double>(world, 99, {&word, 1}); }));
    CHECK(throws<boost::mpi::exception>(
        "invalid root", [&] { MpiCollectives{}.broadcast(world, Group(world), 99, std::span(&word, 1)); }));
  }

  TEST_CASE("100,000 calls on 10,000 grids leak no communicators and no memory") {
    const boost::mpi::communicator all;
    const boost::mpi::communicator pair = all.split(all.rank() < 2 ? 0 : 1);
    const auto solve_on_new_grids = [&](int grids) {
      for (int made = 0; made < grids; ++made) {
        const Grid grid{Mpi{pair}, MpiCollectives{}};
        const auto a = generate(grid, 4, 4, [](Index i, Index j) { return i == j ? 1.0 : 0.0; });
        auto b = generate(grid, 4, 4, [](Index, Index) { return 1.0; });
        for (int call = 0; call < 10; ++call) trsm(lower(a), b, {.cube = Cube{1, 1, 2}});
      }
    };
    // A short first run lets MPI and the library allocate whatever they keep for good.
    if (all.rank() < 2) solve_on_new_grids(100);
    const int communicator = next_communicator_number();
    const double heap = heap_in_use();
    if (all.rank() < 2) solve_on_new_grids(10'000);
    sleeping_barrier(all);
    CHECK(next_communicator_number() == communicator);
    CHECK(heap_in_use() - heap < 100'000);
  }

  // The static objects are destroyed after main returns, so any harm shows in the program's exit status.
  TEST_CASE("a grid, a matrix and a Solver may outlive MPI_Finalize") {
    static const Grid grid{Mpi{MPI_COMM_WORLD}, MpiCollectives{}};
    static const auto a = scatter(grid, Dice(1).easy(30));
    static const Solver solver(lower(a), 30, {.cube = Cube{1, 1, 6}});
    CHECK(solver.report().plan.cube.layers == 6);
  }
}

}  // namespace

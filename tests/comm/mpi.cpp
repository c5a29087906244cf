#include "../support/collective_checks.hpp"
#include "../support/scalars.hpp"
#include "../support/thrown.hpp"
#include "../support/trials.hpp"

#include <malloc.h>
#include <unistd.h>

namespace {
using namespace support;

/// The bits of a solve, a product and an inverse, side by side.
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

/// Open MPI numbers communicators from the lowest free slot, so a leak pushes this up.
int next_communicator_number() {
  const boost::mpi::communicator probe(MPI_COMM_WORLD, boost::mpi::comm_duplicate);
  return MPI_Comm_c2f(probe);
}

double heap_in_use() { return static_cast<double>(mallinfo2().uordblks); }

TEST_SUITE("MPI") {
  TEST_CASE("MPI's own collectives are right on every group") {
    check_collectives_on_every_group(Mpi{MPI_COMM_WORLD}, MpiCollectives{});
  }

  TEST_CASE("the algorithms run on MPI's own collectives") {
    for_each_trial<double, MpiCollectives>(60, [](auto& trial) { trial.everything(); });
  }

  TEST_CASE("messages longer than a piece go in pieces") {
    const auto world = detail::Access::make<Mpi>(MPI_COMM_WORLD, 52);
    check_collectives_on_every_group(world, Butterfly{});
    check_collectives_on_every_group(world, MpiCollectives{});
    for (int seed = 0; seed < 5; ++seed)
      Trial<double, Grid<Mpi>>(Grid{world}, seed).with_random_options().everything();
  }

  TEST_CASE("both backends give the same bits") {
    for (const Algorithm algorithm : {Algorithm::automatic, Algorithm::iterative, Algorithm::recursive}) {
      for (const Cube cube : {Cube{2, 3, 1}, Cube{1, 3, 2}, Cube{2, 1, 3}}) {
        const Options options{.algorithm = algorithm, .block = 24, .cube = cube, .inversion_block = 7};
        const Mpi world{MPI_COMM_WORLD};
        const Eigen::MatrixXd real = fingerprint_of(world, options);
        if (world.rank() != 0) continue;
        simulate(world.size(), [&](const Simulated& pretend) {
          const Eigen::MatrixXd simulated = fingerprint_of(pretend, options);
          if (pretend.rank() == 0) CHECK(close(simulated, real, 0));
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

  TEST_CASE("a null communicator is refused") {
    CHECK(throws<InvalidArgument>("MPI_COMM_NULL", [] { const Mpi world{MPI_COMM_NULL}; }));
  }

  TEST_CASE("so is an intercommunicator") {
    const boost::mpi::communicator all;
    const boost::mpi::communicator half = all.split(all.rank() % 2);
    MPI_Comm bridge = MPI_COMM_NULL;
    MPI_Intercomm_create(half, 0, all, 1 - all.rank() % 2, 0, &bridge);
    CHECK(throws<InvalidArgument>("intercommunicator", [&] { const Mpi world{bridge}; }));
    MPI_Comm_free(&bridge);
  }

  TEST_CASE("a message of the wrong length is an error") {
    const auto check = []<class E, class T>(const Mpi& world, const T& entry, int sent, int wanted,
                                            const char* cause) {
      std::vector<T> data(world.rank() == 0 ? sent : wanted, entry);
      if (world.rank() == 0) send<T>(world, 1, data);
      if (world.rank() == 1) CHECK(throws<E>(cause, [&] { receive<T>(world, 0, data); }));
    };
    const Mpi world{MPI_COMM_WORLD};
    check.operator()<CommunicationError>(world, 1.0, 2, 3,
                                         "16 bytes came when receiving 24 bytes from rank 0");
    check.operator()<boost::mpi::exception>(world, 1.0, 3, 2, "truncated (receiving 16 bytes from rank 0)");
    check.operator()<CommunicationError>(world, Boxed(1), 2, 3, "2 entries came when receiving 3");
    check.operator()<CommunicationError>(world, Boxed(1), 3, 2, "3 entries came when receiving 2");
    const auto in_pieces = detail::Access::make<Mpi>(MPI_COMM_WORLD, 16);
    check.operator()<CommunicationError>(in_pieces, 1.0, 2, 3, "0 bytes came");
    check.operator()<boost::mpi::exception>(in_pieces, 1.0, 3, 2, "truncated");
  }

  TEST_CASE("a move that an exception cuts short waits for no peer, and its messages still arrive whole") {
    const Mpi world{MPI_COMM_WORLD};
    const auto label = [](Index i, Index j) { return static_cast<double>(i + 1000 * j); };
    const auto source = generate(Grid{world, 1, 1}, 600, 600, label);
    auto target = zeros<double>(Grid{world, RankTable{1, 1, {1}}}, 600, 600);
    const auto net = detail::context_of(source.grid(), 0);
    const auto start_moving = [&] {
      return detail::PendingRedistribution<double, decltype(net)>(
          net, {detail::Access::entries(source.view())}, {detail::Access::entries(target.view())});
    };
    // Rank 0 unwinds before rank 1 has begun, and then uses workspace that must not be that of its message.
    if (world.rank() == 0) {
      CHECK(throws<std::domain_error>("a kernel's", [&] {
        const auto moving = start_moving();
        throw std::domain_error("a kernel's");
      }));
      std::ranges::fill(detail::Buffer<double>(Index{600} * 600).span(), not_a_number);
    }
    boost::mpi::communicator().barrier();
    if (world.rank() == 1) {
      start_moving().finish(net);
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

  TEST_CASE("100,000 calls and 10,000 grids leak nothing") {
    const boost::mpi::communicator all;
    const boost::mpi::communicator pair = all.split(all.rank() < 2 ? 0 : 1);
    const auto churn = [&](int grids) {
      for (int made = 0; made < grids; ++made) {
        const Grid grid{Mpi{pair}, MpiCollectives{}};
        const auto a = generate(grid, 4, 4, [](Index i, Index j) { return i == j ? 1.0 : 0.0; });
        auto b = generate(grid, 4, 4, [](Index, Index) { return 1.0; });
        for (int call = 0; call < 10; ++call) trsm(lower(a), b, {.cube = Cube{1, 1, 2}});
      }
    };
    // The other ranks sleep, for their spinning would slow the pair.
    if (all.rank() < 2) churn(100);
    const int communicator = next_communicator_number();
    const double heap = heap_in_use();
    if (all.rank() < 2) churn(10'000);
    MPI_Request done = MPI_REQUEST_NULL;
    MPI_Ibarrier(all, &done);
    for (int over = 0; MPI_Test(&done, &over, MPI_STATUS_IGNORE), over == 0;) usleep(5000);
    CHECK(next_communicator_number() == communicator);
    CHECK(heap_in_use() - heap < 100'000);
  }

  // They are destroyed after main returns; any harm shows in the program's exit status.
  TEST_CASE("objects may outlive MPI_Finalize") {
    static const Grid grid{Mpi{MPI_COMM_WORLD}, MpiCollectives{}};
    static const auto a = scatter(grid, Dice(1).easy(30));
    static const Solver solver(lower(a), 30, {.cube = Cube{1, 1, 6}});
    CHECK(solver.report().plan.cube.layers == 6);
  }
}

}  // namespace

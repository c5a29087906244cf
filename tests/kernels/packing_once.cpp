// Tests that a factor which enters many products is packed once, and that a Solver has the kernels that it is
// given.

#include "../support/trials.hpp"

#include <catrsm/detail/local_steps/deferred_product.hpp>

#include <memory>
#include <type_traits>

namespace {
using namespace support;

/// PackedKernels that count what they are asked to do.
struct CountingPackedKernels : PackedKernels {
  struct Counts {
    int copies_made = 0;
    int products = 0;
    int products_with_copy = 0;
  };
  Counts* counts;

  std::unique_ptr<const detail::PackedCopy> try_pack(const detail::LocalPiece<double>& a,
                                                     detail::Factor factor) const {
    auto copy = PackedKernels::try_pack(a, factor);
    counts->copies_made += copy ? 1 : 0;
    return copy;
  }

  bool try_multiply_add(double alpha, const detail::LocalPiece<double>& a,
                        const detail::LocalMatrix<double>& b, const detail::LocalPiece<double>& c,
                        detail::SummationOrder order) const {
    ++counts->products;
    counts->products_with_copy += a.entries.packed != nullptr || b.packed != nullptr ? 1 : 0;
    return PackedKernels::try_multiply_add(alpha, a, b, c, order);
  }
};

TEST_SUITE("packing once") {
  TEST_CASE("a product that is put off packs its reused factor once, however many slices it takes") {
    const Grid alone{Serial{}};
    Dice dice(1);
    const Eigen::MatrixXd a = dice.matrix(30, 20);
    const Eigen::MatrixXd b = dice.matrix(20, 700);
    // As it stands, this product is sliced along the columns of C, and reuses A. Transposed, it reuses Aᵀ on
    // the right.
    for (const bool transposed : {false, true}) {
      Eigen::MatrixXd c = Eigen::MatrixXd::Zero(30, 700);
      const auto entries = [&](auto& x) {
        const detail::Distributed<double> given = detail::Access::entries(view(alone, x));
        return transposed ? given.transposed() : given;
      };
      CountingPackedKernels::Counts counts;
      const CountingPackedKernels kernels{{}, &counts};
      const detail::LocalContext<CountingPackedKernels> context{kernels, detail::SummationOrder::forwards};
      detail::Lookahead work;
      detail::defer_product(work, context, 1.0, transposed ? entries(b) : entries(a),
                            transposed ? entries(a) : entries(b), entries(c));
      work.work_during(Index{1} << 30U, [] {});
      work.finish();

      CHECK(counts.products >= 10);
      CHECK(counts.copies_made == 1);
      CHECK(counts.products_with_copy == counts.products);
      CHECK(close<double>(c, a.lazyProduct(b), 1e-14));
    }
  }

  TEST_CASE("a Solver packs its triangle when it is set up, unless there is a workspace limit") {
    for (const int ranks : {1, 4}) {
      on_ranks(ranks, [](const World& world) {
        const Grid grid{world};
        Dice dice(1);
        const auto a = scatter(grid, dice.easy(300), BlockCyclic{16});
        const auto b = scatter(grid, dice.matrix(300, 40), BlockCyclic{16});
        auto wanted = b;
        trsm(lower(a), wanted);
        for (const Algorithm algorithm : {Algorithm::iterative, Algorithm::substitution}) {
          for (const Index limit : {0, 1 << 30}) {
            CountingPackedKernels::Counts counts;
            const Options options{
                .algorithm = algorithm, .block = 100, .workspace_limit = limit, .pipelined = false};
            const Solver solver(lower(a), 40, options, CountingPackedKernels{{}, &counts});
            CHECK((counts.copies_made > 0) == (limit == 0));

            counts = {};
            auto x = b;
            solver.solve(x);
            CHECK(counts.copies_made == 0);
            CHECK((counts.products_with_copy > 0) == (limit == 0));
            CHECK(close<double>(gather(x), gather(wanted), 1e-14));
          }
        }
      });
    }
  }

  TEST_CASE(
      "a Solver has one type with the default kernels and with EigenKernels, and that type takes threads") {
    const Grid alone{Serial{}};
    using Usual = Solver<double, Grid<Serial>>;
    const auto a = generate(alone, 2, 2, [](Index, Index) { return 2.0; });
    static_assert(std::is_same_v<decltype(Solver(lower(a), 1)), Usual>);
    static_assert(std::is_same_v<decltype(Solver(lower(a), 1, {}, EigenKernels{})), Usual>);
    for (const Usual& solver : {Usual(lower(a), 1), Usual(lower(a), 1, {}, EigenKernels{}),
                                Usual(lower(a), 1, {}, PackedKernels{.threads = 2})}) {
      auto x = generate(alone, 2, 1, [](Index i, Index) { return i == 0 ? 2.0 : 6.0; });
      solver.solve(x);
      CHECK(gather(x) == Eigen::Vector2d{1, 2});
    }
    CHECK_THROWS_AS(Usual(lower(a), 1, {}, PackedKernels{.threads = 0}), InvalidArgument);
  }
}

}  // namespace

#pragma once

// One seeded call of each routine, checked against Eigen. The same trials serve every model of every concept.

#include "scene.hpp"

#include <cstdint>
#include <functional>
#include <limits>
#include <string>

namespace support {

using Reference = Eigen::MatrixXcd;

/// One of the 24 kinds of TRSM.
struct Kind {
  explicit Kind(int number)
      : right(number % 2 == 1),
        half(number / 2 % 2 == 1 ? Half::upper : Half::lower),
        diagonal(number / 4 % 2 == 1 ? Diagonal::unit : Diagonal::stored),
        op(static_cast<Op>(number / 8 % 3)) {}

  bool stores(Index i, Index j) const {
    return i == j ? diagonal == Diagonal::stored : (i > j) == (half == Half::lower);
  }

  bool right;
  Half half;
  Diagonal diagonal;
  Op op;
};

inline Reference with_op(Op op, const Reference& a) {
  if (op == Op::none) return a;
  return op == Op::transpose ? Reference(a.transpose()) : Reference(a.adjoint());
}

/// The triangle that a kind means, written out in full.
inline Reference written_out(const Kind& kind, const Reference& a) {
  return Reference::NullaryExpr(a.rows(), a.cols(), [&](Index i, Index j) {
    return kind.stores(i, j) ? a(i, j) : std::complex<double>(i == j ? 1 : 0);
  });
}

inline Reference eigen_solve(const Reference& a, const Reference& b) {
  if (a.size() == 0 || b.size() == 0) return b;
  if (a.isLowerTriangular(0)) return a.triangularView<Eigen::Lower>().solve(b);
  return a.triangularView<Eigen::Upper>().solve(b);
}

template <class T, class G, class K = EigenKernels>
class Trial {
 public:
  Trial(G grid, std::uint64_t seed, K kernels = {})
      : dice(seed), grid_(std::move(grid)), kernels_(kernels), seed_(seed) {}

  Dice dice;
  Kind kind{dice.between(0, 23)};
  Index n = random_size(dice);
  Index k = random_size(dice);
  Index tile = dice.one_in(2) ? dice.between(1, 8) : 0;
  Options options{};
  Index least_limit = 0;  ///< the first workspace limit to try, if any
  Report last_report{};

  const G& grid() const { return grid_; }

  Trial& with_random_options() {
    options = random_options(dice, grid_.rows() * grid_.cols());
    return *this;
  }

  void solve() {
    apply("trsm", true, [&](const T& alpha, const auto& a, const auto& b) {
      return kind.right ? trsm(alpha, b, a, options, kernels_) : trsm(alpha, a, b, options, kernels_);
    });
  }

  void solve_prepared() {
    const Index expected = random_size(dice);
    apply("Solver", true, [&](const T& alpha, const auto& a, const auto& b) {
      const Solver solver(kind.right ? transpose(a) : a, expected, options, kernels_);
      return solver.solve(alpha, kind.right ? transpose(b) : b);
    });
  }

  void multiply_by_triangle() {
    apply("trmm", false, [&](const T& alpha, const auto& a, const auto& b) {
      return kind.right ? trmm(alpha, b, a, options, kernels_) : trmm(alpha, a, b, options, kernels_);
    });
  }

  void invert() {
    const Eigen::MatrixX<T> a = triangle_amid_nans();
    Embedded<T, G> placed(dice, grid_, a, tile);
    const auto stored = triangle(placed.view(), kind.half, kind.diagonal);
    metered("trtri",
            [&] { return trtri(kind.op == Op::none ? stored : transpose(stored), options, kernels_); });
    const Eigen::MatrixX<T> x = placed.result();
    if (!is_root(grid_)) return;
    expect("trtri", written_out(kind, wide(x)),
           eigen_solve(written_out(kind, wide(a)), Reference::Identity(n, n)));
    CHECK((x.array().isNaN() == a.array().isNaN()).all());
  }

  void multiply() {
    const Index m = random_size(dice);
    const Op op_b = dice.among({Op::none, Op::transpose, Op::adjoint});
    const Eigen::MatrixX<T> a = kind.op == Op::none ? dice.matrix<T>(m, n) : dice.matrix<T>(n, m);
    const Eigen::MatrixX<T> b = op_b == Op::none ? dice.matrix<T>(n, k) : dice.matrix<T>(k, n);
    const Eigen::MatrixX<T> c = kind.right ? dice.matrix<T>(k, m) : dice.matrix<T>(m, k);
    const T alpha = dice.scalar<T>();
    const T beta = dice.scalar<T>();
    Embedded<T, G> placed_a(dice, grid_, a, tile);
    Embedded<T, G> placed_b(dice, grid_, b, tile);
    Embedded<T, G> placed_c(dice, grid_, c, tile);
    metered("gemm", [&] {
      return gemm(alpha, seen(kind.op, placed_a.view()), seen(op_b, placed_b.view()), beta,
                  kind.right ? transpose(placed_c.view()) : placed_c.view(), options, kernels_);
    });
    const Eigen::MatrixX<T> result = placed_c.result();
    if (!is_root(grid_)) return;
    const Reference product = with_op(kind.op, wide(a)) * with_op(op_b, wide(b));
    expect("gemm", wide(result),
           Wide(alpha) * with_op(kind.right ? Op::transpose : Op::none, product) + Wide(beta) * wide(c));
  }

  void everything() {
    solve();
    multiply_by_triangle();
    invert();
    multiply();
  }

 protected:
  using Wide = std::complex<double>;
  using Input = MatrixView<const T, G>;

  static Reference wide(const Eigen::MatrixX<T>& a) { return a.template cast<Wide>(); }

  static Input seen(Op op, const Input& a) {
    if (op == Op::none) return a;
    return op == Op::transpose ? transpose(a) : adjoint(a);
  }

  Eigen::MatrixX<T> triangle_amid_nans() {
    const Eigen::MatrixX<T> easy = dice.easy<T>(n);
    const T nan(std::numeric_limits<float>::quiet_NaN());
    return Eigen::MatrixX<T>::NullaryExpr(
        n, n, [&](Index i, Index j) { return kind.stores(i, j) ? easy(i, j) : nan; });
  }

  void apply(const std::string& call, bool inverse,
             const std::function<Report(const T&, const Triangle<Input>&, const MatrixView<T, G>&)>& run) {
    const Eigen::MatrixX<T> a = triangle_amid_nans();
    const Eigen::MatrixX<T> b = kind.right ? dice.matrix<T>(k, n) : dice.matrix<T>(n, k);
    const T alpha = dice.one_in(2) ? T(1) : dice.scalar<T>();
    Embedded<T, G> placed_a(dice, grid_, a, tile);
    Embedded<T, G> placed_b(dice, grid_, b, tile);
    Triangle<Input> op_a = triangle(Input(placed_a.view()), kind.half, kind.diagonal);
    if (kind.op != Op::none) op_a = kind.op == Op::transpose ? transpose(op_a) : adjoint(op_a);
    metered(call, [&] { return run(alpha, op_a, placed_b.view()); });
    const Eigen::MatrixX<T> x = placed_b.result();
    if (!is_root(grid_)) return;
    const Op side = kind.right ? Op::transpose : Op::none;
    const Reference full = with_op(side, with_op(kind.op, written_out(kind, wide(a))));
    const Reference rhs = Wide(alpha) * with_op(side, wide(b));
    expect(call, with_op(side, wide(x)), inverse ? eigen_solve(full, rhs) : Reference(full * rhs));
  }

  void metered(const std::string& call, const std::function<Report()>& run) {
    Report& report = last_report;
    const Index used = workspace_of([&] {
      // A refusal changes nothing, so the limit can be raised until it only just serves.
      for (options.workspace_limit = least_limit;;
           options.workspace_limit += options.workspace_limit / 4 + 1) {
        try {
          report = run();
          return;
        } catch (const OutOfMemory&) {
          if (least_limit == 0) throw;
        }
      }
    });
    const bool fell_back = report.verdict == Verdict::rejected || report.verdict == Verdict::out_of_range;
    CHECK_MESSAGE(!fell_back, call, " with seed ", seed_);
    if (options.workspace_limit > 0)
      CHECK_MESSAGE(used <= options.workspace_limit, call, " with seed ", seed_);
  }

  void expect(const std::string& call, const Reference& found, const Reference& wanted) const {
    const double tolerance = 50 * std::numeric_limits<typename Eigen::NumTraits<T>::Real>::epsilon();
    CHECK_MESSAGE(close(found, wanted, tolerance), call, " with seed ", seed_);
  }

  const K& kernels() const { return kernels_; }

 private:
  G grid_;
  K kernels_;
  std::uint64_t seed_;
};

/// Calls `visit` with a trial for each seed, on a random grid of a random number of ranks.
template <class T, class Coll = Butterfly, class K = EigenKernels, class Visit>
void for_each_trial(int seeds, Visit visit, K kernels = {}) {
  for (int seed = 0; seed < seeds; ++seed) {
    on_ranks(Dice(1000 + seed).between(1, most_ranks()), [&](const World& world) {
      Dice dice(2000 + seed);
      Trial<T, Grid<World, Coll>, K> trial(random_grid(dice, world, Coll{}), seed, kernels);
      visit(trial.with_random_options());
    });
  }
}

}  // namespace support

#pragma once

// Random trials of trsm, Solver, trmm, trtri and gemm, whose results are checked against Eigen's.
//
// A seed decides a trial's sizes, layouts, transposes and entries, and a failure names that seed. The same
// trials serve every scalar, communicator, set of collectives and set of kernels.

#include "scene.hpp"

#include <cstdint>
#include <functional>
#include <limits>
#include <string>

namespace support {

/// The type in which expected results are computed, whatever the scalar under test is.
using Reference = Eigen::MatrixXcd;

/// One of the 24 kinds of TRSM: 2 sides × 2 triangles × 2 kinds of diagonal × 3 operations on A.
struct Kind {
  /// Decodes a number from 0 to 23, in which the side varies fastest and the operation slowest.
  explicit Kind(int number)
      : right(number % 2 == 1),
        half(number / 2 % 2 == 1 ? Half::upper : Half::lower),
        diagonal(number / 4 % 2 == 1 ? Diagonal::unit : Diagonal::stored),
        op(static_cast<Op>(number / 8 % 3)) {}

  /// Returns whether a routine may read entry (i, j) of the array that holds the triangle.
  bool stores(Index i, Index j) const {
    if (i == j) return diagonal == Diagonal::stored;
    return half == Half::lower ? i > j : i < j;
  }

  bool right;  ///< Whether the triangle is on the right, as in X·A = B.
  Half half;
  Diagonal diagonal;
  Op op;
};

/// Returns A, its transpose or its adjoint.
inline Reference with_op(Op op, const Reference& a) {
  if (op == Op::none) return a;
  return op == Op::transpose ? Reference(a.transpose()) : Reference(a.adjoint());
}

/// Returns the triangle of `a` that `kind` selects, with its zeros and any unit diagonal written out.
inline Reference written_out(const Kind& kind, const Reference& a) {
  return Reference::NullaryExpr(a.rows(), a.cols(), [&](Index i, Index j) {
    return kind.stores(i, j) ? a(i, j) : std::complex<double>(i == j ? 1 : 0);
  });
}

/// Returns A⁻¹·B, for a lower or upper triangle A whose zeros are written out.
inline Reference eigen_solve(const Reference& a, const Reference& b) {
  if (a.size() == 0 || b.size() == 0) return b;
  if (a.isLowerTriangular(0)) return a.triangularView<Eigen::Lower>().solve(b);
  return a.triangularView<Eigen::Upper>().solve(b);
}

/// A random problem in the scalar T, on a grid of type G, for kernels of type K. A test may change the public
/// members, and then has every rank call the same functions. Each of those draws new operands, runs one
/// routine and checks the result.
template <class T, class G, class K = PackedKernels>
class Trial {
 public:
  Trial(G grid, std::uint64_t seed, K kernels = {})
      : dice(seed), grid_(std::move(grid)), kernels_(kernels), seed_(seed) {}

  Dice dice;
  Kind kind{dice.between(0, 23)};
  Index n = random_size(dice);  ///< The order of the triangle.
  Index k = random_size(dice);  ///< The number of right-hand sides.
  /// The block size of a layout in which all operands are aligned, or 0 to give each a random layout.
  Index tile = dice.one_in(2) ? dice.between(1, 8) : 0;
  Options options{};
  /// The workspace limit to start from, which is raised until the call accepts it. With 0 there is no limit.
  Index least_limit = 0;
  Report last_report{};  ///< What the last routine returned.

  const G& grid() const { return grid_; }

  Trial& with_random_options() {
    options = random_options(dice, grid_.rows() * grid_.cols());
    return *this;
  }

  /// Checks trsm.
  void solve() {
    check_triangle_and_b("trsm", Applied::inverse, [&](const T& alpha, const auto& a, const auto& b) {
      return kind.right ? trsm(alpha, b, a, options, kernels_) : trsm(alpha, a, b, options, kernels_);
    });
  }

  /// Checks a Solver, which is prepared for a number of right-hand sides that need not be k.
  void solve_prepared() {
    const Index expected_columns = random_size(dice);
    check_triangle_and_b("Solver", Applied::inverse, [&](const T& alpha, const auto& a, const auto& b) {
      const Solver solver(kind.right ? transpose(a) : a, expected_columns, options, kernels_);
      return solver.solve(alpha, kind.right ? transpose(b) : b);
    });
  }

  /// Checks trmm.
  void multiply_by_triangle() {
    check_triangle_and_b("trmm", Applied::triangle, [&](const T& alpha, const auto& a, const auto& b) {
      return kind.right ? trmm(alpha, b, a, options, kernels_) : trmm(alpha, a, b, options, kernels_);
    });
  }

  /// Checks trtri, and that it writes nothing outside the triangle.
  void invert() {
    const Eigen::MatrixX<T> a = triangle_amid_nans();
    Embedded<T, G> placed(dice, grid_, a, tile);
    const auto stored = triangle(placed.view(), kind.half, kind.diagonal);
    run_within_limit(
        "trtri", [&] { return trtri(kind.op == Op::none ? stored : transpose(stored), options, kernels_); });
    const Eigen::MatrixX<T> x = placed.result();
    if (!is_root(grid_)) return;
    expect("trtri", written_out(kind, wide(x)),
           eigen_solve(written_out(kind, wide(a)), Reference::Identity(n, n)));
    CHECK((x.array().isNaN() == a.array().isNaN()).all());
  }

  /// Checks gemm. A kind on the right makes it write through a transposed view of C.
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
    run_within_limit("gemm", [&] {
      return gemm(alpha, view_with_op(kind.op, placed_a.view()), view_with_op(op_b, placed_b.view()), beta,
                  kind.right ? transpose(placed_c.view()) : placed_c.view(), options, kernels_);
    });
    const Eigen::MatrixX<T> result = placed_c.result();
    if (!is_root(grid_)) return;
    const Reference product = with_op(kind.op, wide(a)) * with_op(op_b, wide(b));
    expect("gemm", wide(result),
           Wide(alpha) * with_op(kind.right ? Op::transpose : Op::none, product) + Wide(beta) * wide(c));
  }

  /// Checks trsm, trmm, trtri and gemm.
  void everything() {
    solve();
    multiply_by_triangle();
    invert();
    multiply();
  }

 protected:
  using Wide = std::complex<double>;
  using Input = MatrixView<const T, G>;

  /// The error that is allowed in an entry of about 1. The 50 is a rule of thumb for these small problems.
  static constexpr double tolerance = 50 * std::numeric_limits<typename Eigen::NumTraits<T>::Real>::epsilon();

  /// Converts a matrix to the type of the expected results.
  static Reference wide(const Eigen::MatrixX<T>& a) { return a.template cast<Wide>(); }

  /// Returns a view of op(A).
  static Input view_with_op(Op op, const Input& a) {
    if (op == Op::none) return a;
    return op == Op::transpose ? transpose(a) : adjoint(a);
  }

  /// Returns a well-conditioned triangle of this kind, with NaN wherever a routine must not read.
  Eigen::MatrixX<T> triangle_amid_nans() {
    const Eigen::MatrixX<T> easy = dice.easy<T>(n);
    const T nan(std::numeric_limits<float>::quiet_NaN());
    return Eigen::MatrixX<T>::NullaryExpr(
        n, n, [&](Index i, Index j) { return kind.stores(i, j) ? easy(i, j) : nan; });
  }

  /// What a routine multiplies B by.
  enum class Applied { triangle, inverse };

  /// Checks a routine `run(α, A, B)` that overwrites B with α·op(A)·B or α·op(A)⁻¹·B, or with the same on the
  /// right. The name `call` labels any failure.
  void check_triangle_and_b(
      const std::string& call, Applied applied,
      const std::function<Report(const T&, const Triangle<Input>&, const MatrixView<T, G>&)>& run) {
    const Eigen::MatrixX<T> a = triangle_amid_nans();
    const Eigen::MatrixX<T> b = kind.right ? dice.matrix<T>(k, n) : dice.matrix<T>(n, k);
    const T alpha = dice.one_in(2) ? T(1) : dice.scalar<T>();
    Embedded<T, G> placed_a(dice, grid_, a, tile);
    Embedded<T, G> placed_b(dice, grid_, b, tile);
    Triangle<Input> op_a = triangle(Input(placed_a.view()), kind.half, kind.diagonal);
    if (kind.op != Op::none) op_a = kind.op == Op::transpose ? transpose(op_a) : adjoint(op_a);
    run_within_limit(call, [&] { return run(alpha, op_a, placed_b.view()); });
    const Eigen::MatrixX<T> x = placed_b.result();
    if (!is_root(grid_)) return;

    // A problem on the right is checked as its transpose, which is on the left.
    const Op side = kind.right ? Op::transpose : Op::none;
    const Reference full = with_op(side, with_op(kind.op, written_out(kind, wide(a))));
    const Reference rhs = Wide(alpha) * with_op(side, wide(b));
    const Reference wanted = applied == Applied::inverse ? eigen_solve(full, rhs) : Reference(full * rhs);
    expect(call, with_op(side, wide(x)), wanted);
  }

  /// Runs a routine, and checks that it keeps to any workspace limit. The problems are well conditioned, so
  /// it also checks that the guard did not fall back on substitution.
  void run_within_limit(const std::string& call, const std::function<Report()>& run) {
    const Index used = workspace_of([&] { last_report = run_raising_limit(run); });
    const Verdict verdict = last_report.verdict;
    const bool fell_back = verdict == Verdict::rejected || verdict == Verdict::out_of_range;
    CHECK_MESSAGE(!fell_back, call, " with seed ", seed_);
    if (options.workspace_limit > 0)
      CHECK_MESSAGE(used <= options.workspace_limit, call, " with seed ", seed_);
  }

  /// Checks that a result agrees with the expected one, entry by entry.
  void expect(const std::string& call, const Reference& found, const Reference& wanted) const {
    CHECK_MESSAGE(close(found, wanted, tolerance), call, " with seed ", seed_);
  }

  const K& kernels() const { return kernels_; }

  /// Raises the workspace limit by a quarter at a time until the call accepts it, so that the limit is tight.
  /// A call that refuses a limit leaves its operands unchanged, and so can be repeated.
  Report run_raising_limit(const std::function<Report()>& run) {
    options.workspace_limit = least_limit;
    while (true) {
      try {
        return run();
      } catch (const OutOfMemory&) {
        if (least_limit == 0) throw;
        options.workspace_limit += options.workspace_limit / 4 + 1;
      }
    }
  }

 private:
  G grid_;
  K kernels_;
  std::uint64_t seed_;
};

/// Calls `visit(trial)` on every rank, for each seed from 0 to seeds − 1. Each trial has random options, and
/// a random grid on a random number of ranks.
template <class T, class Coll = Butterfly, class K = PackedKernels, class Visit>
void for_each_trial(int seeds, Visit visit, K kernels = {}) {
  for (int seed = 0; seed < seeds; ++seed) {
    // The offsets keep the number of ranks, the grid and the problem independent of each other.
    const int ranks = Dice(1000 + seed).between(1, most_ranks());
    on_ranks(ranks, [&](const World& world) {
      Dice dice(2000 + seed);
      Trial<T, Grid<World, Coll>, K> trial(random_grid(dice, world, Coll{}), seed, kernels);
      visit(trial.with_random_options());
    });
  }
}

}  // namespace support

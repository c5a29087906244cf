#pragma once

// Random trials of the everyday routines: norms, rcond, copies, sums, and work with diagonals.
//
// Every rank knows the whole of each operand, so each can check its own copy of a norm or a diagonal.

#include "trials.hpp"

namespace support {

inline double one_norm(const Reference& a) {
  return a.size() == 0 ? 0 : a.cwiseAbs().colwise().sum().maxCoeff();
}

/// Returns a norm of A as Eigen computes it, or 0 if A is empty.
inline double eigen_norm(const Reference& a, Norm kind) {
  if (kind == Norm::frobenius) return a.norm();
  if (kind == Norm::largest) return a.size() == 0 ? 0 : a.cwiseAbs().maxCoeff();
  return one_norm(kind == Norm::one ? a : Reference(a.transpose()));
}

/// Checks the everyday routines on the grid, the sizes and the kind of a Trial.
template <class T, class G, class K>
class EverydayTrial : Trial<T, G, K> {
  using Base = Trial<T, G, K>;
  using Base::dice, Base::kind, Base::n, Base::k, Base::tile, Base::grid, Base::wide, Base::view_with_op,
      Base::expect, Base::tolerance;
  using typename Base::Wide;

 public:
  explicit EverydayTrial(const Base& trial) : Base(trial) {}

  /// Checks the norms, the diagonal and the copies of a general matrix.
  void measure_and_copy_matrix() {
    const Eigen::MatrixX<T> a = dice.template matrix<T>(n, k);
    Embedded<T, G> placed(dice, grid(), a, tile);
    check_norms_and_copies(view_with_op(kind.op, placed.view()), with_op(kind.op, wide(a)));
  }

  /// Checks the norms, the diagonal, the copies and the condition estimate of a triangle.
  void measure_and_copy_triangle() {
    const Eigen::MatrixX<T> a = this->triangle_amid_nans();
    Embedded<T, G> placed(dice, grid(), a, tile);
    const Reference full = with_op(kind.op, written_out(kind, wide(a)));
    const auto given = triangle_with_op(placed);
    check_norms_and_copies(given, full);

    const Norm norm_kind = dice.among({Norm::one, Norm::infinity});
    const double found = rcond(given, norm_kind, this->options, this->kernels());
    // An empty matrix, or a rank outside the grid, gets 1.
    double exact = 1;
    if (n > 0 && grid().my_row() >= 0) {
      const Reference inverse = eigen_solve(full, Reference::Identity(n, n));
      exact = 1 / eigen_norm(full, norm_kind) / eigen_norm(inverse, norm_kind);
    }
    // The estimate of ‖A⁻¹‖ is a lower bound, which in practice is within a factor of 3.
    CHECK(found >= exact * (1 - tolerance));
    CHECK(found <= 3 * exact);
  }

  /// Checks B := α·op(A) + β·B and then B := β·B, with A on `other_grid`.
  void add_matrices(const G& other_grid) {
    const Eigen::MatrixX<T> a =
        kind.op == Op::none ? dice.template matrix<T>(n, k) : dice.template matrix<T>(k, n);
    const Eigen::MatrixX<T> b = kind.right ? dice.template matrix<T>(k, n) : dice.template matrix<T>(n, k);
    const T alpha = dice.one_in(4) ? T(1) : dice.template scalar<T>();
    const T beta = dice.template scalar<T>();
    Embedded<T, G> placed_a(dice, other_grid, a, tile);
    Embedded<T, G> placed_b(dice, grid(), b, tile);
    add(alpha, view_with_op(kind.op, placed_a.view()), beta,
        kind.right ? transpose(placed_b.view()) : placed_b.view());
    scale(beta, placed_b.view());
    const Eigen::MatrixX<T> found = placed_b.result();
    if (!is_root(grid())) return;
    const Reference term = with_op(kind.right ? Op::transpose : Op::none, with_op(kind.op, wide(a)));
    expect("add", wide(found), Wide(beta) * (Wide(alpha) * term + Wide(beta) * wide(b)));
  }

  /// Checks the sum of a triangle into a matrix, then that of the matrix into the triangle, and then the
  /// scaling of the triangle.
  void add_triangles() {
    const Eigen::MatrixX<T> a = this->triangle_amid_nans();
    const Eigen::MatrixX<T> b = dice.template matrix<T>(n, n);
    const T alpha = dice.template scalar<T>();
    const T beta = dice.template scalar<T>();
    Embedded<T, G> placed_a(dice, grid(), a, tile);
    Embedded<T, G> placed_b(dice, grid(), b, tile);
    add(alpha, triangle_with_op(placed_a), beta, placed_b.view());
    const auto target = triangle(placed_a.view(), kind.half, kind.diagonal);
    add(beta, placed_b.view(), alpha, target);
    scale(alpha, target);
    const Eigen::MatrixX<T> found_a = placed_a.result();
    const Eigen::MatrixX<T> found_b = placed_b.result();
    if (!is_root(grid())) return;
    const Reference sum = Wide(alpha) * with_op(kind.op, written_out(kind, wide(a))) + Wide(beta) * wide(b);
    expect("add from a triangle", wide(found_b), sum);
    expect("add to a triangle", written_out(kind, wide(found_a)),
           written_out(kind, Wide(alpha) * (Wide(beta) * sum + Wide(alpha) * wide(a))));
    CHECK((found_a.array().isNaN() == a.array().isNaN()).all());
  }

  /// Checks B := D·B·E + α·I + F on a transposed view, for diagonal D, E and F, and then gathers it to all
  /// ranks.
  void apply_diagonals() {
    const Eigen::MatrixX<T> b = dice.template matrix<T>(n, k);
    const Eigen::VectorX<T> d = dice.template matrix<T>(n, 1);
    const Eigen::RowVectorX<T> e = dice.template matrix<T>(1, k);
    const T alpha = dice.template scalar<T>();
    MaybeTransposed placed(dice, grid(), b, tile, kind.right);
    scale_rows(d, placed.view());
    scale_columns(e.real(), placed.view());
    add_to_diagonal(alpha, placed.view());
    add_to_diagonal(d.head(std::min(n, k)), placed.view());
    const Reference found = wide(gather_to_all(placed.view()));
    if (grid().my_row() < 0) {
      CHECK(found.size() == 0);
      return;
    }
    const auto wanted = [&](Index i, Index j) {
      return Wide(d(i) * b(i, j) * std::real(e(j)) + (i == j ? alpha + d(i) : T(0)));
    };
    expect("diagonal matrices", found, Reference::NullaryExpr(n, k, wanted));
  }

  void everything() {
    apply_diagonals();
    measure_and_copy_matrix();
    measure_and_copy_triangle();
    if (dice.one_in(2)) {
      add_matrices(grid());
    } else {
      add_matrices(random_grid(dice, grid().communicator(), detail::Access::state(grid()).collectives));
    }
    add_triangles();
  }

 private:
  /// Returns a read-only view of op(A), for the triangle A that `kind` selects.
  auto triangle_with_op(Embedded<T, G>& placed) const {
    const auto stored = triangle(view_with_op(Op::none, placed.view()), kind.half, kind.diagonal);
    if (kind.op == Op::none) return stored;
    return kind.op == Op::transpose ? transpose(stored) : adjoint(stored);
  }

  /// Checks the routines that only read `a`, whose entries are `wanted`. A rank outside the grid must get
  /// norms of 0, and empty vectors.
  void check_norms_and_copies(const auto& a, const Reference& wanted) {
    const bool is_inside = grid().my_row() >= 0;
    for (const Norm norm_kind : {Norm::one, Norm::infinity, Norm::frobenius, Norm::largest}) {
      const double wanted_norm = is_inside ? eigen_norm(wanted, norm_kind) : 0;
      CHECK(std::abs(norm(a, norm_kind) - wanted_norm) <= tolerance * wanted_norm);
      const auto columns = column_norms(a, norm_kind);
      REQUIRE(columns.size() == (is_inside ? wanted.cols() : 0));
      for (Index j = 0; j < columns.size(); ++j)
        CHECK(std::abs(columns(j) - eigen_norm(wanted.col(j), norm_kind)) <= tolerance * columns(j));
    }
    CHECK(close(wide(diagonal(a)), is_inside ? Reference(wanted.diagonal()) : Reference(0, 1), 0));

    // A copy must have entries of its own, so doubling a copy of `copied` must leave `copied` unchanged.
    const auto copied = copy(a);
    auto twice = zeros_like(a);
    auto copy_of_copy = copied;
    add(T(1), copied, T(1), copy_of_copy);
    add(T(1), copy_of_copy, T(1), twice);
    const Reference found = wide(gather(twice));
    const Reference untouched = wide(gather(copied));
    // The tests of doubles are not linked with the compiled routines for `Wide`.
    if constexpr (!std::is_same_v<T, double>) {
      const Reference converted = gather(copy_as<Wide>(a));
      if (is_root(grid())) CHECK(close(converted, wanted, 0));
    }
    if (is_root(grid())) CHECK((close<Wide>(found, 2 * wanted, 0) && close<Wide>(untouched, wanted, 0)));
  }
};

template <class T, class G, class K>
EverydayTrial(Trial<T, G, K>) -> EverydayTrial<T, G, K>;

}  // namespace support

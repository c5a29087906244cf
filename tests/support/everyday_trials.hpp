#pragma once

// Trials of the calls that need no plan. Every rank has the reference, so each checks its own result.

#include "trials.hpp"

namespace support {

inline double one_norm(const Reference& a) {
  return a.size() == 0 ? 0 : a.cwiseAbs().colwise().sum().maxCoeff();
}

inline double eigen_norm(const Reference& a, Norm kind) {
  if (kind == Norm::frobenius) return a.norm();
  if (kind == Norm::largest) return a.size() == 0 ? 0 : a.cwiseAbs().maxCoeff();
  return one_norm(kind == Norm::one ? a : Reference(a.transpose()));
}

template <class T, class G, class K>
class EverydayTrial : Trial<T, G, K> {
  using Base = Trial<T, G, K>;
  using Base::dice, Base::kind, Base::n, Base::k, Base::tile, Base::grid, Base::wide, Base::seen,
      Base::expect;
  using typename Base::Wide;

 public:
  explicit EverydayTrial(const Base& trial) : Base(trial) {}

  void read_a_matrix() {
    const Eigen::MatrixX<T> a = dice.template matrix<T>(n, k);
    Embedded<T, G> placed(dice, grid(), a, tile);
    check_readings(seen(kind.op, placed.view()), with_op(kind.op, wide(a)));
  }

  void read_a_triangle() {
    const Eigen::MatrixX<T> a = this->triangle_amid_nans();
    Embedded<T, G> placed(dice, grid(), a, tile);
    const Reference full = with_op(kind.op, written_out(kind, wide(a)));
    const auto given = seen_triangle(placed);
    check_readings(given, full);

    const Norm norm_kind = dice.among({Norm::one, Norm::infinity});
    const double found = rcond(given, norm_kind, this->options, this->kernels());
    const double exact = n == 0 || grid().my_row() < 0
                             ? 1
                             : 1 / eigen_norm(full, norm_kind) /
                                   eigen_norm(eigen_solve(full, Reference::Identity(n, n)), norm_kind);
    CHECK(found >= exact * (1 - tolerance));
    CHECK(found <= 3 * exact);
  }

  /// Between two grids.
  void add_matrices(const G& other_grid) {
    const Eigen::MatrixX<T> a =
        kind.op == Op::none ? dice.template matrix<T>(n, k) : dice.template matrix<T>(k, n);
    const Eigen::MatrixX<T> b = kind.right ? dice.template matrix<T>(k, n) : dice.template matrix<T>(n, k);
    const T alpha = dice.one_in(4) ? T(1) : dice.template scalar<T>();
    const T beta = dice.template scalar<T>();
    Embedded<T, G> placed_a(dice, other_grid, a, tile);
    Embedded<T, G> placed_b(dice, grid(), b, tile);
    add(alpha, seen(kind.op, placed_a.view()), beta,
        kind.right ? transpose(placed_b.view()) : placed_b.view());
    scale(beta, placed_b.view());
    const Eigen::MatrixX<T> found = placed_b.result();
    if (!is_root(grid())) return;
    const Reference term = with_op(kind.right ? Op::transpose : Op::none, with_op(kind.op, wide(a)));
    expect("add", wide(found), Wide(beta) * (Wide(alpha) * term + Wide(beta) * wide(b)));
  }

  /// A triangle to a matrix, and then that matrix to a triangle.
  void add_triangles() {
    const Eigen::MatrixX<T> a = this->triangle_amid_nans();
    const Eigen::MatrixX<T> b = dice.template matrix<T>(n, n);
    const T alpha = dice.template scalar<T>();
    const T beta = dice.template scalar<T>();
    Embedded<T, G> placed_a(dice, grid(), a, tile);
    Embedded<T, G> placed_b(dice, grid(), b, tile);
    add(alpha, seen_triangle(placed_a), beta, placed_b.view());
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

  void everything() {
    read_a_matrix();
    read_a_triangle();
    add_matrices(dice.one_in(2)
                     ? grid()
                     : random_grid(dice, grid().communicator(), detail::Access::state(grid()).collectives));
    add_triangles();
  }

 private:
  static constexpr double tolerance = 50 * std::numeric_limits<typename Eigen::NumTraits<T>::Real>::epsilon();

  auto seen_triangle(Embedded<T, G>& placed) const {
    const auto stored = triangle(seen(Op::none, placed.view()), kind.half, kind.diagonal);
    if (kind.op == Op::none) return stored;
    return kind.op == Op::transpose ? transpose(stored) : adjoint(stored);
  }

  void check_readings(const auto& a, const Reference& wanted) {
    const bool is_inside = grid().my_row() >= 0;
    for (const Norm norm_kind : {Norm::one, Norm::infinity, Norm::frobenius, Norm::largest}) {
      const double whole = is_inside ? eigen_norm(wanted, norm_kind) : 0;
      CHECK(std::abs(norm(a, norm_kind) - whole) <= tolerance * whole);
      const auto columns = column_norms(a, norm_kind);
      REQUIRE(columns.size() == (is_inside ? wanted.cols() : 0));
      for (Index j = 0; j < columns.size(); ++j)
        CHECK(std::abs(columns(j) - eigen_norm(wanted.col(j), norm_kind)) <= tolerance * columns(j));
    }
    CHECK(close(wide(diagonal(a)), is_inside ? Reference(wanted.diagonal()) : Reference(0, 1), 0));

    const auto copied = copy(a);
    auto twice = zeros_like(a);
    auto copy_of_copy = copied;
    add(T(1), copied, T(1), copy_of_copy);
    add(T(1), copy_of_copy, T(1), twice);
    const Reference found = wide(gather(twice));
    const Reference untouched = wide(gather(copied));
    if (is_root(grid())) CHECK((close<Wide>(found, 2 * wanted, 0) && close<Wide>(untouched, wanted, 0)));
  }
};

template <class T, class G, class K>
EverydayTrial(Trial<T, G, K>) -> EverydayTrial<T, G, K>;

}  // namespace support

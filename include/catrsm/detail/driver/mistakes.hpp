// The likeliest mistakes in a call, each explained in a sentence and not in a page of candidates.
#pragma once

#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/report.hpp>

namespace catrsm::detail {

enum class Mistake {
  none,
  not_distributed,
  no_triangle,
  no_whole,
  constant,
  unlike,
  no_grid,
  integer,
  no_function,
  no_width,
  no_root,
  no_magnitude,
  not_viewable,
  no_options,
  raw_communicator
};

/// What a mistaken call returns. It passes for the usual result, so that no other error follows, and `Where`
/// keeps one mistake from hiding the next.
template <class Result, Mistake found, class... Where>
  requires(found != Mistake::none)
struct Explained : Result {
  static_assert(found != Mistake::not_distributed,
                "an operand is not a Matrix or a MatrixView: see scatter, generate and view");
  static_assert(found != Mistake::no_triangle, "say which triangle of A is meant: pass lower(A) or upper(A)");
  static_assert(found != Mistake::no_whole,
                "a whole matrix is wanted here, not a triangle: copy(lower(A)) writes one out");
  static_assert(found != Mistake::constant,
                "the output is overwritten, so it cannot be const, or an adjoint");
  static_assert(found != Mistake::unlike, "the operands must have the same scalar and the same type of grid");
  static_assert(found != Mistake::no_grid, "a Grid is wanted here, not a communicator: pass Grid{world}");
  static_assert(
      found != Mistake::integer,
      "the entries must be of a field, which integers are not: write 1.0 for 1, and double for int");
  static_assert(found != Mistake::no_function,
                "the function must take a row and a column, and return their entry");
  static_assert(found != Mistake::no_width, "say how many columns to plan for: Solver(lower(A), width)");
  static_assert(found != Mistake::no_root, "this needs a scalar with a square root: see ScalarTraits");
  static_assert(
      found != Mistake::no_magnitude,
      "this needs a scalar with a magnitude, and rcond one that can be made from it: see ScalarTraits");
  static_assert(found != Mistake::not_viewable,
                "an expression or a temporary cannot be viewed: give the Eigen matrix a name");
  static_assert(found != Mistake::no_options,
                "the options come before the kernels: write {} for the default ones");
  static_assert(
      found != Mistake::raw_communicator,
      "a Grid takes one of catrsm's communicators: write Grid{Mpi{MPI_COMM_WORLD}}, from <catrsm/mpi.hpp>");
};

/// What a routine takes an argument for.
enum class Takes { matrix, triangle, either };

template <class X, Takes takes, bool writes>
struct Role {
  static constexpr bool is_ours = MatrixOrTriangle<X>;
  using Argument = X;

  static constexpr Mistake mistake() {
    if constexpr (!is_ours) {
      return Mistake::not_distributed;
    } else {
      if (takes == Takes::triangle && !AnyTriangle<X>) return Mistake::no_triangle;
      if (takes == Takes::matrix && AnyTriangle<X>) return Mistake::no_whole;
      return writes && !WritableMatrixOrTriangle<X> ? Mistake::constant : Mistake::none;
    }
  }
};

template <class X, Takes takes = Takes::matrix>
using In = Role<X, takes, false>;
template <class X, Takes takes = Takes::matrix>
using Out = Role<X, takes, true>;
template <class X>
using InTriangle = In<X, Takes::triangle>;
template <class X>
using OutTriangle = Out<X, Takes::triangle>;

template <class First, class... Others>
constexpr Mistake first_mistake() {
  for (const Mistake mistake : {First::mistake(), Others::mistake()...}) {
    if (mistake != Mistake::none) return mistake;
  }
  if constexpr ((First::is_ours && ... && Others::is_ours)) {
    if (!(MatrixLike<WholeOf<typename First::Argument>, WholeOf<typename Others::Argument>> && ...))
      return Mistake::unlike;
  }
  return Mistake::none;
}

/// A call that has none of catrsm's types may be meant for a function of the user's own.
template <class... Roles>
concept Mistaken = (Roles::is_ours || ...) && first_mistake<Roles...>() != Mistake::none;

template <class... Roles>
  requires Mistaken<Roles...>
using Misuse = Explained<Report, first_mistake<Roles...>(), Roles...>;

/// Whatever might be passed for a matrix, such as one of Eigen's.
template <class X>
concept LooksLikeMatrix = AnyTriangle<X> || requires(X& x) { x.rows(), x.cols(); };

/// Takes one that is not catrsm's. A conversion loses to any function of the user's that has the same name.
struct Foreign {
  template <LooksLikeMatrix X>
    requires(!MatrixOrTriangle<X>)
  Foreign(const X& /*matrix*/) {}
};

/// Takes kernels, where they stand in the place of the options.
struct MisplacedKernels {
  template <class K>
    requires Kernels<K, double> || requires { &K::multiply_add; }
  MisplacedKernels(const K& /*kernels*/) {}
};

}  // namespace catrsm::detail

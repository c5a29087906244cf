#pragma once

// Compile-time messages for the likeliest mistakes in a call.
//
// If no overload fits a call, the compiler lists every candidate and why it failed, which fills pages. So
// each routine has a further overload that is viable only for a mistaken call, and whose return type has a
// failing static_assert. For example, `trtri(A)` gets the one error
//
//     static assertion failed: say which triangle of A is meant: pass lower(A) or upper(A)
//
// This file has the messages, and the traits that choose among them. Most of the overloads are in
// explaining_overloads.hpp, and tests/compile_fail checks what they print.

#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/report.hpp>

namespace catrsm::detail {

/// The mistakes that have a message. `Explained` has the text of each.
enum class Mistake {
  none,
  not_distributed,
  triangle_expected,
  whole_matrix_expected,
  output_not_writable,
  operand_types_differ,
  grid_expected,
  integer_entries,
  entry_function_expected,
  solver_without_width,
  scalar_lacks_square_root,
  scalar_lacks_magnitude,
  not_viewable,
  kernels_without_options,
  raw_communicator
};

/// The return type of a mistaken call. Instantiating it fails with the message for `found`. It cannot be
/// named for `Mistake::none`, so an overload that returns it is not viable for a correct call.
///
/// It derives from the usual `Result`, so that code which uses the result causes no further errors. A
/// compiler reports on each instantiation only once, so `Where` takes any types that tell one mistaken call
/// from another.
template <class Result, Mistake found, class... Where>
  requires(found != Mistake::none)
struct Explained : Result {
  static_assert(found != Mistake::not_distributed,
                "an operand is not a Matrix or a MatrixView: see scatter, generate and view");
  static_assert(found != Mistake::triangle_expected,
                "say which triangle of A is meant: pass lower(A) or upper(A)");
  static_assert(found != Mistake::whole_matrix_expected,
                "a whole matrix is wanted here, not a triangle: copy(lower(A)) writes one out");
  static_assert(found != Mistake::output_not_writable,
                "the output is overwritten, so it cannot be const, or an adjoint");
  static_assert(found != Mistake::operand_types_differ,
                "the operands must have the same scalar and the same type of grid");
  static_assert(found != Mistake::grid_expected,
                "a Grid is wanted here, not a communicator: pass Grid{world}");
  static_assert(
      found != Mistake::integer_entries,
      "the entries must be of a field, which integers are not: write 1.0 for 1, and double for int");
  static_assert(found != Mistake::entry_function_expected,
                "the function must take a row and a column, and return their entry");
  static_assert(found != Mistake::solver_without_width,
                "say how many columns to plan for: Solver(lower(A), width)");
  static_assert(found != Mistake::scalar_lacks_square_root,
                "this needs a scalar with a square root: see ScalarTraits");
  static_assert(
      found != Mistake::scalar_lacks_magnitude,
      "the scalar needs a magnitude, which for rcond must convert back to the scalar: see ScalarTraits");
  static_assert(found != Mistake::not_viewable,
                "an expression or a temporary cannot be viewed: give the Eigen matrix a name");
  static_assert(found != Mistake::kernels_without_options,
                "the options come before the kernels: write {} for the default ones");
  static_assert(
      found != Mistake::raw_communicator,
      "a Grid takes one of catrsm's communicators: write Grid{Mpi{MPI_COMM_WORLD}}, from <catrsm/mpi.hpp>");
};

/// The kind of operand that a routine expects for a parameter.
enum class Expects { matrix, triangle, either };

/// What a routine does with an operand.
enum class OperandUse { read, overwritten };

/// An argument of type X, together with what the routine asks of it.
template <class X, Expects expects, OperandUse use>
struct Role {
  using Argument = X;
  static constexpr bool is_catrsm_type = MatrixOrTriangle<X>;

  /// Returns what is wrong with this argument, regardless of the others.
  static constexpr Mistake mistake() {
    if constexpr (!is_catrsm_type) {
      return Mistake::not_distributed;
    } else {
      if (expects == Expects::triangle && !AnyTriangle<X>) return Mistake::triangle_expected;
      if (expects == Expects::matrix && AnyTriangle<X>) return Mistake::whole_matrix_expected;
      if (use == OperandUse::overwritten && !WritableMatrixOrTriangle<X>) return Mistake::output_not_writable;
      return Mistake::none;
    }
  }
};

/// The usual roles. A routine reads an `In` operand, and overwrites an `Out` operand.
template <class X>
using In = Role<X, Expects::matrix, OperandUse::read>;
template <class X>
using Out = Role<X, Expects::matrix, OperandUse::overwritten>;
template <class X>
using InTriangle = Role<X, Expects::triangle, OperandUse::read>;
template <class X>
using OutTriangle = Role<X, Expects::triangle, OperandUse::overwritten>;
template <class X>
using InEither = Role<X, Expects::either, OperandUse::read>;
template <class X>
using OutEither = Role<X, Expects::either, OperandUse::overwritten>;

/// Returns the first mistake in a call's arguments, which are given as Roles. It looks at each argument
/// alone, and then at whether they all have the same scalar and the same type of grid.
template <class First, class... Others>
constexpr Mistake first_mistake() {
  for (const Mistake mistake : {First::mistake(), Others::mistake()...}) {
    if (mistake != Mistake::none) return mistake;
  }
  if constexpr ((First::is_catrsm_type && ... && Others::is_catrsm_type)) {
    constexpr bool types_agree =
        (MatrixLike<WholeOf<typename First::Argument>, WholeOf<typename Others::Argument>> && ...);
    if (!types_agree) return Mistake::operand_types_differ;
  }
  return Mistake::none;
}

/// Holds if a call has a mistake, and was meant for catrsm. A call with none of catrsm's types among its
/// arguments may be meant for a function of the user's that has the same name.
template <class... Roles>
concept HasMistake = (Roles::is_catrsm_type || ...) && first_mistake<Roles...>() != Mistake::none;

/// The return type of an overload that explains the first mistake among its operands.
template <class... Roles>
  requires HasMistake<Roles...>
using Misuse = Explained<Report, first_mistake<Roles...>(), Roles...>;

/// Holds for anything that a user might pass as a matrix, such as one of Eigen's.
template <class X>
concept LooksLikeMatrix = AnyTriangle<X> || requires(X& x) { x.rows(), x.cols(); };

/// A parameter type that accepts any matrix that is not catrsm's. It does so by a conversion, which ranks low
/// in overload resolution, so a function of the user's that takes the matrix as it is still gets the call.
struct ForeignMatrix {
  template <LooksLikeMatrix X>
    requires(!MatrixOrTriangle<X>)
  ForeignMatrix(const X& /*matrix*/) {}
};

/// A parameter type that accepts kernels, to catch a call that has them where the options belong.
struct MisplacedKernels {
  template <class K>
    requires Kernels<K, double> || requires { &K::multiply_add; }
  MisplacedKernels(const K& /*kernels*/) {}
};

}  // namespace catrsm::detail

#pragma once

// Overloads of the public functions that are viable only for a mistaken call, and explain the mistake through
// their return type. mistake_messages.hpp says how that works. They are never called, so most have no body.
//
// <catrsm/mistakes.hpp> brings them into namespace catrsm. A new routine needs an overload here, and its name
// in the using-declaration there.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/algorithms/norm_estimate.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/square_root.hpp>
#include <catrsm/detail/core/wide_magnitude.hpp>
#include <catrsm/detail/driver/mistake_messages.hpp>
#include <catrsm/detail/matrix/eigen_concepts.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/grid.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/norm_kind.hpp>
#include <catrsm/options.hpp>
#include <catrsm/permutation.hpp>
#include <catrsm/report.hpp>
#include <catrsm/serial.hpp>
#include <catrsm/triangle.hpp>

#include <Eigen/Core>

#include <concepts>
#include <exception>
#include <type_traits>
#include <utility>

namespace catrsm::detail::explaining {

// Parameter types. Like `ForeignMatrix`, each accepts its argument by a conversion, so a function of the
// user's that has the same name and takes the argument as it is still gets the call.

/// Accepts anything but a matrix, such as an α or a β of any type.
struct NotAMatrix {
  template <class X>
    requires(!LooksLikeMatrix<X>)
  NotAMatrix(const X& /*value*/) {}
};

/// Accepts a whole matrix, whether catrsm's or not, but no triangle.
struct NotATriangle {
  template <LooksLikeMatrix X>
    requires(!AnyTriangle<X>)
  NotATriangle(const X& /*matrix*/) {}
};

/// Accepts any matrix or triangle of catrsm's.
struct AnyOperand {
  template <MatrixOrTriangle X>
  AnyOperand(const X& /*operand*/) {}
};

// Stand-ins for the results of mistaken calls.

/// Stands in for a norm or a condition number. `Explained` can derive from a class, but not from `double`.
struct SomeNumber {
  operator double() const;
};

/// Stands in for the result of `lower` or `upper`.
using SomeTriangle = Triangle<MatrixView<double, Grid<Serial>>>;

/// Returns the stand-in for a matrix that is made on a grid or, by mistake, on a communicator. Only its type
/// is used.
template <AnyGrid G>
Matrix<double, G> some_matrix_on(const G& grid);
template <Communicator Comm>
Matrix<double, Grid<Comm>> some_matrix_on(const Comm& comm);

// Return types.

/// The return type of an overload that is a mistake whenever its parameters accept the arguments.
///
/// Such an overload has no argument types to tell it from the others, so it has `int Line = __LINE__` in
/// their place. That also makes it a template, which loses a tie against an ordinary function of the user's.
template <Mistake found, int Line, class Result = Report>
using AlwaysMistake = Explained<Result, found, std::integral_constant<int, Line>>;

/// The return type for a routine that asks more of A's scalar than `Scalar` does. It explains `mistake`
/// unless the scalar has what it takes.
template <class Result, class A, bool scalar_suffices, Mistake mistake>
using MistakeUnless = Explained<Result, scalar_suffices ? Mistake::none : mistake, A>;

/// The return type of a mistaken call that was to make a matrix on a G.
template <class G, Mistake found, class... Where>
using MistakenMatrix =
    Explained<decltype(explaining::some_matrix_on(std::declval<const G&>())), found, G, Where...>;

/// Returns what is wrong with making a matrix of T on a G, if anything is.
template <class T, class G>
constexpr Mistake mistake_in_making() {
  if (!AnyGrid<G>) return Mistake::grid_expected;
  return std::integral<T> ? Mistake::integer_entries : Mistake::none;
}

/// Returns what is wrong with making a matrix on a G from the values of a Function(i, j), if anything is.
template <class Function, class G>
constexpr Mistake mistake_in_generating() {
  if constexpr (std::invocable<Function, Index, Index>) {
    if (!std::is_void_v<Generated<Function>>) return mistake_in_making<Generated<Function>, G>();
  }
  // A class, such as a lambda, was surely meant as the function. Anything else, such as a seed, may be meant
  // for a `generate` of the user's.
  return std::is_class_v<std::remove_cvref_t<Function>> ? Mistake::entry_function_expected : Mistake::none;
}

// Making grids. The deduction guide that leads here is in <catrsm/mistakes.hpp>.

/// Holds for MPI's handle on a communicator, which is a pointer or an integer, and for Boost's class around
/// it.
template <class X>
concept RawCommunicator =
    !Communicator<X> && (std::is_pointer_v<X> || std::integral<X> || requires(const X& x) { x.barrier(); });

/// The communicator type that is deduced for a Grid that is given a `RawCommunicator`.
template <RawCommunicator Raw>
struct MistakenCommunicator : Explained<Serial, Mistake::raw_communicator, Raw> {
  MistakenCommunicator(const Raw& /*comm*/) {}
};

// Calls that make a matrix or a triangle.

template <class T, class G, class... Rest>
MistakenMatrix<G, mistake_in_making<T, G>(), T> zeros(const G&, Index, Index, const Rest&...);

template <class G, class Function, class... Rest>
MistakenMatrix<G, mistake_in_generating<Function, G>(), Function> generate(const G&, Index, Index, Function&&,
                                                                           const Rest&...) {
  // This never runs. A lambda's type is local to one source file, so the compiler insists on a definition.
  std::terminate();
}

template <class G, class Dense, class... Rest>
MistakenMatrix<G, mistake_in_making<typename Dense::Scalar, G>(), Dense> scatter(
    const G&, const Eigen::MatrixBase<Dense>&, const Rest&...);

template <class G, EigenObject Dense, class T = typename std::remove_cvref_t<Dense>::Scalar>
MistakenMatrix<G, Viewable<Dense> ? mistake_in_making<T, G>() : Mistake::not_viewable, Dense&&> view(const G&,
                                                                                                     Dense&&);

template <int Line = __LINE__>
AlwaysMistake<Mistake::not_distributed, Line, SomeTriangle> lower(ForeignMatrix, Diagonal = {});
template <int Line = __LINE__>
AlwaysMistake<Mistake::not_distributed, Line, SomeTriangle> upper(ForeignMatrix, Diagonal = {});

// Calls that move or set entries.

template <class A, class B>
Misuse<In<A>, Out<B>> redistribute(const A&, B&&);

template <class A>
Misuse<Out<A>> permute_rows(const Permutation&, A&&);
template <class A>
Misuse<Out<A>> permute_columns(const Permutation&, A&&);

template <class Dense, class B>
Misuse<Out<B>> scatter_into(const Eigen::MatrixBase<Dense>&, B&&);

template <class A, class Function>
Misuse<Out<A>> fill(A&&, Function&&) {
  std::terminate();  // This needs a definition for the same reason as `generate`.
}

template <int Line = __LINE__>
AlwaysMistake<Mistake::entry_function_expected, Line> fill(NotATriangle, NotAMatrix);

template <AnyTriangle A>
Explained<Eigen::MatrixX<EntryOf<A>>, Mistake::whole_matrix_expected, A> gather(const A&);

// Calls of the routines. `trsm`, `trmm` and `Solver` explain mistaken operands themselves.

template <int Line = __LINE__, class... K>
AlwaysMistake<Mistake::triangle_expected, Line> trtri(NotATriangle, const Options& = {}, const K&...);
template <AnyTriangle A, class... K>
Misuse<OutTriangle<A>> trtri(const A&, const Options& = {}, const K&...);

template <int Line = __LINE__, class... K>
AlwaysMistake<Mistake::triangle_expected, Line> potri(NotATriangle, const Options& = {}, const K&...);
template <AnyTriangle A, class... K>
Misuse<OutTriangle<A>> potri(const A&, const Options& = {}, const K&...);

template <int Line = __LINE__, class... K>
AlwaysMistake<Mistake::triangle_expected, Line> potrf(NotATriangle, const Options& = {}, const K&...);
template <AnyTriangle A, class... K>
Misuse<OutTriangle<A>> potrf(const A&, const Options& = {}, const K&...);
template <WritableMatrix View, class... K>
MistakeUnless<Report, View, HasSquareRoot<Actual<ValueOf<View>>>, Mistake::scalar_lacks_square_root> potrf(
    const Triangle<View>&, const Options& = {}, const K&...);

template <int Line = __LINE__, class... K>
AlwaysMistake<Mistake::triangle_expected, Line> potrs(NotATriangle, NotATriangle, const Options& = {},
                                                      const K&...);
template <AnyTriangle L, class B, class... K>
Misuse<InTriangle<L>, Out<B>> potrs(const L&, B&&, const Options& = {}, const K&...);

template <class A, class... K>
  requires HasMistake<Out<A>>
Explained<LuReport, first_mistake<Out<A>>(), A> getrf(A&&, const Permutation&, const Options& = {},
                                                      const K&...);
template <int Line = __LINE__>
AlwaysMistake<Mistake::not_distributed, Line, LuReport> getrf(ForeignMatrix, const Permutation&);

template <class A, class B, class... K>
Misuse<In<A>, Out<B>> getrs(const A&, const Permutation&, B&&, const Options& = {}, const K&...);
template <class A, class B, class... K>
Misuse<In<A>, Out<B>> getrs(Op, const A&, const Permutation&, B&&, const Options& = {}, const K&...);

template <class A, class... K>
Misuse<Out<A>> getri(A&&, const Permutation&, const Options& = {}, const K&...);

template <class A, class R, class... K>
  requires HasMistake<Out<A>, OutTriangle<R>>
Explained<QrReport, first_mistake<Out<A>, OutTriangle<R>>(), A, R> qr(A&&, const R&, const Options& = {},
                                                                      const K&...);
template <WritableMatrix A, WritableMatrix View, class... K>
  requires MatrixLike<A, View>
MistakeUnless<QrReport, A, HasSquareRoot<Actual<ValueOf<A>>>, Mistake::scalar_lacks_square_root> qr(
    A&&, const Triangle<View>&, const Options& = {}, const K&...);

template <class A, class B, class X, class... K>
  requires HasMistake<Out<A>, In<B>, Out<X>>
Explained<QrReport, first_mistake<Out<A>, In<B>, Out<X>>(), A, B, X> least_squares(A&&, const B&, X&&,
                                                                                   const Options& = {},
                                                                                   const K&...);
template <WritableMatrix A, MatrixLike<A> B, WritableMatrix X, class... K>
  requires MatrixLike<A, X>
MistakeUnless<QrReport, X, HasSquareRoot<Actual<ValueOf<A>>>, Mistake::scalar_lacks_square_root>
least_squares(A&&, const B&, X&&, const Options& = {}, const K&...);

template <class A, class L, class... K>
Misuse<OutTriangle<A>, InTriangle<L>> hegst(const A&, const L&, const Options& = {}, const K&...);

template <LooksLikeMatrix A, class B, class C, class... K>
Misuse<In<A>, In<B>, Out<C>> gemm(const A&, const B&, C&&, const Options& = {}, const K&...);
template <class A, class B, class C, class... K>
Misuse<In<A>, In<B>, Out<C>> gemm(NotAMatrix, const A&, const B&, NotAMatrix, C&&, const Options& = {},
                                  const K&...);
template <int Line = __LINE__>
AlwaysMistake<Mistake::not_distributed, Line> gemm(ForeignMatrix, ForeignMatrix, ForeignMatrix);
template <int Line = __LINE__>
AlwaysMistake<Mistake::not_distributed, Line> gemm(NotAMatrix, ForeignMatrix, ForeignMatrix, NotAMatrix,
                                                   ForeignMatrix);

template <class A, class C, class... K>
Misuse<In<A>, OutTriangle<C>> herk(NotAMatrix, const A&, NotAMatrix, const C&, const Options& = {},
                                   const K&...);
template <class A, class C, class... K>
Misuse<In<A>, OutTriangle<C>> syrk(NotAMatrix, const A&, NotAMatrix, const C&, const Options& = {},
                                   const K&...);

template <class A, class B>
Misuse<InEither<A>, OutEither<B>> add(NotAMatrix, const A&, NotAMatrix, B&&);
template <class A>
Misuse<OutEither<A>> scale(NotAMatrix, A&&);

// Calls that pass kernels with no options before them.

template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> trsm(AnyOperand, AnyOperand, MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> trsm(NotAMatrix, AnyOperand, AnyOperand,
                                                           MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> trmm(AnyOperand, AnyOperand, MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> trmm(NotAMatrix, AnyOperand, AnyOperand,
                                                           MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> trtri(AnyOperand, MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> gemm(AnyOperand, AnyOperand, AnyOperand,
                                                           MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> gemm(NotAMatrix, AnyOperand, AnyOperand, NotAMatrix,
                                                           AnyOperand, MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> potrf(AnyOperand, MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> potrs(AnyOperand, AnyOperand, MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> potri(AnyOperand, MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line, LuReport> getrf(AnyOperand, const Permutation&,
                                                                      MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> getrs(AnyOperand, const Permutation&, AnyOperand,
                                                            MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> getri(AnyOperand, const Permutation&, MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line, QrReport> qr(AnyOperand, AnyOperand, MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line, QrReport> least_squares(AnyOperand, AnyOperand,
                                                                              AnyOperand, MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> hegst(AnyOperand, AnyOperand, MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> herk(NotAMatrix, AnyOperand, NotAMatrix, AnyOperand,
                                                           MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line> syrk(NotAMatrix, AnyOperand, NotAMatrix, AnyOperand,
                                                           MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line, SomeNumber> rcond(AnyOperand, MisplacedKernels);
template <int Line = __LINE__>
AlwaysMistake<Mistake::kernels_without_options, Line, SomeNumber> rcond(AnyOperand, Norm, MisplacedKernels);

// Calls that measure a matrix.

template <int Line = __LINE__>
AlwaysMistake<Mistake::not_distributed, Line, SomeNumber> norm(ForeignMatrix, Norm = {});
template <MatrixOrTriangle A>
MistakeUnless<SomeNumber, A, HasMagnitude<Actual<EntryOf<A>>>, Mistake::scalar_lacks_magnitude> norm(
    const A&, Norm = {});
template <MatrixOrTriangle A>
MistakeUnless<Eigen::VectorXd, A, HasMagnitude<Actual<EntryOf<A>>>, Mistake::scalar_lacks_magnitude>
column_norms(const A&, Norm = {});

template <AnyTriangle A, class... K>
MistakeUnless<SomeNumber, A, HasRealMultiples<EntryOf<A>>, Mistake::scalar_lacks_magnitude> rcond(
    const A&, Norm = {}, const Options& = {}, const K&...);
template <DistributedMatrix A, class... K>
Explained<SomeNumber, Mistake::triangle_expected, A> rcond(const A&, Norm = {}, const Options& = {},
                                                           const K&...);

}  // namespace catrsm::detail::explaining

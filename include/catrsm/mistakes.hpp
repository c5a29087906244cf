// Overloads that only explain a mistake, by their return types. None is viable for a call that is sound.
#pragma once

#include <catrsm/add.hpp>
#include <catrsm/communicator.hpp>
#include <catrsm/detail/algorithms/norm_estimate.hpp>
#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/detail/core/square_root.hpp>
#include <catrsm/detail/driver/mistakes.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/matrix/eigen_concepts.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/eigen.hpp>
#include <catrsm/gemm.hpp>
#include <catrsm/grid.hpp>
#include <catrsm/hegst.hpp>
#include <catrsm/herk.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/norm.hpp>
#include <catrsm/norm_kind.hpp>
#include <catrsm/options.hpp>
#include <catrsm/potrf.hpp>
#include <catrsm/potri.hpp>
#include <catrsm/potrs.hpp>
#include <catrsm/rcond.hpp>
#include <catrsm/redistribute.hpp>
#include <catrsm/report.hpp>
#include <catrsm/scalar.hpp>
#include <catrsm/serial.hpp>
#include <catrsm/triangle.hpp>
#include <catrsm/trmm.hpp>
#include <catrsm/trsm.hpp>
#include <catrsm/trtri.hpp>

#include <Eigen/Core>

#include <concepts>
#include <type_traits>
#include <utility>

namespace catrsm::detail::explaining {

/// What a mistaken call pretends to have made.
template <AnyGrid G>
Matrix<double, G> made_on(const G& grid);
template <Communicator Comm>
Matrix<double, Grid<Comm>> made_on(const Comm& comm);

template <class T, class G>
constexpr Mistake in_making() {
  if (!AnyGrid<G>) return Mistake::no_grid;
  return std::integral<T> ? Mistake::integer : Mistake::none;
}

template <class Function, class G>
constexpr Mistake in_generating() {
  if constexpr (std::invocable<Function, Index, Index>) {
    if (!std::is_void_v<Generated<Function>>) return in_making<Generated<Function>, G>();
  }
  return std::is_class_v<std::remove_cvref_t<Function>> ? Mistake::no_function : Mistake::none;
}

template <class G, Mistake found, class... Where>
using Made = Explained<decltype(explaining::made_on(std::declval<const G&>())), found, G, Where...>;

template <class X>
using InEither = In<X, Takes::either>;
template <class X>
using OutEither = Out<X, Takes::either>;

/// Takes α or β, of any type.
struct Factor {
  template <class X>
    requires(!LooksLikeMatrix<X>)
  Factor(const X& /*value*/) {}
};

/// For a routine that asks more of the scalar than `Scalar` does.
template <class Result, class A, bool has_enough, Mistake otherwise>
using Lacking = Explained<Result, has_enough ? Mistake::none : otherwise, A>;

/// A result that passes for a number.
struct Number {
  operator double() const;
};

/// Takes a whole matrix of any kind. Like `Foreign` and `Factor`, it loses to any function of the user's.
struct NoTriangle {
  template <LooksLikeMatrix X>
    requires(!AnyTriangle<X>)
  NoTriangle(const X& /*matrix*/) {}
};

/// For a call that takes its arguments by those conversions, and so is no template unless it has a `Line`.
template <Mistake found, int Line, class Result = Report>
using Always = Explained<Result, found, std::integral_constant<int, Line>>;

using SomeTriangle = Triangle<MatrixView<double, Grid<Serial>>>;

/// MPI's handle on a communicator, which is a pointer or an integer, or Boost's class around it.
template <class X>
concept RawCommunicator =
    !Communicator<X> && (std::is_pointer_v<X> || std::integral<X> || requires(const X& x) { x.barrier(); });

/// The communicator that a Grid is deduced to have if it is given one of those.
template <RawCommunicator Raw>
struct Unwrapped : Explained<Serial, Mistake::raw_communicator, Raw> {
  Unwrapped(const Raw& /*comm*/) {}
};

// Making matrices.

template <class T, class G, class... Rest>
Made<G, in_making<T, G>(), T> zeros(const G&, Index, Index, const Rest&...);

template <class G, class Function, class... Rest>
Made<G, in_generating<Function, G>(), Function> generate(const G&, Index, Index, Function&&, const Rest&...) {
  std::terminate();  // A function of a lambda's type must have a body.
}

template <class G, class Dense, class... Rest>
Made<G, in_making<typename Dense::Scalar, G>(), Dense> scatter(const G&, const Eigen::MatrixBase<Dense>&,
                                                               const Rest&...);

template <class G, EigenObject Dense, class T = typename std::remove_cvref_t<Dense>::Scalar>
Made<G, Viewable<Dense> ? in_making<T, G>() : Mistake::not_viewable, Dense&&> view(const G&, Dense&&);

template <int Line = __LINE__>
Always<Mistake::not_distributed, Line, SomeTriangle> lower(Foreign, Diagonal = {});
template <int Line = __LINE__>
Always<Mistake::not_distributed, Line, SomeTriangle> upper(Foreign, Diagonal = {});

// Moving entries.

template <class A, class B>
Misuse<In<A>, Out<B>> redistribute(const A&, B&&);

template <class Dense, class B>
Misuse<Out<B>> scatter_into(const Eigen::MatrixBase<Dense>&, B&&);

template <class A, class Function>
Misuse<Out<A>> fill(A&&, Function&&) {
  std::terminate();
}

template <int Line = __LINE__>
Always<Mistake::no_function, Line> fill(NoTriangle, Factor);

template <AnyTriangle A>
Explained<Eigen::MatrixX<EntryOf<A>>, Mistake::no_whole, A> gather(const A&);

// The routines.

template <int Line = __LINE__, class... K>
Always<Mistake::no_triangle, Line> trtri(NoTriangle, const Options& = {}, const K&...);
template <AnyTriangle A, class... K>
Misuse<OutTriangle<A>> trtri(const A&, const Options& = {}, const K&...);

template <int Line = __LINE__, class... K>
Always<Mistake::no_triangle, Line> potri(NoTriangle, const Options& = {}, const K&...);
template <AnyTriangle A, class... K>
Misuse<OutTriangle<A>> potri(const A&, const Options& = {}, const K&...);

template <int Line = __LINE__, class... K>
Always<Mistake::no_triangle, Line> potrf(NoTriangle, const Options& = {}, const K&...);
template <AnyTriangle A, class... K>
Misuse<OutTriangle<A>> potrf(const A&, const Options& = {}, const K&...);
template <WritableMatrix View, class... K>
Lacking<Report, View, HasSquareRoot<Actual<ValueOf<View>>>, Mistake::no_root> potrf(const Triangle<View>&,
                                                                                    const Options& = {},
                                                                                    const K&...);

template <int Line = __LINE__, class... K>
Always<Mistake::no_triangle, Line> potrs(NoTriangle, NoTriangle, const Options& = {}, const K&...);
template <AnyTriangle L, class B, class... K>
Misuse<InTriangle<L>, Out<B>> potrs(const L&, B&&, const Options& = {}, const K&...);

template <class A, class L, class... K>
Misuse<OutTriangle<A>, InTriangle<L>> hegst(const A&, const L&, const Options& = {}, const K&...);

template <LooksLikeMatrix A, class B, class C, class... K>
Misuse<In<A>, In<B>, Out<C>> gemm(const A&, const B&, C&&, const Options& = {}, const K&...);
template <class A, class B, class C, class... K>
Misuse<In<A>, In<B>, Out<C>> gemm(Factor, const A&, const B&, Factor, C&&, const Options& = {}, const K&...);
template <int Line = __LINE__>
Always<Mistake::not_distributed, Line> gemm(Foreign, Foreign, Foreign);
template <int Line = __LINE__>
Always<Mistake::not_distributed, Line> gemm(Factor, Foreign, Foreign, Factor, Foreign);

template <class A, class C, class... K>
Misuse<In<A>, OutTriangle<C>> herk(Factor, const A&, Factor, const C&, const Options& = {}, const K&...);
template <class A, class C, class... K>
Misuse<In<A>, OutTriangle<C>> syrk(Factor, const A&, Factor, const C&, const Options& = {}, const K&...);

template <class A, class B>
Misuse<InEither<A>, OutEither<B>> add(Factor, const A&, Factor, B&&);
template <class A>
Misuse<OutEither<A>> scale(Factor, A&&);

// Kernels with no options before them.

/// Takes any operand. Like `Foreign`, it loses to any function of the user's.
struct Operand {
  template <MatrixOrTriangle X>
  Operand(const X& /*operand*/) {}
};

template <int Line = __LINE__>
Always<Mistake::no_options, Line> trsm(Operand, Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line> trsm(Factor, Operand, Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line> trmm(Operand, Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line> trmm(Factor, Operand, Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line> trtri(Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line> gemm(Operand, Operand, Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line> gemm(Factor, Operand, Operand, Factor, Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line> potrf(Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line> potrs(Operand, Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line> potri(Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line> hegst(Operand, Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line> herk(Factor, Operand, Factor, Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line> syrk(Factor, Operand, Factor, Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line, Number> rcond(Operand, MisplacedKernels);
template <int Line = __LINE__>
Always<Mistake::no_options, Line, Number> rcond(Operand, Norm, MisplacedKernels);

// Measuring.

template <int Line = __LINE__>
Always<Mistake::not_distributed, Line, Number> norm(Foreign, Norm = {});
template <MatrixOrTriangle A>
Lacking<Number, A, HasMagnitude<Actual<EntryOf<A>>>, Mistake::no_magnitude> norm(const A&, Norm = {});
template <MatrixOrTriangle A>
Lacking<Eigen::VectorXd, A, HasMagnitude<Actual<EntryOf<A>>>, Mistake::no_magnitude> column_norms(const A&,
                                                                                                  Norm = {});

template <AnyTriangle A, class... K>
Lacking<Number, A, HasRealMultiples<EntryOf<A>>, Mistake::no_magnitude> rcond(const A&, Norm = {},
                                                                              const Options& = {},
                                                                              const K&...);
template <DistributedMatrix A, class... K>
Explained<Number, Mistake::no_triangle, A> rcond(const A&, Norm = {}, const Options& = {}, const K&...);

}  // namespace catrsm::detail::explaining

namespace catrsm {
using detail::explaining::add, detail::explaining::column_norms, detail::explaining::fill,
    detail::explaining::gather, detail::explaining::gemm, detail::explaining::generate,
    detail::explaining::hegst, detail::explaining::herk, detail::explaining::lower, detail::explaining::norm,
    detail::explaining::potrf, detail::explaining::potri, detail::explaining::potrs,
    detail::explaining::rcond, detail::explaining::redistribute, detail::explaining::scale,
    detail::explaining::scatter, detail::explaining::scatter_into, detail::explaining::syrk,
    detail::explaining::trmm, detail::explaining::trsm, detail::explaining::trtri, detail::explaining::upper,
    detail::explaining::view, detail::explaining::zeros;

template <detail::explaining::RawCommunicator Raw, class... Rest>
Grid(Raw, Rest...) -> Grid<detail::explaining::Unwrapped<Raw>>;

}  // namespace catrsm

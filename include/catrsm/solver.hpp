#pragma once

// A triangle that is set up once, for many solves.

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/mistake_messages.hpp>
#include <catrsm/detail/driver/routines/solver_routines.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/eigen_kernels.hpp>
#include <catrsm/grid.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/report.hpp>
#include <catrsm/scalar.hpp>
#include <catrsm/triangle.hpp>

#include <concepts>
#include <memory>
#include <utility>

namespace catrsm {

/// A triangle that is ready for many solves. It has been copied to the ranks that need it, and its diagonal
/// blocks have been inverted if the plan says so.
///
/// It keeps its own copy of the triangle, so the original may change or be destroyed. That copy counts as
/// workspace, and copies of a Solver share it. If the options set no workspace limit, the kernels may keep a
/// packed copy too. For B := B·A⁻¹, prepare `transpose(A)` and solve for `transpose(B)`.
///
/// K is the type of the constructor's argument `kernels`. Its default is EigenKernels, so that the type keeps
/// the name that programs know it by. But a Solver of that type uses PackedKernels unless it is given
/// EigenKernels.
template <Scalar T, AnyGrid G, Kernels<T> K = EigenKernels>
class Solver {
 public:
  /// Sets the triangle up, with a plan for `width` right-hand sides at a time. `solve` accepts other widths
  /// too, but may then be slower. `options` and `kernels` are as for `trsm`, except that
  /// Algorithm::recursive gives Algorithm::substitution, because a recursion would move A in every solve.
  ///
  /// All the ranks of the grid must make the call. Throws InvalidArgument, SingularMatrix or OutOfMemory on
  /// every rank.
  template <MatrixLike<MatrixView<T, G>> View>
  Solver(const Triangle<View>& a, Index width, const Options& options, K kernels)
      : kernels_(std::move(kernels)), options_(options) {
    set_up<&Solver::kernels_>(a, width);
  }

  /// Does the same with the default kernels, or with `K{}` if K is not EigenKernels.
  template <MatrixLike<MatrixView<T, G>> View>
  Solver(const Triangle<View>& a, Index width, const Options& options = {}) : options_(options) {
    if constexpr (std::same_as<K, EigenKernels>) {
      set_up<&Solver::packed_kernels_>(a, width);
    } else {
      set_up<&Solver::kernels_>(a, width);
    }
  }

  /// Lets a `Solver<T, G>` be given PackedKernels, such as those with several threads.
  template <MatrixLike<MatrixView<T, G>> View, std::same_as<PackedKernels> Packed>
    requires std::same_as<K, EigenKernels>
  Solver(const Triangle<View>& a, Index width, const Options& options, Packed kernels)
      : packed_kernels_(kernels), options_(options) {
    set_up<&Solver::packed_kernels_>(a, width);
  }

  /// Returns the plan, and the guard's verdict on a trial solve. The guard checks each later solve too.
  const Report& report() const { return state_->prepared.report; }

  /// Computes B := α·A⁻¹·B. None of A moves, unless the verdict comes back worse than that of `report()`.
  ///
  /// B must be on A's grid, and all its ranks must make the call with the same Solver. Returns the plan that
  /// ran and the guard's verdict. Throws InvalidArgument or OutOfMemory on every rank, and then leaves B as
  /// it was.
  template <WritableMatrix M>
    requires MatrixLike<M, MatrixView<T, G>>
  Report solve(const T& alpha, M&& b) const {
    const detail::SolvePrepared<T> routine{{{}, alpha}, state_->prepared, state_->serial_number};
    return (this->*solve_)(routine, detail::Argument("B", b.view()));
  }

  /// Computes B := A⁻¹·B. It is the call above with α = 1, and throws what that does.
  template <WritableMatrix M>
    requires MatrixLike<M, MatrixView<T, G>>
  Report solve(M&& b) const {
    return solve(T(1), b);
  }

  // The overloads below match only mistaken calls, and make the compiler explain each in one sentence.
  template <class A, class... Rest,
            class Why = detail::Misuse<detail::InTriangle<A>, detail::In<MatrixView<T, G>>>>
  Solver(const A&, Index, const Options& = {}, const Rest&...) {
    [[maybe_unused]] const Why explained;
  }
  template <detail::MatrixOrTriangle A>
  explicit Solver(const A&) {
    [[maybe_unused]] const detail::Explained<Report, detail::Mistake::solver_without_width, A> explained;
  }
  template <detail::MatrixOrTriangle A>
  Solver(const A&, Index, detail::MisplacedKernels) {
    [[maybe_unused]] const detail::Explained<Report, detail::Mistake::kernels_without_options, A> explained;
  }
  template <class B>
  detail::Misuse<detail::Out<B>, detail::In<MatrixView<T, G>>> solve(B&&) const;
  template <class B>
  detail::Misuse<detail::Out<B>, detail::In<MatrixView<T, G>>> solve(const T&, B&&) const;

 private:
  /// This is what copies of a Solver share.
  struct State {
    Triangle<MatrixView<const T, G>> a;  ///< Once the setup is done, this is a view of the Solver's own copy.
    detail::PreparedTriangle<T> prepared{};
    Index serial_number = 0;  ///< The ranks compare this, to check that all use the same Solver.

    detail::Argument<T, G> argument() const { return {"A", a.matrix, detail::structure_of(a)}; }
  };

  /// Sets the triangle up with the kernels in the member that `kernels` points to, and has later solves use
  /// them too. So a program compiles the algorithms only for the kernels that it uses.
  template <auto kernels, class View>
  void set_up(const Triangle<View>& a, Index width) {
    State state{{a.matrix.view(), a.half, a.diagonal}};
    state.prepared =
        detail::call(detail::PrepareSolver<T>{{}, width}, options_, this->*kernels, state.argument());
    const G grid = state.a.matrix.grid();
    if (state.prepared.copy) state.a.matrix = detail::valid_view<const T>(grid, *state.prepared.copy);
    if (grid.my_row() >= 0)
      state.serial_number =
          detail::new_serial_number(grid.communicator(), detail::Access::state(grid).sorted_ranks);
    state_ = std::make_shared<const State>(std::move(state));
    solve_ = &Solver::solve_with<kernels>;
  }

  template <auto kernels>
  Report solve_with(const detail::SolvePrepared<T>& routine, const detail::Argument<T, G>& b) const {
    return detail::call(routine, options_, this->*kernels, state_->argument(), b);
  }

  K kernels_{};
  PackedKernels packed_kernels_{};
  Report (Solver::*solve_)(const detail::SolvePrepared<T>&, const detail::Argument<T, G>&) const = nullptr;
  Options options_;
  std::shared_ptr<const State> state_;
};

template <detail::MatrixOrTriangle A>
Solver(const A&, Index = 0, const Options& = {})
    -> Solver<detail::EntryOf<A>, detail::GridOf<detail::WholeOf<A>>>;
template <detail::MatrixOrTriangle A>
Solver(const A&, Index, detail::MisplacedKernels)
    -> Solver<detail::EntryOf<A>, detail::GridOf<detail::WholeOf<A>>>;
template <detail::MatrixOrTriangle A, Kernels<detail::EntryOf<A>> K>
Solver(const A&, Index, const Options&, K)
    -> Solver<detail::EntryOf<A>, detail::GridOf<detail::WholeOf<A>>, K>;

}  // namespace catrsm

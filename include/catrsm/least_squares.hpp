#pragma once

// Fits by least squares, and solutions of least norm.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/square_root.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/routines/least_squares_routine.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/report.hpp>

namespace catrsm {

/// Sets each column x of X to minimize ‖A·x − b‖₂, for the same column b of B. If A has more columns than
/// rows, x is the solution of A·x = b that has the least norm. A is m × n and must have full rank, B is m ×
/// k, and X is n × k.
///
/// It may overwrite A, and leaves B as it was. The method and the accuracy are those of `qr`. All three
/// matrices must be on the same grid, and all its ranks must make the call. None may overlap another.
/// `options` and `kernels` are as for `trsm`.
///
/// Returns the plan that ran, and the number of passes. Throws as `qr` does, and then leaves X as it was. An
/// infinity or a NaN in B is no error, and spoils only its own column of X.
template <WritableMatrix A, DistributedMatrix B, WritableMatrix X,
          Kernels<detail::ValueOf<X>> K = PackedKernels>
  requires MatrixLike<A, X> && MatrixLike<B, X> && detail::HasSquareRoot<detail::Actual<detail::ValueOf<X>>>
QrReport least_squares(A&& a, const B& b, X&& x, const Options& options = {}, const K& kernels = {}) {
  return detail::call(detail::LeastSquares<detail::ValueOf<X>>{}, options, kernels,
                      detail::Argument("A", a.view()), detail::Argument("B", b.view()),
                      detail::Argument("X", x.view()));
}

}  // namespace catrsm

// ScaLAPACK's arguments, turned into the library's.
#pragma once

#include "../support/library.hpp"

#include "call.hpp"
#include "host.hpp"
#include "settings.hpp"

#include <array>
#include <exception>
#include <utility>

namespace catrsm::drop_in {

/// ScaLAPACK's callers cannot catch anything, so a failure ends the job, as it does in the PBLAS.
void or_abort(const char* symbol, const auto& body) noexcept {
  try {
    body();
  } catch (const std::exception& error) {
    abort_job(std::string(symbol) + " failed: " + error.what());
  }
}

template <class... Arguments>
void hand_on(const Call& call, const char* symbol, Arguments... arguments) {
  call.log_handing_on();
  host_routine<void(Arguments...)>(symbol)(arguments...);
}

template <class T>
using View = MatrixView<T, Grid<BlacsRanks>>;

template <class T>
View<T> view_of(const Grid<BlacsRanks>& grid, const Operand& a, T* data, const int* descriptor) {
  return scalapack_view(grid, a.rows, a.cols, data, a.row + 1, a.col + 1, descriptor);
}

/// Of a view, or of a triangle.
template <class Input>
Input with_op(const Letter& trans, Input a) {
  if (trans == 'N') return a;
  return trans == 'T' ? transpose(std::as_const(a)) : adjoint(std::as_const(a));
}

template <class T>
Triangle<View<T>> triangle_of(View<T> a, const Letter& uplo, const Letter& diag) {
  return {std::move(a), uplo == 'L' ? Half::lower : Half::upper,
          diag == 'U' ? Diagonal::unit : Diagonal::stored};
}

/// A program may make a call that needs no other rank on just some of its ranks, so such a call does not
/// connect.
template <class T>
void run(const Call& call, Context& context, driver::Reach reach, const View<T>& output, const auto& work) {
  if (reach == driver::Reach::grid) context.connect();
  const bool holds_output = output.local_rows() > 0 && output.local_cols() > 0;
  call.run(context.options(), reach == driver::Reach::one_rank ? holds_output : call.is_first_rank(), work);
}

enum class Action { solve, multiply };

/// p?trsm and p?trmm.
template <Action action, class T>
void apply_triangle(const char* symbol, const char* side, const char* uplo, const char* trans,
                    const char* diag, const int* m, const int* n, const T* alpha, const T* a, const int* ia,
                    const int* ja, const int* desca, T* b, const int* ib, const int* jb, const int* descb) {
  or_abort(symbol, [&] {
    const std::array letters{Letter(side, "LR"), Letter(uplo, "LU"), Letter(trans, "NTC"),
                             Letter(diag, "NU")};
    const bool left = letters[0] == 'L';
    const int size = left ? *m : *n;
    const std::array operands{Operand(size, size, *ia, *ja, desca), Operand(*m, *n, *ib, *jb, descb)};
    const Call call(symbol, letters, operands);
    if (call.is_refused()) {
      return hand_on(call, symbol, side, uplo, trans, diag, m, n, alpha, a, ia, ja, desca, b, ib, jb, descb);
    }
    Context& context = call.context();
    const auto op_a = with_op(
        letters[2], triangle_of(view_of(context.grid(), operands[0], a, desca), letters[1], letters[3]));
    const View<T> x = view_of(context.grid(), operands[1], b, descb);
    run(call, context, driver::reach_of(*alpha, op_a.matrix, x), x, [&](const Options& options) {
      const HostKernels kernels;
      if constexpr (action == Action::solve) {
        return left ? trsm(*alpha, op_a, x, options, kernels) : trsm(*alpha, x, op_a, options, kernels);
      } else {
        return left ? trmm(*alpha, op_a, x, options, kernels) : trmm(*alpha, x, op_a, options, kernels);
      }
    });
  });
}

/// p?gemm.
template <class T>
void multiply(const char* symbol, const char* transa, const char* transb, const int* m, const int* n,
              const int* k, const T* alpha, const T* a, const int* ia, const int* ja, const int* desca,
              const T* b, const int* ib, const int* jb, const int* descb, const T* beta, T* c, const int* ic,
              const int* jc, const int* descc) {
  or_abort(symbol, [&] {
    const std::array letters{Letter(transa, "NTC"), Letter(transb, "NTC")};
    const std::array operands{
        letters[0] == 'N' ? Operand(*m, *k, *ia, *ja, desca) : Operand(*k, *m, *ia, *ja, desca),
        letters[1] == 'N' ? Operand(*k, *n, *ib, *jb, descb) : Operand(*n, *k, *ib, *jb, descb),
        Operand(*m, *n, *ic, *jc, descc)};
    const Call call(symbol, letters, operands);
    if (call.is_refused()) {
      return hand_on(call, symbol, transa, transb, m, n, k, alpha, a, ia, ja, desca, b, ib, jb, descb, beta,
                     c, ic, jc, descc);
    }
    Context& context = call.context();
    const auto op_a = with_op(letters[0], view_of(context.grid(), operands[0], a, desca));
    const auto op_b = with_op(letters[1], view_of(context.grid(), operands[1], b, descb));
    const View<T> sum = view_of(context.grid(), operands[2], c, descc);
    run(call, context, driver::reach_of(*alpha, op_a, op_b, sum), sum,
        [&](const Options& options) { return gemm(*alpha, op_a, op_b, *beta, sum, options, HostKernels{}); });
  });
}

/// p?trtri. Its INFO is global, so here the ranks do agree, as they do in ScaLAPACK's.
template <class T>
void invert(const char* symbol, const char* uplo, const char* diag, const int* n, T* a, const int* ia,
            const int* ja, const int* desca, int* info) {
  or_abort(symbol, [&] {
    const std::array letters{Letter(uplo, "LU"), Letter(diag, "NU")};
    const std::array operands{Operand(*n, *n, *ia, *ja, desca)};
    const Call call(symbol, letters, operands);
    const auto leave_it = [&] {
      constexpr std::size_t length = 1;  // of each letter, which Fortran passes last
      hand_on(call, symbol, uplo, diag, n, a, ia, ja, desca, info, length, length);
    };
    if (is_disabled() || !call.is_on_a_grid()) return leave_it();

    Context& context = call.context();
    context.connect();
    // A block outside the matrix is a fault, of which every rank hears.
    const View<T> x = view_of(context.agreeing_grid(), operands[0], a, desca);
    const auto triangle = triangle_of(call.is_refused() ? x.block(-1, -1, 0, 0) : x, letters[0], letters[1]);
    try {
      call.run(context.options(), call.is_first_rank(), [&](const Options& options) {
        try {
          *info = 0;
          return trtri(triangle, options, HostKernels{});
        } catch (const SingularMatrix& singular) {
          *info = static_cast<int>(singular.index() + 1);
          return Report{};
        }
      });
    } catch (const InvalidArgument&) {
      leave_it();
    }
  });
}

}  // namespace catrsm::drop_in

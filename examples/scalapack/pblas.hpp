#pragma once

// The drop-in's routines of the PBLAS. As in the PBLAS, each rank checks its arguments alone. Each routine
// lists its options and operands, hands the call on if it is refused, and otherwise calls catrsm on views.

#include "arguments.hpp"
#include "kernels.hpp"

#include <algorithm>

namespace catrsm::drop_in {

/// Connects the ranks that a call needs, and runs `work` on them. A program may make the call on just those
/// ranks, so no other is waited for. One of them logs the call.
template <class T>
void run_on_participants(const Call& call, Context& context, const driver::Participants& needed,
                         const View<T>& output, const auto& work) {
  const int me = context.grid().communicator().rank();
  bool is_logging_rank = call.is_first_rank();
  switch (needed.reach) {
    case driver::Reach::each_alone:
      break;
    case driver::Reach::one_rank:
      is_logging_rank = output.local_rows() > 0 && output.local_cols() > 0;
      break;
    case driver::Reach::one_line:
      if (!std::ranges::binary_search(needed.line, me)) return;
      context.connect_line(needed.line);
      is_logging_rank = me == needed.line.front();
      break;
    case driver::Reach::grid:
      context.connect_grid();
      break;
  }
  call.run(context.options(), is_logging_rank, work);
}

enum class Action { solve, multiply };

/// Implements p?trsm and p?trmm.
template <Action action, class T>
void apply_triangle(const char* symbol, const char* side, const char* uplo, const char* trans,
                    const char* diag, const int* m, const int* n, const T* alpha, const T* a, const int* ia,
                    const int* ja, const int* desca, T* b, const int* ib, const int* jb, const int* descb) {
  run_or_abort(symbol, [&] {
    const std::array letters{OptionLetter(side, "LR"), OptionLetter(uplo, "LU"), OptionLetter(trans, "NTC"),
                             OptionLetter(diag, "NU")};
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
    run_on_participants(
        call, context, driver::participants_in(*alpha, op_a.matrix, x), x, [&](const Options& options) {
          const ChosenKernels<T> chosen;
          const auto& kernels = chosen.get();
          if constexpr (action == Action::solve) {
            return left ? trsm(*alpha, op_a, x, options, kernels) : trsm(*alpha, x, op_a, options, kernels);
          } else {
            return left ? trmm(*alpha, op_a, x, options, kernels) : trmm(*alpha, x, op_a, options, kernels);
          }
        });
  });
}

/// Implements p?gemm.
template <class T>
void multiply(const char* symbol, const char* transa, const char* transb, const int* m, const int* n,
              const int* k, const T* alpha, const T* a, const int* ia, const int* ja, const int* desca,
              const T* b, const int* ib, const int* jb, const int* descb, const T* beta, T* c, const int* ic,
              const int* jc, const int* descc) {
  run_or_abort(symbol, [&] {
    const std::array letters{OptionLetter(transa, "NTC"), OptionLetter(transb, "NTC")};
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
    run_on_participants(call, context, driver::participants_in(*alpha, op_a, op_b, sum), sum,
                        [&](const Options& options) {
                          return gemm(*alpha, op_a, op_b, *beta, sum, options, ChosenKernels<T>().get());
                        });
  });
}

/// Implements p?syrk and p?herk. `Factor` is the type of α and β, which is real for p?herk. For a real T
/// the two routines are the same.
template <class Factor, class T>
void update_triangle(const char* symbol, const char* uplo, const char* trans, const int* n, const int* k,
                     const Factor* alpha, const T* a, const int* ia, const int* ja, const int* desca,
                     const Factor* beta, T* c, const int* ic, const int* jc, const int* descc) {
  run_or_abort(symbol, [&] {
    constexpr bool is_hermitian = std::is_floating_point_v<Factor>;
    const char* const transposes = std::is_floating_point_v<T> ? "NTC" : (is_hermitian ? "NC" : "NT");
    const std::array letters{OptionLetter(uplo, "LU"), OptionLetter(trans, transposes)};
    const std::array operands{
        letters[1] == 'N' ? Operand(*n, *k, *ia, *ja, desca) : Operand(*k, *n, *ia, *ja, desca),
        Operand(*n, *n, *ic, *jc, descc)};
    const Call call(symbol, letters, operands);
    if (call.is_refused())
      return hand_on(call, symbol, uplo, trans, n, k, alpha, a, ia, ja, desca, beta, c, ic, jc, descc);
    Context& context = call.context();
    const auto op_a = with_op(letters[1], view_of(context.grid(), operands[0], a, desca));
    const auto sum = triangle_of(view_of(context.grid(), operands[1], c, descc), letters[0]);
    run_on_participants(call, context, driver::participants_in(*alpha, op_a, sum.matrix), sum.matrix,
                        [&](const Options& options) {
                          if constexpr (is_hermitian) {
                            return herk(*alpha, op_a, *beta, sum, options, ChosenKernels<T>().get());
                          } else {
                            return syrk(*alpha, op_a, *beta, sum, options, ChosenKernels<T>().get());
                          }
                        });
  });
}

/// Implements p?trsv. The vector is a row of its array if its increment is the array's number of rows,
/// which is descx[2], and otherwise a column.
template <class T>
void solve_vector(const char* symbol, const char* uplo, const char* trans, const char* diag, const int* n,
                  const T* a, const int* ia, const int* ja, const int* desca, T* x, const int* ix,
                  const int* jx, const int* descx, const int* incx) {
  run_or_abort(symbol, [&] {
    const std::array letters{OptionLetter(uplo, "LU"), OptionLetter(trans, "NTC"), OptionLetter(diag, "NU")};
    const bool is_row = *incx == descx[2];
    const std::array operands{Operand(*n, *n, *ia, *ja, desca),
                              is_row ? Operand(1, *n, *ix, *jx, descx) : Operand(*n, 1, *ix, *jx, descx)};
    const Call call(symbol, letters, operands, is_row || *incx == 1 ? nullptr : "the increment is not known");
    if (call.is_refused())
      return hand_on(call, symbol, uplo, trans, diag, n, a, ia, ja, desca, x, ix, jx, descx, incx);
    Context& context = call.context();
    const auto op_a = with_op(
        letters[1], triangle_of(view_of(context.grid(), operands[0], a, desca), letters[0], letters[2]));
    const View<T> vector = view_of(context.grid(), operands[1], x, descx);
    const View<T> column = is_row ? transpose(vector) : vector;
    run_on_participants(
        call, context, driver::participants_in(T(1), op_a.matrix, column), column,
        [&](const Options& options) { return trsm(T(1), op_a, column, options, ChosenKernels<T>().get()); });
  });
}

}  // namespace catrsm::drop_in

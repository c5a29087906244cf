// The routines that have an INFO. It is global, so here the ranks agree on their arguments, as in
// ScaLAPACK's.
#pragma once

#include "arguments.hpp"

namespace catrsm::drop_in {

/// Of a letter, which Fortran passes after all the arguments.
inline constexpr std::size_t length = 1;

/// A block outside the matrix is a fault, of which every rank hears.
template <class T>
View<T> view_unless_refused(const Call& call, const Grid<BlacsRanks>& grid, const Operand& a, T* data,
                            const int* descriptor) {
  const View<T> view = view_of(grid, a, data, descriptor);
  return call.is_refused() ? view.block(-1, -1, 0, 0) : view;
}

/// What ScaLAPACK's routine does about a zero on the diagonal of a triangle.
enum class Zero { sets_info, is_divided_by };

/// Calls `work(grid, options)`, or `leave_it()` if any rank refuses.
inline void run_with_info(const Call& call, Zero zero, int* info, const std::function<void()>& leave_it,
                          const std::function<Report(const Grid<BlacsRanks>&, const Options&)>& work) {
  if (is_disabled() || !call.is_on_a_grid()) return leave_it();
  Context& context = call.context();
  context.connect_grid();
  try {
    call.run(context.options(), call.is_first_rank(), [&](const Options& options) {
      try {
        *info = 0;
        return work(context.agreeing_grid(), options);
      } catch (const SingularMatrix& singular) {
        if (zero == Zero::is_divided_by) return work(context.grid(), options);
        *info = static_cast<int>(singular.index() + 1);
      } catch (const NotPositiveDefinite& indefinite) {
        *info = static_cast<int>(indefinite.index() + 1);
      }
      return Report{};
    });
  } catch (const InvalidArgument&) {
    leave_it();
  }
}

/// p?trtri. ScaLAPACK's own keeps X·A − I small, and p?getri is accurate only because it does (Du Croz and
/// Higham, "Stability of methods for matrix inversion", 1992). catrsm's keeps A·X − I small, so it is given
/// the transpose.
template <class T>
void invert(const char* symbol, const char* uplo, const char* diag, const int* n, T* a, const int* ia,
            const int* ja, const int* desca, int* info) {
  or_abort(symbol, [&] {
    const std::array letters{Letter(uplo, "LU"), Letter(diag, "NU")};
    const std::array operands{Operand(*n, *n, *ia, *ja, desca)};
    const Call call(symbol, letters, operands);
    const auto leave_it = [&] {
      hand_on(call, symbol, uplo, diag, n, a, ia, ja, desca, info, length, length);
    };
    run_with_info(call, Zero::sets_info, info, leave_it, [&](const auto& grid, const Options& options) {
      const View<T> x = view_unless_refused(call, grid, operands[0], a, desca);
      return trtri(transpose(triangle_of(x, letters[0], letters[1])), options, HostKernels{});
    });
  });
}

enum class Cholesky { factor, invert };

/// p?potrf and p?potri.
template <Cholesky what, class T>
void overwrite_triangle(const char* symbol, const char* uplo, const int* n, T* a, const int* ia,
                        const int* ja, const int* desca, int* info) {
  or_abort(symbol, [&] {
    const std::array letters{Letter(uplo, "LU")};
    const std::array operands{Operand(*n, *n, *ia, *ja, desca)};
    const Call call(symbol, letters, operands);
    const auto leave_it = [&] { hand_on(call, symbol, uplo, n, a, ia, ja, desca, info, length); };
    run_with_info(call, Zero::sets_info, info, leave_it, [&](const auto& grid, const Options& options) {
      const auto x = triangle_of(view_unless_refused(call, grid, operands[0], a, desca), letters[0]);
      return what == Cholesky::factor ? potrf(x, options, HostKernels{}) : potri(x, options, HostKernels{});
    });
  });
}

/// p?potrs.
template <class T>
void solve_factored(const char* symbol, const char* uplo, const int* n, const int* nrhs, const T* a,
                    const int* ia, const int* ja, const int* desca, T* b, const int* ib, const int* jb,
                    const int* descb, int* info) {
  or_abort(symbol, [&] {
    const std::array letters{Letter(uplo, "LU")};
    const std::array operands{Operand(*n, *n, *ia, *ja, desca), Operand(*n, *nrhs, *ib, *jb, descb)};
    const Call call(symbol, letters, operands);
    const auto leave_it = [&] {
      hand_on(call, symbol, uplo, n, nrhs, a, ia, ja, desca, b, ib, jb, descb, info, length);
    };
    run_with_info(call, Zero::is_divided_by, info, leave_it, [&](const auto& grid, const Options& options) {
      return potrs(triangle_of(view_unless_refused(call, grid, operands[0], a, desca), letters[0]),
                   view_of(grid, operands[1], b, descb), options, HostKernels{});
    });
  });
}

/// p?sygst and p?hegst.
template <class T, class Real>
void reduce_eigenproblem(const char* symbol, const int* type, const char* uplo, const int* n, T* a,
                         const int* ia, const int* ja, const int* desca, const T* b, const int* ib,
                         const int* jb, const int* descb, Real* scale, int* info) {
  or_abort(symbol, [&] {
    const std::array letters{Letter(uplo, "LU")};
    const std::array operands{Operand(*n, *n, *ia, *ja, desca), Operand(*n, *n, *ib, *jb, descb)};
    const Call call(symbol, letters, operands, *type == 1 ? nullptr : Call::other_type);
    const auto leave_it = [&] {
      hand_on(call, symbol, type, uplo, n, a, ia, ja, desca, b, ib, jb, descb, scale, info, length);
    };
    run_with_info(call, Zero::is_divided_by, info, leave_it, [&](const auto& grid, const Options& options) {
      *scale = 1;
      return hegst(triangle_of(view_unless_refused(call, grid, operands[0], a, desca), letters[0]),
                   triangle_of(view_of(grid, operands[1], b, descb), letters[0]), options, HostKernels{});
    });
  });
}

}  // namespace catrsm::drop_in

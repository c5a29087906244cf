#pragma once

// ScaLAPACK's arguments, turned into the library's. The entry points are bypassed, because their grid-wide
// agreement would ruin small calls and stall ScaLAPACK's pipelines.

#include "call.hpp"
#include "host.hpp"
#include "settings.hpp"

#include <catrsm/driver/arguments.hpp>
#include <catrsm/driver/invert.hpp>
#include <catrsm/driver/multiply.hpp>
#include <catrsm/driver/solve.hpp>

#include <array>
#include <exception>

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
detail::Distributed<T> entries_of(const Context& context, const Operand& a, const T* data) {
  return detail::scalapack_entries(context.placement(), a, const_cast<T*>(data));
}

template <class T>
detail::Distributed<T> with_op(const Letter& trans, const detail::Distributed<T>& a) {
  if (trans == 'N') return a;
  return trans == 'T' ? a.transposed() : a.adjoint();
}

inline detail::Shape shape_of(const Letter& uplo, const Letter& diag) {
  return {uplo == 'L' ? detail::Shape::lower : detail::Shape::upper, diag == 'U'};
}

/// Calls `routine(grid, options, operands)`. If it only scales its last operand, or one rank holds them all,
/// each rank sees to its own pieces: a program may make such a call on some of its ranks.
template <class T, std::size_t Count>
void run(const Call& call, Context& context, const T& alpha, detail::Operands<T, Count> operands,
         const auto& routine) {
  const bool only_scales = alpha == T(0) || std::ranges::any_of(operands, &detail::Distributed<T>::empty);
  const bool on_one_rank = !only_scales && detail::are_on_one_rank(operands);
  const Team& team = only_scales || on_one_rank ? context.alone() : context.everyone();
  if (only_scales || on_one_rank) {
    for (auto& a : operands) a = detail::own_piece(a, detail::Access::state(team.grid).placement);
  }
  call.run(
      team, [&](const Options& options) { return routine(team.grid, options, operands); },
      on_one_rank ? std::optional(!operands.back().empty()) : std::nullopt);
}

/// p?trsm and p?trmm.
template <detail::Action action, class T>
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
    auto triangle =
        with_op(letters[2], entries_of(context, operands[0], a).shaped(shape_of(letters[1], letters[3])));
    auto other = entries_of(context, operands[1], b);
    if (!left) {
      triangle = triangle.transposed();
      other = other.transposed();
    }
    run<T, 2>(call, context, *alpha, {std::move(triangle), std::move(other)},
              [&](const Grid<Mpi>& grid, const Options& options, const auto& both) {
                if constexpr (action == detail::Action::solve) {
                  return detail::run_trsm(grid, HostKernels{}, options, *alpha, both);
                } else {
                  return detail::run_trmm(grid, HostKernels{}, options, *alpha, both);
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
    run<T, 3>(call, context, *alpha,
              {with_op(letters[0], entries_of(context, operands[0], a)),
               with_op(letters[1], entries_of(context, operands[1], b)), entries_of(context, operands[2], c)},
              [&](const Grid<Mpi>& grid, const Options& options, const auto& all) {
                return detail::run_gemm(grid, HostKernels{}, options, *alpha, std::optional(*beta), all);
              });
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
    const Team& team = context.everyone();
    const Mpi& ranks = team.grid.communicator();
    detail::Distributed<T> triangle;
    if (!call.is_refused())
      triangle = entries_of(context, operands[0], a).shaped(shape_of(letters[0], letters[1]));
    const Index hash =
        detail::Hash{}
            .add(letters[0].value(), letters[1].value(), *ia, *ja, detail::fingerprint(triangle.distribution))
            .value();
    const auto [refused, minus_zero, highest, minus_lowest] = detail::maximum(
        ranks, Group(ranks),
        std::array<Index, 4>{call.is_refused(), -detail::first_zero(triangle), hash, -hash}, symbol);
    if (refused != 0 || highest != -minus_lowest) return leave_it();

    *info = -minus_zero < *n ? static_cast<int>(1 - minus_zero) : 0;
    call.run(team, [&](const Options& options) {
      return *info == 0 ? detail::run_trtri<T>(team.grid, HostKernels{}, options, {triangle}) : Report{};
    });
  });
}

}  // namespace catrsm::drop_in

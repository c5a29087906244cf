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
Triangle<View<T>> triangle_of(View<T> a, const Letter& uplo, const Letter& diag = {"N", "N"}) {
  return {std::move(a), uplo == 'L' ? Half::lower : Half::upper,
          diag == 'U' ? Diagonal::unit : Diagonal::stored};
}

}  // namespace catrsm::drop_in

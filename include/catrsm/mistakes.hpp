#pragma once

// Turns the likeliest mistakes in a call into one sentence from the compiler, in place of a page of
// candidates. For example, `trtri(A)` gets "say which triangle of A is meant: pass lower(A) or upper(A)".
//
// This header has nothing for a program to call. It adds overloads to the routines, and none of them is
// viable for a correct call.

#include <catrsm/detail/driver/explaining_overloads.hpp>  // IWYU pragma: export
#include <catrsm/grid.hpp>

namespace catrsm {

using detail::explaining::add, detail::explaining::column_norms, detail::explaining::fill,
    detail::explaining::gather, detail::explaining::gemm, detail::explaining::generate,
    detail::explaining::getrf, detail::explaining::getri, detail::explaining::getrs,
    detail::explaining::hegst, detail::explaining::herk, detail::explaining::least_squares,
    detail::explaining::lower, detail::explaining::norm, detail::explaining::permute_columns,
    detail::explaining::permute_rows, detail::explaining::potrf, detail::explaining::potri,
    detail::explaining::potrs, detail::explaining::qr, detail::explaining::rcond,
    detail::explaining::redistribute, detail::explaining::scale, detail::explaining::scatter,
    detail::explaining::scatter_into, detail::explaining::syrk, detail::explaining::trmm,
    detail::explaining::trsm, detail::explaining::trtri, detail::explaining::upper, detail::explaining::view,
    detail::explaining::zeros;

/// Explains a Grid that is given MPI's own communicator, in place of one of catrsm's.
template <detail::explaining::RawCommunicator Raw, class... Rest>
Grid(Raw, Rest...) -> Grid<detail::explaining::MistakenCommunicator<Raw>>;

}  // namespace catrsm

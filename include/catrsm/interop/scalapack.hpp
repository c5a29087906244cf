#pragma once

// ScaLAPACK's grids and arrays as catrsm's. Link catrsm::mpi, and ScaLAPACK for `blacs_grid`. No symbol of
// ScaLAPACK's is replaced.

#include <catrsm/detail/comm/mpi/errors.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/interop/scalapack/operand.hpp>
#include <catrsm/detail/matrix/layout_to_distribution.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/error.hpp>
#include <catrsm/grid.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/mpi.hpp>  // IWYU pragma: export
#include <catrsm/mpi_communicator.hpp>
#include <catrsm/processor_grid.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <any>
#include <memory>
#include <type_traits>
#include <utility>

namespace catrsm {
namespace detail {

// ScaLAPACK has no header, so every program declares these in its own way. Other names cannot clash.
#define CATRSM_QUOTE(text) #text
#define CATRSM_C_SYMBOL(prefix, name) __asm__(CATRSM_QUOTE(prefix) #name)
void blacs_gridinfo(int context, int* rows, int* cols, int* my_row, int* my_col)
    CATRSM_C_SYMBOL(__USER_LABEL_PREFIX__, Cblacs_gridinfo);
void blacs_get(int context, int what, int* value) CATRSM_C_SYMBOL(__USER_LABEL_PREFIX__, Cblacs_get);
MPI_Comm blacs2sys_handle(int handle) CATRSM_C_SYMBOL(__USER_LABEL_PREFIX__, Cblacs2sys_handle);
#undef CATRSM_C_SYMBOL
#undef CATRSM_QUOTE

/// The three routines of the BLACS that catrsm needs.
struct Blacs {
  decltype(blacs_gridinfo)* gridinfo;
  decltype(blacs_get)* get;
  decltype(blacs2sys_handle)* to_communicator;

  BlacsPlace place(int context) const {
    BlacsPlace place;
    gridinfo(context, &place.rows, &place.cols, &place.my_row, &place.my_col);
    return place;
  }

  /// It lives until the grid exits, and numbers the ranks row by row however the grid was made.
  MPI_Comm communicator(int context) const {
    constexpr int system_context = 10;
    int handle = 0;
    get(context, system_context, &handle);
    return to_communicator(handle);
  }
};

/// The one Mpi of a BLACS grid's communicator, so that all its Grids can meet in a call. The communicator
/// keeps it as an attribute, which MPI deletes when the grid exits. The first call is collective.
inline Mpi shared_mpi_of(MPI_Comm comm) {
  static const int key = [] {
    const auto on_free = [](MPI_Comm, int, void* kept, void*) {
      delete static_cast<Mpi*>(kept);
      return MPI_SUCCESS;
    };
    int made = MPI_KEYVAL_INVALID;
    check_mpi("MPI_Comm_create_keyval",
              MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, on_free, &made, nullptr));
    return made;
  }();
  void* kept = nullptr;
  int is_kept = 0;
  check_mpi("MPI_Comm_get_attr", MPI_Comm_get_attr(comm, key, static_cast<void*>(&kept), &is_kept));
  if (is_kept != 0) return *static_cast<const Mpi*>(kept);
  auto made = std::make_unique<Mpi>(comm);
  check_mpi("MPI_Comm_set_attr", MPI_Comm_set_attr(comm, key, made.get()));
  return *made.release();
}

/// What a Grid from `blacs_grid` remembers.
struct BlacsOrigin {
  Blacs blacs;
  int context;

  /// Whether an array of that context lies on this rank as it would on the grid, where this rank is at
  /// `mine`.
  bool agrees_with(int other_context, const BlacsPlace& mine) const {
    const BlacsPlace theirs = blacs.place(other_context);
    const bool has_exited = other_context == context && theirs == BlacsPlace{};
    return theirs == mine || has_exited;
  }
};

/// Why a descriptor cannot be viewed on a grid, or null. Of a user's own Grid, no context is known to
/// compare.
template <class G>
const char* fault_in_viewing(const G& grid, const ScalapackOperand& a) {
  const BlacsPlace place{grid.rows(), grid.cols(), grid.my_row(), grid.my_col()};
  const auto* const origin = std::any_cast<BlacsOrigin>(&Access::state(grid).origin);
  if (a.known_type && origin && !origin->agrees_with(a.context, place))
    return "the descriptor is of another BLACS context than the grid";
  if (const char* fault = a.fault(place)) return fault;
  return a.replicated() ? "a replicated array cannot be viewed" : nullptr;
}

/// The operand must be sound, and not replicated.
template <class T, class G>
Distributed<T> scalapack_entries(const G& grid, const ScalapackOperand& a, T* data) {
  const Index row = a.empty() ? 0 : a.row;
  const Index col = a.empty() ? 0 : a.col;
  Distributed<T> array{
      distribution_of(grid, std::max(a.array_rows, a.rows), std::max(a.array_cols, a.cols), a.layout), {}};
  array.local.stored = {data, array.distribution.local_rows(), array.distribution.local_cols(),
                        a.leading_dimension};
  return array.block({row, row + a.rows}, {col, col + a.cols});
}

}  // namespace detail

/// The grid of a BLACS context, which it may outlive. Views on any two grids of one context may meet in a
/// call. Collective over the ranks of that grid; throws InvalidArgument on any other.
inline Grid<Mpi> blacs_grid(int context) {
  const detail::Blacs blacs{detail::blacs_gridinfo, detail::blacs_get, detail::blacs2sys_handle};
  const detail::BlacsPlace place = blacs.place(context);
  if (place.my_row < 0) throw InvalidArgument(detail::text("this rank is not in BLACS context ", context));
  const Grid grid{detail::shared_mpi_of(blacs.communicator(context)), RowMajor{place.rows, place.cols}};
  return detail::Access::make<Grid<Mpi>>(grid, std::any(detail::BlacsOrigin{blacs, context}));
}

/// The `m` × `n` submatrix of a ScaLAPACK array that starts at (`ia`, `ja`), counting from 1, on the grid of
/// its context. The descriptor has 9 entries or 11. Nothing is copied, no message is sent, and a fault, such
/// as a replicated array or a descriptor of another context, is thrown by the first collective call that is
/// given the view.
template <class T, AnyGrid G>
  requires Scalar<std::remove_const_t<T>>
MatrixView<T, G> scalapack_view(const G& grid, Index m, Index n, T* data, Index ia, Index ja,
                                const int* descriptor) {
  const detail::ScalapackOperand a(m, n, ia, ja, descriptor);
  if (const char* fault = detail::fault_in_viewing(grid, a)) return detail::faulty_view<T>(grid, fault);
  auto entries = detail::scalapack_entries(grid, a, const_cast<std::remove_const_t<T>*>(data));
  if (!data && !entries.local.empty())
    return detail::faulty_view<T>(grid, "the pointer to the entries is null");
  return detail::Access::make<MatrixView<T, G>>(grid, std::move(entries), "");
}

/// The whole array, and otherwise as above.
template <class T, AnyGrid G>
  requires Scalar<std::remove_const_t<T>>
MatrixView<T, G> scalapack_view(const G& grid, T* data, const int* descriptor) {
  return catrsm::scalapack_view(grid, descriptor[2], descriptor[3], data, 1, 1, descriptor);
}

}  // namespace catrsm

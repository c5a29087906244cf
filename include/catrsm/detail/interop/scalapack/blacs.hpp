#pragma once

// What catrsm asks of the BLACS, which is the communication layer under ScaLAPACK. A BLACS "context" is an
// integer that stands for a process grid, and each array descriptor names one.

#include <catrsm/detail/comm/mpi/errors.hpp>
#include <catrsm/detail/interop/scalapack/operand.hpp>
#include <catrsm/mpi_communicator.hpp>

#include <mpi.h>

#include <memory>

namespace catrsm::detail {

// ScaLAPACK has no header, so each program declares the routines of the BLACS in its own way, and a second
// declaration under the same name could conflict with the user's. These therefore have names of their own,
// and an assembler label ties each to its C symbol.
#define CATRSM_QUOTE(text) #text
#define CATRSM_C_SYMBOL(prefix, name) __asm__(CATRSM_QUOTE(prefix) #name)
void blacs_gridinfo(int context, int* rows, int* cols, int* my_row, int* my_col)
    CATRSM_C_SYMBOL(__USER_LABEL_PREFIX__, Cblacs_gridinfo);
void blacs_get(int context, int what, int* value) CATRSM_C_SYMBOL(__USER_LABEL_PREFIX__, Cblacs_get);
MPI_Comm blacs2sys_handle(int handle) CATRSM_C_SYMBOL(__USER_LABEL_PREFIX__, Cblacs2sys_handle);
#undef CATRSM_C_SYMBOL
#undef CATRSM_QUOTE

/// The three routines of the BLACS that catrsm needs. They are pointers, because the drop-in replacement
/// for ScaLAPACK, in examples/scalapack, finds them in its host program at run time.
struct Blacs {
  decltype(blacs_gridinfo)* gridinfo;
  decltype(blacs_get)* get;
  decltype(blacs2sys_handle)* to_communicator;

  /// Returns the shape of a context's grid, and this rank's position in it.
  BlacsPlace place(int context) const {
    BlacsPlace result;
    gridinfo(context, &result.rows, &result.cols, &result.my_row, &result.my_col);
    return result;
  }

  /// Returns the MPI communicator of a context's grid. It numbers the ranks row by row, however the grid was
  /// made, and it lives until the grid is released by `blacs_gridexit`.
  MPI_Comm communicator(int context) const {
    constexpr int ask_for_system_context = 10;  // This is the value of WHAT that BLACS_GET defines for it.
    int handle = 0;
    get(context, ask_for_system_context, &handle);
    return to_communicator(handle);
  }
};

/// Creates the key of an MPI attribute that owns an `Mpi`, and deletes it when its communicator is freed.
inline int create_mpi_attribute_key() {
  const auto delete_attribute = [](MPI_Comm, int, void* attribute, void*) {
    delete static_cast<Mpi*>(attribute);
    return MPI_SUCCESS;
  };
  int key = MPI_KEYVAL_INVALID;
  check_mpi("MPI_Comm_create_keyval",
            MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, delete_attribute, &key, nullptr));
  return key;
}

/// Returns a copy of the one `Mpi` that belongs to the communicator of a BLACS grid. All Grids of one context
/// must share it, so that views on any of them can be operands of the same call.
///
/// The first call for a communicator makes the `Mpi`, and so is collective. The communicator then keeps it as
/// an attribute, until the grid is released.
inline Mpi shared_mpi_of(MPI_Comm comm) {
  static const int key = create_mpi_attribute_key();
  void* attribute = nullptr;
  int has_attribute = 0;
  check_mpi("MPI_Comm_get_attr",
            MPI_Comm_get_attr(comm, key, static_cast<void*>(&attribute), &has_attribute));
  if (has_attribute != 0) return *static_cast<const Mpi*>(attribute);

  auto mpi = std::make_unique<Mpi>(comm);
  check_mpi("MPI_Comm_set_attr", MPI_Comm_set_attr(comm, key, mpi.get()));
  return *mpi.release();  // The attribute owns it from now on.
}

/// The context from which `blacs_grid` made a Grid. The Grid keeps it, to check descriptors against.
struct BlacsOrigin {
  Blacs blacs;
  int context;

  /// Returns whether an array of `array_context` can be viewed on the Grid, in which this rank has
  /// `grid_place`. It can if that context gives this rank the same position in a grid of the same shape.
  bool is_compatible_with(int array_context, const BlacsPlace& grid_place) const {
    const BlacsPlace array_place = blacs.place(array_context);
    // A Grid may outlive its context, of which the BLACS then knows nothing.
    const bool is_own_released_context = array_context == context && array_place == BlacsPlace{};
    return array_place == grid_place || is_own_released_context;
  }
};

}  // namespace catrsm::detail

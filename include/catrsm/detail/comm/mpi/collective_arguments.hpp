#pragma once

// Pieces and scalars, in the forms that MPI's collectives take.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <mpi.h>

#include <complex>
#include <limits>
#include <type_traits>
#include <vector>

namespace catrsm::detail {

/// The counts and displacements of a collective such as MPI_Allgatherv, with one of each for every member.
struct MpiCounts {
  std::vector<int> sizes;
  std::vector<int> offsets;
};

/// Returns the sizes and offsets of the pieces in bytes, for a collective that moves them as MPI_BYTE.
inline MpiCounts mpi_counts_in_bytes(const Pieces& pieces, Index bytes_per_entry) {
  CATRSM_EXPECTS(pieces.total() <= std::numeric_limits<int>::max() / bytes_per_entry);
  MpiCounts counts;
  for (int member = 0; member < number_of_pieces(pieces); ++member) {
    counts.sizes.push_back(static_cast<int>(pieces.size(member) * bytes_per_entry));
    counts.offsets.push_back(static_cast<int>(pieces.offset(member) * bytes_per_entry));
  }
  return counts;
}

/// Returns the sizes and offsets of the pieces in entries, for a collective that knows their datatype.
inline MpiCounts mpi_counts_in_entries(const Pieces& pieces) { return mpi_counts_in_bytes(pieces, 1); }

/// Returns MPI's datatype for one of the four scalars of the BLAS.
template <class T>
MPI_Datatype mpi_datatype_of() {
  CATRSM_EXPECTS(BlasScalar<T>);
  if (std::is_same_v<T, float>) return MPI_FLOAT;
  if (std::is_same_v<T, double>) return MPI_DOUBLE;
  if (std::is_same_v<T, std::complex<float>>) return MPI_C_FLOAT_COMPLEX;
  return MPI_C_DOUBLE_COMPLEX;
}

}  // namespace catrsm::detail

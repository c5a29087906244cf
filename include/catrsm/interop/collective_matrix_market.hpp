#pragma once

// Reads and writes distributed matrices as Matrix Market files:
//
//     auto A = read_matrix_market<double>(grid, "A.mtx");
//     write_matrix_market("L.mtx", lower(A));
//
// Only the root touches the file. But each call is collective over the grid, and throws the same error on all
// of its ranks. On a rank outside the grid, a read returns a 0 × 0 matrix, and a write does nothing.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/interop/collective/file_team.hpp>
#include <catrsm/detail/interop/matrix_market/through_root.hpp>
#include <catrsm/detail/matrix/default_layout.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/grid.hpp>
#include <catrsm/interop/matrix_market.hpp>  // IWYU pragma: export
#include <catrsm/layouts.hpp>
#include <catrsm/matrix.hpp>

#include <filesystem>

namespace catrsm {

/// Returns the matrix in the Matrix Market file at `path`, in `layout`. The root holds the whole matrix for a
/// moment, since a file may list its entries in any order.
///
/// Throws FileError if the file cannot be read, is malformed, or does not fit `T` or the root's memory.
/// Throws InvalidArgument if the ranks give different paths. Also throws as Matrix's constructor does.
template <MatrixMarketScalar T, AnyGrid G, Layout L>
Matrix<T, G> read_matrix_market(const G& grid, const std::filesystem::path& path, const L& layout) {
  if (grid.my_row() < 0) return {grid, 0, 0, layout};
  detail::FileTeam(grid).require_same_path("read_matrix_market", path);
  return detail::mtx::read_through_root<T>(grid, [&] { return catrsm::read_matrix_market<T>(path); }, layout);
}

/// Returns the matrix in a block-cyclic layout that suits its size, and throws as the call above does.
template <MatrixMarketScalar T, AnyGrid G>
Matrix<T, G> read_matrix_market(const G& grid, const std::filesystem::path& path) {
  return catrsm::read_matrix_market<T>(grid, path, detail::default_layout(grid));
}

/// Writes a matrix, a view or a triangle to `path`, as a general array that reads back exactly. A triangle is
/// written out in full. The root receives the entries a few MiB at a time, and never holds them all.
///
/// A failure throws FileError, and leaves an existing regular file as it was. Throws InvalidArgument if `a`
/// is an invalid view or a triangle that is not square, or if the ranks give different paths.
template <detail::MatrixOrTriangle X>
  requires MatrixMarketScalar<detail::EntryOf<X>>
void write_matrix_market(const std::filesystem::path& path, const X& a) {
  detail::Agreement agreement("write_matrix_market");
  const auto entries = detail::agree_on(agreement, a, detail::OperandRole::input);
  if (!entries) return;
  const detail::FileTeam team(detail::whole_of(a).grid());
  team.require_same_path("write_matrix_market", path);
  detail::mtx::write_through_root<detail::EntryOf<X>>(team, path, *entries);
}

}  // namespace catrsm

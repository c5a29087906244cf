#pragma once

// Reads and writes distributed matrices as NumPy's .npy files, which do not depend on the grid or the layout:
//
//     auto A = read_npy<double>(grid, "A.npy");
//     potrf(lower(A));
//     write_npy("L.npy", lower(A));
//
// No rank holds more than its own piece and a bounded buffer. Every call here is collective over the grid,
// and throws the same error on all of its ranks. On a rank outside the grid, a read returns a 0 × 0 matrix,
// and a write does nothing.
//
// docs/npy.md lists what the reader accepts and refuses.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/interop/collective/file_team.hpp>
#include <catrsm/detail/interop/collective/shared_input.hpp>
#include <catrsm/detail/interop/npy/dtype.hpp>
#include <catrsm/detail/interop/npy/entries.hpp>
#include <catrsm/detail/interop/npy/header.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/matrix/agreed_zeros.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/default_layout.hpp>
#include <catrsm/detail/matrix/layout_to_distribution.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/error.hpp>  // IWYU pragma: export
#include <catrsm/grid.hpp>
#include <catrsm/index.hpp>  // IWYU pragma: export
#include <catrsm/layouts.hpp>
#include <catrsm/matrix.hpp>
#include <catrsm/matrix_view.hpp>

#include <complex>
#include <concepts>
#include <filesystem>
#include <istream>
#include <memory>
#include <string>
#include <utility>

namespace catrsm {

/// The scalars that can be read and written: `float`, `double`, and `std::complex` of each.
template <class T>
concept NpyScalar = std::same_as<T, float> || std::same_as<T, std::complex<float>> ||
                    std::same_as<T, double> || std::same_as<T, std::complex<double>>;

/// Reads a .npy file in two steps. The constructor reads the header, so that the caller can see the size of
/// the matrix, and whether it is complex. Then one call of `read` or `read_into` takes the entries.
template <AnyGrid G>
class NpyReader {
 public:
  /// Opens the file at `path`, and reads its header. Throws FileError if the file cannot be opened, does not
  /// hold a matrix of numbers, or is too short. Throws InvalidArgument if the ranks give different paths.
  NpyReader(const G& grid, const std::filesystem::path& path) : grid_(grid), name_(path.string()) {
    if (!is_in_grid()) return;
    const detail::FileTeam team(grid);
    team.require_same_path("read_npy", path);
    input_ = std::make_unique<Input>(team, path);
    header_ = detail::npy::read_shared_header(*input_);
  }

  /// Reads the header from the root's stream `in`, which must outlive the reader. The streams of the other
  /// ranks are not touched. Throws FileError, with `name` as the file's name, if the header is bad.
  NpyReader(const G& grid, std::istream& in, std::string name) : grid_(grid), name_(std::move(name)) {
    if (!is_in_grid()) return;
    input_ = std::make_unique<Input>(detail::FileTeam(grid), in, name_);
    header_ = detail::npy::read_shared_header(*input_);
  }

  /// Returns the number of rows, which for a vector is its length.
  Index rows() const { return header_.rows; }

  /// Returns the number of columns, which for a vector is 1.
  Index cols() const { return header_.cols; }

  /// Returns whether the file is complex, so that it needs a complex scalar.
  bool is_complex() const { return header_.dtype.kind == detail::npy::Dtype::Kind::complex; }

  /// Returns the matrix in `layout`, with each entry rounded to the nearest T. Throws FileError if the file
  /// is complex and T is real, if an entry overflows a float, or if the entries cannot be read or have been
  /// read before. Also throws as Matrix's constructor does.
  template <NpyScalar T, Layout L>
  Matrix<T, G> read(const L& layout) {
    // `read_into` checks this too, but a file that cannot be read as T should not cost an allocation.
    if (is_in_grid()) require_entries_for<T>();

    // The entries are left uninitialized. Untouched pages cost nothing, so a short pipe with a huge size in
    // its header fails without filling memory.
    detail::Agreement agreement("read_npy");
    const auto make_distribution = [&] { return detail::distribution_of(grid_, rows(), cols(), layout); };
    const MatrixView<T, G> entries = detail::agreed_allocation<T>(
        agreement, grid_, rows(), cols(), detail::MemoryOrder::by_columns, make_distribution);
    read_into(entries);
    return detail::Access::make<Matrix<T, G>>(entries);
  }

  /// Returns the matrix in a block-cyclic layout that suits its size, and throws as the call above does.
  template <NpyScalar T>
  Matrix<T, G> read() {
    return read<T>(detail::default_layout(grid_));
  }

  /// Overwrites a matrix or a view, which must be on the reader's grid. Throws FileError as `read` does, and
  /// also if the sizes differ. Throws InvalidArgument if `to` is an invalid view, or is on another grid.
  template <WritableMatrix To>
    requires NpyScalar<detail::ValueOf<To>> && std::same_as<detail::GridOf<To>, G>
  void read_into(To&& to) {
    const auto& view = to.view();
    detail::Agreement agreement("read_npy_into");
    detail::Argument("the target", view).check(agreement);
    agreement.require(detail::same_grid(view.grid(), grid_), "the target is not on the reader's grid");
    if (!detail::settle(agreement, grid_)) return;

    require_entries_for<detail::ValueOf<To>>();
    if (view.rows() != rows() || view.cols() != cols()) {
      throw FileError(detail::text(name_, ": the matrix is ", rows(), " x ", cols(), ", but the target is ",
                                   view.rows(), " x ", view.cols()));
    }
    const std::unique_ptr<Input> input = std::exchange(input_, nullptr);
    detail::npy::read_entries(*input, header_, detail::Access::entries(view));
  }

 private:
  using Input = detail::SharedInput<detail::CommunicatorOf<G>>;

  bool is_in_grid() const { return grid_.my_row() >= 0; }

  template <class T>
  void require_entries_for() const {
    if (!input_) throw FileError(detail::text(name_, ": the entries have been read before"));
    if (is_complex() && std::floating_point<T>)
      throw FileError(detail::text(name_, ": the matrix is complex, and cannot be read as real"));
  }

  G grid_;
  std::string name_;
  detail::npy::Header header_;
  std::unique_ptr<Input> input_;  ///< This is null once the entries have been read, and outside the grid.
};

/// Returns the matrix in the .npy file at `path`, in `layout`. Throws as NpyReader and its `read` do.
template <NpyScalar T, AnyGrid G, Layout L>
Matrix<T, G> read_npy(const G& grid, const std::filesystem::path& path, const L& layout) {
  return NpyReader(grid, path).template read<T>(layout);
}

/// Returns the matrix in the .npy file at `path`, in a block-cyclic layout that suits its size. Throws as
/// NpyReader and its `read` do.
template <NpyScalar T, AnyGrid G>
Matrix<T, G> read_npy(const G& grid, const std::filesystem::path& path) {
  return NpyReader(grid, path).template read<T>();
}

/// Overwrites a matrix or a view with the matrix of the same size in the .npy file at `path`. Throws as
/// NpyReader and its `read_into` do. A failure after the header has been read may leave `to` partly
/// overwritten.
template <WritableMatrix To>
  requires NpyScalar<detail::ValueOf<To>>
void read_npy_into(const std::filesystem::path& path, To&& to) {
  NpyReader(to.view().grid(), path).read_into(to);
}

/// Writes a matrix, a view or a triangle to `path`, bit for bit. A triangle is written out in full: with
/// zeros around it, and with ones on a unit diagonal. When the call returns on any rank, the file is
/// complete.
///
/// A failure throws FileError, and leaves an existing regular file as it was. Throws InvalidArgument if `a`
/// is an invalid view or a triangle that is not square, or if the ranks give different paths.
template <detail::MatrixOrTriangle X>
  requires NpyScalar<detail::EntryOf<X>>
void write_npy(const std::filesystem::path& path, const X& a) {
  detail::Agreement agreement("write_npy");
  const auto entries = detail::agree_on(agreement, a, detail::OperandRole::input);
  if (!entries) return;
  const detail::FileTeam team(detail::whole_of(a).grid());
  team.require_same_path("write_npy", path);
  detail::npy::write_file<detail::EntryOf<X>>(team, path, *entries);
}

}  // namespace catrsm

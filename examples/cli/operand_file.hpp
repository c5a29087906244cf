#pragma once

// Reads an operand into a distributed matrix, in whichever format its content shows.

#include "../support/library.hpp"
#include "file_names.hpp"
#include "operand_checks.hpp"

#include <catrsm/detail/interop/internals_for_examples.hpp>
#include <catrsm/interop/matrix_market.hpp>
#include <catrsm/interop/npy.hpp>

#include <fstream>
#include <iostream>
#include <memory>
#include <optional>
#include <string>

namespace catrsm::cli {

/// An input of the program. The constructor and `read` are collective over the grid.
template <class G>
class OperandFile {
 public:
  /// Reads the header alone.
  OperandFile(const G& grid, const std::string& file) : grid_(grid) {
    const driver::FileTeam team(grid);
    team.root_runs([&] { open_on_root(file); });
    header_ = team.from_root(header_);
    if (!header_.is_npy) return;

    // Given the path, every rank can read its own part. A stream can be read only by the root.
    if (header_.is_regular_npy_file) {
      npy_.emplace(grid, file);
    } else {
      npy_.emplace(grid, stream(), input_name(file));
    }
    header_.size = {npy_->rows(), npy_->cols()};
    header_.is_complex = npy_->is_complex();
  }

  const OperandHeader& header() const { return header_; }

  /// Reads the entries.
  template <class T>
  Matrix<T, G> read(const Layout auto& layout) {
    if (npy_) return npy_->template read<T>(layout);
    return driver::read_through_root<T>(grid_, [this] { return text_->read<T>(); }, layout);
  }

 private:
  std::istream& stream() const { return own_stream_ ? *own_stream_ : std::cin; }

  void open_on_root(const std::string& file) {
    if (!is_standard_stream(file)) own_stream_ = driver::open_input_file(file);
    // No Matrix Market file begins with the first byte of a .npy file. So one byte tells the formats
    // apart, and a pipe can still be read from its start.
    header_.is_npy = driver::begins_with(stream(), driver::npy_signature.front(), input_name(file));
    if (header_.is_npy) {
      header_.is_regular_npy_file = own_stream_ && driver::can_be_opened_again(file);
    } else {
      text_ = std::make_unique<MatrixMarketReader>(stream(), input_name(file));
      header_.size = {text_->rows(), text_->cols()};
      header_.is_complex = text_->is_complex();
    }
  }

  G grid_;
  OperandHeader header_;
  std::unique_ptr<std::ifstream> own_stream_;  ///< This is null for standard input, and on all but the root.
  std::unique_ptr<MatrixMarketReader> text_;   ///< Only the root has this, for a Matrix Market file.
  std::optional<NpyReader<G>> npy_;            ///< Every rank has this, for a .npy file.
};

}  // namespace catrsm::cli

#pragma once

// Reads the operands of a call from files, or generates them.

#include "commands.hpp"

#include <catrsm/interop/matrix_market.hpp>

#include <optional>

namespace catrsm::cli {

/// A job's input files.
class OperandFiles {
 public:
  /// Reads the headers alone, and throws if the shapes do not suit the job or the machine's memory.
  explicit OperandFiles(const Job& job);

  bool are_complex() const { return a_.is_complex() || (b_ && b_->is_complex()); }

  /// Reads the entries. B is empty if the job has none.
  template <class T>
  Operands<T> read() {
    return {a_.read<T>(), b_ ? b_->read<T>() : Eigen::MatrixX<T>()};
  }

 private:
  MatrixMarketReader a_;
  std::optional<MatrixMarketReader> b_;
};

/// Returns a well-conditioned system, which is the same each time. The diagonal of A lies within 2 ± ½, and
/// its other entries within ±½/√size.
Operands<double> generated_system(Index size, Index right_hand_sides);

}  // namespace catrsm::cli

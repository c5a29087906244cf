#pragma once

// Formats the summary that the program prints after a call.

#include "findings.hpp"

#include <optional>
#include <string>

namespace catrsm::cli {

/// What the program says about a call.
struct Summary {
  Operation operation;
  bool complex;
  Index rows;  ///< The number of rows of the answer.
  Index cols;
  int ranks;
  Account account;

  // These three are set only for operands in files.
  std::optional<Findings> findings{};
  std::optional<std::string> output_file{};
  std::optional<double> ratio{};  ///< This is `Residual::ratio`.

  std::optional<double> residual_norm{};  ///< Only a fit has this.

  /// A benchmark has this error in place of a ratio, unless it was dry.
  std::optional<double> error{};
};

/// Returns the summary as lines for people to read.
std::string as_text(const Summary& summary);

/// Returns the summary as one JSON object, on one line.
std::string as_json(const Summary& summary);

}  // namespace catrsm::cli

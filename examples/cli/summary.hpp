#pragma once

#include "findings.hpp"

#include <optional>
#include <string>

namespace catrsm::cli {

/// What the program says about a call.
struct Summary {
  Operation operation;
  bool complex;
  Index rows;  ///< of the answer
  Index cols;
  int ranks;
  Account account;
  std::optional<Findings> findings{};  ///< for operands in files, as are the next two
  std::optional<std::string> output_file{};
  std::optional<double> ratio{};  ///< of the residual
  std::optional<double> error{};  ///< for generated ones, unless the run was dry
};

std::string as_text(const Summary& summary);

/// One object, on one line.
std::string as_json(const Summary& summary);

}  // namespace catrsm::cli

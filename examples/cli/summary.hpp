#pragma once

#include "call.hpp"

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
  std::optional<double> ratio{};  ///< of the residual, for operands in files
  std::optional<double> error{};  ///< for generated ones, unless the run was dry
};

std::string as_text(const Summary& summary);

/// One object, on one line.
std::string as_json(const Summary& summary);

}  // namespace catrsm::cli

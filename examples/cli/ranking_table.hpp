#pragma once

// Formats the output of `catrsm plan`.

#include "planning.hpp"

#include <string>

namespace catrsm::cli {

/// Returns the plans as a table for people to read.
std::string as_text(const Planning& planning, const Ranking& ranking);

/// Returns the plans as one JSON object, on one line.
std::string as_json(const Planning& planning, const Ranking& ranking);

}  // namespace catrsm::cli

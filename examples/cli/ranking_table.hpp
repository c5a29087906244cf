#pragma once

#include "planning.hpp"

#include <string>

namespace catrsm::cli {

std::string as_text(const Planning& planning, const Ranking& ranking);

/// One object, on one line.
std::string as_json(const Planning& planning, const Ranking& ranking);

}  // namespace catrsm::cli

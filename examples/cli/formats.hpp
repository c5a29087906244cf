#pragma once

// Formats numbers, costs and plans, as text and as JSON.

#include "../support/library.hpp"

#include <nlohmann/json.hpp>

#include <cmath>
#include <iomanip>
#include <sstream>
#include <string>

namespace catrsm::cli {

using Json = nlohmann::ordered_json;

/// Returns `value` with three significant digits. A NaN is printed without its sign, which means nothing.
inline std::string rounded(double value) {
  return std::isnan(value) ? "nan" : (std::ostringstream() << std::setprecision(3) << value).str();
}

/// Returns `value` as a JSON number, or as a string if it is infinite or NaN, which JSON's numbers cannot be.
inline Json number(double value) { return std::isfinite(value) ? Json(value) : Json(rounded(value)); }

inline Json json_of(const Costs& costs) {
  return {{"S", number(costs.messages)},
          {"W", number(costs.words)},
          {"F", number(costs.flops)},
          {"seconds", number(costs.seconds)},
          {"workspace", costs.workspace}};
}

/// Returns the name of a plan's algorithm. The plan itself names none for a product, which has only one
/// algorithm, nor when there was nothing to compute.
inline const char* algorithm_name(const Plan& plan) {
  if (plan.algorithm != Algorithm::automatic) return name(plan.algorithm);
  return plan.block > 0 ? "product" : "none";
}

inline Json json_of(const Plan& plan, RowMajor grid) {
  return {{"algorithm", algorithm_name(plan)},
          {"grid", {grid.rows, grid.cols}},
          {"cube", {plan.cube.rows, plan.cube.inner, plan.cube.layers}},
          {"block", plan.block},
          {"panel", plan.panel},
          {"pipelined", plan.pipelined},
          {"predicted", json_of(plan.predicted)}};
}

}  // namespace catrsm::cli

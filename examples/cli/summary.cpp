#include "summary.hpp"

#include <nlohmann/json.hpp>

#include <cmath>
#include <iomanip>
#include <sstream>

namespace catrsm::cli {
namespace {

using Json = nlohmann::ordered_json;

const char* operation_name(const Summary& summary) {
  if (summary.operation == Operation::solve) return "solve";
  return summary.operation == Operation::invert ? "invert" : "multiply";
}

const char* scalar_name(const Summary& summary) { return summary.complex ? "complex" : "real"; }

/// A plan names no algorithm for a product, which has only one, or when there was nothing to compute.
const char* algorithm_name(const Plan& plan) {
  if (plan.algorithm != Algorithm::automatic) return name(plan.algorithm);
  return plan.block > 0 ? "product" : "none";
}

/// Three digits. The sign of a NaN means nothing.
std::string rounded(double value) {
  return std::isnan(value) ? "nan" : (std::ostringstream() << std::setprecision(3) << value).str();
}

/// JSON has no infinity or NaN.
Json number(double value) { return std::isfinite(value) ? Json(value) : Json(rounded(value)); }

}  // namespace

std::string as_text(const Summary& summary) {
  const auto& [grid, report, expense] = summary.account;
  const Plan& plan = report.plan;
  std::ostringstream out;
  const auto line = [&](const char* label, const auto&... parts) {
    out << std::left << std::setw(11) << label;
    (out << ... << parts) << '\n';
  };
  line(operation_name(summary), "a ", scalar_name(summary), " answer of ", summary.rows, " x ", summary.cols,
       ", on ", summary.ranks, expense.simulated ? " simulated" : " MPI",
       summary.ranks == 1 ? " rank" : " ranks");
  line("plan", algorithm_name(plan), ", grid ", grid.rows, 'x', grid.cols, ", cube ", plan.cube.rows, 'x',
       plan.cube.inner, 'x', plan.cube.layers, ", block ", plan.block, ", panel ", plan.panel);
  line("guard", name(report.verdict), ": ", reason(report.verdict));
  line("residual", "ratio ", rounded(summary.ratio), " (LAPACK's tests pass up to 30)");
  line("time", rounded(expense.seconds), " s of wall time in the call");
  if (expense.simulated) {
    const Costs& costs = *expense.simulated;
    line("simulated", "S = ", std::llround(costs.messages), " messages, W = ", std::llround(costs.words),
         " words, F = ", std::llround(costs.flops), " multiply-adds");
    line("", rounded(costs.seconds), " s on the model machine, peak workspace ", costs.workspace,
         " bytes a rank");
  }
  return out.str();
}

std::string as_json(const Summary& summary) {
  const auto& [grid, report, expense] = summary.account;
  const Plan& plan = report.plan;
  Json json{{"operation", operation_name(summary)},
            {"scalar", scalar_name(summary)},
            {"rows", summary.rows},
            {"cols", summary.cols},
            {"backend", expense.simulated ? "simulated" : "mpi"},
            {"ranks", summary.ranks},
            {"plan",
             {{"algorithm", algorithm_name(plan)},
              {"grid", {grid.rows, grid.cols}},
              {"cube", {plan.cube.rows, plan.cube.inner, plan.cube.layers}},
              {"block", plan.block},
              {"panel", plan.panel}}},
            {"guard", {{"verdict", name(report.verdict)}, {"reason", reason(report.verdict)}}},
            {"ratio", number(summary.ratio)},
            {"seconds", number(expense.seconds)}};
  if (expense.simulated) {
    const Costs& costs = *expense.simulated;
    json["simulated"] = {{"S", number(costs.messages)},
                         {"W", number(costs.words)},
                         {"F", number(costs.flops)},
                         {"seconds", number(costs.seconds)},
                         {"workspace", costs.workspace}};
  }
  return json.dump() + '\n';
}

}  // namespace catrsm::cli

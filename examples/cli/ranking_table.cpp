#include "ranking_table.hpp"

#include "../support/library.hpp"
#include "formats.hpp"

#include <iomanip>
#include <sstream>

namespace catrsm::cli {
namespace {

std::string mebibytes(Index bytes) {
  return (std::ostringstream() << std::fixed << std::setprecision(1) << static_cast<double>(bytes) / 0x1p20)
      .str();
}

}  // namespace

std::string as_text(const Planning& planning, const Ranking& ranking) {
  std::ostringstream out;
  out << "Predicted for n = " << planning.n << ", k = " << planning.width() << " on a " << ranking.grid.rows
      << 'x' << ranking.grid.cols << " grid. A rank holds " << mebibytes(ranking.operand_bytes)
      << " MiB of operands, and may take " << mebibytes(ranking.workspace_limit) << " MiB of workspace.\n\n";
  const auto row = [&](const char* place, const char* algorithm, const std::string& cube,
                       const auto&... figures) {
    out << std::left << std::setw(10) << place << std::setw(13) << algorithm << std::setw(13) << cube
        << std::right;
    ((out << ' ' << std::setw(9) << figures), ...) << '\n';
  };
  row("", "algorithm", "cube", "block", "panel", "S", "W", "F", "seconds", "MiB");
  for (const Plan& plan : ranking.plans) {
    const Costs& costs = plan.predicted;
    row(&plan == &ranking.plans.front() ? "choice" : "runner-up",
        plan.pipelined ? "pipelined" : name(plan.algorithm),
        driver::text(plan.cube.rows, 'x', plan.cube.inner, 'x', plan.cube.layers), plan.block, plan.panel,
        std::llround(costs.messages), rounded(costs.words), rounded(costs.flops), rounded(costs.seconds),
        mebibytes(costs.workspace));
  }
  out << R"(
S is the messages, W the words of 8 bytes and F the multiply-adds, each along the longest chain
of steps that wait for one another. The seconds are modelled, and MiB is a rank's workspace.
A cube 2x4x8 is 8 layers of 2 x 4 ranks. A step solves a block of rows, for a panel of columns.
)";
  return out.str();
}

std::string as_json(const Planning& planning, const Ranking& ranking) {
  Json json{{"n", planning.n},
            {"k", planning.width()},
            {"ranks", ranking.grid.rows * ranking.grid.cols},
            {"operand_bytes", ranking.operand_bytes},
            {"workspace_limit", ranking.workspace_limit}};
  for (const Plan& plan : ranking.plans) json["plans"].push_back(json_of(plan, ranking.grid));
  return json.dump() + '\n';
}

}  // namespace catrsm::cli

#include "summary.hpp"

#include "file_names.hpp"
#include "formats.hpp"
#include "time_shares.hpp"

#include <cmath>
#include <iomanip>
#include <sstream>

namespace catrsm::cli {
namespace {

const char* operation_name(const Summary& summary) {
  constexpr std::array names{"solve", "invert", "multiply", "factor"};
  return names[static_cast<std::size_t>(summary.operation)];
}

const char* scalar_name(const Summary& summary) { return summary.complex ? "complex" : "real"; }

const char* half_name(Half half) { return half == Half::lower ? "lower" : "upper"; }

std::string described_triangle(const TriangleUsed& used) {
  const char* const other = half_name(used.half == Half::lower ? Half::upper : Half::lower);
  const std::string part =
      driver::text("the ", half_name(used.half), " one of A", used.is_mirrored ? ", mirrored" : "",
                   used.diagonal == Diagonal::unit ? ", with ones for its diagonal" : "");
  if (used.largest_ignored == 0) return driver::text(part, "; the ", other, " one is zero");
  return driver::text(
      part, "; the largest entry ignored in the ", other, " one is ", rounded(used.largest_ignored),
      used.is_diagonal ? driver::text("\n           That leaves only a diagonal: was --", other, " meant?")
                       : "");
}

std::string described_answer(const Findings& findings, const std::optional<std::string>& file) {
  std::string words = file ? "written to " + (is_standard_stream(*file) ? "standard output" : *file)
                           : "not written: to keep it, add -o FILE";
  if (findings.not_finite == 0) return words;
  return driver::text(findings.overflowed() ? "overflowed" : "spoiled by an inf or nan in the input", ": ",
                      findings.not_finite, findings.not_finite == 1 ? " entry is" : " entries are",
                      " not finite; ", words);
}

}  // namespace

std::string as_text(const Summary& summary) {
  const auto& [grid, report, expense, timeline, lu, passes] = summary.account;
  const Plan& plan = report.plan;
  std::ostringstream out;
  const auto line = [&](const char* label, const auto&... parts) {
    out << std::left << std::setw(11) << label;
    (out << ... << parts) << '\n';
  };
  line(operation_name(summary), "a ", scalar_name(summary), " answer of ", summary.rows, " x ", summary.cols,
       ", on ", summary.ranks, expense.simulated ? " simulated" : " MPI",
       summary.ranks == 1 ? " rank" : " ranks");
  if (summary.findings && summary.findings->triangle)
    line("triangle", described_triangle(*summary.findings->triangle));
  line("plan", algorithm_name(plan), ", grid ", grid.rows, 'x', grid.cols, ", cube ", plan.cube.rows, 'x',
       plan.cube.inner, 'x', plan.cube.layers, ", block ", plan.block, ", panel ", plan.panel,
       plan.pipelined ? ", pipelined" : "");
  if (lu) {
    line("pivots", "growth ", rounded(lu->pivot_growth),
         "; panels redone by partial pivoting: ", lu->redone_panels);
  }
  if (passes && summary.residual_norm)
    line("fit", "the residual B - A*X has the norm ", rounded(*summary.residual_norm),
         "; passes of Cholesky-QR: ", *passes);
  line("guard", name(report.verdict), ": ", reason(report.verdict));
  if (summary.ratio) line("residual", "ratio ", rounded(*summary.ratio), " (LAPACK's tests pass up to 30)");
  if (summary.error) line("error", rounded(*summary.error), ", on a random vector");
  line("time", rounded(expense.seconds), " s of wall time in the call");
  if (expense.simulated) {
    const Costs& costs = *expense.simulated;
    line("simulated", "S = ", std::llround(costs.messages), " messages, W = ", std::llround(costs.words),
         " words, F = ", std::llround(costs.flops), " multiply-adds");
    line("", rounded(costs.seconds), " s on the model machine, peak workspace ", costs.workspace,
         " bytes a rank");
    if (!timeline.ranks.empty()) {
      const TimeShares shares = time_shares(timeline, costs.seconds);
      line("timeline", "on average, a rank works for ", rounded(shares.work), " s");
      for (const auto& [purpose, seconds] : shares.waits)
        line("", "waits ", rounded(seconds), " s in ", purpose);
      line("", "and ends ", rounded(shares.idle), " s before the last");
    }
  }
  if (summary.findings) line("answer", described_answer(*summary.findings, summary.output_file));
  return out.str();
}

std::string as_json(const Summary& summary) {
  const auto& [grid, report, expense, timeline, lu, passes] = summary.account;
  Json json{{"operation", operation_name(summary)},
            {"scalar", scalar_name(summary)},
            {"rows", summary.rows},
            {"cols", summary.cols},
            {"backend", expense.simulated ? "simulated" : "mpi"},
            {"ranks", summary.ranks},
            {"plan", json_of(report.plan, grid)},
            {"guard", {{"verdict", name(report.verdict)}, {"reason", reason(report.verdict)}}}};
  if (lu) json["pivots"] = {{"growth", number(lu->pivot_growth)}, {"redone_panels", lu->redone_panels}};
  if (passes && summary.residual_norm)
    json["fit"] = {{"residual_norm", number(*summary.residual_norm)}, {"passes", *passes}};
  if (summary.ratio) json["ratio"] = number(*summary.ratio);
  if (summary.error) json["error"] = number(*summary.error);
  json["seconds"] = number(expense.seconds);
  if (expense.simulated) json["simulated"] = json_of(*expense.simulated);
  if (expense.simulated && !timeline.ranks.empty()) {
    const TimeShares shares = time_shares(timeline, expense.simulated->seconds);
    json["timeline"] = {
        {"work", number(shares.work)}, {"waits", Json::object()}, {"idle", number(shares.idle)}};
    for (const auto& [purpose, seconds] : shares.waits) json["timeline"]["waits"][purpose] = number(seconds);
  }
  if (const auto& findings = summary.findings) {
    if (const auto& used = findings->triangle) {
      json["triangle"] = {{"half", half_name(used->half)},
                          {"unit_diagonal", used->diagonal == Diagonal::unit},
                          {"largest_ignored", number(used->largest_ignored)}};
    }
    json["answer"] = {{"not_finite", findings->not_finite},
                      {"overflowed", findings->overflowed()},
                      {"written", summary.output_file.has_value()}};
  }
  return json.dump() + '\n';
}

}  // namespace catrsm::cli

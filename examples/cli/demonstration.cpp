#include "demonstration.hpp"

#include "formats.hpp"

#include <iomanip>
#include <sstream>

namespace catrsm::cli {
namespace {

/// How one algorithm did on the system.
struct MethodResult {
  Report report;
  Costs costs;
  double ratio;
};

MethodResult solve_by(Algorithm algorithm, Index size, Index right_hand_sides) {
  const Outcome outcome =
      solve_generated_system({.options = {.algorithm = algorithm}}, size, right_hand_sides);
  return {outcome.account.report, outcome.account.expense.simulated.value_or(Costs{}),
          outcome.residual.ratio};
}

}  // namespace

std::string demonstrate() {
  constexpr Index size = 3072;
  constexpr Index right_hand_sides = 16;
  const MethodResult by_substitution = solve_by(Algorithm::substitution, size, right_hand_sides);
  const MethodResult by_inversion = solve_by(Algorithm::iterative, size, right_hand_sides);

  std::ostringstream out;
  out << "Solving L*X = B on " << demonstration_ranks << " simulated ranks (processes), for a generated "
      << size << " x " << size << "\ntriangle L and " << right_hand_sides
      << " right-hand sides. Each method has its own best plan.\n\n"
      << "Substitution goes down L a block at a time, and waits for messages at each step.\n"
      << "The method of Wicky, Solomonik and Hoefler first inverts the diagonal blocks, all\n"
      << "at once. Its steps are then plain products, and can be fewer.\n\n";
  const auto row = [&](const char* label, const auto& first, const auto& second) {
    out << std::left << std::setw(36) << label << std::right << std::setw(14) << first << std::setw(18)
        << second << '\n';
  };
  const auto figures = [&](const char* label, const auto& figure) {
    row(label, figure(by_substitution), figure(by_inversion));
  };
  row("", "substitution", "inverted blocks");
  figures("rows solved in a step", [](const MethodResult& one) { return one.report.plan.block; });
  figures("messages, one after another",
          [](const MethodResult& one) { return std::llround(one.costs.messages); });
  figures("words (numbers) sent, likewise",
          [](const MethodResult& one) { return std::llround(one.costs.words); });
  figures("modelled time, in ms", [](const MethodResult& one) { return rounded(1e3 * one.costs.seconds); });
  figures("residual, in rounding errors", [](const MethodResult& one) { return rounded(one.ratio); });

  const Machine machine;
  out << "\nThe time is for a model of a cluster, with " << rounded(1e6 * machine.per_message)
      << " microseconds a message and " << rounded(8e-9 / machine.per_word)
      << " GB/s.\nLAPACK's tests pass a residual of up to 30. Inverses can lose accuracy, so a guard\nchecks "
         "them: "
      << reason(by_inversion.report.verdict) << ".\n\nTo solve your own system, see catrsm --help.\n";
  return out.str();
}

}  // namespace catrsm::cli

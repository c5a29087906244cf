#pragma once

// What a command line can ask for. Each `run` is called by every process.

#include "bench.hpp"
#include "call.hpp"
#include "planning.hpp"
#include "profiling.hpp"

#include <optional>
#include <string>
#include <variant>

namespace catrsm::cli {

class Processes;

struct Help {
  std::string text;
};

/// A generated system, solved in two ways.
struct Demonstration {};

/// A call on matrices in files.
struct Job {
  Call call{};
  std::string a_file{};
  std::optional<std::string> b_file{};
  std::optional<std::string> output_file{};
  std::optional<int> simulated_ranks{};
  bool json = false;
};

using Command = std::variant<Help, Demonstration, Job, Planning, Bench, Profiling>;

void run(const Processes& processes, const Help& help);
void run(const Processes& processes, const Demonstration& demonstration);
void run(const Processes& processes, const Job& job);
void run(const Processes& processes, const Planning& planning);
void run(const Processes& processes, const Bench& bench);
void run(const Processes& processes, const Profiling& profiling);

}  // namespace catrsm::cli

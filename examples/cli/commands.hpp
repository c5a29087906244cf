#pragma once

// What a command line can ask for. Each `run` is called by every process.

#include "call.hpp"

#include <optional>
#include <string>
#include <variant>

namespace catrsm::cli {

class Processes;

struct Help {
  std::string text;
};

/// A solve of a generated system.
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

using Command = std::variant<Help, Demonstration, Job>;

void run(const Processes& processes, const Help& help);
void run(const Processes& processes, const Demonstration& demonstration);
void run(const Processes& processes, const Job& job);

}  // namespace catrsm::cli

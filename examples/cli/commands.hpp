#pragma once

// The commands that a command line can ask for, and a function `run` for each. Every process must call it.

#include "bench.hpp"
#include "job.hpp"
#include "planning.hpp"
#include "profiling.hpp"

#include <string>
#include <variant>

namespace catrsm::cli {

class Processes;

/// The command to print a text, such as that of --help.
struct Help {
  std::string text;
};

/// The command to solve a generated system in two ways, which is what the program does with no arguments.
struct Demonstration {};

using Command = std::variant<Help, Demonstration, Job, Planning, Bench, Profiling>;

void run(const Processes& processes, const Help& help);
void run(const Processes& processes, const Demonstration& demonstration);
void run(const Processes& processes, const Job& job);
void run(const Processes& processes, const Planning& planning);
void run(const Processes& processes, const Bench& bench);
void run(const Processes& processes, const Profiling& profiling);

}  // namespace catrsm::cli

// The catrsm program: see docs/command-line.md.

#include "arguments.hpp"
#include "commands.hpp"
#include "processes.hpp"
#include "startup.hpp"

#include <variant>

int main(int argc, char** argv) {
  using namespace catrsm::cli;
  finish_startup();
  const Processes processes;
  return processes.run([&] {
    std::visit([&](const auto& command) { run(processes, command); }, parse_arguments(processes, argc, argv));
  });
}

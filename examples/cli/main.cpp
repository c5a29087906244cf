// The catrsm program: see docs/command-line.md.

#include "arguments.hpp"
#include "blas_threads.hpp"
#include "commands.hpp"
#include "processes.hpp"

#include <variant>

int main(int argc, char** argv) {
  using namespace catrsm::cli;
  keep_blas_to_one_thread();
  const Processes processes;
  return processes.run([&] {
    std::visit([&](const auto& command) { run(processes, command); }, parse_arguments(argc, argv));
  });
}

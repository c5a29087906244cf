#include "startup.hpp"

#include "address_space.hpp"

#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <string_view>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace catrsm::cli {
namespace {

#ifdef __GLIBC__

/// Exits with one line unless 4 MiB can be mapped, because some libraries crash if they cannot allocate as
/// they load. The figure is a rule of thumb.
void require_room_to_start() {
  if (has_room_for(4 * mebibyte)) return;
  constexpr std::string_view line = "catrsm: out of memory: ulimit -v or -d leaves no room to start\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, line.data(), line.size());
  _exit(EXIT_FAILURE);
}

/// Runs before any library is initialized.
void before_libraries(int /*argc*/, char** /*argv*/, char** /*environment*/) { require_room_to_start(); }

[[gnu::used, gnu::section(".preinit_array")]] const auto run_before_libraries = &before_libraries;

#endif

}  // namespace

void finish_startup() {
  // Standard output may be a file. With this signal ignored, a write past `ulimit -f` does not kill the
  // process, but fails and is reported like any other error.
  std::signal(SIGXFSZ, SIG_IGN);
#ifdef __GLIBC__
  // Under a limit all threads share one heap, since each would otherwise map 64 MiB for its own.
  if (mapping_limit()) mallopt(M_ARENA_MAX, 1);
#endif
}

}  // namespace catrsm::cli

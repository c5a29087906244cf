#include "startup.hpp"

#include "address_space.hpp"

#include <sched.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <string_view>

#ifdef __GLIBC__
#include <malloc.h>
#endif

// These functions of OpenBLAS are declared weak, so that the program also links with a BLAS that lacks them.
extern "C" {
[[gnu::weak]] void openblas_set_num_threads(int threads);
[[gnu::weak]] int blas_thread_shutdown_();  // NOLINT(readability-identifier-naming)
}

namespace catrsm::cli {
namespace {

#ifdef __GLIBC__

cpu_set_t allowed_cores;
bool cores_are_hidden = false;

/// Pins the process to one core until `finish_startup`. OpenBLAS starts a thread for each core that it sees
/// as it loads, and if memory is short, those threads spin for ever.
void hide_cores() {
  const int current = sched_getcpu();
  if (current < 0 || sched_getaffinity(0, sizeof allowed_cores, &allowed_cores) != 0) return;
  cpu_set_t one{};
  CPU_SET(current, &one);
  cores_are_hidden = sched_setaffinity(0, sizeof one, &one) == 0;
}

/// Exits with one line unless 4 MiB can be mapped, because some libraries crash if they cannot allocate as
/// they load. The figure is a rule of thumb.
void require_room_to_start() {
  if (has_room_for(4 * mebibyte)) return;
  constexpr std::string_view line = "catrsm: out of memory: ulimit -v or -d leaves no room to start\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, line.data(), line.size());
  _exit(EXIT_FAILURE);
}

/// Runs before any library is initialized. That includes libc, which is why it cannot simply set
/// OPENBLAS_NUM_THREADS.
void before_libraries(int /*argc*/, char** /*argv*/, char** /*environment*/) {
  require_room_to_start();
  hide_cores();
}

[[gnu::used, gnu::section(".preinit_array")]] const auto run_before_libraries = &before_libraries;

#endif

}  // namespace

void finish_startup() {
  // Standard output may be a file. With this signal ignored, a write past `ulimit -f` does not kill the
  // process, but fails and is reported like any other error.
  std::signal(SIGXFSZ, SIG_IGN);
#ifdef __GLIBC__
  if (cores_are_hidden) sched_setaffinity(0, sizeof allowed_cores, &allowed_cores);
  // Under a limit all threads share one heap, since each would otherwise map 64 MiB for its own.
  if (mapping_limit()) mallopt(M_ARENA_MAX, 1);
#endif
  if (openblas_set_num_threads != nullptr) openblas_set_num_threads(1);
  // If OpenBLAS did start its pool, its idle threads would spin for a while before they sleep.
  if (blas_thread_shutdown_ != nullptr) blas_thread_shutdown_();
}

}  // namespace catrsm::cli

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

// Weak, so that the program also links with a BLAS that lacks them.
extern "C" {
[[gnu::weak]] void openblas_set_num_threads(int threads);
[[gnu::weak]] int blas_thread_shutdown_();  // NOLINT(readability-identifier-naming)
}

namespace catrsm::cli {
namespace {

#ifdef __GLIBC__

cpu_set_t allowed_cores;
bool cores_are_hidden = false;

/// OpenBLAS starts a thread for each core that it sees as it loads. If memory is short, they spin for ever.
void hide_cores() {
  const int current = sched_getcpu();
  if (current < 0 || sched_getaffinity(0, sizeof allowed_cores, &allowed_cores) != 0) return;
  cpu_set_t one{};
  CPU_SET(current, &one);
  cores_are_hidden = sched_setaffinity(0, sizeof one, &one) == 0;
}

/// Some libraries crash if they cannot allocate as they load.
void require_room_to_start() {
  if (has_room_for(4 * mebibyte)) return;
  constexpr std::string_view line = "catrsm: out of memory: ulimit -v or -d leaves no room to start\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, line.data(), line.size());
  _exit(EXIT_FAILURE);
}

/// It runs before any library is set up, libc included, so it cannot set OPENBLAS_NUM_THREADS.
void before_libraries(int /*argc*/, char** /*argv*/, char** /*environment*/) {
  require_room_to_start();
  hide_cores();
}

[[gnu::used, gnu::section(".preinit_array")]] const auto run_before_libraries = &before_libraries;

#endif

}  // namespace

void finish_startup() {
  // Standard output may be a file too. A write past `ulimit -f` then fails, and is reported like any other
  // failure.
  std::signal(SIGXFSZ, SIG_IGN);
#ifdef __GLIBC__
  if (cores_are_hidden) sched_setaffinity(0, sizeof allowed_cores, &allowed_cores);
  if (mapping_limit()) mallopt(M_ARENA_MAX, 1);  // Or each thread would map 64 MiB for a heap of its own.
#endif
  if (openblas_set_num_threads != nullptr) openblas_set_num_threads(1);
  // If the pool did start, its idle threads would spin for a while before they sleep.
  if (blas_thread_shutdown_ != nullptr) blas_thread_shutdown_();
}

}  // namespace catrsm::cli

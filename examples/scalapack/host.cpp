#include "host.hpp"

#include <dlfcn.h>
#include <link.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace catrsm::drop_in {
namespace {

/// Returns the paths of all the loaded shared objects. The program's own path is empty.
std::vector<std::string> loaded_libraries() {
  std::vector<std::string> paths;
  const auto append_path = [](dl_phdr_info* library, std::size_t /*size*/, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(library->dlpi_name);
    return 0;
  };
  dl_iterate_phdr(append_path, &paths);
  return paths;
}

/// Returns whether a symbol is defined in the drop-in library itself.
bool is_ours(void* symbol) {
  Dl_info found{};
  Dl_info ours{};
  return dladdr(symbol, &found) != 0 && dladdr(reinterpret_cast<void*>(&is_ours), &ours) != 0 &&
         found.dli_fbase == ours.dli_fbase;
}

/// Returns a definition of `name` outside the drop-in library, or null if there is none.
void* find_symbol(const char* name) {
  if (void* next = dlsym(RTLD_NEXT, name)) return next;
  // That search misses a ScaLAPACK that was loaded before this library, or that is private to a plug-in, as
  // it is under Python. So each loaded library is asked in turn.
  for (const std::string& path : loaded_libraries()) {
    void* library = dlopen(path.empty() ? nullptr : path.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    if (!library) continue;
    void* symbol = dlsym(library, name);
    // The library is left open, because the caller keeps the symbol.
    if (symbol && !is_ours(symbol)) return symbol;
    dlclose(library);
  }
  return nullptr;
}

}  // namespace

void abort_job(const std::string& cause) {
  std::fprintf(stderr, "catrsm: %s\n", cause.c_str());
  if (boost::mpi::environment::initialized() && !boost::mpi::environment::finalized()) {
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
  }
  std::abort();
}

void* host_symbol(const char* name) {
  if (void* symbol = find_symbol(name)) return symbol;
  abort_job(std::string("no library that is loaded has ") + name + "; link ScaLAPACK as a shared library");
}

int blas_threads() {
  static auto* const threads = [] {
    void* found = find_symbol("openblas_get_num_threads");
    return reinterpret_cast<int (*)()>(found ? found : find_symbol("MKL_Get_Max_Threads"));
  }();
  return threads == nullptr ? 1 : std::max(1, threads());
}

const detail::Blacs& blacs() {
  static const detail::Blacs routines{host_routine<decltype(detail::blacs_gridinfo)>("Cblacs_gridinfo"),
                                      host_routine<decltype(detail::blacs_get)>("Cblacs_get"),
                                      host_routine<decltype(detail::blacs2sys_handle)>("Cblacs2sys_handle")};
  return routines;
}

}  // namespace catrsm::drop_in

#include "host.hpp"

#include <dlfcn.h>
#include <link.h>

#include <cstdio>
#include <cstdlib>
#include <vector>

namespace catrsm::drop_in {
namespace {

std::vector<std::string> loaded_libraries() {
  std::vector<std::string> paths;
  const auto note = [](dl_phdr_info* library, std::size_t /*size*/, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(library->dlpi_name);
    return 0;
  };
  dl_iterate_phdr(note, &paths);
  return paths;
}

bool is_ours(void* symbol) {
  Dl_info found{};
  Dl_info ours{};
  return dladdr(symbol, &found) != 0 && dladdr(reinterpret_cast<void*>(&is_ours), &ours) != 0 &&
         found.dli_fbase == ours.dli_fbase;
}

void* find_symbol(const char* name) {
  if (void* next = dlsym(RTLD_NEXT, name)) return next;
  // ScaLAPACK may come before this library, or be private to a plug-in, as it is under Python.
  for (const std::string& path : loaded_libraries()) {
    void* library = dlopen(path.empty() ? nullptr : path.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    if (!library) continue;
    void* symbol = dlsym(library, name);
    if (symbol && !is_ours(symbol)) return symbol;  // The library stays open, for the symbol is kept.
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

bool blas_has_threads() {
  static auto* const threads = [] {
    void* found = find_symbol("openblas_get_num_threads");
    return reinterpret_cast<int (*)()>(found ? found : find_symbol("MKL_Get_Max_Threads"));
  }();
  return threads != nullptr && threads() > 1;
}

const detail::Blacs& blacs() {
  static const detail::Blacs routines{host_routine<decltype(detail::blacs_gridinfo)>("Cblacs_gridinfo"),
                                      host_routine<decltype(detail::blacs_get)>("Cblacs_get"),
                                      host_routine<decltype(detail::blacs2sys_handle)>("Cblacs2sys_handle")};
  return routines;
}

}  // namespace catrsm::drop_in

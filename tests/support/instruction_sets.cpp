// Compiles the micro-kernels that the tests of the packed routines run on.

#include "instruction_sets.hpp"

#include <catrsm/detail/local/packed/instruction_sets.hpp>

#include <complex>
#include <vector>

namespace support {
namespace {
using namespace catrsm::detail;

#ifdef __x86_64__
/// This has the vectors and tiles of AVX-512, but the compiler makes them of shorter vectors. So a machine
/// without AVX-512 still tests all the code that depends on their sizes.
struct ShapeOfAvx512 : Baseline {
  static constexpr int vector_bytes = Avx512::vector_bytes;
  static constexpr int tile_vectors = Avx512::tile_vectors;
  static constexpr int real_tile_cols = Avx512::real_tile_cols;
};
#endif

}  // namespace

template <class T>
std::vector<InstructionSet<T>> instruction_sets() {
  std::vector<InstructionSet<T>> sets{{"the baseline", micro_kernels_of<T, Baseline>}};
#ifdef __x86_64__
  if (Avx2::is_supported()) sets.push_back({"AVX2", micro_kernels_of<T, Avx2>});
  if (Avx512::is_supported()) {
    sets.push_back({"AVX-512", micro_kernels_of<T, Avx512>});
  } else if constexpr (sizeof(T) == sizeof(double)) {
    // One real and one complex scalar are enough for this, since each is slow to compile.
    sets.push_back({"the shape of AVX-512", micro_kernels_of<T, ShapeOfAvx512>});
  }
#endif
  return sets;
}

template std::vector<InstructionSet<float>> instruction_sets();
template std::vector<InstructionSet<double>> instruction_sets();
template std::vector<InstructionSet<std::complex<float>>> instruction_sets();
template std::vector<InstructionSet<std::complex<double>>> instruction_sets();

}  // namespace support

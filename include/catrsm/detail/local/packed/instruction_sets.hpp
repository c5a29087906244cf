#pragma once

// The instruction sets for which the micro-kernels are compiled, and the choice among them at run time.
//
// An instruction set gives the size of a vector and the shape of a tile. Its function `run` is compiled for
// that set whatever the program's flags are, and the code of a micro-kernel is inlined into it. A tile takes
// up to three quarters of the vector registers, and leaves the others for a column of A and an entry of B.

#include <catrsm/detail/local/packed/micro_kernels.hpp>
#include <catrsm/detail/local/packed/tile_arithmetic.hpp>
#include <catrsm/detail/local/packed/tile_copies.hpp>
#include <catrsm/detail/local/packed/vector.hpp>

#include <utility>

namespace catrsm::detail {

/// The instructions that the program's own flags allow, such as SSE2 on x86-64, or NEON on Arm.
struct Baseline {
  static constexpr int vector_bytes = 16;
#ifdef __aarch64__
  static constexpr int tile_vectors = 3;
  static constexpr int real_tile_cols = 6;
#else
  // SSE2 has no fused multiply-add, so it needs registers for the products too.
  static constexpr int tile_vectors = 2;
  static constexpr int real_tile_cols = 4;
#endif

  template <class Kernel, class... Arguments>
  static auto run(Arguments... arguments) {
    return Kernel::run(arguments...);
  }
};

#ifdef __x86_64__

struct Avx2 {
  static constexpr int vector_bytes = 32;
#ifdef __clang__
  // Three vectors would take all 16 registers. Clang then keeps some sums in memory, which halves the rate.
  static constexpr int tile_vectors = 2;
#else
  static constexpr int tile_vectors = 3;
#endif
  static constexpr int real_tile_cols = 4;

  static bool is_supported() {
    __builtin_cpu_init();  // The answers would otherwise be wrong before the program's constructors have run.
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  }

  template <class Kernel, class... Arguments>
  [[gnu::target("avx2,fma")]] static auto run(Arguments... arguments) {
    return Kernel::run(arguments...);
  }
};

struct Avx512 {
  static constexpr int vector_bytes = 64;
  static constexpr int tile_vectors = 3;
  static constexpr int real_tile_cols = 8;

  static bool is_supported() { return Avx2::is_supported() && __builtin_cpu_supports("avx512f"); }

  template <class Kernel, class... Arguments>
#ifdef __clang__
  // Clang would cut the vectors in half if it tunes for some Intel processors.
  [[clang::min_vector_width(512)]]
#endif
  [[gnu::target("avx512f,fma")]] static auto
  run(Arguments... arguments) {
    return Kernel::run(arguments...);
  }
};

#endif

/// Compiles the micro-kernels of an instruction set for the scalar T.
template <class T, class Set>
class CompiledFor {
 public:
  static constexpr MicroKernels<T> micro_kernels() {
    MicroKernels<T> kernels{.vector_size = V::size,
                            .tile_rows = tile_rows,
                            .tile_cols = tile_cols,
                            .multiply = {},
                            .multiply_tall = &Set::template run<MultiplyTiles<T, bytes, tall_vectors, 1>>,
                            .tall_tile_rows = tall_vectors * V::size,
                            .steps = steps_for(std::make_integer_sequence<int, Set::tile_vectors>{}),
                            .pack_by_tile_rows = &Set::template run<PackSlivers<T, bytes, tile_rows>>,
                            .pack_by_tile_cols = &Set::template run<PackSlivers<T, bytes, tile_cols>>,
                            .copy = &Set::template run<CopyMatrix<T, bytes>>,
                            .is_finite = &Set::template run<IsFinite<T, bytes>>};
    add_products(kernels, std::make_integer_sequence<int, Set::tile_vectors * tile_cols>{});
    return kernels;
  }

 private:
  static constexpr int bytes = Set::vector_bytes;
  using V = Vector<T, bytes>;
  static constexpr int tile_rows = Set::tile_vectors * V::size;
  static constexpr int tile_cols = Set::real_tile_cols / V::reals_per_entry;
  /// Eight sums fill the pipelines of two units whose multiply-add takes four cycles.
  static constexpr int tall_vectors = 8 / V::reals_per_entry;
  static_assert(Set::tile_vectors <= max_tile_vectors && tile_cols <= max_tile_cols);
  static_assert(bytes <= max_vector_bytes && tile_rows % tile_cols == 0);

  /// Returns the steps for every height of tile. The heights are numbered from 0.
  template <int... height>
  static constexpr decltype(MicroKernels<T>::steps) steps_for(std::integer_sequence<int, height...>) {
    return {{{.whole = &Set::template run<StepOnTile<T, bytes, height + 1, tile_cols>>,
              .one_row = &Set::template run<StepOnTile<T, bytes, height + 1, 1>>}...}};
  }

  /// Fills in the product for every shape of tile. The shapes are numbered row by row of the table.
  template <int... shape>
  static constexpr void add_products(MicroKernels<T>& kernels, std::integer_sequence<int, shape...>) {
    ((kernels.multiply[shape / tile_cols][shape % tile_cols] =
          &Set::template run<MultiplyTiles<T, bytes, shape / tile_cols + 1, shape % tile_cols + 1>>),
     ...);
  }
};

template <class T, class Set>
inline constexpr MicroKernels<T> micro_kernels_of = CompiledFor<T, Set>::micro_kernels();

/// Returns the fastest micro-kernels that this processor can run.
template <class T>
const MicroKernels<T>& fastest_micro_kernels() {
#ifdef __x86_64__
  static const MicroKernels<T>& fastest = Avx512::is_supported() ? micro_kernels_of<T, Avx512>
                                          : Avx2::is_supported() ? micro_kernels_of<T, Avx2>
                                                                 : micro_kernels_of<T, Baseline>;
  return fastest;
#else
  return micro_kernels_of<T, Baseline>;
#endif
}

}  // namespace catrsm::detail

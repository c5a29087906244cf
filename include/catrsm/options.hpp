#pragma once

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>
#include <catrsm/scalar.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace catrsm {

/// How to solve, or to invert.
enum class Algorithm {
  automatic,    ///< whichever the cost model prefers
  iterative,    ///< invert the diagonal blocks, then sweep down them with products alone
  recursive,    ///< halve the triangle, with a 3D product between the halves
  substitution  ///< sweep as `iterative` does, but substitute with copies of each diagonal block
};

/// What a call may be told; every rank gives the same. Whatever is left at its default is planned.
struct Options {
  /// For trsm, Solver and trtri. Products have one algorithm.
  Algorithm algorithm = Algorithm::automatic;
  /// The paper's n₀: the rows of a diagonal block, or the most at which recursion stops. For a product,
  /// the columns of A that move at a time.
  Index block = 0;
  /// The paper's p₁ × p₁ × p₂. It may have fewer ranks than the grid.
  std::optional<Cube> cube{};
  /// The most rows at which an inversion stops halving across ranks. In trtri, it overrides `block`.
  Index inversion_block = 0;
  /// Whether to keep inverses from costing accuracy. Without it, the paper's algorithms run as published.
  bool guard = true;
  /// Bytes of workspace on any one rank. 0 is the more of 256 MiB and three times its share of the operands.
  Index workspace_limit = 0;
  /// The machine to plan for.
  Machine machine{};
};

/// A way to carry out a call.
struct Plan {
  /// For a product, which has one algorithm, `automatic`.
  Algorithm algorithm = Algorithm::automatic;
  Cube cube{};        ///< as in Options
  Index block = 0;    ///< as in Options, or 0 if there was nothing to compute
  Index panel = 0;    ///< the right-hand sides that are taken at a time
  Costs predicted{};  ///< by the cost model, on the machine in Options

  bool operator==(const Plan&) const = default;
};

/// The enumerator's own name.
inline const char* name(Algorithm algorithm) {
  constexpr std::array names{"automatic", "iterative", "recursive", "substitution"};
  return static_cast<std::size_t>(algorithm) < names.size() ? names[static_cast<int>(algorithm)] : names[0];
}

namespace detail {

inline std::int64_t fingerprint(const Options& options) {
  const Cube cube = options.cube.value_or(Cube{0, 0, 0});
  const auto& [per_message, per_word, per_flop, per_copy] = options.machine;
  return Hash{}
      .add(options.algorithm, options.block, cube.rows, cube.inner, cube.layers, options.inversion_block,
           options.guard, options.workspace_limit, per_message, per_word, per_flop, per_copy)
      .value();
}

/// What the scalar and the options allow to be done with inverses.
enum class Inverses { forbidden, guarded, trusted };

template <class T>
Inverses inverses_for(const Options& options) {
  if (!options.guard || is_exact<Actual<T>>) return Inverses::trusted;
  return Guardable<Actual<T>> ? Inverses::guarded : Inverses::forbidden;
}

}  // namespace detail
}  // namespace catrsm

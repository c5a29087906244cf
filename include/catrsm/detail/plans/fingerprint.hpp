#pragma once

// A hash of a call's options, by which ranks check that they agree, and by which plans are cached.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/options.hpp>

#include <cstdint>

namespace catrsm::detail {

inline std::int64_t fingerprint(const Options& options) {
  const Cube cube = options.cube.value_or(Cube{0, 0, 0});
  const auto& [per_message, per_word, per_flop, per_copy] = options.machine;
  return Hash{}
      .add(options.algorithm, options.block, cube.rows, cube.inner, cube.layers, options.inversion_block)
      .add(options.guard, options.workspace_limit, per_message, per_word, per_flop, per_copy)
      .add(options.pipelined.has_value(), options.pipelined.value_or(false))
      .value();
}

}  // namespace catrsm::detail

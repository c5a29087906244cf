#pragma once

#include <catrsm/algorithms/options.hpp>
#include <catrsm/core/cost_model.hpp>
#include <catrsm/core/hash.hpp>
#include <catrsm/plan/multiply.hpp>

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

namespace catrsm::detail {

inline std::int64_t fingerprint(const Machine& machine) {
  return Hash{}.add(machine.per_message, machine.per_word, machine.per_flop, machine.per_copy).value();
}
inline std::int64_t fingerprint(const Options& options) {
  const Cube cube = options.cube.value_or(Cube{0, 0, 0});
  return Hash{}
      .add(options.algorithm, options.block, cube.rows, cube.inner, cube.layers, options.inversion_block,
           options.guard, options.workspace_limit, fingerprint(options.machine))
      .value();
}
inline std::int64_t fingerprint(const CostModel& model) {
  return Hash{}
      .add(model.per_message, model.per_word, model.per_flop, model.per_copy, model.entry_bytes,
           model.flop_weight)
      .value();
}
inline std::int64_t fingerprint(const Partition& a) {
  return Hash{}.add(a.rows.hash(), a.cols.hash()).value();
}
inline std::int64_t fingerprint(const Operand& a) {
  return Hash{}.add(a.rows.hash(), a.cols.hash(), a.crossed).value();
}

/// `make()`, remembered for the last few hundred keys. Simulated ranks share the memory, so that one
/// search serves them all; a plan is a pure function of its key, so no rank can tell.
template <class Make>
auto cached(const std::vector<std::int64_t>& key, Make make) {
  using Result = std::shared_ptr<const decltype(make())>;
  constexpr std::size_t most = 512;
  static std::mutex mutex;
  static std::map<std::vector<std::int64_t>, Result> known;

  const std::scoped_lock lock(mutex);
  if (const auto found = known.find(key); found != known.end()) return found->second;
  if (known.size() == most) known.clear();
  return known[key] = std::make_shared<const decltype(make())>(make());
}

}  // namespace catrsm::detail

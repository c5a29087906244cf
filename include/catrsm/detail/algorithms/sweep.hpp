#pragma once

// The loop of the paper's It-Inv-TRSM, for any way of solving with a diagonal block.

#include <catrsm/detail/algorithms/steps.hpp>
#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/deferred_product.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <cstddef>
#include <functional>
#include <type_traits>
#include <utility>

namespace catrsm::detail {

/// One block of A for each step, wanted on a face. All are sent at the start, or each in its step.
template <class T>
class Blocks {
 public:
  void add(Distributed<T> block, Distribution face) {
    blocks_.push_back(std::move(block));
    faces_.push_back(std::move(face));
  }

  template <class Context>
  void send_all(const Context& context) {
    blocks_ = replicate(context, blocks_, faces_);
  }

  template <class Context>
  Distributed<T> get(const Context& context, const Step& step) const {
    return replicate(context, blocks_[step.index], faces_[step.index]);
  }

 private:
  Batch<T> blocks_;
  List<Distribution> faces_;
};

/// A triangle on a cube, ready to be swept.
template <class T>
class Sweep {
 public:
  template <class Context>
  Sweep(const Context& context, const SolvePlan& plan, const Distributed<T>& a)
      : face_(plan.layout.face_of(a.distribution)), steps_(steps_through(a.structure, a.rows(), plan.block)) {
    for (std::size_t index = 0; index < steps_.size(); ++index) {
      const Step& step = steps_[a.structure.kind == Structure::lower ? index : steps_.size() - 1 - index];
      panels_.add(a.block(step.later, step.now), face_.block(step.later, step.now));
    }
    if (plan.replicates_first) panels_.send_all(context);
  }

  const Distribution& face() const { return face_; }
  const List<Step>& steps() const { return steps_; }

  /// Takes each block's products from the later rows of `sums`, which lie on C's face. `solve_block(engine,
  /// step, sums)` is given a step's rows of them, and returns their answer on B's face, unless they are the
  /// last. Before that, `get_ready(engine, step)` may communicate while those rows are being made.
  template <class Context>
  void run(
      const Context& context, const Distributed<T>& sums,
      const std::function<Distributed<T>(const std::type_identity_t<Context>&, const Step&,
                                         const Distributed<T>&)>& solve_block,
      const std::function<void(const std::type_identity_t<Context>&, const Step&)>& get_ready = {}) const {
    Lookahead next_rows;
    Lookahead other_rows;
    const Context updating = context.during(other_rows);
    for (const Step& step : steps_) {
      if (get_ready) get_ready(context.during(next_rows), step);
      next_rows.finish();
      const auto x_yz = solve_block(updating, step, sums.block_of_rows(step.now));  // lines 4, 5, 8 and 9
      if (step.later.empty()) return;
      const auto panel_xy = panels_.get(updating, step);  // line 6
      other_rows.finish();
      // Line 7. The next step needs only its own rows, so the others can wait for its messages.
      const auto update = [&](Lookahead& work, Range rows) {
        if (rows.empty()) return;
        defer_product(work, context.local, minus_one<T>(), panel_xy.block_of_rows(rows), x_yz,
                      sums.block_of_rows(step.later).block_of_rows(rows));
      };
      update(next_rows, step.later_in_halves.first);
      update(other_rows, step.later_in_halves.second);
    }
  }

 private:
  Distribution face_;
  List<Step> steps_;
  Blocks<T> panels_;
};

}  // namespace catrsm::detail

#pragma once

// The loop of the paper's It-Inv-TRSM, for any way of solving with a diagonal block.

#include <catrsm/algorithms/multiply/pieces.hpp>
#include <catrsm/algorithms/solve/parameters.hpp>
#include <catrsm/distribution/faces.hpp>
#include <catrsm/movement/replicate.hpp>
#include <functional>
#include <utility>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace catrsm::detail {

struct Step {
  std::size_t index;       ///< of the diagonal block, from the top
  Range now;               ///< its rows: the paper's Sᵢ
  Range later;             ///< the rows that depend on them: Tᵢ₊₁
  Halves later_in_halves;  ///< counting from its start: those of the next step, and the rest
};

/// Downwards for a lower triangle, and upwards for an upper one.
inline std::vector<Step> steps_through(Shape shape, Index size, Index block) {
  std::vector<Step> steps;
  for (const Range now : chop(size, block)) {
    const bool lower = shape.kind == Shape::lower;
    const Range later = lower ? Range{now.end, size} : Range{0, now.begin};
    const Index next = std::min(block, later.size());
    steps.push_back(
        {steps.size(), now, later, halves(shape, later.size(), lower ? next : later.size() - next)});
  }
  if (shape.kind == Shape::upper) std::ranges::reverse(steps);
  return steps;
}

/// One block of A for each step, wanted on a face. They are all sent at the start, or each in its turn.
template <class T>
class Blocks {
 public:
  explicit Blocks(std::size_t steps) {
    blocks_.reserve(steps);
    faces_.reserve(steps);
  }

  void add(Distributed<T> block, Distribution face) {
    blocks_.push_back(std::move(block));
    faces_.push_back(std::move(face));
  }

  template <class Net>
  void send_all(const Net& net) {
    blocks_ = replicate(net, blocks_, faces_);
  }

  template <class Net>
  Distributed<T> get(const Net& net, const Step& step) const {
    return replicate(net, blocks_[step.index], faces_[step.index]);
  }

 private:
  Batch<T> blocks_;
  std::vector<Distribution> faces_;
};

/// A triangle on a cube, ready to be swept.
template <class T>
class Sweep {
 public:
  template <class Net>
  Sweep(const Net& net, const SolvePlan& plan, const Distributed<T>& a)
      : face_(plan.layout.face_of(a.distribution)),
        steps_(steps_through(a.shape, a.rows(), plan.block)),
        panels_(steps()) {
    for (std::size_t index = 0; index < steps(); ++index) {
      const Step& step = steps_[a.shape.kind == Shape::lower ? index : steps() - 1 - index];
      panels_.add(a.block(step.later, step.now), face_.block(step.later, step.now));
    }
    if (plan.replicates_first) panels_.send_all(net);
  }

  const Distribution& face() const { return face_; }
  std::size_t steps() const { return steps_.size(); }

  /// Solves for `x`, scattered over B's face, from `rhs`, scattered over C's, which it uses up.
  /// `solve_block(step, rhs_rows, x_rows)` does the same for one diagonal block.
  template <class Engine>
  void run(const Engine& engine, const Faces& faces, const Distributed<T>& rhs, const Distributed<T>& x,
           const std::function<void(const Step&, const Distributed<T>&, const Distributed<T>&)>& solve_block)
      const {
    const Distributed<T> sums = partial_sums(rhs, faces.c);
    Lookahead lookahead;
    for (const Step& step : steps_) {
      const Distributed<T> rhs_rows = rhs.block_of_rows(step.now);
      const Distributed<T> x_rows = x.block_of_rows(step.now);
      if (&step != &steps_.front())
        reduce(engine.net, sums.block_of_rows(step.now), rhs_rows);  // lines 8 and 9
      solve_block(step, rhs_rows, x_rows);                           // lines 4 and 5
      if (step.later.empty()) return;
      const auto x_yz = replicate(engine.net, x_rows, faces.b.block(step.now, {0, x.cols()}));
      const auto panel_xy = panels_.get(engine.net, step);  // line 6
      // Line 7. The next step needs only its own rows, so the others can wait for its messages.
      const Distributed<T> below = sums.block_of_rows(step.later);
      const auto [next, rest] = step.later_in_halves;
      lookahead.finish();
      multiply_pieces(engine.kernels, minus_one<T>(), panel_xy.block_of_rows(next), x_yz,
                      below.block_of_rows(next));
      if (!rest.empty())
        multiply_pieces_later(lookahead, engine.kernels, minus_one<T>(), panel_xy.block_of_rows(rest), x_yz,
                              below.block_of_rows(rest));
    }
  }

 private:
  Distribution face_;
  std::vector<Step> steps_;
  Blocks<T> panels_;
};

}  // namespace catrsm::detail

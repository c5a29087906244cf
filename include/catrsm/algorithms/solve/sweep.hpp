#pragma once

#include <catrsm/algorithms/solve/parameters.hpp>

// The loop of the paper's It-Inv-TRSM, for any way of solving with a diagonal block.

#include <functional>

namespace catrsm::detail {

struct Step {
  std::size_t index;       ///< of the diagonal block, from the top
  Range now;               ///< its rows: the paper's Sᵢ
  Range later;             ///< the rows that depend on them: Tᵢ₊₁
  Halves later_in_halves;  ///< counting from its start: those of the next step, and the rest
};

/// Downwards for a lower triangle, and upwards for an upper one.
inline List<Step> steps_through(Shape shape, Index size, Index block) {
  List<Step> steps;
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

/// One block of A for each step, wanted on a face. All are sent at the start, or each in its step.
template <class T>
class Blocks {
 public:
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
  List<Distribution> faces_;
};

/// A triangle on a cube, ready to be swept.
template <class T>
class Sweep {
 public:
  template <class Net>
  Sweep(const Net& net, const SolvePlan& plan, const Distributed<T>& a)
      : face_(plan.layout.face_of(a.distribution)), steps_(steps_through(a.shape, a.rows(), plan.block)) {
    for (std::size_t index = 0; index < steps_.size(); ++index) {
      const Step& step = steps_[a.shape.kind == Shape::lower ? index : steps_.size() - 1 - index];
      panels_.add(a.block(step.later, step.now), face_.block(step.later, step.now));
    }
    if (plan.replicates_first) panels_.send_all(net);
  }

  const Distribution& face() const { return face_; }
  const List<Step>& steps() const { return steps_; }

  /// Solves for `x`, scattered over B's face, from `rhs`, scattered over C's, which is left with each block's
  /// own. `solve_block(engine, step, rhs_rows, x_rows)` does the same for one diagonal block.
  template <class Engine>
  void run(const Engine& engine, const Faces& faces, const Distributed<T>& rhs, const Distributed<T>& x,
           const std::function<void(const std::type_identity_t<Engine>&, const Step&, const Distributed<T>&,
                                    const Distributed<T>&)>& solve_block) const {
    const Distributed<T> sums = partial_sums(rhs, faces.c);
    Lookahead last_update;
    const Engine updating = engine.during(last_update);
    for (const Step& step : steps_) {
      const Distributed<T> rhs_rows = rhs.block_of_rows(step.now);
      const Distributed<T> x_rows = x.block_of_rows(step.now);
      if (&step != &steps_.front())
        reduce(updating.net, sums.block_of_rows(step.now), rhs_rows);  // lines 8 and 9
      solve_block(updating, step, rhs_rows, x_rows);                   // lines 4 and 5
      if (step.later.empty()) return;
      const auto x_yz = replicate(updating.net, x_rows, faces.b.block(step.now, {0, x.cols()}));
      const auto panel_xy = panels_.get(updating.net, step);  // line 6
      // Line 7. The next step needs only its own rows, so the others can wait for its messages.
      const Distributed<T> below = sums.block_of_rows(step.later);
      const auto [next, rest] = step.later_in_halves;
      last_update.finish();
      multiply_pieces(engine.kernels, minus_one<T>(), panel_xy.block_of_rows(next), x_yz,
                      below.block_of_rows(next));
      if (!rest.empty())
        multiply_pieces_later(last_update, engine.kernels, minus_one<T>(), panel_xy.block_of_rows(rest), x_yz,
                              below.block_of_rows(rest));
    }
  }

 private:
  Distribution face_;
  List<Step> steps_;
  Blocks<T> panels_;
};

/// The costs of a Sweep, and of moving a panel of B to it and back.
struct SweepCosts {
  SweepCosts(const CostModel& prices, const SolveProblem& given, const SolvePlan& chosen)
      : model(prices),
        problem(given),
        plan(chosen),
        b(problem.b.corner(problem.size(), plan.width)),
        lying(model, problem.a, b.cols, plan.layout) {}

  const CostModel& model;
  const SolveProblem& problem;
  const SolvePlan& plan;
  Operand b;
  Alignment lying;
  const Faces& faces = lying.faces;
  const Cube& cube = plan.layout.cube;
  Amount steps = ceil_div(problem.size(), plan.block);
  Amount panels = ceil_div(problem.b.cols.size(), plan.width);
  Partition block = corner(faces.a, plan.block, plan.block);
  Partition rhs = faces.c.split_by_cols(cube.inner);
  Partition x = plan.in_place ? rhs : faces.b.split_by_cols(cube.rows);

  /// A step's rows.
  Partition rows_of(const Partition& m) const { return corner(m, plan.block, m.cols.size()); }
  bool streams_a() const { return !plan.replicates_first && !lying.a_stays(); }

  /// Replicating a block of A that is one step wide.
  Estimate get_a(Index height) const { return lying.get_a(corner(problem.a, height, plan.block)); }

  /// Blocks that each lie on few ranks may lie evenly as a batch, and then take just `even_words`.
  Estimate in_one_batch(Amount count, const Estimate& each, Amount even_words) const {
    Estimate all = count * each;
    all.seconds -= model.waiting(all);
    all.messages = each.messages;
    all.words = std::min(all.words, even_words);
    all.seconds += model.waiting(all);
    all.bytes = count * each.bytes;
    return all;
  }

  /// The constructor.
  void add_setup(SetupCost& setup) const {
    if (!plan.replicates_first || lying.a_stays() || steps <= 1) return;
    const Axis& rows = faces.a.rows;
    const Amount slack = rows.parts() == 1 ? 0 : std::max(rows.first(), rows.block());
    const Amount mean = std::min<Amount>(rows.most(), steps * plan.block / 2 / rows.parts() + slack);
    const Amount bytes = model.bytes((steps - 1) * mean * block.cols.most());
    Estimate all =
        in_one_batch(steps - 1, get_a(mean_height()), lying.get_a(problem.a, triangle_fill(faces.a)).words);
    all.bytes = 2 * bytes + piece_bytes(model, problem.a);
    setup.add(all, bytes);
  }

  /// `run`, where each `solve_block` costs this much.
  Estimate run(const Estimate& solve_block) const {
    const bool x_in_shares =
        !plan.in_place || (cube.inner == 1 && x.matches(faces.b.split_like(x, cube.rows)));
    const Amount x_bytes = cube.rows == 1 && x_in_shares ? 0 : piece_bytes(model, rows_of(faces.b));
    Estimate moves;
    if (cube.inner > 1)
      moves += reduce_cost(model, rows_of(faces.c), cube.inner, rows_of(rhs), {});  // lines 8 and 9
    if (x_bytes > 0)
      moves += replicate_cost(model, rows_of(x), rows_of(faces.b), cube.rows, lying.unless(x_in_shares));
    Estimate get_panel = streams_a() ? get_a(mean_height()) : Estimate{};  // line 6
    if (streams_a()) get_panel.bytes = get_a(problem.size()).bytes;
    moves += get_panel.holding(x_bytes);

    const Amount height = corner(faces.a, mean_height(), 0).rows.most();
    const Estimate update =
        multiply_add_cost(model, height, block.cols.most(), faces.c.cols.most());  // line 7
    Estimate cost =
        steps * (solve_block + model.copy(CostModel::bookkeeping)) + (steps - 1) * (moves + update);
    if (steps > 2) {
      // Out of step, the cube's rows finish their lookahead at different times, and wait for each other.
      const Index period = faces.a.rows.period();
      const bool keep_step = cube.rows == 1 || plan.block % period == 0 || period % plan.block == 0;
      const Amount waiting = keep_step ? fillable_seconds(model, solve_block + moves, height,
                                                          block.cols.most(), faces.c.cols.most())
                                       : 0;
      const Amount panel_bytes =
          streams_a() ? piece_bytes(model, corner(faces.a, problem.size(), plan.block)) : 0;
      cost = overlapped(cost, hidden(waiting, update.seconds)).holding(x_bytes + panel_bytes);
    }
    return cube.inner == 1 ? cost
                           : (cost + model.copy(entries(faces.c))).holding(piece_bytes(model, faces.c));
  }

  /// All the panels of B, each of which comes in, is swept at this cost, and goes back.
  Estimate all_panels(Estimate each, bool rhs_is_b) const {
    if (!rhs_is_b)
      each += lying.c_in_shares(b) ? model.copy(entries(rhs)) : move_cost(model, b, rhs, lying.near_c(b));
    if (!rhs_is_b || !plan.in_place)
      each += !plan.in_place && lying.b_stays(b) ? model.copy(entries(x))
                                                 : move_cost(model, x, b, lying.near_c(b));
    return panels * each.holding((rhs_is_b ? 0 : piece_bytes(model, rhs)) +
                                 (plan.in_place ? 0 : piece_bytes(model, x)));
  }

 private:
  Index mean_height() const { return problem.size() - plan.block * steps.whole() / 2; }

  /// The waiting that lookahead fills. The part of an update that can be put off shrinks by a block a step.
  Amount hidden(Amount waiting, Amount mean_update) const {
    const Amount a_block = 2 * mean_update / steps;
    const Amount too_short = a_block * (steps - 2) <= waiting ? steps - 2 : (waiting / a_block).whole();
    return a_block * too_short * (too_short + 1) / 2 + (steps - 2 - too_short) * waiting;
  }
};

}  // namespace catrsm::detail

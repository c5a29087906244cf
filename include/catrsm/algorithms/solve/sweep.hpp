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
  bool is_first;
};

/// Downwards for a lower triangle, and upwards for an upper one.
inline List<Step> steps_through(Shape shape, Index size, Index block) {
  List<Step> steps;
  for (const Range now : chop(size, block)) {
    const bool lower = shape.kind == Shape::lower;
    const Range later = lower ? Range{now.end, size} : Range{0, now.begin};
    const Index next = std::min(block, later.size());
    steps.push_back({steps.size(), now, later,
                     halves(shape, later.size(), lower ? next : later.size() - next),
                     now.size() + later.size() == size});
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

  /// Takes each block's products from the later rows of `sums`, which lie on C's face. `solve_block(engine,
  /// step, sums)` is given a step's rows of them, and returns their answer on B's face, unless they are the
  /// last. Before that, `get_ready(engine, step)` may communicate while those rows are being made.
  template <class Engine>
  void run(
      const Engine& engine, const Distributed<T>& sums,
      const std::function<Distributed<T>(const std::type_identity_t<Engine>&, const Step&,
                                         const Distributed<T>&)>& solve_block,
      const std::function<void(const std::type_identity_t<Engine>&, const Step&)>& get_ready = {}) const {
    Lookahead next_rows;
    Lookahead other_rows;
    const Engine updating = engine.during(other_rows);
    for (const Step& step : steps_) {
      if (get_ready) get_ready(engine.during(next_rows), step);
      next_rows.finish();
      const auto x_yz = solve_block(updating, step, sums.block_of_rows(step.now));  // lines 4, 5, 8 and 9
      if (step.later.empty()) return;
      const auto panel_xy = panels_.get(updating.net, step);  // line 6
      other_rows.finish();
      // Line 7. The next step needs only its own rows, so the others can wait for its messages.
      const auto update = [&](Lookahead& work, Range rows) {
        if (rows.empty()) return;
        multiply_pieces_later(work, engine.kernels, minus_one<T>(), panel_xy.block_of_rows(rows), x_yz,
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
  bool overwrites_rhs = plan.overwrites_rhs();
  Partition x = overwrites_rhs ? rhs : faces.b.split_by_cols(cube.rows);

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

  /// `run`, where each step solves at one cost, and each but one `moves` sums and answers at another. Its
  /// answer takes `x_bytes`.
  Estimate run(const Estimate& solve_block, Estimate moves, Amount x_bytes,
               const Estimate& get_ready = {}) const {
    Estimate get_panel = streams_a() ? get_a(mean_height()) : Estimate{};  // line 6
    if (streams_a()) get_panel.bytes = get_a(problem.size()).bytes;
    moves += get_panel.holding(x_bytes);

    const Amount height = corner(faces.a, mean_height(), 0).rows.most();
    const Estimate update =
        multiply_add_cost(model, height, block.cols.most(), faces.c.cols.most());  // line 7
    Estimate cost = steps * (get_ready + solve_block + model.copy(CostModel::bookkeeping)) +
                    (steps - 1) * (moves + update);
    const Amount next_rows = model.arithmetic(entries(block) * faces.c.cols.most()).seconds;
    cost = overlapped(cost, (steps - 1) * std::min(model.waiting(get_ready), next_rows));
    if (steps > 2) {
      // Out of step, the cube's rows finish their lookahead at different times, and wait for each other.
      const Index period = faces.a.rows.period();
      const bool keep_step = cube.rows == 1 || plan.block % period == 0 || period % plan.block == 0;
      const Amount waiting = keep_step ? fillable_seconds(model, solve_block + moves, height,
                                                          block.cols.most(), faces.c.cols.most())
                                       : 0;
      cost = overlapped(cost, hidden(waiting, update.seconds));
    }
    if (steps > 2 || (steps > 1 && get_ready.messages > 0))
      cost = cost.holding(
          x_bytes + (streams_a() ? piece_bytes(model, corner(faces.a, problem.size(), plan.block)) : 0));
    return cube.inner == 1 ? cost
                           : (cost + model.copy(entries(faces.c))).holding(piece_bytes(model, faces.c));
  }

  /// All the panels of B, each of which comes in, is swept at this cost, and goes back.
  Estimate all_panels(Estimate each, bool rhs_is_b) const {
    if (!rhs_is_b)
      each += lying.c_in_shares(b) || plan.b_starts_sums ? model.copy(entries(rhs))
                                                         : move_cost(model, b, rhs, lying.near_c(b));
    if (!rhs_is_b || !overwrites_rhs)
      each += !overwrites_rhs && lying.b_stays(b) ? model.copy(entries(x))
                                                  : move_cost(model, x, b, lying.near_c(b));
    return panels * each.holding((rhs_is_b ? 0 : piece_bytes(model, rhs)) +
                                 (overwrites_rhs ? 0 : piece_bytes(model, x)));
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

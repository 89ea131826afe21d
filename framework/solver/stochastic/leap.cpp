// Tau-leaping: in each step every channel happens a random number of times, with the mean rate x step.
//
// The channels that take one individual from one state divide that state's individuals multinomially, so none is taken
// twice. Any other happens a Poisson number of times, as far as those who are left allow. Where a state is asked for
// more than it has, all its channels are cut by one factor.
#include <algorithm>

#include "solver/stochastic/dispersal.hpp"
#include "solver/stochastic/leap_counts.hpp"
#include "solver/stochastic/stochastic_step.hpp"

namespace archipel {
namespace {

/// Whether a run in which every rate is 0 stays as it is, and so does all that is watched, until the next instant.
bool may_rest(const Description& description) {
  std::vector<Expr> all = description.expressions();
  for (const Requirement& requirement : description.requirements) all.push_back(requirement.broken);
  return std::ranges::none_of(nodes_of(all), [](const Expr& e) { return e.is(Op::time) || e.is(Op::delay); });
}

class Leap : public Stepper {
 public:
  Leap(Workspace& workspace, const Clocks& clocks, std::vector<Channel> channels)
      : workspace_(workspace),
        channels_(std::move(channels)),
        step_(workspace, clocks.next_on_grid()),
        counts_(workspace),
        overdrawn_(workspace.program.flag()),
        moves_(workspace.program.flag()) {
    Block marks;
    const Moment midway{multiply_add(0.5, step_.length(), workspace.time), workspace.states.each};
    std::vector<Expr> means;
    for (const Channel& channel : channels_) {
      means.push_back(workspace.lowered(channel.rate, midway) * step_.length());
      marks.mark(undefined_.emplace_back(workspace.program.flag()), is_nan(means.back()));
    }
    if (may_rest(workspace.description)) {
      Expr moves;
      for (const Expr& mean : means) moves = moves || differ(mean, 0.0);
      marks.mark(moves_, moves);
      skip_ = step_.add_skip(clocks);
    }
    marks.mark(overdrawn_, limit_to_available(means));
    std::vector<Expr> left = workspace.states.each;
    std::vector<Expr> counts(channels_.size());
    for (std::size_t s = 0; s < left.size(); ++s) draw_multinomial(s, means, counts, left[s]);
    for (std::size_t c = 0; c < counts.size(); ++c) {
      if (!sole_source(c)) counts[c] = capped(c, counts_.poisson(means[c], step_.draw()), left);
    }

    Block block = counts_.finish(std::move(marks));
    const std::vector<Expr> ends = with_gains(left, counts, block);
    step_.commit(std::move(block), ends);
  }

  [[nodiscard]] std::unique_ptr<Stepper> copy() const override { return std::make_unique<Leap>(*this); }

  Step advance(Runs& runs) override {
    static const Diagnostic overdrawn{
        "the flows out of a state would have removed more individuals in one time step than it had",
        "The flows were reduced to the number of individuals available. Use a shorter 'step', or 'method: exact'."};
    counts_.draw(runs);
    step_.take(runs);
    runs.warn(runs.where(overdrawn_, runs.going()), overdrawn);
    for (std::size_t c = 0; c < channels_.size(); ++c)
      runs.fail(runs.where(undefined_[c], runs.going()), channels_[c].undefined);
    const Step step = step_.conclude(runs);
    for (const Dispersal& dispersal : dispersals_) dispersal.deliver(runs, step.taken);
    runs.run(skip_, step.taken & ~runs.where(moves_, step.taken));
    return step;
  }

 private:
  [[nodiscard]] bool drains(const Flow::Change& change) const {
    return change.amount < 0 && workspace_.description.is_bounded(change.state);
  }

  /// The state from which a channel takes one individual, if that is all that it takes.
  [[nodiscard]] std::optional<std::size_t> sole_source(std::size_t channel) const {
    std::optional<std::size_t> source;
    for (const Flow::Change& change : channels_[channel].changes) {
      if (!drains(change)) continue;
      if (source || change.amount != -1) return std::nullopt;
      source = change.state;
    }
    return source;
  }

  /// Cuts the means to what the states hold, and gives where that was needed.
  Expr limit_to_available(std::vector<Expr>& means) const {
    const std::vector<Expr>& held = workspace_.states.each;
    std::vector<Expr> demands(held.size());
    for (std::size_t c = 0; c < means.size(); ++c) {
      for (const Flow::Change& change : channels_[c].changes) {
        if (drains(change)) demands[change.state] = demands[change.state] + -change.amount * means[c];
      }
    }
    Expr is_overdrawn;
    for (std::size_t c = 0; c < means.size(); ++c) {
      Expr factor = 1.0;
      for (const Flow::Change& change : channels_[c].changes) {
        if (!drains(change)) continue;
        factor = lesser(held[change.state] / demands[change.state], factor);
        is_overdrawn = is_overdrawn || demands[change.state] > held[change.state];
      }
      means[c] = factor * means[c];
    }
    return is_overdrawn;
  }

  /// Draws for the channels whose sole source is this state.
  void draw_multinomial(std::size_t state, const std::vector<Expr>& means, std::vector<Expr>& counts, Expr& left) {
    Expr demand;
    for (std::size_t c = 0; c < means.size(); ++c) {
      if (sole_source(c) == state) demand = demand + means[c];
    }

    Expr rest = greater(demand, left);
    counts_.divide(left);
    for (std::size_t c = 0; c < means.size(); ++c) {
      if (sole_source(c) != state) continue;
      const Expr share = choose(means[c] > 0.0, means[c] / greater(rest, means[c]), 0.0);
      counts[c] = counts_.take_share(share, step_.draw());
      left = left - counts[c];
      rest = rest - means[c];
    }
  }

  Expr capped(std::size_t channel, Expr count, std::vector<Expr>& left) const {
    for (const Flow::Change& change : channels_[channel].changes) {
      if (drains(change)) count = lesser(apply(Op::floor, {left[change.state] / -change.amount}), count);
    }
    for (const Flow::Change& change : channels_[channel].changes) {
      if (drains(change)) left[change.state] = left[change.state] + change.amount * count;
    }
    return count;
  }

  std::vector<Expr> with_gains(std::vector<Expr> states, const std::vector<Expr>& counts, Block& block) {
    for (std::size_t c = 0; c < counts.size(); ++c) {
      const Channel& channel = channels_[c];
      for (const Flow::Change& change : channel.changes) {
        if (!drains(change)) states[change.state] = states[change.state] + change.amount * counts[c];
      }
      if (!channel.routes) continue;
      const Dispersal& dispersal =
          dispersals_.emplace_back(workspace_, channel.changes.front().state, channel.routes, channel.counter);
      for (const auto& [field, value] : dispersal.sending(counts[c], step_.draw()))
        block.set(field, workspace_.lowered(value));
    }
    return states;
  }

  Workspace& workspace_;
  std::vector<Channel> channels_;
  StochasticStep step_;
  LeapCounts counts_;
  Flag overdrawn_;
  Flag moves_;  ///< Where some rate is above 0.
  Kernel skip_;
  std::vector<Flag> undefined_;
  std::vector<Dispersal> dispersals_;
};

}  // namespace

std::unique_ptr<Stepper> make_leaping_stepper(Workspace& workspace, const Clocks& clocks,
                                              std::vector<Channel> channels) {
  return std::make_unique<Leap>(workspace, clocks, std::move(channels));
}

}  // namespace archipel

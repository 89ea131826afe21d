// Every event, one at a time, by Gillespie's direct method.
//
// In each round one kernel works out the rates of one patch in every lane, and the two random numbers of the lane's
// next event. The host puts the rates into the lane's tree and, once no patch waits, lets that event happen. An event
// comes when the total rate, integrated over time, reaches an exponential number. What has been spent of it is carried
// across an instant, so recording leaves the path as it is.
//
// One patch on its own needs no tree, so there the kernel lets the event happen too, with the same arithmetic. With
// many channels, the rates are left to kernels of their own, of which an event needs only a few.
#include <archipel/words.hpp>
#include <cmath>

#include "solver/core/stepper.hpp"
#include "solver/core/thresholds.hpp"
#include "solver/stochastic/patch_evaluator.hpp"
#include "solver/stochastic/rate_tree.hpp"
#include "solver/stochastic/sections.hpp"
#include "solver/stochastic/thinning.hpp"
#include "solver/stochastic/watcher.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

class Exact : public Stepper {
 public:
  Exact(Workspace& workspace, const Clocks& clocks, std::vector<Channel> channels)
      : workspace_(workspace),
        channels_(std::move(channels)),
        patches_(workspace.description.patches()),
        events_per_step_(std::max<std::size_t>(patches_, least_events_per_step)),
        count_(workspace.field_from(0.0)),
        spent_(workspace.field_from(0.0)),
        due_(workspace.program.field()),
        hazard_(workspace.program.field()),
        uniform_(workspace.program.field()),
        bounds_(workspace.program.field(channels_.size())) {
    add_round();
    if (Watcher::suits(workspace)) {
      watcher_.emplace(workspace);
    } else if (!workspace.watched.empty() || workspace.kept_dense_output()) {
      events_per_step_ = 1;
    }
    Block opening;
    opening.set(due_, clocks.due());
    if (const std::optional<DenseOutput>& dense_output = workspace.kept_dense_output()) {
      opening.set(dense_output->start, workspace.time);
      opening.set(dense_output->reach, 1.0);
      opening.set(dense_output->origin.whole, workspace.states.whole);
      Block closing;
      closing.set(dense_output->length, workspace.time - dense_output->start);
      close_ = workspace.program.add(std::move(closing));
    }
    open_ = workspace.program.add(std::move(opening));
  }

  [[nodiscard]] std::unique_ptr<Stepper> copy() const override { return std::make_unique<Exact>(*this); }
  void restart(Runs& /*runs*/, Mask lanes) override { restarted_ |= lanes; }

  Step advance(Runs& runs) override {
    arrived_ = 0;
    runs.run(open_, runs.going());
    if (watcher_) watcher_->restart(runs, restarted_ & runs.going());
    for_each_lane(runs.going(), [&](std::size_t lane) { prepare(runs, lane); });
    busy_ = runs.going();
    if (stalls_) {
      simulate_in_kernel(runs);
    } else {
      simulate_on_host(runs);
    }
    runs.run(close_, runs.going());
    return {runs.going(), arrived_ & runs.going()};
  }

 private:
  /// What the batch does between two steps has a fixed cost and takes a pass over the patches. Unless the batch itself
  /// must look at every event, a step spreads that cost over this many events, or over one for each patch if that is
  /// more.
  static constexpr std::size_t least_events_per_step = 64;

  /// The host's side of a lane. It all follows from the lane's fields, whose addresses it keeps at hand.
  struct Run {
    double& time;
    double& count;
    double& spent;
    const double& due;
    const double& hazard;
    const double& uniform;
    Rows bounds;
    Rows states;
    std::size_t events_left;
    RateTree tree;
    PatchEvaluator::View view;
    std::optional<RateTree::Choice> proposal{};
    std::optional<std::size_t> last_channel{};  ///< If only its event has changed the states since the rates were set.
  };

  void add_round() {
    std::vector<Expr> rates;
    for (const Channel& channel : channels_) rates.push_back(channel.rate);
    rates = workspace_.lowered(rates, workspace_.now());
    Block block;
    evaluator_.emplace(workspace_, rates, block);
    if (std::ranges::any_of(channels_, [](const Channel& channel) { return channel.rate.varies(with_time); })) {
      window_.emplace(workspace_);
      proposed_rates_ = workspace_.program.field(rates.size());
    }
    Rewriter as_proposed;
    as_proposed.replace(workspace_.time, workspace_.probe_time);
    sections_ = Sections::of(channels_, workspace_.states.each.size());
    if (sections_) {
      sections_->add_kernels(workspace_.program, *evaluator_, rates, bounds_);
      evaluator_->load_only_for(block);
    }
    for (std::size_t c = 0; !sections_ && c < rates.size(); ++c) {
      block.set(symbol(Op::field, bounds_->index + c, 0), window_ ? window_->bound(rates[c]) : rates[c]);
      if (window_) block.set(symbol(Op::field, proposed_rates_->index + c, 0), as_proposed(rates[c]));
    }
    const Draw draw = workspace_.draw(Workspace::Drawer::steps, count_, Chance::Reach::all_patches);
    // Rounding may use up the whole exponential number. What is left must be positive, so that time does not go back
    // and a total rate of 0 gives an infinite wait, not NaN.
    constexpr double least_hazard = 1e-300;
    const Expr hazard = greater(workspace_.lowered(draw.exponential()) - spent_, least_hazard);
    const Expr uniform = workspace_.lowered(draw.uniform());
    if (patches_ == 1 && !window_ && !sections_ && !evaluator_->is_coupled() &&
        std::ranges::none_of(channels_, [](const Channel& channel) { return channel.routes != nullptr; })) {
      add_event(block, rates, hazard, uniform);
    } else {
      block.set(hazard_, hazard);
      block.set(uniform_, uniform);
    }
    round_ = workspace_.program.add(std::move(block));
  }

  void add_event(Block& block, const std::vector<Expr>& rates, const Expr& hazard, const Expr& uniform) {
    std::vector<Expr> running{0.0};
    for (const Expr& rate : rates) running.push_back(running.back() + rate);
    const Expr& total = running.back();
    const Expr time = workspace_.time + hazard / total;
    const Expr happens = total < infinity && time < due_ && count_ < static_cast<double>(limits::firings);
    const Expr point = lesser(uniform, just_below_one) * total;
    std::vector<Expr> states = workspace_.states.each;
    for (std::size_t c = 0; c < rates.size(); ++c) {
      const Expr is_chosen = happens && running[c] <= point && (c + 1 == rates.size() ? 1.0 : point < running[c + 1]);
      for (const auto& [state, amount] : channels_[c].changes)
        states[state] = states[state] + choose(is_chosen, amount, 0.0);
    }
    block.set(workspace_.states.each, states);
    block.set(workspace_.time, choose(happens, time, workspace_.time));
    block.set(spent_, choose(happens, 0.0, spent_));
    block.set(count_, count_ + happens);
    block.mark(stalls_.emplace(workspace_.program.flag()), !happens);
  }

  [[nodiscard]] Run run_in(const Lanes& lanes, std::size_t lane) const {
    return {lanes.at(workspace_.time, lane),
            lanes.at(count_, lane),
            lanes.at(spent_, lane),
            lanes.at(due_, lane),
            lanes.at(hazard_, lane),
            lanes.at(uniform_, lane),
            lanes.rows(bounds_, lane),
            lanes.rows(workspace_.states.whole, lane),
            0,
            RateTree(patches_, channels_.size(), sections_ ? Sections::size : channels_.size()),
            evaluator_->blank_view()};
  }

  void prepare(const Runs& runs, std::size_t lane) {
    while (runs_.size() <= lane) runs_.push_back(run_in(runs.lanes, runs_.size()));
    Run& run = runs_[lane];
    if ((restarted_ & only(lane)) != 0) {
      run.view.touch_all();
      run.last_channel.reset();
    }
    restarted_ &= ~only(lane);
    if (window_) window_->cover_now(runs.lanes, lane);
    run.proposal.reset();
    run.events_left = events_per_step_;
    evaluator_->aim(runs.lanes, lane, run.view);
  }

  void simulate_in_kernel(Runs& runs) {
    for (std::size_t event = 0; event < events_per_step_ && busy_ != 0; ++event) {
      runs.run(round_, busy_);
      const Mask stalled = runs.where(*stalls_, busy_);
      busy_ &= ~stalled;
      for_each_lane(stalled, [&](std::size_t lane) {
        Run& run = runs_[lane];
        run.tree.set(0, run.bounds);
        if (run.count >= limits::firings) return runs.fail(only(lane), too_many_events());
        if (run.tree.total() < infinity) {
          wait(runs, lane, run, run.due);
        } else {
          handle_nonfinite_rate(runs, lane, run);
        }
      });
    }
  }

  void simulate_on_host(Runs& runs) {
    for (; busy_ != 0; busy_ &= runs.going()) {
      runs.run(round_, busy_);
      for_each_lane(busy_, [&](std::size_t lane) {
        Run& run = runs_[lane];
        if (run.proposal) {
          accept_or_reject(runs, lane, run);
        } else {
          proceed(runs, lane, run);
        }
        if (run.events_left == 0) busy_ &= ~only(lane);
      });
      if (watcher_) busy_ &= ~watcher_->observe(runs);
      for_each_lane(busy_, [&](std::size_t lane) {
        if (!runs_[lane].proposal) evaluator_->aim(runs.lanes, lane, runs_[lane].view);
      });
    }
  }

  void renew_rates(Runs& runs, std::size_t lane, Run& run) const {
    if (!sections_) return run.tree.set(run.view.patch(), run.bounds);
    for (const std::size_t section : sections_->changed_by(run.last_channel)) {
      sections_->work_out(runs, lane, run.view.patch(), section);
      run.tree.set(run.view.patch(), run.bounds, section);
    }
  }

  void proceed(Runs& runs, std::size_t lane, Run& run) {
    renew_rates(runs, lane, run);
    evaluator_->spread(runs.lanes, lane, run.view);
    if (!run.view.is_settled()) return;
    const double total = run.tree.total();
    if (!(total < infinity)) return handle_nonfinite_rate(runs, lane, run);
    const double limit = window_ ? std::min(window_->end(runs.lanes, lane), run.due) : run.due;
    const double time = run.time + run.hazard / total;
    if (!(time < limit)) return wait(runs, lane, run, limit);
    const RateTree::Choice choice = run.tree.choose(run.uniform);
    if (window_) return propose(runs.lanes, lane, run, choice, time);
    change_states(run, choice);
    follow_up(runs.lanes, lane, run, choice, run.tree.rate(choice.patch, choice.channel));
    use_draw(runs, lane, run, time);
  }

  void propose(const Lanes& lanes, std::size_t lane, Run& run, const RateTree::Choice& choice, double time) const {
    run.proposal = choice;
    lanes.at(workspace_.probe_time, lane) = time;
    evaluator_->aim(lanes, lane, run.view, choice.patch);
  }

  void accept_or_reject(Runs& runs, std::size_t lane, Run& run) {
    const Lanes& lanes = runs.lanes;
    const RateTree::Choice choice = *std::exchange(run.proposal, std::nullopt);
    const double rate = lanes.rows(proposed_rates_, lane)[choice.channel];
    const bool is_kept = choice.rest < rate;
    if (is_kept) {
      change_states(run, choice);
      follow_up(runs.lanes, lane, run, choice, rate);
    }
    use_draw(runs, lane, run, lanes.at(workspace_.probe_time, lane));
    if (std::isnan(rate)) runs.fail(only(lane), channels_[choice.channel].undefined, entry_of(choice));
    if (window_->is_too_wide(lanes, lane, is_kept) && window_->narrow(lanes, lane)) run.view.touch_all();
  }

  void change_states(Run& run, const RateTree::Choice& choice) const {
    run.last_channel = choice.channel;
    for (const auto& [state, amount] : channels_[choice.channel].changes)
      run.states[state * patches_ + choice.patch] += amount;
  }

  /// Lets an emigrant arrive, and notes which patches have changed.
  void follow_up(const Lanes& lanes, std::size_t lane, Run& run, const RateTree::Choice& choice, double rate) {
    const auto touch = [&](std::size_t patch) {
      run.view.touch(patch);
      if (watcher_) watcher_->touch(lane, patch);
    };
    touch(choice.patch);
    const Channel& channel = channels_[choice.channel];
    if (!channel.routes) return;
    const Routes::Totals totals = channel.routes->totals_in(lanes, lane);
    if (const std::optional<std::size_t> to = channel.routes->destination(totals, choice.patch, choice.rest / rate)) {
      run.states[channel.changes.front().state * patches_ + *to] += 1;
      if (channel.counter) run.states[*channel.counter * patches_ + *to] += 1;
      touch(*to);
    }
  }

  static void use_draw(Runs& runs, std::size_t lane, Run& run, double time) {
    run.time = time;
    run.spent = 0;
    --run.events_left;
    if (++run.count > limits::firings) runs.fail(only(lane), too_many_events());
  }

  /// Nothing happens before `limit`.
  void wait(Runs& runs, std::size_t lane, Run& run, double limit) {
    run.spent += run.tree.total() * (limit - std::exchange(run.time, limit));
    run.events_left = 0;
    if (limit == run.due) arrived_ |= only(lane);
    if (!window_ || limit < window_->end(runs.lanes, lane)) return;
    window_->move_on(runs.lanes, lane);
    run.view.touch_all();
  }

  /// The total rate is not finite. If it is only a bound, a narrower window may make it finite.
  void handle_nonfinite_rate(Runs& runs, std::size_t lane, Run& run) const {
    if (window_ && window_->narrow(runs.lanes, lane)) return run.view.touch_all();
    for (std::size_t i = 0; i < patches_ * channels_.size(); ++i) {
      const RateTree::Choice at{i / channels_.size(), i % channels_.size(), 0};
      if (!std::isfinite(run.tree.rate(at.patch, at.channel)))
        return runs.fail(only(lane), channels_[at.channel].undefined, entry_of(at));
    }
    runs.end(only(lane), Status::blow_up);
  }

  [[nodiscard]] std::optional<std::size_t> entry_of(const RateTree::Choice& choice) const {
    const std::vector<Flow::Change>& changes = channels_[choice.channel].changes;
    return changes.empty() ? std::nullopt : std::optional(changes.front().state * patches_ + choice.patch);
  }

  static const Diagnostic& too_many_events() {
    static const Diagnostic diagnostic{"the run would take more than " + counted(limits::firings, "event"),
                                       "Use 'method: tau-leap', or stop the run when the population is large."};
    return diagnostic;
  }

  Workspace& workspace_;
  std::vector<Channel> channels_;
  std::size_t patches_;
  std::size_t events_per_step_;
  Expr count_;  ///< Of the draws that have been used.
  Expr spent_;
  Expr due_;
  Expr hazard_;  ///< What is left of the exponential number.
  Expr uniform_;
  Expr bounds_;  ///< Without a window, the rates themselves.
  Expr proposed_rates_;
  std::optional<Sections> sections_;
  std::optional<PatchEvaluator> evaluator_;
  std::optional<Window> window_;
  std::optional<Watcher> watcher_;
  std::optional<Flag> stalls_;  ///< If the kernel lets events happen: where it could not.
  Kernel open_;
  Kernel round_;
  Kernel close_;

  std::vector<Run> runs_;
  Mask restarted_ = 0;
  Mask busy_ = 0;
  Mask arrived_ = 0;
};

}  // namespace

std::unique_ptr<Stepper> make_exact_stepper(Workspace& workspace, const Clocks& clocks, std::vector<Channel> channels) {
  return std::make_unique<Exact>(workspace, clocks, std::move(channels));
}

}  // namespace archipel

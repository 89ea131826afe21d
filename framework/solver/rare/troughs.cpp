#include "solver/rare/troughs.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "solver/ode/rates.hpp"
#include "solver/rare/feedback.hpp"

namespace archipel {
namespace {

constexpr double present = 0;
constexpr double filling = 1;
constexpr double empty = 2;
/// The phase, for one step, of an entry that has come back from below its tolerance. Any growth then matters.
constexpr double returned = -1e-300;

/// Errors are divided by what is allowed, so that must stay above 0, and its reciprocal must be finite.
constexpr double least_atol = 1e-300;

/// An entry is followed from here on, since it may be flushed to 0 before the next step ends.
constexpr double near_underflow = 1e-250;
/// From there it reaches 1e-20 after 530 e-foldings. Fewer are asked for, because their number is only estimated.
constexpr double growth_from_underflow = 400;

/// Under this many tolerances, a step may leave an entry with fewer than two digits.
constexpr double lost_tolerances = 100;
/// It has come back at ten times that size, so that noise does not take it to and fro.
constexpr double returned_tolerances = 1000;
/// The e-foldings that take noise of one tolerance up to a hundred.
constexpr double growth_from_atol = 4.6;

/// How often in a run the growth of lost entries is estimated. Each time costs as much as some dozens of steps.
constexpr double estimates = 32;

const Diagnostic& lost_under_atol() {
  static const Diagnostic diagnostic{
      "a state fell below the absolute tolerance and could then grow again, so the result may be wrong from here on",
      "Set 'atol' to 0 under 'solver', which leaves only the relative tolerance."};
  return diagnostic;
}

const Diagnostic& lost_by_underflow() {
  static const Diagnostic diagnostic{
      "a state fell below 1e-300, where it becomes 0, and it might have grown back since",
      "The result treats it as extinct. If it should return, add a little immigration, or model its logarithm."};
  return diagnostic;
}

}  // namespace

struct Troughs::Updates {
  // The phases, by state.
  std::vector<Expr> after_step;
  std::vector<Expr> after_event;
  Expr has_returned{};
  Expr is_amplified{};
};

Troughs::Troughs(Workspace& workspace, Signs& signs, const Rates* rates)
    : workspace_(workspace), is_due_(workspace.program.flag()), is_amplified_(workspace.program.flag()) {
  const Description& description = workspace.description;
  const MethodTraits& method = workspace.method;
  const bool follows = description.solver.follows_troughs && !method.is_stochastic();
  const std::optional<Feedback> feedback = follows ? std::optional(Feedback(description, signs)) : std::nullopt;
  const double usual = std::max(description.solver.atol, least_atol);

  std::vector<std::size_t> followed;
  for (std::size_t s = 0; s < description.dynamics.states.size(); ++s) {
    const Kind kind = kind_of(s, rates);
    kinds_.push_back(feedback && feedback->may_return[s] ? kind : Kind::ignored);
    // A state whose rate vanishes with it costs an explicit method little, so it keeps its digits in any case.
    atols_.push_back(kind == Kind::relative || kinds_.back() == Kind::filled ? least_atol : usual);
    if (kinds_.back() != Kind::ignored) followed.push_back(s);
  }
  if (!feedback || followed.empty()) return;

  growth_.emplace(workspace, followed);
  phases_ = workspace.state_field();
  added_until_ = workspace.field_from(description.start);
  if (std::ranges::count(kinds_, Kind::filled) > 0) filling_atol_ = workspace.field_from(description.solver.atol);
  Updates updates{phases_.each, phases_.each};
  for (const std::size_t s : followed) {
    workspace.opening.set(phases_.each[s], present);
    if (kinds_[s] == Kind::absolute) {
      const bool is_guarded = description.is_bounded(s) && !rates->boundary().is_trusted(s);
      follow_to_atol(s, is_guarded, feedback->is_amplified[s], updates);
    } else {
      follow_to_underflow(s, updates);
    }
  }
  add_kernels(std::move(updates));
}

// A signed state passes through 0, and a steep one may reach it. Neither can keep its digits there.
Troughs::Kind Troughs::kind_of(std::size_t state, const Rates* rates) const {
  const MethodTraits& method = workspace_.method;
  const double atol = workspace_.description.solver.atol;
  if (rates == nullptr || !method.controls_error()) return Kind::relative;
  if (atol != 0 && atol != SolverOptions().atol) return Kind::absolute;
  const bool vanishes = rates->roundings()[state] == 0.0;
  if (!method.is_implicit && (vanishes || atol == 0)) return Kind::relative;
  const bool may_cross = !vanishes && !workspace_.description.is_bounded(state);
  return may_cross || rates->is_steep_in(state) ? Kind::absolute : Kind::filled;
}

/// A signed state is small whenever it changes its sign, so it is rare only if all such states are.
Expr Troughs::size_of(std::size_t state) const {
  const std::vector<State>& states = workspace_.description.dynamics.states;
  if (workspace_.description.is_bounded(state)) return workspace_.states.each[state];
  if (kinds_[state] != Kind::absolute) return absolute(workspace_.states.each[state]);
  Expr size;
  for (std::size_t s = 0; s < states.size(); ++s) {
    if (states[s].is_signed && kinds_[s] == Kind::absolute) size = greater(absolute(workspace_.states.each[s]), size);
  }
  return size;
}

void Troughs::follow_to_underflow(std::size_t state, Updates& updates) const {
  const Expr& x = workspace_.states.each[state];
  const Expr size = size_of(state);
  const Expr& phase = phases_.each[state];
  const Expr loss = choose(phase < present, phase, choose(size > 0.0, -growth_from_underflow, present));
  if (kinds_[state] == Kind::relative) {
    updates.after_step[state] = choose(size < near_underflow, loss, present);
    return;
  }
  const Expr is_filling = phase > present && workspace_.description.solver.rtol * size <= filling_atol_;
  const Expr is_empty = phase >= present && equal(x, 0.0);
  updates.after_step[state] =
      choose(is_empty, empty, choose(is_filling, filling, choose(size < near_underflow, loss, present)));
  updates.after_event[state] = choose(is_empty, empty, choose(equal(phase, empty), present, phase));
}

void Troughs::follow_to_atol(std::size_t state, bool is_guarded, bool is_amplified, Updates& updates) const {
  const Expr size = size_of(state);
  const Expr& phase = phases_.each[state];
  const Expr is_large = size > returned_tolerances * atols_[state];
  const Expr returns = is_large && phase < returned;
  const Expr if_small = choose(equal(phase, present) && size < lost_tolerances * atols_[state], -growth_from_atol,
                               choose(equal(phase, empty) && size > 0.0, filling, phase));
  // A state that is held at the zero boundary has truly run out.
  const Expr has_run_out = is_guarded ? equal(size, 0.0) : 0.0;
  updates.after_step[state] =
      choose(is_large, choose(returns, returned, present), choose(has_run_out, empty, if_small));
  updates.after_event[state] = choose(equal(size, 0.0), choose(phase < present, phase, empty),
                                      choose(is_large || equal(phase, empty), present, phase));
  updates.has_returned = updates.has_returned || returns;
  if (is_amplified) updates.is_amplified = updates.is_amplified || phase < returned;
}

/// A state that is present nowhere counts with the size that it last had.
void Troughs::scale_filling_atol(Block& block, const std::vector<Expr>& phases,
                                 const std::vector<Expr>& largest) const {
  Expr scale = 1.0;
  for (std::size_t s = 0; s < kinds_.size(); ++s) {
    if (largest[s] == 0.0) continue;
    const Expr most = over_rows(Op::patch_max, choose(equal(phases[s], present), workspace_.states.each[s], 0.0));
    const Expr size = choose(most > 0.0, most, largest[s]);
    block.set(largest[s], size);
    scale = lesser(size, scale);
  }
  block.set(filling_atol_, workspace_.description.solver.atol * scale);
}

void Troughs::add_kernels(Updates updates) {
  Block stepping;
  Block jumping;
  Block screening;
  std::vector<Expr> largest(kinds_.size());
  Expr is_lost;
  Expr may_grow;
  Expr is_small;
  Expr is_unsettled;
  for (std::size_t s = 0; s < kinds_.size(); ++s) {
    if (kinds_[s] == Kind::ignored) continue;
    const Expr& phase = phases_.each[s];
    stepping.set(phase, updates.after_step[s]);
    if (updates.after_event[s] != phase) jumping.set(phase, updates.after_event[s]);
    is_lost = is_lost || updates.after_step[s] < present;
    is_unsettled = is_unsettled || differ(updates.after_step[s], present);
    is_small = is_small || size_of(s) < (kinds_[s] == Kind::absolute ? lost_tolerances * atols_[s] : near_underflow);
    may_grow =
        may_grow || (kinds_[s] == Kind::absolute ? differ(phase, present) && growth_->may_grow(s) : phase < present);
    if (has_filling_states() && kinds_[s] != Kind::absolute && workspace_.description.is_bounded(s))
      largest[s] = workspace_.field_from(1.0);
  }
  if (has_filling_states()) {
    scale_filling_atol(stepping, updates.after_step, largest);
    scale_filling_atol(jumping, updates.after_event, largest);
  }

  const Expr& time = workspace_.time;
  const Expr is_time = time >= added_until_ + workspace_.span() / estimates ||
                       time + workspace_.slack(time) >= workspace_.description.end;
  // While all entries are present and none is small, nothing can change, and that is far cheaper to test.
  const Expr was_unsettled = workspace_.field_from(1.0);
  stepping.set(was_unsettled, in_any_patch(is_unsettled));
  jumping.set(was_unsettled, 1.0);
  jumping.set(added_until_, choose(was_unsettled, added_until_, greater(time, added_until_)));
  is_worth_a_look_ = was_unsettled || in_any_patch(is_small);
  Block testing;
  screen(testing, workspace_.states.each);
  test_ = workspace_.program.add(std::move(testing));

  is_lost = was_unsettled && in_any_patch(is_lost);
  stepping.set(added_until_, choose(is_lost, added_until_, greater(time, added_until_)));
  stepping.mark(is_due_, is_lost && added_until_ < time && (is_time || in_any_patch(updates.has_returned)));
  jumping.mark(is_amplified_, updates.is_amplified);

  may_grow = workspace_.lowered(in_any_patch(may_grow));
  screening.mark(is_due_, may_grow);
  screening.set(added_until_, choose(may_grow, added_until_, time));
  for (std::size_t s = 0; s < kinds_.size(); ++s) {
    const Expr& phase = phases_.each[s];
    if (kinds_[s] == Kind::absolute)
      screening.set(phase, choose(!may_grow && phase < returned, -growth_from_atol, phase));
  }
  after_step_ = workspace_.program.add(std::move(stepping));
  after_event_ = workspace_.program.add(
      std::move(jumping),
      workspace_.description.events.empty() && !has_filling_states() ? workspace_.once_a_run : Use::often);
  if (std::ranges::count(kinds_, Kind::absolute) > 0) screen_ = workspace_.program.add(std::move(screening));
}

Expr Troughs::extra_atol(const Expr& phase, const Expr& relaxed) const {
  const Expr least = choose(relaxed, SolverOptions().atol, 0.0);
  return has_filling_states() ? choose(phase > present, greater(filling_atol_, least), least) : least;
}

Expr Troughs::relaxed_length() const {
  // Such a step still spans millions of roundings of the time, so the steps that follow it can be far shorter.
  constexpr double share_of_time = 1e-9;
  // Near t = 0 the time gives no scale, so this share of the run stands in for it.
  constexpr double least_time_scale = 1e-11;
  return share_of_time * greater(absolute(workspace_.patch_time), least_time_scale * workspace_.span());
}

void Troughs::after_event(Runs& runs, Mask lanes) const {
  if (!after_event_ || lanes == 0) return;
  runs.run(after_event_, lanes);
  if (const Mask warned = runs.where(is_amplified_, lanes); warned != 0) runs.warn(warned, lost_under_atol());
}

void Troughs::screen(Block& block, const std::vector<Expr>& states) const {
  block.mark(is_due_, Rewriter().replace(workspace_.states.each, states)(is_worth_a_look_));
}

void Troughs::after_step(Runs& runs, Mask lanes, Mask screened) const {
  if (!after_step_) return;
  runs.run(test_, lanes & ~screened);
  lanes = runs.where(is_due_, lanes);
  runs.run(after_step_, lanes);
  const Mask due = runs.where(is_due_, lanes);
  runs.run(screen_, due);
  for_each_lane(runs.where(is_due_, due), [&](std::size_t lane) { add_up_growth(runs, lane); });
}

/// If a state that migrates is present nowhere, what it has lost in one patch is missing from the others too.
void Troughs::spread_losses(const Lanes& lanes, std::size_t lane) const {
  const std::size_t patches = workspace_.description.patches();
  for (const Migration& migration : workspace_.description.migration) {
    for (const Movement& movement : migration.movements) {
      if (kinds_[movement.state] != Kind::absolute) continue;
      const Rows phases = lanes.rows(phases_.each[movement.state], lane);
      bool is_lost = false;
      bool is_present = false;
      for (std::size_t patch = 0; patch < patches; ++patch) {
        is_lost = is_lost || phases[patch] < present;
        is_present = is_present || phases[patch] == present;
      }
      for (std::size_t patch = 0; is_lost && !is_present && patch < patches; ++patch) {
        if (phases[patch] > present) phases[patch] = -growth_from_atol;
      }
    }
  }
}

void Troughs::add_up_growth(Runs& runs, std::size_t lane) const {
  const Description& description = workspace_.description;
  const Lanes& lanes = runs.lanes;
  const double since = std::exchange(lanes.at(added_until_, lane), runs.time(lane));
  const double length = runs.time(lane) - since;
  // The golden ratio spreads the times over the seasons, whatever their period.
  const double share =
      std::fmod(std::ceil(estimates * (since - description.start) / workspace_.span()) * std::numbers::phi, 1.0);
  const double time = description.dynamics.is_map ? std::floor(since + share * length) : since + share * length;
  const auto phase_of = [&](std::size_t state, std::size_t patch) -> double& {
    return lanes.rows(phases_.each[state], lane)[patch];
  };
  spread_losses(lanes, lane);
  const std::vector<double> rates = growth_->rates(
      lanes, lane, time, [&](std::size_t state, std::size_t patch) { return phase_of(state, patch) != present; },
      [&](std::size_t state, std::size_t patch) { return phase_of(state, patch) < present; });

  for (std::size_t s = 0; s < kinds_.size(); ++s) {
    for (std::size_t patch = 0; patch < rates.size(); ++patch) {
      double& phase = phase_of(s, patch);
      if (phase >= present) continue;
      const double grown = phase + rates[patch] * length;
      if (grown > present) {
        lanes.at(added_until_, lane) = infinity;
        return runs.warn(only(lane), kinds_[s] == Kind::absolute ? lost_under_atol() : lost_by_underflow(),
                         s * rates.size() + patch);
      }
      // Under an absolute tolerance the entry does not sink, but stays as noise of that size.
      if (phase != returned && grown < present)
        phase = kinds_[s] == Kind::absolute ? std::max(grown, -growth_from_atol) : grown;
    }
  }
}

}  // namespace archipel

#include "solver/events/triggers.hpp"

#include <algorithm>
#include <utility>

#include "solver/core/thresholds.hpp"

namespace archipel {

void Triggers::add(const Expr& margin, const Expr& armed) {
  workspace_.dense_output();
  triggers_.push_back({margin, armed});
}

void Triggers::add_scan() {
  std::vector<Expr> margins;
  margins.reserve(triggers_.size());
  for (const Trigger& trigger : triggers_) margins.push_back(trigger.margin);
  Scan& scan = scan_.emplace(workspace_, margins, false, plugins_);
  for (auto& [margin, armed, kept] : triggers_) {
    const auto [low, high] = scan.bounds(margin);
    scan.scan_if(!choose(armed, high <= 0.0, low >= 0.0));
    // The margins of the zero boundary, which are always armed, come from rates whose features the steps have found.
    scan.halve_if(scan.follow(margin).is_unsure() || (armed == 1.0 ? 0.0 : scan.hides_feature(margin)));
    kept = &scan.keep(margin);
  }
}

void Triggers::finish() {
  Block testing;
  fires_ = workspace_.program.flag();
  testing.mark(fires_, watched_);
  test_ = workspace_.program.add(std::move(testing));
  if (triggers_.empty()) return;
  add_scan();
  Block judging;
  add_location(judging);
  scan_->finish(std::move(judging));
  add_cutting();
}

// Only the crossing that seems to come first is solved for. The others are then checked to be still to come.
Expr Triggers::first_on_lanes() const {
  constexpr double unsure = -1;
  std::vector<Expr> points;
  std::vector<Expr> earliness;
  for (const auto& [margin, armed, kept] : triggers_) {
    const KeptCurve::Guess guess = kept->guess();
    points.push_back(choose(choose(armed, guess.is_sure, kept->ends_negative().is_sure),
                            choose(armed, guess.point, infinity), unsure));
    earliness.push_back(-points.back());
  }
  const Expr first = -workspace_.worst(greatest_of(std::move(earliness)));

  // Patches that are alike cross together, and the sum of their polynomials has the same root.
  std::vector<std::vector<Expr>> terms(Bernstein::size);
  for (std::size_t i = 0; i < triggers_.size(); ++i) {
    const KeptCurve& kept = *triggers_[i].kept;
    const Expr is_chosen = equal(points[i], first) && kept.guess().is_root;
    const std::vector<Expr> excess = kept.excess();
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const Expr term = choose(is_chosen, excess[k], 0.0);
      terms[k].push_back(workspace_.has_patch_times() ? term : over_rows(Op::patch_sum, term));
    }
  }
  std::vector<Expr> chosen;
  chosen.reserve(terms.size());
  for (std::vector<Expr>& each : terms) chosen.push_back(sum_of(std::move(each)));
  const Finding root = rising_root(chosen, first);
  std::vector<Expr> earlier;
  earlier.reserve(triggers_.size());
  for (const auto& [margin, armed, kept] : triggers_) earlier.push_back(armed && kept->has_crossed_before(root.value));
  const Expr is_right = root.is_sure && !workspace_.worst(greatest_of(std::move(earlier)));
  return choose(first > 0.0 && first < infinity && chosen.back() > 0.0, choose(is_right, root.value, unsure), first);
}

void Triggers::add_location(Block& judging) {
  Expr is_near;
  for (const auto& [margin, armed, kept] : triggers_) {
    const Curve& curve = scan_->follow(margin);
    is_near = is_near || choose(armed, curve.high > 0.0, curve.low < 0.0);
  }
  judging.set(is_good_ = workspace_.step_field(), scan_->is_good());
  judging.mark(is_near_ = workspace_.program.flag(), scan_->is_good() && is_near);

  const Expr counts = workspace_.has_patch_times() ? is_good_ : 1.0;
  const Expr first = choose(counts, first_on_lanes(), infinity);
  Block locating;
  locating.set(first_ = workspace_.step_field(), first);
  locating.mark(needs_host_ = workspace_.program.flag(), first < 0.0);
  // If there is a crossing, the instant arms the conditions that are false then.
  for (const auto& [margin, armed, kept] : triggers_) {
    if (armed != 1.0) locating.set(armed, armed || (counts && first >= infinity && kept->ends_negative().value));
  }
  locate_ = workspace_.program.add(std::move(locating));
}

void Triggers::add_cutting() {
  const DenseOutput& dense_output = workspace_.dense_output();
  const Expr& time = workspace_.patch_time;
  const Expr crosses = first_ <= 1.0;
  const Expr least = time_resolution * absolute(time) / dense_output.length;
  is_cut_ = workspace_.has_patch_times() ? workspace_.step_field() : 1.0;
  Block settling;
  settling.set(dense_output.reach,
               choose(crosses, lesser(greater(least, scan_->share_at(first_)), 1.0), dense_output.reach));
  if (is_cut_ != 1.0) settling.set(is_cut_, is_cut_ || crosses);
  settling.mark(has_crossed_ = workspace_.program.flag(), crosses);
  scan_->stop_where(settling, crosses);
  settle_ = workspace_.program.add(std::move(settling));

  const Moment end = workspace_.bounded(dense_output.at(dense_output.reach));
  Block shorten;
  workspace_.set_time(shorten, choose(is_cut_ && dense_output.reach < 1.0, lesser(end.time, time), time));
  for (std::size_t s = 0; s < end.states.size(); ++s)
    shorten.set(workspace_.states.each[s], choose(is_cut_, end.states[s], workspace_.states.each[s]));
  if (is_cut_ != 1.0) shorten.set(is_cut_, 0.0);

  // A run chatters if its steps are cut very often while the time advances by less than this share of the run.
  constexpr double least_progress = 1e-6;
  // Every state in every patch may rightly cross a few times at nearly the same moment, so the limit grows with them.
  constexpr double most_cuts = 1e4;
  constexpr double cuts_per_state = 10;
  const std::size_t entries = workspace_.has_patch_times() ? end.states.size() : workspace_.states.whole->rows;
  const Expr since = workspace_.step_field(workspace_.description.start);
  const Expr cuts = workspace_.step_field();
  const Expr has_moved = is_cut_ && end.time - since > least_progress * workspace_.span();
  shorten.set(since, choose(has_moved, end.time, since));
  shorten.set(cuts, choose(has_moved, 0.0, cuts + is_cut_));
  shorten.mark(chatters_ = workspace_.program.flag(), cuts > most_cuts + cuts_per_state * static_cast<double>(entries));
  shorten_ = workspace_.program.add(std::move(shorten));
}

/// The first crossing on the present piece, in the patches that step together with this one. Conditions that turn false
/// before it are armed again.
double Triggers::first_on_host(const Lanes& lanes, std::size_t lane, std::size_t patch) const {
  thread_local std::vector<std::pair<double*, double>> arming;
  arming.clear();
  double first = infinity;
  for (const auto& [margin, armed, kept] : triggers_) {
    for (std::size_t row = patch; row < (workspace_.has_patch_times() ? patch + 1 : kept->rows()); ++row) {
      const Bernstein polynomial = kept->polynomial(lanes, lane, row);
      const double noise = kept->noise(lanes, lane, row);
      std::optional<double> from = 0.0;
      if (armed.is(Op::field) && lanes.rows(armed, lane)[row] == 0) {
        from = crossing(-polynomial, noise);
        if (from) arming.emplace_back(&lanes.rows(armed, lane)[row], *from);
      }
      if (from) first = std::min(first, crossing(polynomial, noise, *from).value_or(infinity));
    }
  }
  for (const auto& [armed, point] : arming) *armed = point <= first ? 1 : 0;
  return first;
}

Mask Triggers::cut(Runs& runs, Mask lanes) const {
  static const Diagnostic chatter{
      "a condition keeps switching between true and false while almost no time passes",
      "Look for a 'when' event or a rate whose effect immediately reverses its own condition."};
  if (!scan_) return 0;
  Mask cut = 0;
  scan_->run(runs, lanes, [&](Mask judged) {
    const Mask near = runs.where(is_near_, judged);
    runs.run(locate_, near);
    for_each_lane(runs.where(needs_host_, near), [&](std::size_t lane) {
      const Rows first = runs.lanes.rows(first_, lane);
      for (std::size_t patch = 0; patch < std::max<std::size_t>(first_->rows, 1); ++patch) {
        if (first[patch] < 0) first[patch] = first_on_host(runs.lanes, lane, patch);
      }
    });
    runs.run(settle_, near);
    cut |= runs.where(has_crossed_, near);
  });
  runs.run(shorten_, cut);
  runs.fail(runs.where(chatters_, cut), chatter);
  return cut;
}

}  // namespace archipel

// The largest Lyapunov exponent, by Benettin's method. A perturbation v is carried along with the solution and kept at
// length 1, and one more state adds up the logarithm of how much it would have grown:
//
//   between instants   v' = J v - g v  and  s' = g,  where g = (v . J v)/(v . v)
//   at a jump          v <- D v/|D v|  and  s <- s + log |D v|
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "description/tangent.hpp"
#include "description/variation.hpp"
#include "expression/calculus.hpp"
#include "scenario/reading.hpp"

namespace archipel {
namespace {

Expr product_of(const std::vector<Expr>& a, const std::vector<Expr>& b, std::size_t patches) {
  std::vector<Expr> terms;
  for (std::size_t i = 0; i < a.size(); ++i) terms.push_back(a[i] * b[i]);
  return simplified({.op = Op::patch_sum, .args = {sum_of(std::move(terms))}, .index = patches});
}

/// A draw that does not change smoothly with the states.
bool is_count(const Expr& e) {
  return is_drawn_on_host(e->op) && e.varies(with_fresh_draw) &&
         (!e.is(Op::log_gamma_variate) || e[0].varies(with_state));
}

class Exponent {
 public:
  explicit Exponent(Description& description)
      : description_(description),
        states_(description.dynamics.states),
        laws_(laws_of(description)),
        tangent_(add_tangent_system(description)),
        sum_(symbol(Op::state, states_.size(), description.patches(), "the growth of the perturbation")) {
    states_.push_back({sum_, true});
    set_start();
    if (description.dynamics.is_map) {
      normalise_map();
    } else {
      normalise_equations();
    }
    for (Migration& migration : description.migration) {
      if (migration.pulses) migration.carried = normalised(after(migration.carried));
    }
    for (Event& event : description.events) normalise_event(event);
  }

  /// The mean growth from a time on.
  Expr since(const Expr& from) {
    const Expr& event_parameter = description_.event_parameters.emplace_back(
        symbol(Op::event_parameter, description_.event_parameters.size(), description_.patches()));
    description_.events.push_back({.label = "the start of lyapunov()", .at = {from}, .set = {{event_parameter, sum_}}});
    return apply(Op::final, {over_rows(Op::patch_max, sum_ - event_parameter) / (time_symbol() - from)});
  }

 private:
  /// Uneven, so that it is not confined by any symmetry of the patches.
  void set_start() {
    std::vector<Column> entries(laws_.size(), Column(description_.patches()));
    double square = 0;
    double count = 0;
    for (Column& column : entries) {
      for (double& entry : column) {
        entry = 0.2 + std::fmod(++count * 0.6180339887498949, 1.0);
        square += entry * entry;
      }
    }
    for (std::size_t s = 0; s < entries.size(); ++s)
      states_[tangent_[s]->index].initial = column(std::move(entries[s])) / std::sqrt(square);
  }

  /// A perturbation that is wiped out, as at the peak of a map, counts as very small and starts afresh.
  std::vector<Assignment> normalised(const std::vector<Expr>& values) {
    const Expr square = product_of(values, values, description_.patches());
    const Expr length = apply(Op::sqrt, {square + 1e-300});
    std::vector<Assignment> assignments{{sum_, sum_ + apply(Op::log, {length})}};
    for (std::size_t s = 0; s < values.size(); ++s) {
      const Expr& start = states_[tangent_[s]->index].initial;
      assignments.push_back({tangent_[s], choose(square < 1e-300, start, values[s] / length)});
    }
    return assignments;
  }

  [[nodiscard]] bool is_tangent(const Expr& target) const {
    return std::ranges::find(tangent_, target) != tangent_.end();
  }

  /// The whole perturbation after a jump, which may leave parts of it as they are.
  [[nodiscard]] std::vector<Expr> after(const std::vector<Assignment>& jump) const {
    std::vector<Expr> values = tangent_;
    for (const auto& [target, value] : jump) {
      if (is_tangent(target)) values[target->index - laws_.size()] = value;
    }
    return values;
  }

  [[nodiscard]] std::vector<Expr> tangent_laws() const {
    std::vector<Expr> laws;
    laws.reserve(tangent_.size());
    for (const Expr& v : tangent_) laws.push_back(states_[v->index].law);
    return laws;
  }

  void normalise_map() {
    for (const auto& [target, value] : normalised(tangent_laws())) states_[target->index].law = value;
  }

  void normalise_equations() {
    const std::vector<Expr>& v = tangent_;
    const std::vector<Expr> changes = tangent_laws();
    Expr is_held;
    for (std::size_t s = 0; s < laws_.size(); ++s) {
      if (description_.is_bounded(s))
        is_held = is_held || (states_[s].symbol <= 0.0 && laws_[s] < -1e-9 * magnitude(laws_[s]));
    }
    const Expr growth =
        product_of(v, changes, description_.patches()) / (product_of(v, v, description_.patches()) + 1e-300);
    for (std::size_t s = 0; s < v.size(); ++s) states_[v[s]->index].law = changes[s] - growth * v[s];
    states_[sum_->index].law = growth;
    description_.requirements.push_back({is_held, "a state is held at zero, where lyapunov() cannot follow it",
                                         "Remove the measure, or list the state under 'signed'."});
    require_slow_migration();
  }

  void require_slow_migration() {
    for (const Migration& migration : description_.migration) {
      for (const Movement& movement : migration.movements) {
        if (migration.has_pole(movement))
          description_.requirements.push_back(
              {migration.total(movement) * (description_.end - description_.start) > 1e7,
               "a patch has emptied under a rate such as 1/N, where lyapunov() cannot follow it",
               "Remove the measure."});
      }
    }
  }

  /// The event may act in some patches only, and the perturbation is scaled in all.
  void normalise_event(Event& event) {
    if (std::ranges::none_of(event.set, [](const Assignment& set) { return set.target.is(Op::state); })) return;
    for (Assignment& set : event.set) set.value = choose(event.where, set.value, set.target);
    if (event.where != 1.0 &&
        std::ranges::any_of(event.set, [](const Assignment& set) { return set.target.is(Op::event_parameter); })) {
      refuse({},
             fmt::format("lyapunov() cannot follow {}, which sets both states and parameters in some patches",
                         event.label),
             "Split it into two events.");
    }
    event.where = 1.0;
    const std::vector<Assignment> scaled = normalised(after(event.set));
    std::erase_if(event.set, [&](const Assignment& set) { return is_tangent(set.target); });
    event.set.insert(event.set.end(), scaled.begin(), scaled.end());
  }

  Description& description_;
  std::vector<State>& states_;
  std::vector<Expr> laws_;
  std::vector<Expr> tangent_;
  Expr sum_;
};

}  // namespace

void add_lyapunov_states(Reading& reading) {
  Description& description = reading.description;
  std::optional<Exponent> exponent;
  const Output* measure = nullptr;
  Rewriter followed([&](const Expr& e, Rewriter& /*self*/) -> std::optional<Expr> {
    if (!e.is(Op::lyapunov)) return std::nullopt;
    if (!exponent) {
      if (const std::optional<Obstacle> obstacle = obstacle_in(description, true))
        refuse(reading.scope.find(measure->name)->key.place, "lyapunov() cannot follow " + obstacle->cause,
               obstacle->hint);
      if (description.method().is_stochastic() || std::ranges::any_of(nodes_of(description.expressions()), is_count))
        refuse(reading.scope.find(measure->name)->key.place,
               "lyapunov() cannot follow a stochastic model with noise or whole individuals",
               "It accepts only random parameters, and random numbers that change smoothly with the states.");
      const std::size_t own = description.dynamics.states.size();
      exponent.emplace(description);
      description.dynamics.helper_states = description.dynamics.states.size() - own;
    }
    // The first tenth is left for the solution to settle and the perturbation to turn.
    const double settling = (description.end - description.start) / 10;
    const Expr from = e->args.size() > 1 ? e[1] - description.start : settling;
    return exponent->since(description.start + (description.dynamics.is_map ? apply(Op::floor, {from}) : from));
  });
  for (Output& output : description.measures) {
    measure = &output;
    output.values = followed(output.values);
  }
}

}  // namespace archipel

// A population without density dependence grows or declines for ever, and its growth rate needs a long run. So where
// one is measured, the states are rescaled whenever they get very large or very small. Records and measures still see
// the true values.
#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <unordered_map>
#include <utility>

#include "description/variation.hpp"
#include "expression/homogeneity.hpp"
#include "expression/rewrite.hpp"
#include "scenario/reading.hpp"

namespace archipel {
namespace {

/// The states stay within this power of 2 of 1, so their squares and cubes are still finite. A power of 2 changes no
/// digit.
constexpr int unit = 300;

/// The search for the states to rescale gives up after leaving out this many, which bounds its cost in a large model.
constexpr std::size_t most_environments = 20;

/// For each state, the formulas that change it.
std::vector<std::vector<Expr>> formulas_by_state(const Description& description) {
  const std::vector<Expr> laws = laws_of(description);
  std::vector<std::vector<Expr>> formulas;
  for (std::size_t s = 0; s < laws.size(); ++s) formulas.push_back({laws[s], description.dynamics.states[s].noise});
  const auto add = [&](const std::vector<Assignment>& assignments) {
    for (const auto& [target, value] : assignments) {
      if (target.is(Op::state)) formulas[target->index].push_back(value);
    }
  };
  for (const Migration& migration : description.migration) {
    if (migration.pulses) add(pulse_of(description, migration));
  }
  for (const Event& event : description.events) add(event.set);
  return formulas;
}

/// Whether these states can be scaled while all others stay as they are.
bool scale_alone(const std::vector<std::vector<Expr>>& formulas, const std::vector<Expr>& states, bool by_patch) {
  Homogeneity homogeneity(states, by_patch);
  for (std::size_t s = 0; s < formulas.size(); ++s) {
    const bool is_scaled = std::ranges::any_of(states, [&](const Expr& x) { return x->index == s; });
    if (!std::ranges::all_of(formulas[s], [&](const Expr& e) { return homogeneity.has_degree(e, is_scaled ? 1 : 0); }))
      return false;
  }
  return true;
}

/// The states whose dynamics do not depend on their common scale, and whose scale no other state feels.
std::vector<Expr> scale_free_states(const std::vector<std::vector<Expr>>& formulas, std::vector<Expr> states) {
  // A state may fail only because it reads another that fails, such as the environment. So the one that reads the
  // fewest of those is left out first.
  for (std::size_t left_out = 0; left_out <= most_environments; ++left_out) {
    Homogeneity homogeneity(states);
    std::vector<Expr> failing;
    std::ranges::copy_if(states, std::back_inserter(failing), [&](const Expr& x) {
      return !std::ranges::all_of(formulas[x->index], [&](const Expr& e) { return homogeneity.has_degree(e, 1); });
    });
    if (failing.empty()) return scale_alone(formulas, states, false) ? states : std::vector<Expr>();
    const Expr first = std::ranges::min(failing, {}, [&](const Expr& x) {
      return std::ranges::count_if(nodes_of(formulas[x->index]), [&](const Expr& node) {
        return node.is(Op::state) && node != x && std::ranges::count(failing, node) > 0;
      });
    });

    std::erase(states, first);
  }
  return {};
}

/// States that do not read each other grow at different rates, so each such group needs a scale of its own.
std::vector<std::vector<Expr>> groups_of(const std::vector<std::vector<Expr>>& formulas,
                                         const std::vector<Expr>& states) {
  std::unordered_map<Expr, std::size_t> group_of;
  for (const Expr& state : states) group_of.emplace(state, state->index);
  for (const Expr& state : states) {
    for (const Expr& node : nodes_of(formulas[state->index])) {
      if (!group_of.contains(node) || group_of[node] == group_of[state]) continue;
      const std::size_t from = group_of[node];
      const std::size_t to = group_of[state];
      for (auto& entry : group_of) entry.second = entry.second == from ? to : entry.second;
    }
  }
  std::vector<std::vector<Expr>> groups(formulas.size());
  for (const Expr& state : states) groups[group_of[state]].push_back(state);
  std::erase_if(groups, [](const std::vector<Expr>& group) { return group.empty(); });
  return groups;
}

bool is_logarithm(const Expr& e) { return e.is(Op::log) || e.is(Op::log10); }

/// The logarithm of a final value, as the final value of the logarithm.
std::optional<Expr> with_logarithm_inside(const Expr& e, Rewriter& self) {
  if (!is_logarithm(e)) return std::nullopt;
  // The logarithm of one patch's value is that patch's logarithm.
  if (e[0].is(Op::final) || e[0].is(Op::at_patch)) return with_args(e[0], {self(with_args(e, {e[0][0]}))});
  return std::nullopt;
}

bool measures_growth_rate(const Description& description) {
  return std::ranges::any_of(description.measures, [](const Output& measure) {
    return std::ranges::any_of(nodes_of(measure.values), [](const Expr& e) {
      return e.is(Op::lyapunov) || (is_logarithm(e) && e[0].varies(with_state | with_history));
    });
  });
}

bool can_be_rescaled(const Description& description) {
  return !has_custom_code(description) && !description.method().counts_individuals() &&
         std::ranges::none_of(description.expressions(), [](const Expr& e) { return e.varies(with_past); });
}

class Rescaling {
 public:
  Rescaling(Description& description, const ScaleFreeGroup& group)
      : description_(description),
        states_(group.states),
        by_patch_(group.by_patch),
        homogeneity_(states_, by_patch_),
        exponent_(
            symbol(Op::state, description.dynamics.states.size(), description.patches(), "the scale of the states")),
        true_value_([this](const Expr& e, Rewriter& /*self*/) { return unscaled(e); }) {}

  void apply_to_description() {
    Dynamics& dynamics = description_.dynamics;
    dynamics.states.push_back({exponent_, true, 0.0, dynamics.is_map ? exponent_ : 0.0});
    ++dynamics.helper_states;
    for (const Expr& state : states_) dynamics.rescaled_states.emplace_back(state->index, exponent_->index);

    Rewriter inside(with_logarithm_inside);
    for (Output& measure : description_.measures) measure.values = true_value_(inside(measure.values));
    for (Output& variable : description_.recording.variables) variable.values = true_value_(variable.values);
    const bool shows_size = std::exchange(reads_size_, false);
    for (Requirement& requirement : description_.requirements) requirement.broken = true_value_(requirement.broken);
    for (Event& event : description_.events) {
      if (event.when) event.when = true_value_(*event.when);
      for (auto& [target, value] : event.set) {
        if (target.is(Op::event_parameter)) value = true_value_(value);
      }
    }
    add_events(shows_size);
  }

 private:
  [[nodiscard]] Expr shared(const Expr& e) const { return by_patch_ ? e : over_rows(Op::patch_max, e); }
  [[nodiscard]] Expr exponent() const { return shared(exponent_); }

  std::optional<Expr> unscaled(const Expr& e) {
    const std::optional<double> inner = is_logarithm(e) ? homogeneity_.degree(e[0]) : std::nullopt;
    if (inner && *inner != 0) return e + *inner * with_args(e, {2.0}) * exponent();
    const std::optional<double> degree = homogeneity_.degree(e);
    if (!degree) return std::nullopt;
    if (*degree == 0) return e;
    reads_size_ = true;
    // In two halves, since the whole factor may overflow where the product does not.
    const Expr half = apply(Op::power, {2.0, *degree / 2 * exponent()});
    return choose(equal(e, 0.0), e, e * half * half);
  }

  void add_events(bool shows_size) {
    Expr size;
    for (const Expr& state : states_) size = apply(Op::max, {absolute(state), size});
    size = shared(size);
    for (const int power : {unit, -unit}) {
      const double limit = std::ldexp(1.0, power);
      Event event{.label = "the rescaling of the states",
                  .when = power > 0 ? size > limit : size < limit && size > 0.0,
                  .set = {{exponent_, exponent_ + power}}};
      for (const Expr& state : states_) event.set.push_back({state, state * (1 / limit)});
      description_.events.push_back(std::move(event));
    }
    if (states_.size() > 1 || (!by_patch_ && description_.patches() > 1)) warn_of_spread();
    if (!shows_size) return;
    description_.events.push_back(
        {.label = "the overflow of the states",
         .when = apply(Op::log, {size + std::numeric_limits<double>::min()}) + std::numbers::ln2 * exponent() >
                 std::log(std::numeric_limits<double>::max()),
         .warning = "the population has grown beyond 1.8e308, so its size is given as infinite",
         .hint = "Its growth rate and its logarithm are still right, unless they add up patches or species that are "
                 "not linked."});
  }

  /// One scale cannot hold parts that grow at different rates for ever, as on the two sides of a one-way link.
  void warn_of_spread() {
    // The next rescaling could flush a smaller entry to 0.
    constexpr double least_held = 1e-200;
    Expr is_left_behind;
    for (const Expr& state : states_) is_left_behind = is_left_behind || (state > 0.0 && state < least_held);
    description_.events.push_back(
        {.label = "the spread of the states",
         .when = exponent() > 0.0 && is_left_behind,
         .warning =
             "one part of the population is over 1e200 times as large as another, and the smaller part may become 0",
         .hint = "The growth rate of the whole is still right. For that of the smaller part, use a shorter run."});
  }

  Description& description_;
  std::vector<Expr> states_;
  bool by_patch_;
  Homogeneity homogeneity_;
  Expr exponent_;  ///< The true values are the states times 2 to this power.
  Rewriter true_value_;
  bool reads_size_ = false;
};

}  // namespace

std::vector<ScaleFreeGroup> groups_to_rescale(const Description& description) {
  if (!measures_growth_rate(description) || !can_be_rescaled(description)) return {};
  const std::vector<std::vector<Expr>> formulas = formulas_by_state(description);
  const std::vector<Expr> states = scale_free_states(formulas, description.dynamics.symbols());
  std::vector<std::vector<Expr>> parts = groups_of(formulas, states);
  if (!std::ranges::all_of(parts, [&](const auto& part) { return scale_alone(formulas, part, false); }))
    parts = {states};
  std::vector<ScaleFreeGroup> groups;
  groups.reserve(parts.size());
  for (const std::vector<Expr>& part : parts) groups.push_back({part, scale_alone(formulas, part, true)});
  return groups;
}

void add_rescaling(Description& description, const std::vector<ScaleFreeGroup>& groups) {
  for (const ScaleFreeGroup& group : groups) Rescaling(description, group).apply_to_description();
}

}  // namespace archipel

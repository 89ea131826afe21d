#include "scenario/model/stages.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <functional>
#include <map>
#include <set>
#include <span>
#include <utility>

#include "description/range_check.hpp"
#include "expression/calculus.hpp"
#include "expression/rewrite.hpp"
#include "scenario/model/states.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

/// Replaces one factor in every term of an expression, if each term has one.
class FactorSwap {
 public:
  /// Gives what a state becomes, if it is such a factor.
  using Rule = std::function<std::optional<Expr>(const Expr& state)>;

  explicit FactorSwap(Rule rule) : rule_(std::move(rule)) {}

  std::optional<Expr> operator()(const Expr& e) {
    if (e.is(Op::state)) return rule_(e);
    if (e == 0.0) return 0.0;
    if (!e.varies(with_state)) return std::nullopt;
    if (const std::optional<Expr>* found = done_.find(e)) return *found;
    return done_.set(e, of_operation(e));
  }

 private:
  std::optional<Expr> of_operation(const Expr& e) {
    std::vector<Expr> args = e->args;
    const auto swap = [&](std::size_t which) {
      const std::optional<Expr> swapped = (*this)(e[which]);
      if (swapped) args[which] = *swapped;
      return swapped.has_value();
    };
    const auto swaps = [&] {
      switch (e->op) {
        case Op::multiply: return swap(0) || swap(1);
        case Op::divide:
        case Op::negate: return swap(0);
        case Op::add:
        case Op::subtract: return swap(0) && swap(1);
        case Op::choose: return swap(1) && swap(2);
        default: return false;
      }
    };
    return swaps() ? std::optional(with_args(e, args)) : std::nullopt;
  }

  Rule rule_;
  NodeMap<std::optional<Expr>> done_;
};

/// e/x with x cancelled, if it is a factor of e. That has a value and a derivative where x is 0, too.
std::optional<Expr> cancelled(const Expr& e, const Expr& x) {
  return FactorSwap([&](const Expr& state) { return state == x ? std::optional<Expr>(1.0) : std::nullopt; })(e);
}

Expr rate_per_head(const Expr& rate, const Expr& x) {
  if (const std::optional<Expr> quotient = cancelled(rate, x)) return *quotient;
  return choose(x > 0.0, rate / x, derivative(rate, x));
}

class Staging {
 public:
  explicit Staging(Description& description)
      : description_(description), classes_(description.species ? description.species->count : 1) {}

  /// All classes of a state get the same stages.
  void add(const StagedFlow& flow) {
    staged_flows_.insert(flow.flow);
    const std::size_t first = flow.state - flow.state % classes_;
    const auto [entry, is_new] = causes_.try_emplace(first, &flow);
    std::vector<State>& states = description_.dynamics.states;
    const std::string name = states[first].symbol->name.substr(0, states[first].symbol->name.find('.'));
    if (!is_new) {
      if (entry->second->stages == flow.stages && entry->second->is_along == flow.is_along) return;
      refuse(
          flow.place, fmt::format("{} already has other stages, at {}", name, entry->second->place.line_name()),
          "Flows that end the same wait need the same number of stages. Otherwise give 'stages' to only one of them.");
    }
    check_can_be_split(first, name, flow.place);
    check_state_count(states.size() + (flow.stages - 1) * classes_, flow.place);
    // The first stage keeps the state's number. Until the end it has a symbol of its own, unlike that of the whole.
    for (std::size_t s = first; s < first + classes_; ++s)
      stages_[s] = {symbol(Op::state, s, description_.patches(), "the first stage")};
    for (std::size_t j = 1; j < flow.stages; ++j) {
      const std::size_t added = add_state(description_, name, {});
      for (std::size_t s = 0; s < classes_; ++s) stages_[first + s].push_back(states[added + s].symbol);
    }
  }

  void apply_to_description() {
    std::vector<Flow> flows;
    for (std::size_t i = 0; i < description_.dynamics.flows.size(); ++i) {
      require_forward(description_.dynamics.flows[i], staged_flows_.contains(i));
      std::ranges::move(split(description_.dynamics.flows[i], staged_flows_.contains(i)), std::back_inserter(flows));
      if (flows.size() > limits::operations)
        refuse(causes_.begin()->second->place, "with these stages the model has too many flows", "Use fewer stages.");
    }
    description_.dynamics.flows = std::move(flows);
    for (Migration& migration : description_.migration) split(migration);
    for (Event& event : description_.events) split(event);

    Rewriter summed([&](const Expr& e, Rewriter& self) -> std::optional<Expr> {
      const Expr& state = e.is(Op::delay) ? e[0] : e;
      if (!state.is(Op::state) || !stages_.contains(state->index)) return std::nullopt;
      if (state != whole(state->index)) return whole(state->index);
      std::vector<Expr> terms = stages_.at(state->index);
      terms.front() = state;
      for (Expr& term : terms) term = e.is(Op::delay) ? with_args(e, {term, self(e[1])}) : term;
      return sum_of(std::move(terms));
    });
    description_.rewrite([&](const Expr& e) { return e.varies(with_state | with_history) ? summed(e) : e; });
  }

 private:
  [[nodiscard]] const Expr& whole(std::size_t state) const { return description_.dynamics.states[state].symbol; }
  [[nodiscard]] const Place& place_of(std::size_t state) const { return causes_.at(state - state % classes_)->place; }

  void check_can_be_split(std::size_t first, const std::string& name, const Place& place) const {
    const Dynamics& dynamics = description_.dynamics;
    if (dynamics.states[first].is_signed)
      refuse(place, fmt::format("{} may be negative, so it cannot have stages", name), "Take it out of 'signed'.");
    const auto has_law = [](const State& state) { return state.law != 0.0 || state.noise != 0.0; };
    if (!dynamics.custom.empty() || std::ranges::any_of(std::span(dynamics.states).subspan(first, classes_), has_law)) {
      refuse(place, fmt::format("{} cannot have stages, because another model gives it a derivative", name),
             "Write the models of all patches as 'flows'.");
    }
  }

  /// A flow into the first stage, or from stage to stage, would take from the wrong stages if it ran backwards.
  void require_forward(const Flow& flow, bool has_stages) {
    // A solution may overshoot by its tolerance, as x does K in a rate such as 1 - x/K.
    constexpr double overshoot = 1e-6;
    const auto enters_stages = [&](const Flow::Change& change) {
      return change.amount > 0 && stages_.contains(change.state);
    };
    if (description_.method().counts_individuals() ||
        (!has_stages && std::ranges::none_of(flow.changes, enters_stages)) ||
        is_surely_not_negative(description_, flow.rate))
      return;
    description_.requirements.push_back({flow.rate < -overshoot * magnitude(flow.rate) - description_.solver.atol,
                                         flow.label + " has a negative rate, which a state with stages does not allow",
                                         "Write the loss as a flow of its own, as in {from: x, per_head: r*x/K}."});
  }

  [[nodiscard]] std::vector<Flow> split(const Flow& flow, bool has_stages) const {
    std::vector<Flow> parts{flow};
    for (std::size_t c = 0; c < flow.changes.size(); ++c) {
      const auto [state, amount] = flow.changes[c];
      if (amount > 0 || !stages_.contains(state)) continue;
      if (amount != -1 && description_.method().counts_individuals()) {
        refuse(place_of(state),
               fmt::format("{} takes several individuals of {} at once, so that state cannot have stages", flow.label,
                           whole(state)->name),
               "Write the stages as states of their own.");
      }
      std::vector<Flow> finer;
      for (const Flow& part : parts) {
        const Expr per_head = rate_per_head(part.rate, whole(state));
        for (std::size_t j = 0; j < stages_.at(state).size() && finer.size() <= limits::operations; ++j)
          finer.push_back(from_stage(part, c, j, per_head, has_stages));
      }
      parts = std::move(finer);
    }
    return parts;
  }

  /// The part of a flow whose change number c takes from stage j.
  [[nodiscard]] Flow from_stage(Flow flow, std::size_t c, std::size_t j, const Expr& per_head, bool has_stages) const {
    const std::size_t state = flow.changes[c].state;
    const std::vector<Expr>& stages = stages_.at(state);
    flow.rate = (has_stages ? static_cast<double>(stages.size()) * per_head : per_head) * stages[j];
    flow.changes[c].state = stages[j]->index;
    if (has_stages) {
      if (j + 1 < stages.size()) flow.changes = {{stages[j]->index, -1}, {stages[j + 1]->index, 1}};
      return flow;
    }
    for (auto& [target, amount] : flow.changes) {
      if (amount > 0 && target / classes_ == state / classes_) target = stages_.at(target)[j]->index;
    }
    return flow;
  }

  void split(Migration& migration) const {
    for (Movement movement : std::vector(migration.movements)) {
      const auto found = stages_.find(movement.state);
      if (found == stages_.end()) continue;
      if (migration.custom) {
        refuse(place_of(movement.state),
               fmt::format("{} is written in C++, so it cannot move a state with stages", migration.label),
               "Write the stages as states of their own.");
      }
      movement.immigration = 0.0;
      for (const Expr& stage : std::span(found->second).subspan(1)) {
        movement.state = stage->index;
        migration.movements.push_back(movement);
      }
    }
  }

  void split(Event& event) {
    for (std::size_t i = 0, count = event.set.size(); i < count; ++i) {
      const Assignment set = event.set[i];
      if (!set.target.is(Op::state) || !stages_.contains(set.target->index)) continue;
      const std::vector<Expr>& stages = stages_.at(set.target->index);
      std::vector<Expr> shares = moved_between_classes(set);
      if (shares.empty()) {
        shares = description_.method().counts_individuals() ? whole_shares(set, stages) : shares_of(set, stages);
        if (!cancelled(set.value, set.target)) warn_of_newcomers(event, set.target);
      }
      event.set[i].value = shares.front();
      for (std::size_t j = 1; j < stages.size(); ++j) event.set.push_back({stages[j], shares[j]});
    }
  }

  void warn_of_newcomers(const Event& event, const Expr& state) {
    const std::string warning = fmt::format(
        "{} sets {}, which has stages. Individuals that it adds are spread over the stages like those that are there, "
        "so they wait less than a newcomer does. To let them start afresh, add them through a flow or 'immigration'.",
        event.label, state->name.substr(0, state->name.find('.')));
    if (std::ranges::count(description_.warnings, warning) == 0) description_.warnings.push_back(warning);
  }

  /// Stage by stage, if the new value takes from the same state in other classes, as age_previous(E) does.
  [[nodiscard]] std::vector<Expr> moved_between_classes(const Assignment& set) const {
    std::vector<Expr> shares;
    if (cancelled(set.value, set.target)) return shares;
    for (std::size_t j = 0; j < stages_.at(set.target->index).size(); ++j) {
      const auto in_stage = [&](const Expr& state) {
        const bool is_same_state = state->index / classes_ == set.target->index / classes_;
        return is_same_state ? std::optional(stages_.at(state->index)[j]) : std::nullopt;
      };
      if (const std::optional<Expr> share = FactorSwap(in_stage)(set.value)) shares.push_back(*share);
    }
    return shares;
  }

  static std::vector<Expr> shares_of(const Assignment& set, const std::vector<Expr>& stages) {
    // A smaller remnant is within the error of a solver, and so are its proportions.
    constexpr double least_share = 1e-8;
    const Expr is_occupied = set.target > least_share * absolute(set.value);
    const std::optional<Expr> factor = cancelled(set.value, set.target);
    std::vector<Expr> shares;
    for (const Expr& stage : stages) {
      const Expr if_empty = shares.empty() ? set.value : 0.0;
      shares.push_back(factor ? *factor * stage : choose(is_occupied, set.value * (stage / set.target), if_empty));
    }
    return shares;
  }

  // By systematic sampling: the running sums are rounded with one uniform number. So each share is right on average,
  // and a new value that is whole is met exactly.
  std::vector<Expr> whole_shares(const Assignment& set, const std::vector<Expr>& stages) {
    Chance& chance = description_.chance;
    const Draw draw = chance.draw(chance.purposes++, draw_counter_symbol());
    std::vector<Expr> shares;
    Expr held;
    Expr given;
    for (const Expr& stage : stages) {
      held = held + stage;
      const Expr so_far = draw.rounded(choose(held < set.target, set.value * held / set.target, set.value));
      shares.push_back(so_far - std::exchange(given, so_far));
    }
    return shares;
  }

  Description& description_;
  std::size_t classes_;
  std::set<std::size_t> staged_flows_;
  std::map<std::size_t, const StagedFlow*> causes_;  ///< By the first state of each name.
  std::map<std::size_t, std::vector<Expr>> stages_;  ///< By state.
};

}  // namespace

void split_into_stages(Description& description, const std::vector<StagedFlow>& staged) {
  if (staged.empty()) return;
  Staging staging(description);
  for (const StagedFlow& flow : staged) staging.add(flow);
  staging.apply_to_description();
}

}  // namespace archipel

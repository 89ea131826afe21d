#include "analysis/study/running_totals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <bit>

#include "analysis/study/changes.hpp"
#include "expression/calculus.hpp"

namespace archipel {
namespace {

using StateGroups = std::vector<std::vector<std::size_t>>;

bool may_lose_emigrants(const Migration& migration) {
  return !migration.links->dead_ends().empty() || (migration.links->may_vanish() && !migration.per_link);
}

/// Finds the states that are read by others, or whose change depends on their own value.
class StateReaders {
 public:
  /// What the states that are already left out read does not count.
  StateReaders(const Description& description, const std::vector<bool>& is_left_out)
      : is_read_(is_left_out.size()), is_added_to_(is_left_out.size()), is_left_out_(is_left_out) {
    const Dynamics& dynamics = description.dynamics;
    for (const State& state : dynamics.states) {
      if (dynamics.is_map) {
        add_jump(state.symbol, state.law);
      } else {
        add_rate(state.symbol->index, state.law);
      }
    }
    for (const Flow& flow : dynamics.flows) {
      for (const auto& [state, amount] : flow.changes) {
        add_rate(state, flow.rate);
        if (amount < 0) is_read_[state] = true;  // The flow stops when that state is empty.
      }
    }
    for (const Migration& migration : description.migration) {
      for (const Movement& movement : migration.movements) {
        if (movement.counter) add_rate(*movement.counter, dynamics.states[movement.state].symbol);
        if (is_left_out[movement.state]) continue;
        mark_read({movement.rate, movement.survival, movement.immigration});
        if (movement.survival != 1.0 || may_lose_emigrants(migration)) is_read_[movement.state] = true;
      }
    }
    for (const Event& event : description.events) {
      for (const auto& [target, value] : event.set) {
        if (contains(value, [&, state = target](const Expr& e) { return e == state; })) {
          add_jump(target, value);
        } else {
          add_rate(target->index, value);  // A counter that is reset is still not read.
        }
      }
    }
  }

  [[nodiscard]] bool is_read(std::size_t state) const { return is_read_[state]; }
  [[nodiscard]] bool is_running_total(std::size_t state) const { return is_added_to_[state] && !is_read_[state]; }

 private:
  void mark_read(const std::vector<Expr>& all) {
    for (const Expr& node : nodes_of(all)) {
      if (node.is(Op::state)) is_read_[node->index] = true;
    }
  }

  void add_rate(std::size_t state, const Expr& rate) {
    if (is_left_out_[state] || rate == 0.0) return;
    is_added_to_[state] = true;
    mark_read({rate});
  }

  void add_jump(const Expr& state, const Expr& value) {
    const auto reads_it_elsewhere = [&](const Expr& part) {
      return !part.is(Op::add) && !part.is(Op::subtract) && std::ranges::any_of(part->args, [&](const Expr& argument) {
        return contains(argument, [&](const Expr& e) { return e == state; });
      });
    };
    if (derivative(value, state) == 1.0 && !contains(value, reads_it_elsewhere)) {
      add_rate(state->index, Rewriter().replace(state, 0.0)(value));
    } else {
      is_read_[state->index] = true;
      add_rate(state->index, value);
    }
  }

  std::vector<bool> is_read_;
  std::vector<bool> is_added_to_;
  const std::vector<bool>& is_left_out_;
};

/// All species of a state go together. One that only a running total reads comes after that total.
StateGroups running_totals_of(const Description& description) {
  const StateGroups groups = states_by_name(description);
  std::vector<bool> is_left_out(description.dynamics.states.size());
  StateGroups totals;
  while (true) {
    const StateReaders readers(description, is_left_out);
    StateGroups found;
    std::ranges::copy_if(groups, std::back_inserter(found), [&](const std::vector<std::size_t>& group) {
      return std::ranges::all_of(group, [&](std::size_t s) { return readers.is_running_total(s); });
    });
    // Where every state is only a total, the totals are the model.
    if (found.empty() || totals.size() + found.size() == groups.size()) return totals;
    for (const std::vector<std::size_t>& group : found) {
      for (const std::size_t s : group) is_left_out[s] = true;
      totals.push_back(group);
    }
  }
}

/// Without the fewest of the totals that make the sum of all states constant, if any do.
StateGroups beyond_closed_population(const Study& study, StateGroups totals) {
  // Every choice among the totals is tried.
  constexpr std::size_t most_totals = 12;
  if (totals.size() > most_totals) return totals;
  const std::vector<bool> none(study.description.dynamics.states.size());
  const Eigen::MatrixXd sums = SampledChanges(study).with_empty(none).sums;
  std::optional<unsigned> best;
  for (unsigned kept = 0; kept < 1U << totals.size() && sums.cols() > 0; ++kept) {
    Vector weights = Vector::Ones(sums.rows());
    for (std::size_t k = 0; k < totals.size(); ++k) {
      for (const std::size_t s : totals[k]) weights[static_cast<Eigen::Index>(s)] = (kept >> k) & 1U;
    }
    const bool is_closed = (sums.transpose() * weights).lpNorm<Eigen::Infinity>() < SampledChanges::noise;
    if (is_closed && (!best || std::popcount(kept) < std::popcount(*best))) best = kept;
  }
  StateGroups beyond;
  for (std::size_t k = 0; k < totals.size(); ++k) {
    if (((best.value_or(0) >> k) & 1U) == 0) beyond.push_back(std::move(totals[k]));
  }
  return beyond;
}

/// The other states are numbered afresh. Nothing is recorded or measured any more.
void remove_states(Description& description, const std::vector<bool>& is_removed) {
  Rewriter renamed;
  std::vector<std::size_t> numbers;
  std::vector<State>& states = description.dynamics.states;
  std::size_t kept = 0;
  for (const State& state : states) {
    const Node& old = *state.symbol;
    numbers.push_back(kept);
    renamed.replace(state.symbol, is_removed[old.index] ? 0.0 : symbol(Op::state, kept++, old.rows, old.name));
  }
  std::erase_if(states, [&](const State& state) { return is_removed[state.symbol->index]; });
  description.recording.variables.clear();
  description.measures.clear();
  description.rewrite([&](const Expr& e) { return renamed(e); });
  for (State& state : states) state.symbol = renamed(state.symbol);
  for (Flow& flow : description.dynamics.flows) {
    std::erase_if(flow.changes, [&](const Flow::Change& change) { return is_removed[change.state]; });
    for (Flow::Change& change : flow.changes) change.state = numbers[change.state];
  }
  std::erase_if(description.dynamics.flows, [](const Flow& flow) { return flow.changes.empty(); });
  for (Migration& migration : description.migration) {
    std::erase_if(migration.movements, [&](const Movement& movement) { return is_removed[movement.state]; });
    for (Movement& movement : migration.movements) {
      movement.state = numbers[movement.state];
      if (movement.counter && is_removed[*movement.counter]) movement.counter.reset();
      if (movement.counter) movement.counter = numbers[*movement.counter];
    }
  }
  for (Event& event : description.events) {
    std::erase_if(event.set, [&](const Assignment& set) { return is_removed[set.target->index]; });
    for (Assignment& set : event.set) set.target = renamed(set.target);
  }
  std::erase_if(description.events, [](const Event& event) { return event.set.empty(); });
}

}  // namespace

void leave_out_named_totals(Description& description) {
  const std::vector<State>& states = description.dynamics.states;
  if (std::ranges::none_of(states, &State::is_total)) return;
  std::vector<bool> is_removed(states.size());
  const StateReaders readers(description, is_removed);
  for (const std::vector<std::size_t>& group : states_by_name(description)) {
    const bool is_idle =
        std::ranges::all_of(group, [&](std::size_t s) { return states[s].is_total && !readers.is_read(s); });
    for (const std::size_t s : group) is_removed[s] = is_idle;
  }
  remove_states(description, is_removed);
}

void leave_out_running_totals(Study& study) {
  Description& description = study.description;
  StateGroups totals = running_totals_of(description);
  if (!totals.empty()) totals = beyond_closed_population(study, std::move(totals));
  if (totals.empty()) return;
  std::vector<bool> is_removed(description.dynamics.states.size());
  std::vector<std::string> names;
  for (const std::vector<std::size_t>& group : totals) {
    for (const std::size_t s : group) is_removed[s] = true;
    names.push_back("'" + name_without_species(description.dynamics.states[group.front()]) + "'");
  }
  const std::size_t events = description.events.size();
  remove_states(description, is_removed);
  study.notes.push_back(fmt::format(
      names.size() == 1
          ? fmt::runtime("the state {} is left out, because it is a running total that no rate reads. It may go on "
                         "changing while the other states are at rest")
          : fmt::runtime("the states {} are left out, because they are running totals that no rate reads. They may go "
                         "on changing while the other states are at rest"),
      listed(names)));
  if (description.events.size() < events) study.notes.back() += ". Events that set nothing else are left out too";
}

}  // namespace archipel

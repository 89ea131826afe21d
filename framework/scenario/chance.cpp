// The keys `seed` and `replicates`, and what the solvers of chance ask of a scenario.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <charconv>
#include <cmath>
#include <random>

#include "scenario/reading.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

bool has_custom_code(const Description& description, bool even_in_pulses) {
  return !description.dynamics.custom.empty() ||
         std::ranges::any_of(description.migration, [&](const Migration& migration) {
           return migration.custom && (even_in_pulses || !migration.pulses);
         });
}

std::vector<Expr> continuous_rates(const Description& description) {
  std::vector<Expr> rates;
  for (const Flow& flow : description.dynamics.flows) rates.push_back(flow.rate);
  for (const Migration& migration : description.migration) {
    if (migration.pulses) continue;
    for (const Movement& movement : migration.movements)
      rates.insert(rates.end(), {movement.rate, movement.survival, movement.immigration});
  }
  return rates;
}

void check_exact(const Description& description, const Place& place) {
  if (std::ranges::any_of(description.expressions(), [](const Expr& e) { return e.varies(with_past); }))
    refuse(place, "the method 'exact' cannot simulate a delay",
           "Use 'method: tau-leap', or write the delay as a chain of stages.");
  // What changes only in jumps, at times that are known, holds still between two instants.
  const auto is_switched = [](const Expr& e) { return traits_of(e->op).has(OpTraits::flat) && !e.varies(with_state); };
  const auto hides_time = [&](const Expr& e) {
    return is_across_rows(e->op) && e.varies(with_time) &&
           std::ranges::count(nodes_of({e}, is_switched), time_symbol()) > 0;
  };
  if (std::ranges::any_of(nodes_of(continuous_rates(description)), hides_time))
    refuse(place, "the method 'exact' cannot simulate a rate that uses a time-dependent value from other patches",
           "Move the factor that depends on t outside the function over patches, as in b*incoming(I), or use 'method: "
           "tau-leap'.");
}

void check_individuals(const Description& description, const Place& place) {
  const Dynamics& dynamics = description.dynamics;
  if (has_custom_code(description, true))
    refuse(place, "code in C++ gives densities, not whole individuals",
           "Write it as 'flows' and migration rates, or remove 'method'.");
  if (std::ranges::any_of(dynamics.states, [](const State& state) { return state.law != 0.0; }))
    refuse(place, "simulating whole individuals needs a model that is written as 'flows'",
           "A derivative does not separate births from deaths. Write each as a flow, as in {to: x, rate: r*x}.");
  for (const Flow& flow : dynamics.flows) {
    for (const auto& [state, amount] : flow.changes) {
      if (amount == std::floor(amount)) continue;
      refuse(place,
             fmt::format("{} changes {} by {}, which is not a whole number", flow.label,
                         dynamics.states[state].symbol->name, number_text(amount)),
             "Split it into flows that each change whole individuals.");
    }
  }
  for (const Migration& migration : description.migration) {
    for (const Movement& movement : migration.movements) {
      const State& state = dynamics.states[movement.state];
      if (state.is_signed)
        refuse(place,
               fmt::format("{} moves {}, which is signed and so cannot be a number of individuals", migration.label,
                           state.symbol->name),
               "List the states that move under 'of', or take this one out of 'signed'.");
    }
  }
  if (description.method().is_event_driven()) check_exact(description, place);
}

std::vector<Expr> all_that_may_draw(const Description& description) {
  std::vector<Expr> all = description.expressions();
  for (const State& state : description.dynamics.states) all.push_back(state.initial);
  for (const CustomDynamics& custom : description.dynamics.custom)
    all.insert(all.end(), custom.parameters.begin(), custom.parameters.end());
  for (const Migration& migration : description.migration)
    all.insert(all.end(), migration.custom_parameters.begin(), migration.custom_parameters.end());
  for (const Requirement& requirement : description.requirements) all.push_back(requirement.broken);
  std::erase_if(all, [](const Expr& e) { return !e.varies(with_replicate); });
  return all;
}

void require_lasting_draws(Description& description, const std::vector<Expr>& drawing) {
  Expr broken;
  for (const Expr& e : drawing) broken = broken || lacks_a_draw(e, false);
  if (broken != 0.0)
    description.requirements.push_back(
        {broken, "a random parameter or initial value is undefined", std::string(draws_in_range)});
}

}  // namespace

void check_runs(const Description& description, std::size_t factor, const Place& place) {
  if (description.runs() * factor > limits::runs)
    refuse(place, fmt::format("this is past the limit of {} in all", counted(limits::runs, "run")), "Use fewer.");
}

void read_seed(Chance& chance, const Item* item, std::optional<std::uint64_t> otherwise) {
  chance.is_seed_given = item != nullptr;
  if (item == nullptr) {
    chance.seed = otherwise ? *otherwise : std::random_device()();
    return;
  }
  const std::string& text = item->as_text("the seed");
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), chance.seed);
  if (error == std::errc() && end == text.data() + text.size()) return;
  // The C++ interface writes a round number as 1e+05.
  const double number = parse_number(text).value_or(-1);
  if (number < 0 || number > 0x1p53 || number != std::floor(number))
    refuse(item->place, fmt::format("'{}' cannot be a seed", text),
           "Give a whole number from 0 to 2^64 - 1, in digits.");
  chance.seed = static_cast<std::uint64_t>(number);
}

void read_replicates(Reading& reading, const Item& item) {
  const std::size_t count = reading.scope.whole(item, "the number of replicates", limits::runs);
  check_runs(reading.description, count, item.place);
  reading.description.chance.replicates = count;
}

void check_chance(Reading& reading, const Keys& scenario) {
  Description& description = reading.description;
  const MethodTraits& method = description.method();
  if (method.counts_individuals()) check_individuals(description, scenario.find("solver")->find("method")->place);
  if (method.is_diffusion() && has_custom_code(description, false))
    refuse(scenario.find("model")->place, "'noise' cannot be combined with continuous dynamics or migration in C++",
           "Write them as expressions. A pulsed operator in C++ is allowed.");
  if (method.is_stochastic()) reading.scope.address_draws();
  const std::vector<Expr> drawing = all_that_may_draw(description);
  description.chance.is_used = method.is_stochastic() || !drawing.empty();
  require_lasting_draws(description, drawing);

  const bool repeats_in_vain = description.chance.replicates > 1 && !description.draws();
  if (!repeats_in_vain && (!description.chance.is_seed_given || description.has_seed())) return;
  description.warnings.push_back(fmt::format(
      "{}: nothing in this scenario is random, so {}. Add 'noise', a random function or 'solver: {{method: exact}}'.",
      scenario.find(repeats_in_vain ? "replicates" : "seed")->place.line_name(),
      repeats_in_vain ? "the replicates are all the same" : "the seed has no effect"));
}

}  // namespace archipel

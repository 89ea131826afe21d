#include "analysis/invasion/invader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <utility>

#include "analysis/invasion/crossing.hpp"

namespace archipel::invader {
namespace {

/// The rates are checked at these shares of the period, since the forcing may hide a term at any one time.
constexpr std::array checked_shares{0.0, 0.17, 0.38, 0.59, 0.81};

std::vector<Expr> both_blocks(const Equations& equations) {
  std::vector<Expr> all = equations.transitions;
  all.insert(all.end(), equations.new_cases.begin(), equations.new_cases.end());
  return all;
}

/// The empty residents that would add to the invaders.
std::vector<std::string> feeders_of(const Equations& equations, const std::vector<Expr>& changes,
                                    const Moment& moment) {
  constexpr double few = 1e-9;  // Far above what is negligible, and too small to cross a threshold of the model.
  const auto patches = static_cast<Eigen::Index>(equations.roles.patches);
  PatchValues values(equations.roles.when_rare(changes), equations.roles.patches);
  const Vector without = values.at(moment);
  std::vector<std::string> names;
  for (const Expr& state : equations.description.dynamics.symbols()) {
    Vector x = moment.states;
    Eigen::VectorBlock<Vector> own = x.segment(static_cast<Eigen::Index>(state->index) * patches, patches);
    if (!own.isZero(0)) continue;
    own.setConstant(few);
    if ((values.at({moment.parameters, moment.time, x}) - without).maxCoeff() > negligible)
      names.push_back(state->name);
  }
  return names;
}

/// Holding the total takes a resident that grows more slowly than the others to 0. That is wrong if the invaders read
/// its ratio to something as small, as they read S/N in a patch that is not linked to the rest.
void check_proportions(const Equations& equations, const Orbit& orbit, const ParameterValues& parameters) {
  constexpr double same_rates = 1e-8;  // Far above the effect of a remnant on a rate that is continuous at 0.
  if (orbit.outgrown.isZero(0)) return;
  std::vector<Expr> changes = both_blocks(equations);
  for (const Jump& jump : equations.jumps)
    std::ranges::copy(equations.roles.of_invaders(jump.values), std::back_inserter(changes));
  PatchValues values(equations.roles.when_rare(changes), equations.roles.patches);
  for (const double share : checked_shares) {
    const double time = orbit.stages.empty() ? 0 : orbit.stages.front().from + share * orbit.period;
    const Vector without = values.at({parameters, time, orbit.start});
    const Vector with = values.at({parameters, time, orbit.start + orbit.outgrown});
    if ((with - without).lpNorm<Eigen::Infinity>() > same_rates * without.lpNorm<Eigen::Infinity>())
      throw Unanswered(
          "without the invaders, the other states grow or decline at different rates, so they reach no common "
          "proportions",
          "Analyse each population or group of patches by itself, or limit the populations by their density.");
  }
}

bool has_arrivals(PatchValues& arrivals, const Moment& moment) {
  return (arrivals.at(moment).array().abs() > negligible).any();
}

/// `growth` takes the factor of the new cases, and rises with it. It is negative at 0, and `at_one` is its value at 1.
double r0_by_search(const std::function<double(double)>& growth, double at_zero, double at_one,
                    double tolerance = 1e-10) {
  // A smaller R0 is given as 0, which it is if new cases never lead to new cases.
  constexpr double least_r0 = 1e-12;
  // The next factor is somewhat past where the secant meets 0, but within these multiples of the last.
  constexpr double overshoot = 1.2;
  constexpr double most_widening = 100;
  Trial low{0, at_zero};
  Trial high{1, at_one};
  while (high.value < 0) {
    if (high.at * least_r0 >= 1) return 0;
    const double reach = overshoot * high.value * (low.at - high.at) / (high.value - low.value);
    const double next = high.at + (reach > 0 ? std::clamp(reach, (overshoot - 1) * high.at, most_widening * high.at)
                                             : most_widening * high.at);
    low = std::exchange(high, Trial{next, growth(next)});
  }
  return 1 / crossing_between(growth, low, high, tolerance);
}

/// Searches with rough trials that each start from the last. One exact trial then confirms the result, since they might
/// have missed a place that leads only at some factors, and mends its last digits by a step of Newton's method.
std::optional<double> r0_by_rough_search(PeriodMap& map, const perron::Settings& settings, double at_zero,
                                         double at_one) {
  constexpr double tolerance = 1e-7;
  // The slope is taken from a trial that is at least so far away, where the errors of the two do not matter.
  constexpr double least_distance = 3e-6;
  constexpr double largest_correction = 3e-7;
  std::vector<Trial> trials{{1, at_one}};
  double nearest = std::min(std::abs(at_zero), std::abs(at_one));
  const auto rough = [&](double factor) {
    trials.push_back({factor, map.rough_rate(factor, nearest, settings)});
    nearest = std::min(nearest, std::abs(trials.back().value));
    return trials.back().value;
  };
  const double factor = 1 / r0_by_search(rough, at_zero, at_one, tolerance);
  if (!std::isfinite(factor)) return std::nullopt;
  const double value = map.growth(factor, settings).rate;
  std::erase_if(trials, [&](const Trial& trial) { return std::abs(trial.at - factor) < least_distance * factor; });
  if (trials.empty()) return std::nullopt;
  const Trial other = std::ranges::min(trials, {}, [&](const Trial& trial) { return std::abs(trial.at - factor); });
  const double correction = value * (other.at - factor) / (value - other.value);
  if (!(std::abs(correction) <= largest_correction * factor)) return std::nullopt;
  return 1 / (factor + correction);
}

}  // namespace

Timing timing_of(const Study& study, const ParameterValues& parameters) {
  return {study.period_at(parameters), values_at(study.origin, parameters).front()};
}

Invader::Invader(const Equations& equations, const ProgressReporter& progress)
    : equations_(equations),
      progress_(progress),
      residents_(equations, progress),
      rates_(equations.roles, both_blocks(equations)),
      arrivals_(equations.roles.arrivals(both_blocks(equations)), equations.roles.patches) {
  const Roles& roles = equations.roles;
  for (const Jump& jump : equations.jumps) {
    const std::vector<Expr> values = roles.of_invaders(jump.values);
    Slopes slopes(roles, values);
    const bool is_constant = std::ranges::none_of(roles.when_rare(slopes.expressions()),
                                                  [](const Expr& slope) { return slope.varies(during_run); });
    jumps_.push_back({std::move(slopes), {roles.arrivals(values), roles.patches}, is_constant});
  }
}

perron::Settings Invader::settings(bool with_shares) const {
  return {.poll = [this] { progress_.poll(); }, .with_shares = with_shares};
}

std::vector<perron::HubMatrix> Invader::rates_at(const Moment& moment) {
  // Beside the largest, a smaller negative sum of a row is the rounding of one that is 0.
  constexpr double rounding = 1e-12;
  if (has_arrivals(arrivals_, moment)) refuse_arrivals(feeders_of(equations_, both_blocks(equations_), moment));
  std::vector<perron::HubMatrix> matrices = rates_.at(moment);
  const Vector new_cases = matrices[1].entries * matrices[0].with_hubs(Vector::Ones(matrices[0].size));
  if (new_cases.minCoeff() < -rounding * new_cases.maxCoeff())
    throw Unanswered("a flow into the invading states has a negative rate where those are rare",
                     "Write the births and the deaths as two flows.");
  return matrices;
}

std::shared_ptr<const perron::HubMatrix> Invader::jump_matrix(std::size_t number, const Moment& moment) {
  JumpSlopes& jump = jumps_[number];
  if (jump.matrix && jump.is_constant) return jump.matrix;
  progress_.poll();
  jump.matrix = std::make_shared<const perron::HubMatrix>(std::move(jump.slopes.at(moment).front()));
  if (Vector(jump.matrix->entries.diagonal()).minCoeff() < 0)
    throw Unanswered("a step, pulse or event makes a rare invader negative", "Use 'equilibria' for the multipliers.");
  return jump.matrix;
}

void Invader::at_equilibrium(Answer& answer, const ParameterValues& parameters, bool in_full) {
  // Beside the rates of the transitions, a slower decline is the rounding of none at all.
  constexpr double least_decline = 1e-13;
  const std::vector<perron::HubMatrix> matrices = rates_at({parameters, 0, answer.residents.start});
  const perron::HubMatrix& transitions = matrices[0];
  const perron::HubMatrix& new_cases = matrices[1];
  const auto growth = [&](double factor, bool with_shares) {
    return growth_of({transitions.entries + factor * new_cases.entries, transitions.size}, settings(with_shares));
  };
  answer.growth = growth(1, in_full);
  if (!in_full || !equations_.has_flows()) return;
  perron::Settings roughly = settings();
  roughly.to_beat = -least_decline * Vector(transitions.entries.diagonal()).cwiseAbs().maxCoeff();
  const double at_zero = growth_of(transitions, roughly).rate;
  if (at_zero >= roughly.to_beat) {
    answer.r0 = HUGE_VAL;
  } else if (const std::optional<double> radius = perron::radius_by_factors(new_cases, transitions, settings())) {
    answer.r0 = *radius;
  } else {
    answer.r0 = r0_by_search([&](double factor) { return growth(factor, false).rate; }, at_zero, answer.growth.rate);
  }
}

void Invader::over_period(Answer& answer, const ParameterValues& parameters, bool in_full) {
  // A smaller decline over one period is within the error of a run.
  constexpr double least_decline = 1e-10;
  const Orbit& orbit = answer.residents;
  if (!equations_.description.dynamics.is_map) {
    for (const double share : checked_shares)
      rates_at({parameters, orbit.stages.front().from + share * orbit.period, orbit.start});
  }
  for (JumpSlopes& jump : jumps_) jump.matrix.reset();
  PeriodMap map(equations_.roles, residents_, parameters, orbit, [&](const Stage& stage, const Vector& before) {
    const Moment moment{parameters, stage.from, before};
    const std::size_t number = stage.jump.value();
    if (has_arrivals(jumps_[number].arrivals, moment))
      refuse_arrivals(feeders_of(equations_, equations_.roles.of_invaders(equations_.jumps[number].values), moment));
    return jump_matrix(number, moment);
  });
  const char* sought = "the growth rate and the shares";
  map.after_run = [&, runs = std::size_t{0}]() mutable {
    if (activity) activity(fmt::format("{}, after {} over one period", sought, counted(++runs, "run")));
  };
  answer.growth = map.growth(1, settings(in_full));
  if (!in_full || !equations_.has_flows()) return;
  sought = "R0";
  const auto growth = [&](double factor) { return map.growth(factor, settings()).rate; };
  const auto declines = [&](double rate) { return rate * orbit.period <= -least_decline; };
  // The search needs the rate without new cases only as its first guess. That rate is the dearest of all to find.
  double at_zero = map.is_iterated() ? map.bound_without_new_cases() : 0;
  if (!declines(at_zero)) at_zero = growth(0);
  answer.r0 = HUGE_VAL;
  if (!declines(at_zero)) return;
  const std::optional<double> r0 =
      map.is_iterated() ? r0_by_rough_search(map, settings(), at_zero, answer.growth.rate) : std::nullopt;
  answer.r0 = r0 ? *r0 : r0_by_search(growth, at_zero, answer.growth.rate);
}

Answer Invader::answer(const ParameterValues& parameters, const Timing& timing, bool in_full) {
  Answer answer{residents_.settle(parameters, timing)};
  check_proportions(equations_, answer.residents, parameters);
  if (answer.residents.period == 0) {
    at_equilibrium(answer, parameters, in_full);
  } else {
    over_period(answer, parameters, in_full);
  }
  return answer;
}

std::optional<ScaledMatrix> Invader::projection(const ParameterValues& parameters, const Timing& timing) {
  const double origin = first_full_period(equations_, parameters, timing.origin, timing.period);
  const Vector empty = Vector::Zero(equations_.roles.size());
  for (JumpSlopes& jump : jumps_) jump.matrix.reset();
  std::vector<std::shared_ptr<const perron::HubMatrix>> factors;
  for (const Stage& stage : stages_between(equations_, parameters, origin, origin + timing.period))
    factors.push_back(jump_matrix(stage.jump.value(), {parameters, stage.from, empty}));
  return product_of(factors);
}

}  // namespace archipel::invader

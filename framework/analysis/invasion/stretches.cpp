#include "analysis/invasion/stretches.hpp"

#include <fmt/format.h>

#include <archipel/words.hpp>
#include <cmath>

#include "analysis/invasion/slopes.hpp"
#include "expression/rewrite.hpp"
#include "sweep/threads.hpp"
#include "text/cancel_check.hpp"

namespace archipel::invader {
namespace {

/// The logarithm of the growth starts here. From 0, a relative tolerance would ask more of it than rounding allows.
constexpr double first_logarithm = 1;

/// The inputs after the swept parameters. Each run goes from the time 0 to 1, which stand for the ends of its stretch.
enum Input : std::size_t { first_time, duration, factor_of_new_cases, added_rtol, added_atol };
using OwnInputs = std::array<double, 5>;

Expr input_symbol(const Description& own, Input which) { return symbol(Op::input, own.axes.size() + which, 0); }

double input_value(const ParameterValues& parameters, const OwnInputs& own, std::size_t which) {
  return which < parameters.size() ? parameters[which] : own.at(which - parameters.size());
}

/// The residents keep their flows, so that they are held at zero as in a run.
Dynamics resident_dynamics(const Equations& equations) {
  const Dynamics& own = equations.description.dynamics;
  const Balance balance = equations.description.balance();
  const std::vector<Expr> others = equations.of_residents(balance.others, std::vector<Expr>(own.states.size()));
  const std::vector<Expr> rates = equations.roles.without_invaders(balance.flows);
  Dynamics dynamics;
  for (std::size_t s = 0; s < others.size(); ++s) {
    const State& state = own.states[s];
    const bool is_diluted = equations.is_followed[s] && equations.dilution != 0.0;
    dynamics.states.push_back({state.symbol, state.is_signed || !equations.is_followed[s], 0.0,
                               is_diluted ? others[s] - equations.dilution * state.symbol : others[s]});
  }
  for (std::size_t i = 0; i < rates.size(); ++i) {
    Flow flow{rates[i], own.flows[i].changes, own.flows[i].label};
    std::erase_if(flow.changes, [&](const Flow::Change& change) { return !equations.is_followed[change.state]; });
    if (flow.rate != 0.0 && !flow.changes.empty()) dynamics.flows.push_back(std::move(flow));
  }
  return dynamics;
}

Dynamics reversed_resident_dynamics(const Equations& equations) {
  Dynamics dynamics;
  for (const Expr& state : equations.description.dynamics.symbols())
    dynamics.states.push_back({state, true, 0.0, -equations.resident_rates[state->index]});
  return dynamics;
}

/// The invaders' own states hold the vector. Two more hold the logarithm of its growth, and what arises from nothing.
void add_invaders(Dynamics& dynamics, const Equations& equations, bool is_transposed) {
  const Roles& roles = equations.roles;
  std::vector<Expr> laws;
  for (std::size_t k = 0; k < roles.invaders.size(); ++k)
    laws.push_back(equations.transitions[k] +
                   input_symbol(equations.description, factor_of_new_cases) * equations.new_cases[k]);
  const Slopes slopes(roles, laws);
  const std::vector<Expr> image = is_transposed ? slopes.transposed_product() : slopes.product();
  const auto dot = [](const std::vector<Expr>& a, const std::vector<Expr>& b) {
    std::vector<Expr> products;
    std::ranges::transform(a, b, std::back_inserter(products), std::multiplies());
    return sum_of(std::move(products));
  };
  const Expr growth = over_rows(Op::patch_sum, dot(roles.invaders, image)) /
                      over_rows(Op::patch_sum, dot(roles.invaders, roles.invaders));
  for (std::size_t k = 0; k < image.size(); ++k)
    dynamics.states[roles.invaders[k]->index].law = image[k] - growth * roles.invaders[k];
  const std::vector<Expr> arrivals = roles.arrivals(laws);
  for (const auto& [name, law] : {std::pair("the growth", growth), std::pair("the arrivals", dot(arrivals, arrivals))})
    dynamics.states.push_back({symbol(Op::state, dynamics.states.size(), roles.patches, name), true, 0.0, law});
}

Vector values_in(const Rows& rows, Eigen::Index size) {
  return Vector::NullaryExpr(size, [&](Eigen::Index i) { return rows[static_cast<std::size_t>(i)]; });
}

void put_values(const Vector& values, const Rows& rows) {
  for (Eigen::Index i = 0; i < values.size(); ++i) rows[static_cast<std::size_t>(i)] = values[i];
}

}  // namespace

void refuse_arrivals(const std::vector<std::string>& feeders) {
  const std::string cause = "the invading states do not stay at 0, so there is no state without them";
  if (!feeders.empty())
    throw Unanswered(cause, fmt::format("They are fed by {}, so name {} too under {}.", listed(feeders),
                                        feeders.size() == 1 ? "that state" : "those states", setting_name("of")));
  throw Unanswered(cause,
                   "Something adds to them even when they are all empty, such as immigration or a flow from a state "
                   "that is not named. Set its rate to 0, or name that state too under " +
                       setting_name("of") + ".");
}

void Columns::normalise() {
  for (Eigen::Index j = 0; j < values.cols(); ++j) {
    const double length = values.col(j).stableNorm();
    logarithms[j] += std::log(length);
    if (length > 0) values.col(j) /= length;
  }
}

Stretches::Stretches(const Equations& equations, const ProgressReporter& progress)
    : equations_(equations), progress_(progress), shared_(std::make_shared<Shared>()) {}

Description Stretches::description_of(Kind kind) const {
  constexpr double fine_rtol = 1e-12;
  constexpr double arnoldi_rtol = 1e-11;  // Arnoldi's method asks for fewer digits.
  // Proofs of sign rest on the ranges of the inputs, so these hold every value that they are given.
  constexpr double widest = 1e100;
  const Description& own = equations_.description;
  Description description{.landscape = own.landscape, .end = 1, .axes = own.axes};
  description.axes.insert(description.axes.end(), {{"first time", {-widest, widest}},
                                                   {"duration", {0, widest}},
                                                   {"factor", {0, widest}},
                                                   {"rtol", {0, 1}},
                                                   {"atol", {0, 1}}});
  description.solver = {.method = own.method().controls_error() ? own.solver.method : Method::automatic,
                        .rtol = fine_rtol};
  const bool is_backward = kind == Kind::backward || kind == Kind::backward_at_rest;
  Dynamics& dynamics = description.dynamics;
  if (kind == Kind::forward_at_rest || kind == Kind::backward_at_rest) {
    for (const Expr& state : own.dynamics.symbols()) dynamics.states.push_back({state, true, 0.0, 0.0});
  } else {
    dynamics = is_backward ? reversed_resident_dynamics(equations_) : resident_dynamics(equations_);
  }
  if (kind != Kind::residents) {
    add_invaders(dynamics, equations_, is_backward);
    description.solver.leeway = {input_symbol(own, added_rtol), input_symbol(own, added_atol)};
    if (kind != Kind::columns) description.solver.rtol = arnoldi_rtol;
    description.solver.atol = column_atol;
    description.solver.follows_troughs = false;
  }
  const Expr length = input_symbol(own, duration);
  Rewriter in_stretch;
  in_stretch.replace(time_symbol(), input_symbol(own, first_time) + (is_backward ? -length : length) * time_symbol());
  for (State& state : dynamics.states) state.law = length * in_stretch(state.law);
  for (Flow& flow : dynamics.flows) flow.rate = length * in_stretch(flow.rate);
  return description;
}

Runner& Stretches::runner(Kind kind) {
  const auto number = static_cast<std::size_t>(kind);
  if (std::optional<Runner>& known = runners_.at(number)) return *known;
  const std::scoped_lock lock(shared_->mutex);
  std::shared_ptr<const CompiledModel>& compiled = shared_->compiled.at(number);
  if (!compiled) {
    const CancelCheck check([&] { progress_.poll(); });
    const auto size = static_cast<std::size_t>(equations_.roles.size());
    compiled = compile_for_measures(description_of(kind),
                                    kind == Kind::columns ? Workload{size} : Workload{1, threads_at_hand()});
  }
  return runners_.at(number).emplace(compiled);
}

Stretches::Run Stretches::residents(const Vector& start, const ParameterValues& parameters, const Stage& stretch,
                                    std::size_t most_effort) {
  const OwnInputs own{stretch.from, stretch.to - stretch.from};
  Run run;
  const Runner::Job job{
      1, [&](std::size_t /*run*/, std::size_t which) { return input_value(parameters, own, which); },
      [&](std::size_t /*run*/, Rows states) { put_values(start, states); },
      [&](std::size_t /*run*/, const Outcome& outcome, Rows states, std::span<const double> /*measures*/) {
        if (is_finished(outcome.status)) run.residents = values_in(states, start.size());
      },
      [&] { progress_.poll(); }};
  run.effort = runner(Kind::residents).run(job, most_effort);
  // A runner that has given up still holds its run.
  if (run.effort == most_effort) runners_.at(static_cast<std::size_t>(Kind::residents)).reset();
  return run;
}

std::optional<Vector> Stretches::carry(Columns& columns, const Vector& residents, const ParameterValues& parameters,
                                       const Stage& stretch, const Passage& passage) {
  const bool backward = passage.is_backward;
  const Roles& roles = equations_.roles;
  const auto patches = static_cast<Eigen::Index>(roles.patches);
  const auto place_of = [&](std::size_t k) { return static_cast<Eigen::Index>(roles.invaders[k]->index) * patches; };
  const OwnInputs own{backward ? stretch.to : stretch.from, stretch.to - stretch.from, passage.factor, passage.rtol,
                      passage.atol};
  std::vector<Eigen::Index> alive;
  for (Eigen::Index j = 0; j < columns.values.cols(); ++j) {
    if (std::isfinite(columns.logarithms[j])) alive.push_back(j);
  }
  Vector end = residents;
  bool is_solved = true;
  bool has_arrivals = false;
  const auto start = [&](std::size_t run, Rows states) {
    Vector all(residents.size() + 2 * patches);
    all << residents, Vector::Constant(patches, first_logarithm), Vector::Zero(patches);
    for (std::size_t k = 0; k < roles.invaders.size(); ++k)
      all.segment(place_of(k), patches) =
          columns.values.col(alive[run]).segment(static_cast<Eigen::Index>(k) * patches, patches);
    put_values(all, states);
  };
  const auto finish = [&](std::size_t run, const Outcome& outcome, Rows states, std::span<const double> /*measures*/) {
    is_solved = is_solved && is_finished(outcome.status);
    Vector all = values_in(states, residents.size() + 2 * patches);
    for (std::size_t k = 0; k < roles.invaders.size(); ++k) {
      columns.values.col(alive[run]).segment(static_cast<Eigen::Index>(k) * patches, patches) =
          all.segment(place_of(k), patches);
      all.segment(place_of(k), patches).setZero();
    }
    columns.logarithms[alive[run]] += all[residents.size()] - first_logarithm;
    has_arrivals = has_arrivals || all.tail(patches).maxCoeff() > negligible * negligible;
    if (run == 0) end = all.head(residents.size());
  };
  progress_.poll();
  Kind kind = backward ? Kind::backward : Kind::forward;
  if (passage.is_at_rest) kind = backward ? Kind::backward_at_rest : Kind::forward_at_rest;
  if (!backward && columns.values.cols() == roles.size()) kind = Kind::columns;
  runner(kind).run({alive.size(),
                    [&](std::size_t /*run*/, std::size_t which) { return input_value(parameters, own, which); }, start,
                    finish, [&] { progress_.poll(); }});
  if (is_solved && has_arrivals && !backward) refuse_arrivals();
  return is_solved ? std::optional(std::move(end)) : std::nullopt;
}

}  // namespace archipel::invader

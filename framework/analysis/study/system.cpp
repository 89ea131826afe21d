#include "analysis/study/system.hpp"

#include <algorithm>
#include <archipel/error.hpp>
#include <climits>
#include <cmath>

#include "analysis/study/mappings.hpp"
#include "sweep/summary.hpp"
#include "text/cancel_check.hpp"

namespace archipel {
namespace {

/// In place of a power of 16, in the key of code that has no duration.
constexpr int of_rates = INT_MIN;

/// Where troughs are not followed.
constexpr double usual_atol = 1e-24;
/// Enough to tell which root a guess is bound for.
constexpr double guess_rtol = 1e-5;
constexpr double guess_atol = 1e-18;

/// A state that is filled from 0 through a chain of others grows as a power of the time. Through more than this many,
/// the power is above the order of the error estimate, and no step is short enough for a relative tolerance alone.
constexpr Eigen::Index longest_filled_chain = 4;

void put(const Eigen::Ref<const Vector>& values, const Rows& rows, Eigen::Index first = 0) {
  for (Eigen::Index i = 0; i < values.size(); ++i) rows[static_cast<std::size_t>(first + i)] = values[i];
}

void copy_out(const Rows& rows, Eigen::Ref<Vector> values, Eigen::Index first = 0) {
  for (Eigen::Index i = 0; i < values.size(); ++i) values[i] = rows[static_cast<std::size_t>(first + i)];
}

Vector take(const Rows& rows, Eigen::Index size, Eigen::Index first = 0) {
  return Vector::NullaryExpr(size, [&](Eigen::Index i) { return rows[static_cast<std::size_t>(first + i)]; });
}

/// How large each column of a segment's tangent starts. The solver has one absolute tolerance for all entries, so this
/// size sets their accuracy.
Dense tangent_sizes(const Dense& units, const std::vector<bool>& is_faint, double atol) {
  // The error allowed, in the smallest unit. It is below the relative tolerance, but above the rounding of the rates.
  constexpr double tangent_error = 1e-14;
  // A faint state has no trough of its own to show how far a small amount of it would fall.
  const double room_to_fall = units.rows() <= longest_filled_chain + 1 ? 1e60 : 1e10;
  Dense sizes(units.rows(), units.cols());
  for (Eigen::Index k = 0; k < units.cols(); ++k) {
    const double least = std::min(units.col(k).minCoeff(), units.col((k + 1) % units.cols()).minCoeff());
    sizes.col(k) = units.col(k) * (atol / tangent_error / least);
  }
  for (Eigen::Index i = 0; i < units.rows(); ++i) {
    if (is_faint[static_cast<std::size_t>(i)]) sizes.row(i) *= room_to_fall;
  }
  return sizes;
}

}  // namespace

System::System(const Study& given) : study(given), shared_(std::make_shared<Shared>()) {
  shared_->keeps_sign = states_that_keep_sign(study);
  shared_->has_divergence = has_divergence(study);
}

MappingInputs System::inputs(ParameterValues parameters, std::size_t cycle) const {
  const double duration = static_cast<double>(cycle) * study.period_at(parameters);
  return {std::move(parameters), duration};
}

std::shared_ptr<const CompiledModel> System::compile(const Key& key) const {
  // The period map of several states is run so often that it earns the code of a sweep.
  constexpr std::size_t few_runs = 4;
  constexpr std::size_t runs_of_a_sweep = 1000;
  // An orbit has at least about so many segments.
  constexpr std::size_t runs_of_an_orbit = 8;
  const CancelCheck check([&] { study.progress.poll(); });
  const auto [kind, power] = key;
  const bool is_dense = study.size() <= most_dense;
  if (kind == Kind::plain_run) return compile_for_measures(plain_run(study), {});
  if (kind == Kind::extremes) return compile_for_measures(extremes_mapping(study), {runs_of_an_orbit});
  const bool with_tangent = kind == Kind::with_tangent;
  std::size_t runs = with_tangent && is_dense ? static_cast<std::size_t>(study.size()) + 2 * study.varied.size() : 1;
  if (power == of_rates) return compile_for_measures(rates_mapping(study, with_tangent), {runs});
  if (runs > few_runs || (with_tangent && is_dense && !study.description.dynamics.is_map)) runs = runs_of_a_sweep;
  return compile_for_measures(period_mapping(study, std::pow(16.0, power), with_tangent), {runs});
}

// Code for one duration serves those well below it too, so that a changing period seldom costs a compilation.
Runner& System::runner(Kind kind, double duration) {
  int power = of_rates;
  if (duration != 0) power = study.is_autonomous_ode() ? 0 : static_cast<int>(std::ceil(std::log2(2 * duration) / 4));
  const Key key{kind, power};
  const auto fits = runners_.lower_bound(key);
  if (fits != runners_.end() && fits->first <= Key{kind, power + 1}) return fits->second;
  std::unique_lock finding(shared_->mutex);
  Code& code = shared_->compiled[key];
  finding.unlock();
  const std::scoped_lock compiling(code.mutex);
  if (!code.model) code.model = compile(key);
  return runners_.try_emplace(key, code.model).first->second;
}

std::size_t System::simulate(Runner& code, Runner::Job job, std::size_t most_effort) {
  job.poll = [this] { study.progress.poll(); };
  job.poll();
  return code.run(job, most_effort);
}

bool System::simulate_within_reason(Runner& code, Runner::Job job, std::optional<std::size_t>& greatest,
                                    bool is_guess) {
  // The effort allowed is a multiple of the greatest so far, plus a margin in case that was almost none. Giving up on a
  // guess costs only that guess, while giving up on a point of a branch may lose the branch.
  constexpr std::size_t guess_factor = 1;
  constexpr std::size_t guess_margin = 2;
  constexpr std::size_t usual_factor = 20;
  constexpr std::size_t usual_margin = 100;
  std::size_t most = SIZE_MAX;
  if (greatest) most = is_guess ? guess_margin + guess_factor * *greatest : usual_margin + usual_factor * *greatest;
  bool has_finished = true;
  job.finish = [&, finish = std::move(job.finish)](std::size_t run, const Outcome& outcome, Rows states,
                                                   std::span<const double> measures) {
    has_finished = has_finished && is_finished(outcome.status);
    finish(run, outcome, states, measures);
  };
  const std::size_t effort = simulate(code, std::move(job), most);
  if (!has_finished || effort >= most) return false;
  if (!is_guess) greatest = std::max(greatest.value_or(0), effort);
  return true;
}

// A state that is 0 at all of several nodes is absent, and nothing fills it.
bool System::follows_troughs(const Dense& states) const {
  if (study.description.dynamics.is_map || study.size() > most_dense) return false;
  const Eigen::Index absent = states.cols() > 1 ? (states.array() == 0).rowwise().all().count() : 0;
  return (states.array() == 0).colwise().count().maxCoeff() - absent <= longest_filled_chain;
}

double System::input_of(const MappingInputs& inputs, double start, double end, double atol, std::size_t which) const {
  if (which < inputs.parameters.size()) return inputs.parameters[which];
  const auto input = static_cast<RunInput>(which - inputs.parameters.size());
  if (input == RunInput::rtol) return is_guessing_ ? guess_rtol : rtol_;
  if (input == RunInput::atol) return is_guessing_ ? guess_atol : atol;
  const double time = inputs.duration * (input == RunInput::duration ? end - start : start);
  return study.description.dynamics.is_map ? std::round(time) : time;
}

// All segments of all cycles share the code for one period.
double System::longest_of(const Segments& segments, const MappingInputs& inputs) const {
  double longest = inputs.is_rates() ? 0 : study.period_at(inputs.parameters);
  for (std::size_t k = 0; k < segments.starts.size(); ++k)
    longest = std::max(longest, inputs.duration * (segments.ends[k] - segments.starts[k]));
  return longest;
}

bool System::has_pulse(double start, double end, const ParameterValues& parameters) const {
  // A pulse this near a node, in its own periods, is at the node and belongs to the segment before it.
  constexpr double same_phase = 1e-10;
  const auto fires = [&](const std::optional<Schedule>& schedule) {
    if (!schedule) return false;
    const double first = values_at(schedule->first, parameters).front() - values_at(study.origin, parameters).front();
    const double period = values_at(schedule->period, parameters).front();
    return std::floor((start - first) / period + same_phase) != std::floor((end - first) / period + same_phase);
  };
  return std::ranges::any_of(study.description.migration, fires, &Migration::pulses) ||
         std::ranges::any_of(study.description.events, fires, &Event::every);
}

std::optional<System::Images> System::images(const Segments& segments, const MappingInputs& inputs,
                                             bool with_extremes) {
  const Dense& from = segments.states;
  Images result{Dense(from.rows(), from.cols()), {}};
  bool is_defined = true;
  const auto finish = [&](std::size_t run, const Outcome& outcome, Rows states, std::span<const double> measures) {
    is_defined = is_defined && is_finished(outcome.status);
    copy_out(states, result.values.col(static_cast<Eigen::Index>(run)));
    result.measures.resize(static_cast<Eigen::Index>(measures.size()), from.cols());
    std::ranges::copy(measures, result.measures.col(static_cast<Eigen::Index>(run)).begin());
  };
  const double atol = inputs.is_period_map() && follows_troughs(from) ? 0 : usual_atol;
  const Runner::Job job{segments.starts.size(),
                        [&](std::size_t run, std::size_t which) {
                          return input_of(inputs, segments.starts[run], segments.ends[run], atol, which);
                        },
                        [&](std::size_t run, Rows states) { put(from.col(static_cast<Eigen::Index>(run)), states); },
                        finish};
  Runner& code = runner(with_extremes ? Kind::extremes : Kind::value, longest_of(segments, inputs));
  if (!is_guessing_ || inputs.is_rates()) {
    simulate(code, job);
  } else if (!simulate_within_reason(code, job, greatest_effort_, true)) {
    return std::nullopt;
  }
  return is_defined ? std::optional(std::move(result)) : std::nullopt;
}

std::optional<System::Image> System::image(const Vector& x, const MappingInputs& inputs, bool with_extremes) {
  const std::optional<Images> one = images({x, {0}, {1}}, inputs, with_extremes);
  return one ? std::optional(Image{one->values.col(0), one->measures.col(0)}) : std::nullopt;
}

void System::prepare_extremes() {
  try {
    runner(Kind::extremes, 1);
  } catch (const Cancelled&) {
    return;
  }
}

std::optional<Dense> System::rates(const Dense& states, const ParameterValues& parameters) {
  const std::vector<double> times(static_cast<std::size_t>(states.cols()));
  std::optional<Images> all = images({states, times, times}, {parameters});
  return all ? std::optional(std::move(all->values)) : std::nullopt;
}

std::optional<System::Shots> System::shot(const Segments& segments, const MappingInputs& inputs,
                                          const std::vector<MappingInputs>& others, const Dense& units,
                                          const std::vector<bool>& is_faint) {
  const Dense& from = segments.states;
  const Eigen::Index size = from.rows();
  const bool is_map = study.description.dynamics.is_map;
  if (!is_map && units.minCoeff() < least_state) return std::nullopt;
  const double atol = follows_troughs(from) ? tightest_atol : usual_atol;
  const Dense sizes = is_map ? Dense::Ones(size, from.cols()) : tangent_sizes(units, is_faint, atol);
  Shots result{Dense(size, from.cols()), Dense(size, from.size()), std::vector(others.size(), Dense(size, from.cols())),
               Vector::Constant(from.cols(), std::nan(""))};
  const std::size_t runs_of_segment = static_cast<std::size_t>(size) + others.size();
  const auto place_of = [&](std::size_t run) {
    return std::pair(static_cast<Eigen::Index>(run / runs_of_segment),
                     static_cast<Eigen::Index>(run % runs_of_segment));
  };
  const auto input = [&](std::size_t run, std::size_t which) {
    const Eigen::Index column = place_of(run).second;
    const std::size_t segment = run / runs_of_segment;
    return input_of(column < size ? inputs : others[static_cast<std::size_t>(column - size)], segments.starts[segment],
                    segments.ends[segment], atol * (1 + rtol_ / tightest_rtol) - tightest_atol, which);
  };
  const auto start = [&](std::size_t run, Rows states) {
    const auto [k, column] = place_of(run);
    put(from.col(k), states);
    if (column < size) states[static_cast<std::size_t>(size + column)] = sizes(column, k);
  };
  const auto finish = [&](std::size_t run, const Outcome& /*outcome*/, Rows states,
                          std::span<const double> /*measures*/) {
    const auto [k, column] = place_of(run);
    if (column >= size) return copy_out(states, result.others[static_cast<std::size_t>(column - size)].col(k));
    copy_out(states, result.derivatives.col(k * size + column), size);
    result.derivatives.col(k * size + column) /= sizes(column, k);
    if (column > 0) return;
    copy_out(states, result.ends.col(k));
    const std::size_t segment = run / runs_of_segment;
    if (shared_->has_divergence && !has_pulse(inputs.duration * segments.starts[segment],
                                              inputs.duration * segments.ends[segment], inputs.parameters))
      result.log_volumes[k] = (take(states, study.patches(), 2 * size).array() - divergence_start).sum();
  };
  const bool is_done =
      simulate_within_reason(runner(Kind::with_tangent, longest_of(segments, inputs)),
                             {segments.starts.size() * runs_of_segment, input, start, finish}, greatest_shot_, false);
  return is_done && result.derivatives.allFinite() ? std::optional(std::move(result)) : std::nullopt;
}

std::optional<System::Linear> System::linearised(const Vector& x, const MappingInputs& inputs,
                                                 const std::vector<MappingInputs>& others, const Dense* directions) {
  const Eigen::Index size = x.size();
  const auto columns = static_cast<std::size_t>(directions != nullptr ? directions->cols() : size);
  Linear result{{}, Dense(size, columns), std::vector<Vector>(others.size())};
  bool is_defined = true;
  const auto input = [&](std::size_t run, std::size_t which) {
    return input_of(run < columns ? inputs : others[run - columns], 0, 1,
                    size <= longest_filled_chain + 1 ? 0 : usual_atol, which);
  };
  const auto start = [&](std::size_t run, Rows states) {
    put(x, states);
    if (run >= columns) return;
    if (directions != nullptr) {
      put(directions->col(static_cast<Eigen::Index>(run)), states, size);
    } else {
      states[static_cast<std::size_t>(size) + run] = 1;
    }
  };
  const auto finish = [&](std::size_t run, const Outcome& outcome, Rows states, std::span<const double> /*measures*/) {
    is_defined = is_defined && is_finished(outcome.status);
    if (run == 0) result.value = take(states, size);
    if (run < columns) {
      result.derivatives.col(static_cast<Eigen::Index>(run)) = take(states, size, size);
    } else {
      result.others[run - columns] = take(states, size);
    }
  };
  Runner& code = runner(Kind::with_tangent, inputs.duration);
  const Runner::Job job{columns + others.size(), input, start, finish};
  if (inputs.is_rates()) {
    simulate(code, job);
  } else if (!simulate_within_reason(code, job, greatest_effort_, is_guessing_)) {
    return std::nullopt;
  }
  return is_defined ? std::optional(std::move(result)) : std::nullopt;
}

std::optional<Vector> System::simulated(const ParameterValues& parameters, const Vector* start) {
  constexpr std::size_t remembered_runs = 2;  // The run itself, and the one from its end.
  std::vector<double> key = parameters;
  if (start != nullptr) key.insert(key.end(), start->begin(), start->end());
  for (const auto& [known, end] : last_runs_) {
    if (known == key) return end;
  }
  std::optional<Vector> result;
  const auto begin = [&](std::size_t /*run*/, Rows states) {
    if (start != nullptr) put(*start, states);
  };
  simulate(runner(Kind::plain_run, 0),
           {1, [&](std::size_t /*run*/, std::size_t which) { return parameters[which]; }, begin,
            [&](std::size_t /*run*/, const Outcome& outcome, Rows states, std::span<const double> /*measures*/) {
              if (is_finished(outcome.status)) result = take(states, study.size());
            }});
  if (last_runs_.size() == remembered_runs) last_runs_.pop_front();
  last_runs_.emplace_back(std::move(key), result);
  return result;
}

}  // namespace archipel

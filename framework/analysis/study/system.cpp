#include "analysis/study/system.hpp"

#include <climits>
#include <cmath>

#include "analysis/study/mappings.hpp"
#include "sweep/summary.hpp"
#include "text/cancel_check.hpp"

namespace archipel {
namespace {

/// In place of a power of 16, in the key of code that has no duration.
constexpr int of_rates = INT_MIN;

void put(const Eigen::Ref<const Vector>& values, const Rows& rows, Eigen::Index first = 0) {
  for (Eigen::Index i = 0; i < values.size(); ++i) rows[static_cast<std::size_t>(first + i)] = values[i];
}

Vector take(const Rows& rows, Eigen::Index size, Eigen::Index first = 0) {
  return Vector::NullaryExpr(size, [&](Eigen::Index i) { return rows[static_cast<std::size_t>(first + i)]; });
}

double input_of(const MappingInputs& inputs, std::size_t which) {
  return which < inputs.parameters.size() ? inputs.parameters[which] : inputs.duration;
}

}  // namespace

MappingInputs System::inputs(ParameterValues parameters, std::size_t cycle) const {
  const double duration = static_cast<double>(cycle) * study.period_at(parameters);
  return {std::move(parameters), duration};
}

std::shared_ptr<const CompiledModel> System::compile(const Key& key) const {
  const CancelCheck check([&] { study.progress.poll(); });
  const auto [kind, power] = key;
  if (kind == Kind::plain_run) return compile_for_measures(plain_run(study), {});
  if (kind == Kind::extremes) return compile_for_measures(extremes_mapping(study, std::pow(16.0, power)), {});
  const bool with_tangent = kind == Kind::with_tangent;
  std::size_t runs =
      with_tangent && study.size() <= most_dense ? static_cast<std::size_t>(study.size()) + 2 * study.varied.size() : 1;
  // The period map of several states is run so often that it earns the code of a sweep.
  constexpr std::size_t few_runs = 4;
  constexpr std::size_t runs_of_a_sweep = 1000;
  if (runs > few_runs && power != of_rates) runs = runs_of_a_sweep;
  return compile_for_measures(power == of_rates ? rates_mapping(study, with_tangent)
                                                : period_mapping(study, std::pow(16.0, power), with_tangent),
                              {runs});
}

// Code for one duration serves those well below it too, so that a changing period seldom costs a compilation.
Runner& System::runner(Kind kind, double duration) {
  const int power = duration == 0 ? of_rates : static_cast<int>(std::ceil(std::log2(2 * duration) / 4));
  const auto fits = runners_.lower_bound({kind, power});
  if (fits != runners_.end() && fits->first.first == kind && fits->first.second <= power + 1) return fits->second;
  const Key key{kind, power};
  const std::scoped_lock lock(shared_->mutex);
  std::shared_ptr<const CompiledModel>& compiled = shared_->compiled[key];
  if (!compiled) compiled = compile(key);
  return runners_.try_emplace(key, compiled).first->second;
}

std::size_t System::simulate(Kind kind, double duration, Runner::Job job, std::size_t most_effort) {
  job.poll = [this] { study.progress.poll(); };
  job.poll();
  return runner(kind, duration).run(job, most_effort);
}

std::optional<System::Image> System::image(const Vector& x, const MappingInputs& inputs, bool with_extremes) {
  std::optional<Image> result;
  simulate(with_extremes ? Kind::extremes : Kind::value, inputs.duration,
           {1, [&](std::size_t /*run*/, std::size_t which) { return input_of(inputs, which); },
            [&](std::size_t /*run*/, Rows states) { put(x, states); },
            [&](std::size_t /*run*/, const Outcome& outcome, Rows states, std::span<const double> measures) {
              if (is_finished(outcome.status))
                result = {take(states, x.size()),
                          Eigen::Map<const Vector>(measures.data(), static_cast<Eigen::Index>(measures.size()))};
            }});
  return result;
}

std::optional<System::Linear> System::linearised(const Vector& x, const MappingInputs& inputs,
                                                 const std::vector<MappingInputs>& others, const Dense* directions) {
  const Eigen::Index size = x.size();
  const auto columns = static_cast<std::size_t>(directions != nullptr ? directions->cols() : size);
  Linear result{{}, Dense(size, columns), std::vector<Vector>(others.size())};
  bool is_defined = true;
  const auto input = [&](std::size_t run, std::size_t which) {
    return input_of(run < columns ? inputs : others[run - columns], which);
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
  // The effort allowed is a multiple of the greatest so far, plus a margin in case that was almost none. Giving up on a
  // guess costs only that guess, while giving up on a point of a branch may lose the branch.
  constexpr std::size_t guess_factor = 3;
  constexpr std::size_t guess_margin = 2;
  constexpr std::size_t usual_factor = 20;
  constexpr std::size_t usual_margin = 100;
  std::size_t most = SIZE_MAX;
  if (greatest_effort_ && inputs.is_period_map())
    most = is_guessing_ ? guess_margin + guess_factor * *greatest_effort_
                        : usual_margin + usual_factor * *greatest_effort_;
  const std::size_t effort =
      simulate(Kind::with_tangent, inputs.duration, {columns + others.size(), input, start, finish}, most);
  is_defined = is_defined && effort < most;
  if (is_defined && !is_guessing_ && inputs.is_period_map())
    greatest_effort_ = std::max(greatest_effort_.value_or(0), effort);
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
  simulate(Kind::plain_run, 0,
           {1, [&](std::size_t /*run*/, std::size_t which) { return parameters[which]; }, begin,
            [&](std::size_t /*run*/, const Outcome& outcome, Rows states, std::span<const double> /*measures*/) {
              if (is_finished(outcome.status)) result = take(states, study.size());
            }});
  if (last_runs_.size() == remembered_runs) last_runs_.pop_front();
  last_runs_.emplace_back(std::move(key), result);
  return result;
}

}  // namespace archipel

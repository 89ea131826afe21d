#include "analysis/study/changes.hpp"

#include <array>
#include <cmath>

#include "analysis/study/scaled_residual.hpp"
#include "description/variation.hpp"
#include "expression/evaluate.hpp"

namespace archipel {

std::vector<Jump> jumps_of(const Description& description) {
  std::vector<Jump> jumps;
  const auto add = [&](const Schedule& schedule, const std::vector<Assignment>& assignments, const Expr& where) {
    Jump& jump = jumps.emplace_back(Jump{schedule, description.dynamics.symbols()});
    for (const auto& [target, value] : assignments) jump.values[target->index] = choose(where, value, target);
  };
  if (description.dynamics.is_map) {
    // A map reads the time at the beginning of its step.
    jumps.push_back(
        {{description.start + 1, 1.0}, Rewriter().replace(time_symbol(), time_symbol() - 1.0)(laws_of(description))});
  }
  for (const Migration& migration : description.migration) {
    if (migration.pulses) add(*migration.pulses, pulse_of(description, migration), 1.0);
  }
  for (const Event& event : description.events) add(event.every.value(), event.set, event.where);
  return jumps;
}

SampledChanges::SampledChanges(const Study& study) : study_(study) {
  const std::vector<Expr> states = study.description.dynamics.symbols();
  for (const Jump& jump : jumps_of(study.description)) {
    std::vector<Expr>& changes = changes_.emplace_back();
    for (std::size_t s = 0; s < states.size(); ++s) changes.push_back(jump.values[s] - states[s]);
  }
  jumps_ = changes_.size();
  if (!study.description.dynamics.is_map) changes_.push_back(laws_of(study.description));
}

SampledChanges::Samples SampledChanges::with_empty(const std::vector<bool>& is_empty) const {
  return sampled(is_empty, {1.0, 1e3, 1e-2, 30.0, 1e6, 0.2}, false);
}

Eigen::MatrixXd SampledChanges::up_to(double size, bool by_patch) const {
  std::vector<double> sizes{1.0, 0.5, 0.2, 0.05, 1e-2, 1e-3};
  for (double& share : sizes) share *= size;
  return sampled(std::vector<bool>(study_.description.dynamics.states.size()), sizes, by_patch).sums;
}

SampledChanges::Samples SampledChanges::sampled(const std::vector<bool>& is_empty, const std::vector<double>& sizes,
                                                bool by_patch) const {
  const Description& description = study_.description;
  const Eigen::Index rows_of_state = by_patch ? study_.patches() : 1;
  const Eigen::Index rows = std::ssize(is_empty) * rows_of_state;
  const Eigen::Index count = rows + 2 * std::ssize(sizes);
  Samples samples{Eigen::MatrixXd(rows, count * std::ssize(changes_)), std::vector<bool>(is_empty.size())};
  UniformRandom random(4);
  Eigen::Index filled = 0;
  for (std::size_t kind = 0; kind < changes_.size(); ++kind) {
    std::vector<Evaluator> evaluators(changes_[kind].begin(), changes_[kind].end());
    for (Eigen::Index sample = 0; sample < count; ++sample) {
      const double size = sizes.at(static_cast<std::size_t>(sample) % sizes.size());
      const Vector x = size * random.vector(study_.size());
      const ParameterValues parameters = study_.parameters_at(std::array{random.uniform(), random.uniform()});
      double time = std::lerp(description.start, description.end, random.uniform());
      if (description.dynamics.is_map) time = std::ceil(time);
      const Evaluator::Leaves leaves = [&](const Node& leaf, std::size_t row) {
        if (leaf.op == Op::time) return time;
        if (leaf.op == Op::input) return parameters[leaf.index];
        return is_empty[leaf.index] ? 0 : x[static_cast<Eigen::Index>(leaf.index * description.patches() + row)];
      };
      Vector sums(rows);
      double largest = kind < jumps_ ? size : 0;  // A jump's change is a difference of values of that size.
      for (std::size_t s = 0; s < evaluators.size(); ++s) {
        const std::span<const double> values = evaluators[s](leaves);
        const Eigen::Map<const Vector> change(values.data(), std::ssize(values));
        Eigen::VectorBlock<Vector> own = sums.segment(static_cast<Eigen::Index>(s) * rows_of_state, rows_of_state);
        if (change.size() == rows_of_state) {
          own = change;
        } else {
          own.setConstant(change.mean());
        }
        largest = std::max(largest, change.cwiseAbs().maxCoeff());
        if ((change.array().abs() > 0).any()) samples.changes[s] = true;
      }
      if (sums.allFinite()) samples.sums.col(filled++) = largest > 0 ? Vector(sums / largest) : sums;
    }
  }
  samples.sums.conservativeResize(rows, filled);
  return samples;
}

std::string name_without_species(const State& state) {
  return state.symbol->name.substr(0, state.symbol->name.find('.'));
}

std::vector<std::vector<std::size_t>> states_by_name(const Description& description) {
  const std::size_t species = description.species ? description.species->count : 1;
  std::vector<std::vector<std::size_t>> groups(description.dynamics.states.size() / species);
  for (std::size_t s = 0; s < description.dynamics.states.size(); ++s) groups[s / species].push_back(s);
  return groups;
}

}  // namespace archipel

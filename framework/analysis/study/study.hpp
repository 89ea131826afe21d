#pragma once

#include <archipel/analysis.hpp>
#include <archipel/progress.hpp>
#include <span>
#include <vector>

#include "scenario/read.hpp"

namespace archipel {

using Vector = Eigen::VectorXd;
using ParameterValues = std::vector<double>;  ///< The values of those that are varied.

/// The scenario with the varied parameters as its last axes, each with the two ends of its range.
Description describe_varied(Draft draft, const std::vector<Varied>& varied);

/// The value of an expression of the varied parameters, in each row.
std::vector<double> values_at(const Expr& e, const ParameterValues& parameters);

/// A scenario that can be analysed, and how it repeats in time. The varied parameters are its only inputs.
struct Study {
  enum class Purpose {
    solutions,   ///< Running totals are left out, and a continuum of solutions is looked for.
    demography,  ///< The states are taken as they are.
    invasion,    ///< So they are here, and the inputs are the swept parameters instead.
  };

  /// Throws InputError, with the reason, for one that cannot.
  Study(Draft draft, const std::vector<Varied>& ranges, const AnalysisSettings& given,
        Purpose purpose = Purpose::solutions);

  /// Whether it is in continuous time, with no pulses, periodic events or forcing.
  [[nodiscard]] bool is_autonomous_ode() const { return period == 0.0; }
  /// State s in patch i is entry s patches + i.
  [[nodiscard]] Eigen::Index size() const {
    return static_cast<Eigen::Index>(description.dynamics.states.size() * description.patches());
  }
  [[nodiscard]] Eigen::Index patches() const { return static_cast<Eigen::Index>(description.patches()); }
  [[nodiscard]] bool is_signed(Eigen::Index entry) const {
    return description.dynamics.states[static_cast<std::size_t>(entry / patches())].is_signed;
  }
  [[nodiscard]] std::vector<std::string> state_names() const;
  /// At these shares of the ranges.
  [[nodiscard]] ParameterValues parameters_at(std::span<const double> shares) const;
  [[nodiscard]] ParameterValues parameters_at(double share) const {
    return parameters_at(std::vector(varied.size(), share));
  }
  [[nodiscard]] Vector initial(const ParameterValues& parameters) const;
  [[nodiscard]] double period_at(const ParameterValues& parameters) const {
    return values_at(period, parameters).front();
  }
  /// "p = 0.1, T = 2"
  [[nodiscard]] std::string place_name(const ParameterValues& parameters) const;

  std::vector<Varied> varied;
  AnalysisSettings settings;
  ProgressReporter progress;
  Description description;
  Expr period;  ///< After which everything repeats.
  Expr origin;  ///< The time at which solutions are taken: that of a pulse, if there are any.
  bool has_pulses = false;
  ParameterValues swept;           ///< For an invasion: the point of the sweep that the period and origin are for.
  std::vector<bool> infected;      ///< As `infected_states` gives them.
  std::vector<std::string> notes;  ///< What any answer should say about how the scenario was taken.
};

[[noreturn]] void refuse_analysis(std::string_view cause, std::string_view hint);

/// Sets the period and origin of a study.
void find_period(Study& study);

}  // namespace archipel

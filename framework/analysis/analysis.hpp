// The analyses. All of them run the simulator: the rates of an ODE are one step of a map, and a period map is the
// solver run for one period with its variational equations, pulses included.
#pragma once

#include <archipel/analysis.hpp>
#include <archipel/invasion.hpp>
#include <array>
#include <functional>
#include <string_view>

#include "analysis/study/study.hpp"

namespace archipel {

Equilibria find_equilibria(const Study& study);
/// Call it before the study is made, which holds no more than two.
void check_bifurcation_parameters(const std::vector<Varied>& varied);
/// If it is cancelled, it gives what it has found.
Bifurcations find_bifurcations(const Study& study);
Demography find_demography(const Study& study);

/// By state: whether it has one of these names. Throws InputError for a name that none has.
std::vector<bool> states_called(const Description& description, const std::vector<std::string>& names);
/// It moves the study from point to point of its sweep.
Invasions find_invasions(Study& study, const std::vector<bool>& invading);

/// The varied parameter is the last axis.
Thresholds find_thresholds(const Description& description, const std::string& measure,
                           const AnalysisSettings& settings);

}  // namespace archipel

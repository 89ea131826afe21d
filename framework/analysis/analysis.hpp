// The analyses. All of them run the simulator: the rates of a flow are one step of a map, and a period map is the
// solver run for one period with its variational equations, pulses included.
#pragma once

#include <archipel/analysis.hpp>
#include <array>
#include <functional>
#include <string_view>

#include "analysis/study/study.hpp"

namespace archipel {

constexpr std::array<std::string_view, 3> stability_names{"stable", "unstable", "undecided"};
constexpr std::array<std::string_view, 7> point_kind_names{"regular", "fold",  "branch", "hopf",
                                                           "flip",    "torus", "cusp"};

Equilibria find_equilibria(const Study& study);
Bifurcations find_bifurcations(const Study& study);
Demography find_demography(const Study& study);

/// The varied parameter is the last axis. `progress` is as for a sweep.
Thresholds find_thresholds(const Description& description, const std::string& measure, const AnalysisSettings& settings,
                           const std::function<void(double)>& progress = {});

}  // namespace archipel

// The mesh of multiple shooting adapts to the derivatives of its segments.
//
// A segment is split where it magnifies changes, so that Newton's method converges from afar. It is also split where it
// shrinks some changes far more than others, so that the small multipliers keep their digits. Segments that do neither
// are joined. The first node stays, and a cycle of several periods keeps a node at the start of each.
#pragma once

#include "analysis/periodic/shooting.hpp"

namespace archipel {

/// No more segments than this are made for the sake of small multipliers.
Eigen::Index most_resolving_segments(Eigen::Index states);

/// The times that suit this orbit, or nothing if its own do.
std::optional<std::vector<double>> better_times(const Study& study, const Shot& shot);

/// The same orbit with nodes at other times.
std::optional<Orbit> on_mesh(const Shooting& shooting, const Orbit& orbit, const MappingInputs& inputs,
                             const std::vector<double>& times);

/// The path from a state over one period, on the coarsest mesh. A state that is `at_rest` is put at all nodes.
std::optional<Orbit> path_through(const Shooting& shooting, const Vector& x, const MappingInputs& inputs,
                                  bool at_rest = false);

/// Linearises an orbit on a mesh that suits it.
std::optional<Shot> adapted(const Shooting& shooting, Orbit orbit, const MappingInputs& inputs,
                            const std::vector<Shooting::Difference>& differences = {});

}  // namespace archipel

// Finds the roots of a study's residual with no guess from the user.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "analysis/study/scaled_residual.hpp"

namespace archipel {

/// Up to this many states in all patches, the search covers the whole space. The faces on which some states are 0
/// double in number with each state, and with weakly linked patches the roots multiply faster still.
constexpr Eigen::Index most_searched = 12;

struct Roots {
  struct Root {
    Vector x;
    Spectrum spectrum;
    bool is_in_continuum = false;  ///< Then it stands for all those with the same states at 0.
  };

  std::vector<Root> found;
  std::size_t starts = 0;
  bool is_cut_short = false;
  bool was_late = false;
  std::optional<Vector> simulated;
  bool has_settled = false;  ///< In a large system: whether the run has led to a root that is not unstable.
};

struct SearchEffort {
  /// The search goes on until so many times as many starts as it has roots, and a hundred or so more, have found
  /// nothing new.
  double patience;
  bool simulates = true;  ///< Whether it starts with the end of the user's run.
  /// A start that comes this near a known root, relative to each state, is taken to be bound for it.
  double nearness = 1e-5;
  bool is_for_seeds = false;  ///< A large system's run is then extended less, and fewer of its eigenvalues are found.
  std::function<bool()> is_late{};  ///< If it says so, no more starts are made.
};

Roots search_roots(System& system, const ScaledResidual& scaling, const MappingInputs& inputs,
                   const SearchEffort& effort);

std::string search_text(const Study& study, const Roots& roots);

}  // namespace archipel

// Finds the roots of a study's residual with no guess from the user.
#pragma once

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
  std::optional<Vector> simulated;
  bool has_settled = false;  ///< In a large system: whether the run has led to a root that is not unstable.
};

/// It goes on until `patience` times as many starts as it has roots, and a few hundred more, have found nothing new.
Roots search_roots(System& system, const ScaledResidual& scaling, const MappingInputs& inputs, double patience);

std::string search_text(const Study& study, const Roots& roots);

}  // namespace archipel

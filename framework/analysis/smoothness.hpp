#pragma once

#include "analysis/invasion/roles.hpp"

namespace archipel {

/// Finds the solutions at which the equations have no Jacobian because some states are 0, as with S I/(S + I) or
/// min(F, M) in an empty habitat. The slopes along the axes then say nothing about the stability.
class Smoothness {
 public:
  explicit Smoothness(const Study& study);

  bool holds_at(const Vector& x, const Vector& scale, const ParameterValues& parameters = {});

 private:
  const Study& study_;
  invader::PatchValues changes_;
};

/// Takes back the stability of such solutions in a diagram, and the branch points that only their nearness has caused.
void mark_kinks(const Study& study, Bifurcations& diagram);

}  // namespace archipel

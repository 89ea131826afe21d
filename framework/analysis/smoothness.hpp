#pragma once

#include "analysis/invasion/roles.hpp"

namespace archipel {

/// Finds the solutions at which the equations have no Jacobian because some states are 0, as with S I/(S + I) or
/// min(F, M) in an empty habitat. The slopes along the axes then say nothing about the stability.
class Smoothness {
 public:
  explicit Smoothness(const Study& study);

  bool holds_at(const Vector& x, const Vector& scale);

 private:
  const Study& study_;
  invader::PatchValues changes_;
};

}  // namespace archipel

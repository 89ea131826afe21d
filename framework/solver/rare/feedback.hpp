// Which states can grow again after they have become rare.
#pragma once

#include <vector>

#include "description/description.hpp"
#include "solver/core/signs.hpp"

namespace archipel {

struct Feedback {
  Feedback(const Description& description, Signs& signs);

  /// By state: whether it lies on a loop of positive feedback, as E and I do, or feeds one, as a seed bank does. An
  /// error in any other state stays as small as it is.
  std::vector<bool> may_return;
  /// By state: whether an event may multiply it, or pass it on to another state.
  std::vector<bool> is_amplified;
};

/// The rates of change without migration, or a map's next values.
std::vector<Expr> local_laws(const Dynamics& dynamics);

}  // namespace archipel

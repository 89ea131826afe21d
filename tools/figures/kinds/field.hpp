// The equations of a system with one or two unknowns, as functions to draw.
#pragma once

#include <array>

#include "description/variation.hpp"
#include "expression/evaluate.hpp"
#include "figures/stored.hpp"

namespace archipel::figures {

/// One state in one patch.
struct Unknown {
  std::size_t state = 0;
  std::size_t patch = 0;
};

/// The dimensions of the result along which the laws change.
Dimensions dimensions_read(const std::vector<Expr>& laws, const ResultReader& file);

/// Whether the laws depend on nothing but the present state: not on time, the past or chance.
bool is_autonomous(const Description& description);

/// The laws in the first run of a view.
class Field {
 public:
  Field(const Description& description, const View& view, const std::vector<Unknown>& unknowns);

  /// With one unknown, y is ignored and comes back as it is.
  Point operator()(const Point& at);

 private:
  std::vector<Unknown> unknowns_;
  std::vector<Evaluator> laws_;
  std::map<std::size_t, double> inputs_;
};

}  // namespace archipel::figures

// Explicit Runge-Kutta methods. Stage i is the rate k_i at the time t + c_i h and the state x + h sum_j a_ij k_j.
#pragma once

#include <cstddef>
#include <vector>

#include "description/description.hpp"

namespace archipel {

struct Tableau {
  using Weights = std::vector<double>;

  std::vector<double> c;
  std::vector<Weights> a;
  std::size_t result;  ///< The stage whose state is the new one. It and those after it serve only the dense output.
  std::size_t degree;  ///< Of the dense output. Its first three coefficients make the cubic of Hermite,
  std::vector<Weights> dense{};  ///< and these give the others.
  Weights fifth_order_error{};
  Weights third_order{};  ///< Of the embedded method of that order.
  /// The error of the dense output. The last stage is the rate at a point on it, and this compares that with its slope.
  Weights dense_error{};
};

const Tableau& tableau_of(Method method);

}  // namespace archipel

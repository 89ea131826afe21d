#include "solver/stiff/bdf_output.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <vector>

namespace archipel {
namespace {

constexpr std::size_t stiff_degree = 5;  // The highest order of CVODE's formulas.
using Polynomial = std::array<double, stiff_degree + 1>;

/// The coefficients of a dense output, from those of the powers of s - 1.
Polynomial in_nested_form(Polynomial p) {
  Polynomial result{};
  for (std::size_t k = 0; k < p.size(); ++k) {
    // Divides by s, then by 1 - s, in turn. The remainder is the next coefficient.
    if (k % 2 == 0) {
      for (std::size_t i = p.size() - 1; i-- > 0;) p[i] -= p[i + 1];
    }
    result[k] = p.front();
    std::shift_left(p.begin(), p.end(), 1);
    p.back() = 0;
    if (k % 2 == 1) std::ranges::transform(p, p.begin(), std::negate());
  }
  return result;
}

}  // namespace

void set_dense_output(const Workspace& workspace, const Runs& runs, std::size_t lane, const Cvode& cvode, double finish,
                      double length) {
  const DenseOutput& dense_output = *workspace.kept_dense_output();
  const std::size_t size = workspace.states.whole->rows;
  const Lanes& lanes = runs.lanes;
  lanes.at(dense_output.start, lane) = runs.time(lane);
  lanes.at(dense_output.length, lane) = finish - runs.time(lane);
  lanes.at(dense_output.reach, lane) = 1;
  thread_local std::vector<Polynomial> taylor;
  taylor.assign(size, {});
  double factor = 1;
  // CVODE's polynomial holds only over its last step, whose length matches `length` but for rounding. A clearly
  // greater length is several steps that the run's time could not tell apart, and they are joined by a straight line.
  constexpr double single_step_ratio = 1.5;
  if (length < single_step_ratio * cvode.last_step()) {
    for (std::size_t k = 1; k <= stiff_degree; ++k) {
      factor *= length / static_cast<double>(k);
      const std::span<const double> derivative = cvode.derivative(static_cast<int>(k));
      for (std::size_t i = 0; i < derivative.size(); ++i) taylor[i][k] = factor * derivative[i];
    }
  }
  for (std::size_t i = 0; i < size; ++i) {
    Polynomial terms = in_nested_form(taylor[i]);
    terms[0] = lanes.rows(workspace.states.whole, lane)[i];
    terms[1] = cvode.states()[i] - terms[0];
    lanes.rows(dense_output.origin.whole, lane)[i] = terms[0];
    for (std::size_t k = 0; k < dense_output.coefficients.size(); ++k)
      lanes.rows(dense_output.coefficients[k].whole, lane)[i] = k < stiff_degree ? terms[k + 1] : 0;
  }
}

}  // namespace archipel

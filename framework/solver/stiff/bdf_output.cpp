#include "solver/stiff/bdf_output.hpp"

#include <array>
#include <vector>

#include "solver/core/parallel.hpp"

namespace archipel {
namespace {

constexpr std::size_t stiff_degree = 5;  // The highest order of CVODE's formulas.
using Polynomial = std::array<double, stiff_degree + 1>;

/// The coefficients of a dense output, from those of the powers of s - 1.
Polynomial in_nested_form(Polynomial p) {
#pragma GCC unroll 6
  for (std::size_t k = 0; k < p.size(); ++k) {
    // What stands from k on is divided by s, or in turn by 1 - s. The remainder stays at k.
#pragma GCC unroll 5
    for (std::size_t i = stiff_degree; i > k; --i) {
      if (k % 2 == 0) {
        p[i - 1] -= p[i];
      } else {
        p[i] = -p[i];
      }
    }
  }
  return p;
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
  std::vector<Rows> coefficients;
  for (const StateField& field : dense_output.coefficients) coefficients.push_back(lanes.rows(field.whole, lane));
  // CVODE's polynomial holds only over its last step, whose length matches `length` but for rounding. A clearly
  // greater length is several steps that the run's time could not tell apart, and they are joined by a straight line.
  constexpr double single_step_ratio = 1.5;
  const bool is_one_step = length < single_step_ratio * cvode.last_step();
  double factor = 1;
  // The fields first hold the coefficients of the powers of s - 1.
  for (std::size_t k = 1; k <= coefficients.size(); ++k) {
    factor *= length / static_cast<double>(k);
    const std::span<const double> derivative =
        is_one_step ? cvode.derivative(static_cast<int>(k)) : std::span<const double>();
    for_each_index(size, [=, power = coefficients[k - 1]](std::size_t i) {
      power[i] = derivative.empty() ? 0 : factor * derivative[i];
    });
  }
  const Rows states = lanes.rows(workspace.states.whole, lane);
  const Rows origin = lanes.rows(dense_output.origin.whole, lane);
  const std::span<const double> reached = cvode.states();
  for_each_index(size, [&](std::size_t i) {
    Polynomial terms{};
#pragma GCC unroll 5
    for (std::size_t k = 1; k <= stiff_degree; ++k) terms[k] = coefficients[k - 1][i];
    terms = in_nested_form(terms);
    origin[i] = states[i];
    coefficients[0][i] = reached[i] - states[i];
#pragma GCC unroll 4
    for (std::size_t k = 2; k <= stiff_degree; ++k) coefficients[k - 1][i] = terms[k];
  });
}

}  // namespace archipel

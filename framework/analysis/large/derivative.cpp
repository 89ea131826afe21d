#include "analysis/large/derivative.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace archipel::large {
namespace {

/// The real parts, and then the imaginary ones.
Vector stacked(const ComplexVector& v) {
  Vector parts(2 * v.size());
  parts << v.real(), v.imag();
  return parts;
}

ComplexVector unstacked(const Vector& parts) {
  ComplexVector v(parts.size() / 2);
  v.real() = parts.head(v.size());
  v.imag() = parts.tail(v.size());
  return v;
}

/// For states over their scale. Hubs stay as they are.
void rescale(perron::Sparse& matrix, const Vector& scale) {
  Vector all = Vector::Ones(matrix.rows());
  all.head(scale.size()) = scale;
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    const double factor = 1 / all[row];
    for (perron::Sparse::InnerIterator entry(matrix, row); entry; ++entry)
      entry.valueRef() *= factor * all[entry.col()];
  }
}

/// The error of the products may keep GMRES from its tolerance. A solution within this factor of it still serves.
constexpr double tolerated_excess = 1e3;

}  // namespace

Derivative::Derivative(System& given_system, const ScaledResidual& given_scaling,
                       std::shared_ptr<const Sparsity> given_sparsity, Vector x, MappingInputs given_inputs)
    : system(given_system),
      scaling(given_scaling),
      sparsity(std::move(given_sparsity)),
      inputs(std::move(given_inputs)),
      x_(std::move(x)),
      probe_(UniformRandom(5).vector(x_.size()).array() - 0.5) {}

std::shared_ptr<Derivative> Derivative::at(System& system, const ScaledResidual& scaling,
                                           std::shared_ptr<const Sparsity> sparsity, const Vector& x,
                                           const MappingInputs& inputs, const std::vector<MappingInputs>& others) {
  auto derivative = std::make_shared<Derivative>(system, scaling, std::move(sparsity), x, inputs);
  const Dense direction = derivative->probe_.cwiseProduct(scaling.scale);
  std::optional<System::Linear> linear = system.linearised(x, inputs, others, &direction);
  if (!linear || !linear->derivatives.allFinite()) return nullptr;
  derivative->value = std::move(linear->value);
  derivative->other_values = std::move(linear->others);
  derivative->image_of_probe_ = linear->derivatives.cwiseQuotient(scaling.scale);
  if (derivative->sparsity->is_matrix_cheap()) derivative->form_matrix();
  return derivative;
}

std::optional<perron::HubMatrix> Derivative::matrix_by_colours() const {
  // The system judges the effort of a call beside that of earlier ones, so each has only a few runs.
  constexpr Eigen::Index runs_per_call = 8;
  Dense products(x_.size(), sparsity->directions());
  for (Eigen::Index first = 0; first < products.cols(); first += runs_per_call) {
    Dense directions(x_.size(), std::min(runs_per_call, products.cols() - first));
    for (Eigen::Index k = 0; k < directions.cols(); ++k)
      directions.col(k) = sparsity->direction(first + k).cwiseProduct(scaling.scale);
    const std::optional<System::Linear> linear = system.linearised(x_, inputs, {}, &directions);
    if (!linear) return std::nullopt;
    products.middleCols(first, directions.cols()) = linear->derivatives.array().colwise() / scaling.scale.array();
  }
  return perron::HubMatrix{sparsity->matrix_from(products), x_.size()};
}

bool Derivative::form_matrix() {
  // The matrix must give the product that is known, to well within this. Otherwise only products are used.
  constexpr double most_mismatch = 1e-8;
  if (std::exchange(has_tried_matrix_, true)) return matrix_.size > 0;
  std::optional<perron::HubMatrix> matrix = sparsity->by_chain_rule(x_, inputs.parameters);
  if (matrix) {
    rescale(matrix->entries, scaling.scale);
  } else {
    matrix = matrix_by_colours();
  }
  if (!matrix || !((matrix->times(probe_) - image_of_probe_).norm() <= most_mismatch * image_of_probe_.norm()))
    return false;
  matrix_.entries.swap(matrix->entries);
  matrix_.size = matrix->size;
  if (matrix_.hubs() == 0 && 2 * matrix_.entries.nonZeros() > matrix_.size * matrix_.size) full_ = matrix_.entries;
  return true;
}

const perron::HubMatrix* Derivative::matrix_to_factor() {
  return sparsity->has_factors() && form_matrix() ? &matrix_ : nullptr;
}

Vector Derivative::times(const Vector& v) const {
  if (matrix_.size > 0) {
    system.study.progress.poll();
    return full_.size() > 0 ? Vector(full_ * v) : matrix_.times(v);
  }
  const Dense direction = v.cwiseProduct(scaling.scale);
  const std::optional<System::Linear> linear =
      v.allFinite() ? system.linearised(x_, inputs, {}, &direction) : std::nullopt;
  if (!linear) return Vector::Constant(v.size(), std::nan(""));
  return linear->derivatives.cwiseQuotient(scaling.scale);
}

Vector Derivative::residual_times(const Vector& v) const {
  Vector result = times(v) / scaling.residual_scale(inputs);
  if (inputs.is_period_map()) result -= v;
  if (scaling.has_totals()) result -= scaling.along_totals(v);
  return result;
}

double Derivative::typical_residual_size() const {
  if (inputs.is_period_map()) return (image_of_probe_ - probe_).norm() / probe_.norm();
  return typical_size() / scaling.residual_scale(inputs);
}

// Along the conserved totals the residual's Jacobian is -1, and the factors serve for the rest.
Vector Derivative::rough_inverse(const ShiftedFactors& factors, const Vector& right) const {
  if (!scaling.has_totals()) return scaling.residual_scale(inputs) * factors.solve(right);
  const Vector along = scaling.along_totals(right);
  const Vector rest = scaling.residual_scale(inputs) * factors.solve(Vector(right - along));
  return rest - scaling.along_totals(rest) - along;
}

bool Derivative::solve(const Equations& equations, const Vector& right, double tolerance, Preconditioner& kept,
                       Vector& solution) {
  // This bounds the time where there are no factors.
  constexpr Eigen::Index most_steps = 1000;
  // Fewer steps than this seldom suffice without factors. Those of an earlier point get as many.
  constexpr Eigen::Index few_steps = 30;
  // Fresh factors leave only the border and the eigenvalues within their shift to GMRES.
  constexpr Eigen::Index most_steps_with_factors = 100;
  // The factors are those of a matrix that is shifted by this share of its size, so that they exist at a bifurcation.
  constexpr double shift_share = 1e-7;
  const Product inverse = [&](const Vector& v) { return equations.rough_inverse(*kept, v); };
  const auto iterate = [&](Eigen::Index steps) {
    return gmres(equations.times, kept ? inverse : Product(), right, tolerance, steps, solution);
  };
  solution = Vector::Zero(right.size());
  if (right.norm() <= tolerance) return true;
  if (sparsity->has_factors()) {
    const Eigen::Index steps = sparsity->steps_per_factors();
    if ((kept || steps > few_steps) && iterate(kept ? few_steps : std::min(steps, most_steps))) return true;
  }
  const perron::HubMatrix* matrix = matrix_to_factor();
  kept.reset();
  if (matrix != nullptr) {
    const double shift = (inputs.is_period_map() ? 1 : 0) + shift_share * scaling.residual_scale(inputs);
    kept = std::make_unique<ShiftedFactors>(*matrix, Complex(shift, equations.frequency));
  }
  return iterate(kept ? most_steps_with_factors : most_steps) ||
         (equations.times(solution) - right).norm() <= tolerated_excess * tolerance;
}

Vector Derivative::solve(const Vector& right, double tolerance, Preconditioner& kept) {
  Vector solution;
  solve({[&](const Vector& v) { return residual_times(v); }, 0,
         [&](const ShiftedFactors& factors, const Vector& v) { return rough_inverse(factors, v); }},
        right, tolerance, kept, solution);
  return solution;
}

std::optional<Vector> Derivative::solve(const Border& border, const Vector& right, double tolerance,
                                        Preconditioner& kept) {
  const Eigen::Index size = x_.size();
  const auto product = [&](const Vector& v) {
    Vector result(size + 1);
    result << residual_times(v.head(size)) + v[size] * border.column, border.row.dot(v);
    return result;
  };
  const auto inverse = [&](const ShiftedFactors& factors, Vector v) {
    v.head(size) = rough_inverse(factors, v.head(size));
    return v;
  };
  Vector solution;
  return solve({product, 0, inverse}, right, tolerance, kept, solution) ? std::optional(solution) : std::nullopt;
}

ComplexVector Derivative::resolved(double frequency, const ComplexVector& right, const ComplexVector& q) {
  // The right sides are differences, which have no more digits than this.
  constexpr double accuracy = 1e-10;
  const double rate = scaling.residual_scale(inputs);
  const Eigen::Index size = x_.size();
  const auto product = [&](const Vector& parts) {
    const ComplexVector v = unstacked(parts);
    ComplexVector result = Complex(0, frequency) * v;
    result.real() -= rate * residual_times(parts.head(size));
    result.imag() -= rate * residual_times(parts.tail(size));
    if (q.size() > 0) result += q.dot(v) * q;
    return stacked(result);
  };
  const auto inverse = [&](const ShiftedFactors& factors, const Vector& parts) -> Vector {
    if (frequency != 0) return -stacked(factors.solve(unstacked(parts)));
    Vector result(parts.size());
    result << rough_inverse(factors, parts.head(size)), rough_inverse(factors, parts.tail(size));
    return -result / rate;
  };
  Preconditioner kept;
  Vector solution;
  if (!solve({product, frequency, inverse}, stacked(right), accuracy * right.norm(), kept, solution))
    solution.fill(std::nan(""));
  return unstacked(solution);
}

}  // namespace archipel::large

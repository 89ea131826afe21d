#include "analysis/large/shifted_factors.hpp"

#include <klu.h>

#include <cmath>
#include <new>

namespace archipel::large {
namespace {

template <class Values>
Values shifted_values(const Sparse& matrix, Eigen::Index size, typename Values::Scalar shift) {
  Values values = matrix.coeffs().matrix().template cast<typename Values::Scalar>();
  for (Eigen::Index column = 0, entry = 0; column < matrix.cols(); ++column) {
    for (; entry < matrix.outerIndexPtr()[column + 1]; ++entry) {
      if (matrix.innerIndexPtr()[entry] == column) values[entry] -= column < size ? shift : 1.0;
    }
  }
  return values;
}

/// KLU takes a complex number as its two parts in a row, which is how the standard lays it out.
double* parts_of(ComplexVector& values) { return reinterpret_cast<double*>(values.data()); }

}  // namespace

struct ShiftedFactors::Klu {
  Klu() { klu_defaults(&common); }
  ~Klu() {
    klu_free_numeric(&numeric, &common);  // It serves complex factors too.
    klu_free_symbolic(&symbolic, &common);
  }
  Klu(const Klu&) = delete;
  Klu& operator=(const Klu&) = delete;

  klu_common common{};
  klu_symbolic* symbolic = nullptr;
  klu_numeric* numeric = nullptr;
};

ShiftedFactors::ShiftedFactors(const perron::HubMatrix& given, Complex shift) : klu_(std::make_unique<Klu>()) {
  // A diagonal pivot is kept unless it is below this share of its column. KLU's own 0.001 costs eigenvalues a digit.
  constexpr double least_pivot = 0.01;
  // The sum has an entry all along the diagonal.
  const Sparse matrix = perron::Sparse(given.entries + perron::diagonal_matrix(Vector::Zero(given.entries.rows())));
  klu_common& common = klu_->common;
  common.tol = least_pivot;
  // KLU only reads these, but its interface does not say so.
  std::vector<int> starts(matrix.outerIndexPtr(), matrix.outerIndexPtr() + matrix.cols() + 1);
  std::vector<int> rows(matrix.innerIndexPtr(), matrix.innerIndexPtr() + matrix.nonZeros());
  klu_->symbolic = klu_analyze(static_cast<int>(matrix.cols()), starts.data(), rows.data(), &common);
  if (klu_->symbolic == nullptr) throw std::bad_alloc();
  if (shift.imag() == 0) {
    auto values = shifted_values<Vector>(matrix, given.size, shift.real());
    klu_->numeric = klu_factor(starts.data(), rows.data(), values.data(), klu_->symbolic, &common);
  } else {
    auto values = shifted_values<ComplexVector>(matrix, given.size, shift);
    klu_->numeric = klu_z_factor(starts.data(), rows.data(), parts_of(values), klu_->symbolic, &common);
  }
  if (common.status == KLU_OUT_OF_MEMORY) throw std::bad_alloc();
}

ShiftedFactors::~ShiftedFactors() = default;

Vector ShiftedFactors::solve(const Vector& right) const {
  const int size = klu_->symbolic->n;
  Vector all = Vector::Zero(size);
  all.head(right.size()) = right;
  if (klu_solve(klu_->symbolic, klu_->numeric, size, 1, all.data(), &klu_->common) == 0) all.fill(std::nan(""));
  return all.head(right.size());
}

ComplexVector ShiftedFactors::solve(const ComplexVector& right) const {
  const int size = klu_->symbolic->n;
  ComplexVector all = ComplexVector::Zero(size);
  all.head(right.size()) = right;
  if (klu_z_solve(klu_->symbolic, klu_->numeric, size, 1, parts_of(all), &klu_->common) == 0) all.fill(std::nan(""));
  return all.head(right.size());
}

}  // namespace archipel::large

#include "solver/linear/vector.hpp"

#include <nvector/nvector_serial.h>

#include <array>
#include <cmath>

#include "solver/core/parallel.hpp"

namespace archipel::linear {
namespace {

double* data(N_Vector vector) { return NV_DATA_S(vector); }
std::size_t length(N_Vector vector) { return static_cast<std::size_t>(NV_LENGTH_S(vector)); }

/// Entry i may depend on entry i of the result, but on no other.
template <class Value>
void set_block(double* result, std::size_t first, std::size_t end, Value value) {
#pragma omp simd
  for (std::size_t i = first; i < end; ++i) result[i] = value(i);
}

template <class Value>
void set_each(N_Vector result, const Value& value) {
  for_each_block(length(result),
                 [&](std::size_t first, std::size_t end) { set_block(data(result), first, end, value); });
}

template <class Term>
double sum_of(std::size_t size, const Term& term) {
  constexpr std::size_t ways = 8;  // Each addition waits for the last of its own sum, so several sums go side by side.
  const auto sum_block = [&](std::size_t first, std::size_t end) {
    std::array<double, ways> sums{};
    for (; first + ways <= end; first += ways) {
#pragma GCC unroll 8
      for (std::size_t k = 0; k < ways; ++k) sums[k] += term(first + k);
    }
    for (; first < end; ++first) sums[0] += term(first);
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  };
  return joined_over_blocks(size, sum_block, std::plus());
}

void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector result) {
  set_each(result, [a, b, u = data(x), v = data(y)](std::size_t i) { return a * u[i] + b * v[i]; });
}

void fill(double value, N_Vector result) {
  set_each(result, [value](std::size_t /*i*/) { return value; });
}

void multiply(N_Vector x, N_Vector y, N_Vector result) {
  set_each(result, [u = data(x), v = data(y)](std::size_t i) { return u[i] * v[i]; });
}

void divide(N_Vector x, N_Vector y, N_Vector result) {
  set_each(result, [u = data(x), v = data(y)](std::size_t i) { return u[i] / v[i]; });
}

void invert(N_Vector x, N_Vector result) {
  set_each(result, [u = data(x)](std::size_t i) { return 1 / u[i]; });
}

void scale(double factor, N_Vector x, N_Vector result) {
  set_each(result, [factor, u = data(x)](std::size_t i) { return factor * u[i]; });
}

double dot_product(N_Vector x, N_Vector y) {
  return sum_of(length(x), [u = data(x), v = data(y)](std::size_t i) { return u[i] * v[i]; });
}

double weighted_norm(N_Vector x, N_Vector weights) {
  const auto square = [u = data(x), w = data(weights)](std::size_t i) { return (u[i] * w[i]) * (u[i] * w[i]); };
  return std::sqrt(sum_of(length(x), square) / static_cast<double>(length(x)));
}

// SUNDIALS fixes the types of these two.
// NOLINTBEGIN(readability-non-const-parameter)

/// The result may be the first of the vectors.
int combine(int count, double* factors, N_Vector* vectors, N_Vector result) {
  double* const sum = data(result);
  for_each_block(length(result), [&](std::size_t first, std::size_t end) {
    set_block(sum, first, end, [c = factors[0], u = data(vectors[0])](std::size_t i) { return c * u[i]; });
    for (int k = 1; k < count; ++k) {
      if (factors[k] == 0) continue;  // All but one are, for a derivative at the end of a step.
      set_block(sum, first, end,
                [sum, c = factors[k], u = data(vectors[k])](std::size_t i) { return sum[i] + c * u[i]; });
    }
  });
  return 0;
}

int add_to_each(int count, double* factors, N_Vector x, N_Vector* vectors, N_Vector* results) {
  for_each_block(length(x), [&](std::size_t first, std::size_t end) {
    for (int k = 0; k < count; ++k) {
      set_block(data(results[k]), first, end,
                [c = factors[k], u = data(x), v = data(vectors[k])](std::size_t i) { return c * u[i] + v[i]; });
    }
  });
  return 0;
}

// NOLINTEND(readability-non-const-parameter)

}  // namespace

Vector make_vector(std::size_t size, SUNContext context) {
  Vector vector(made(N_VNew_Serial(static_cast<sunindextype>(size), context)));
  auto& operations = *vector->ops;
  operations.nvlinearsum = linear_sum;
  operations.nvconst = fill;
  operations.nvprod = multiply;
  operations.nvdiv = divide;
  operations.nvinv = invert;
  operations.nvscale = scale;
  operations.nvdotprod = dot_product;
  operations.nvwrmsnorm = weighted_norm;
  operations.nvlinearcombination = combine;
  operations.nvscaleaddmulti = add_to_each;
  fill(0, vector.get());
  return vector;
}

std::span<double> view(N_Vector vector) { return {data(vector), length(vector)}; }

}  // namespace archipel::linear

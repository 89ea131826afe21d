// SUNDIALS' vectors, with arithmetic that the threads share. Sums are taken block by block, in a fixed order.
#pragma once

#include <sundials/sundials_nvector.h>

#include <memory>
#include <new>
#include <span>

namespace archipel::linear {

/// SUNDIALS gives a null handle where it has no memory.
template <class Handle>
Handle made(Handle handle) {
  if (handle == nullptr) throw std::bad_alloc();
  return handle;
}

struct DestroyVector {
  void operator()(N_Vector vector) const { N_VDestroy(vector); }
};
using Vector = std::unique_ptr<std::remove_pointer_t<N_Vector>, DestroyVector>;

/// It starts as zeros. Its clones have the same arithmetic.
Vector make_vector(std::size_t size, SUNContext context);

std::span<double> view(N_Vector vector);

}  // namespace archipel::linear

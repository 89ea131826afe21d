// SUNDIALS CVODE, with backward differentiation formulas. Its vectors and linear systems are those of linear/.
#pragma once

#include <memory>
#include <span>

#include "solver/linear/pattern.hpp"

namespace archipel {

class Cvode {
 public:
  /// Exceptions from these reach the caller of `step`.
  class Equations {
   public:
    virtual ~Equations() = default;
    virtual void rates(double time, std::span<const double> states, std::span<double> result) = 0;
    virtual linear::SparseMatrix jacobian(double time, std::span<const double> states) = 0;
    virtual void allowed_errors(std::span<const double> states, std::span<double> result) = 0;
  };

  /// Entry s patches + i of the `size` states is state s in patch i.
  Cvode(std::size_t size, std::size_t patches, Equations& equations);
  ~Cvode();
  Cvode(const Cvode&) = delete;
  Cvode& operator=(const Cvode&) = delete;

  /// By default a Jacobian serves for many steps. One from a point where it is huge then makes any guess pass for the
  /// solution.
  void renew_jacobian_at_every_step();

  /// Set these, then call `restart`.
  [[nodiscard]] std::span<double> states() const;
  /// Forgets the past. The time starts from 0.
  void restart(double longest_step);
  /// One step, not past `stop`. Gives false if none could be taken.
  bool step(double stop);

  [[nodiscard]] double time() const;
  [[nodiscard]] double last_step() const;
  /// Of the polynomial through the last steps, at the present time. Empty if it is 0.
  [[nodiscard]] std::span<const double> derivative(int order) const;

 private:
  struct Memory;
  std::unique_ptr<Memory> memory_;
};

}  // namespace archipel

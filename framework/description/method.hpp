// The methods that move a run on in time. Code asks a method's traits, and not which method it is.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

namespace archipel {

enum class Method { automatic, stiff, bdf, euler, rk4, exact, tau_leap, noise, iteration };

struct MethodTraits {
  /// What it follows.
  enum class Process { map, differential_equations, diffusion, individuals };
  /// What decides the length of its steps.
  enum class Steps {
    none,       ///< It takes a map's steps, or single events. The states are constant between those.
    tolerance,  ///< Error control, by `rtol` and `atol`.
    given,      ///< The scenario's `step`.
    suggested,  ///< That, or else its own choice.
  };

  Method method;
  std::string_view key;    ///< Under `solver: {method: ...}`. Empty if it follows from the model.
  std::string_view title;  ///< As a result's attribute `solver` begins.
  Process process;
  Steps steps;
  std::size_t dense_degree = 0;  ///< Of the polynomial that gives the solution within a step.
  bool is_implicit = false;
  bool runs_on_lanes = true;    ///< Otherwise a batch holds one run.
  bool runs_along_rows = true;  ///< Whether it can put the patches of one run side by side in a register.

  [[nodiscard]] constexpr bool solves_ode() const { return process == Process::differential_equations; }
  [[nodiscard]] constexpr bool counts_individuals() const { return process == Process::individuals; }
  [[nodiscard]] constexpr bool is_diffusion() const { return process == Process::diffusion; }
  [[nodiscard]] constexpr bool is_stochastic() const { return counts_individuals() || is_diffusion(); }
  [[nodiscard]] constexpr bool is_event_driven() const { return counts_individuals() && steps == Steps::none; }
  [[nodiscard]] constexpr bool controls_error() const { return steps == Steps::tolerance; }
  /// Euler's and the classical Runge-Kutta method are there to be studied, so they take their steps whatever comes of
  /// them, even below zero.
  [[nodiscard]] constexpr bool is_textbook() const { return solves_ode() && steps == Steps::given; }
};

const MethodTraits& traits_of(Method method);

/// Those that have a key.
std::vector<MethodTraits> methods_on_offer();

}  // namespace archipel

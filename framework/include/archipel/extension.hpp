// Your own C++ in a scenario: local dynamics, and migration operators.
//
// Both are called from several threads at once, for different runs, so they must not change shared data. An exception
// that they throw ends the whole sweep and reaches the caller of `run`.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace archipel {

/// What happens within a patch.
class LocalDynamics {
 public:
  struct Patch {
    double time;
    std::size_t index;                   ///< From 0.
    std::span<const double> states;      ///< In the order of `states()`.
    std::span<const double> parameters;  ///< In the order of `parameters()`, for this run, patch and time.
  };

  virtual ~LocalDynamics() = default;

  [[nodiscard]] virtual std::vector<std::string> states() const = 0;
  /// The scenario gives or sweeps them like any others.
  [[nodiscard]] virtual std::vector<std::string> parameters() const { return {}; }
  /// The states that may be negative.
  [[nodiscard]] virtual std::vector<std::string> signed_states() const { return {}; }
  /// A map takes one step for each unit of time.
  [[nodiscard]] virtual bool is_map() const { return false; }

  /// Writes the derivative of each state, or for a map its next value.
  virtual void evaluate(const Patch& patch, std::span<double> result) const = 0;
};

/// What moves between patches. The scenario says whether it acts continuously or in pulses.
class MigrationOperator {
 public:
  /// A number for each patch of each state or parameter.
  template <class Number>
  struct ByPatch {
    std::span<Number> values;
    std::size_t patches;

    std::span<Number> operator[](std::size_t which) const { return values.subspan(which * patches, patches); }
    [[nodiscard]] std::size_t size() const { return values.size() / patches; }
  };

  struct Link {
    std::size_t from;  ///< From 0.
    std::size_t to;
    double weight;
  };

  struct Landscape {
    double time;
    double period;  ///< 0 if the operator is continuous.
    std::span<const Link> links;
    ByPatch<const double> states;      ///< Those of the operator's `of`, by default all, in the model's order.
    ByPatch<const double> parameters;  ///< In the order of `parameters()`.
  };

  virtual ~MigrationOperator() = default;

  [[nodiscard]] virtual std::vector<std::string> parameters() const { return {}; }

  /// Adds to `change`, which starts at 0, what each state gains in each patch: in one pulse, or per unit of time.
  virtual void move(const Landscape& landscape, ByPatch<double> change) const = 0;
};

}  // namespace archipel

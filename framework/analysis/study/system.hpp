#pragma once

#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "analysis/study/study.hpp"
#include "solver/runner.hpp"

namespace archipel {

using Dense = Eigen::MatrixXd;

/// What a mapping takes besides the states. The duration says which mapping is meant: the rates of an autonomous ODE,
/// or else the period map, which is the solution after that time.
struct MappingInputs {
  ParameterValues parameters;
  double duration = 0;  ///< 0 for the rates.

  [[nodiscard]] bool is_rates() const { return duration == 0; }
  [[nodiscard]] bool is_period_map() const { return !is_rates(); }
};

/// Evaluates a study's mappings. Nothing comes back where one has no finite value. It belongs to one thread, and its
/// copies share the machine code.
class System {
 public:
  struct Linear {
    Vector value;
    Dense derivatives;           ///< Along each direction.
    std::vector<Vector> others;  ///< The values for the other inputs.
  };
  struct Image {
    Vector value;
    Vector measures;  ///< The states before the pulse, or their extremes.
  };

  explicit System(const Study& given) : study(given), shared_(std::make_shared<Shared>()) {}
  System(const System& other) : study(other.study), shared_(other.shared_), greatest_effort_(other.greatest_effort_) {}
  System& operator=(const System&) = delete;
  ~System() = default;

  /// The inputs for fixed points, or for cycles that take this many periods.
  [[nodiscard]] MappingInputs inputs(ParameterValues parameters, std::size_t cycle = 1) const;

  std::optional<Image> image(const Vector& x, const MappingInputs& inputs, bool with_extremes = false);
  /// Each direction and each of the other inputs takes one lane. With no directions given, the result is the Jacobian.
  std::optional<Linear> linearised(const Vector& x, const MappingInputs& inputs,
                                   const std::vector<MappingInputs>& others = {}, const Dense* directions = nullptr);
  /// Where the user's own run ends, from its own start or this one.
  std::optional<Vector> simulated(const ParameterValues& parameters, const Vector* start = nullptr);

  /// A wild guess can make the equations very stiff, so a Jacobian that takes many times the effort of any before
  /// counts as having no value. Guesses made in bulk are given still less, and set no new standard.
  void set_guessing(bool is_guessing) { is_guessing_ = is_guessing; }

  const Study& study;

 private:
  enum class Kind { plain_run, value, extremes, with_tangent };
  /// With the longest duration, as a power of 16; the least for the rates.
  using Key = std::pair<Kind, int>;
  struct Shared {
    std::mutex mutex;
    std::map<Key, std::shared_ptr<const CompiledModel>> compiled;
  };

  Runner& runner(Kind kind, double duration);
  /// As a runner does, but the caller can cancel it.
  std::size_t simulate(Kind kind, double duration, Runner::Job job, std::size_t most_effort = SIZE_MAX);
  [[nodiscard]] std::shared_ptr<const CompiledModel> compile(const Key& key) const;

  std::shared_ptr<Shared> shared_;
  /// The last of the user's runs, by their parameters and then any start. Several parts of an analysis ask for the
  /// same.
  std::deque<std::pair<std::vector<double>, std::optional<Vector>>> last_runs_;
  std::map<Key, Runner> runners_;
  std::optional<std::size_t> greatest_effort_;
  bool is_guessing_ = false;
};

/// Up to this many states in all patches, Jacobians are dense matrices. One takes a run for each state, and its
/// decomposition a time that grows as the cube of their number.
constexpr Eigen::Index most_dense = 300;

}  // namespace archipel

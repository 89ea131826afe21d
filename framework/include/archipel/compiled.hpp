// Compiles a scenario once, and then runs it for any values of some of its parameters.
#pragma once

#include <archipel/run.hpp>
#include <archipel/varied.hpp>

namespace archipel {

struct CompileSettings {
  /// About how many runs one call will have. It decides the speed, and a call may have any number. With 0, a landscape
  /// of fewer than 500 patches is compiled for many runs at a time, and a larger one for one.
  std::size_t runs = 0;
  std::size_t threads = 0;  ///< The most that a call uses. 0 for every core.
  Warn warn{};              ///< Without it, the warnings about the scenario come first among those of each result.
  Progress progress{};      ///< It can cancel the compiling.
};

struct CallSettings {
  Progress progress{};
  /// The number of the call's first point, from 0. Random numbers depend on the seed, the point and the replicate, so
  /// calls that leave it alone share their random numbers, and calls that count on draw new ones.
  std::size_t first_point = 0;
};

/// Threads may share one, and call it at the same time. Copies are cheap, and share the code.
class CompiledScenario {
 public:
  /// A parameter that has a range loses its axis in the scenario's sweep. The ranges take the place of its `sample`.
  CompiledScenario(const Scenario& scenario, std::vector<Varied> ranges, const CompileSettings& settings = {});

  [[nodiscard]] const std::vector<Varied>& ranges() const;

  /// `values` has a column for each range, in their order, and a row for each point. The result is that of the scenario
  /// with these rows as its `sample`: they lie along the dimension `run`, beside any other swept parameters and
  /// replicates.
  ///
  /// Before anything runs, it refuses a value outside its range, and whatever `run` would refuse for these values.
  [[nodiscard]] Result run(const Eigen::ArrayXXd& values, const CallSettings& settings = {}) const;

 private:
  struct Code;
  std::shared_ptr<const Code> code_;
};

}  // namespace archipel

// A scenario, validated and with its names written out. Nothing changes it once it is read.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "landscape/landscape.hpp"
#include "migration/migration.hpp"
#include "model/dynamics.hpp"
#include "text/source.hpp"

namespace archipel {

/// A swept parameter. Axis i is the input symbol i, and the last axis changes fastest from run to run.
struct Axis {
  std::string name;
  std::vector<double> values;
};

struct Event {
  using Assignment = archipel::Assignment;

  std::string label;  ///< For messages.
  // One of these three says when it fires.
  std::vector<Expr> at{};
  std::optional<Rhythm> every{};
  std::optional<Expr> when{};

  Expr where = 1.0;  ///< The patches in which it may fire.
  std::vector<Assignment> set{};
  bool stop = false;
};

/// Something about the input that can only be checked as a run goes. A run that breaks it fails.
struct Requirement {
  Expr broken;
  std::string cause;
  std::string mend;
  std::optional<std::size_t> at_pulses_of{};  ///< A migration operator. Without one it holds throughout.
};

/// A recorded variable or a measure.
struct Output {
  std::string name;
  std::string formula;       ///< Empty for a state.
  std::vector<Expr> values;  ///< One, or one for each species.
  bool by_species = false;
  bool by_patch = true;
};

struct Recording {
  std::vector<double> times;
  std::vector<Output> variables;
  std::vector<std::size_t> patches;
  bool pulses = false;
};

enum class Method { automatic, stiff, euler, rk4 };

struct SolverOptions {
  Method method = Method::automatic;
  double rtol = 1e-8;
  double atol = 1e-20;
  double step = 0;  ///< Of a method with fixed steps.

  [[nodiscard]] bool has_fixed_steps() const { return step > 0; }
};

/// Where the scenario came from.
struct Provenance {
  std::string title;
  std::string description;
  std::string text;
  std::vector<std::string> overrides;            ///< NAME=VALUE
  std::string resolved;                          ///< The model, as understood.
  std::map<std::string, std::string> checksums;  ///< The SHA-256 of each file that was read.

  void add(const Source& source) {
    if (!source.sha256.empty()) checksums[source.name] = source.sha256;
  }
};

struct Description {
  Provenance provenance;
  std::vector<std::string> warnings;

  Landscape landscape;
  std::optional<Roster> species;
  Dynamics dynamics;
  std::vector<Migration> migration;
  std::vector<Event> events;
  std::vector<Expr> memories;
  std::vector<Requirement> requirements;

  double start = 0;
  double end = 0;
  std::vector<Axis> axes;
  Recording recording;
  std::vector<Output> measures;
  SolverOptions solver;

  [[nodiscard]] std::size_t patches() const { return landscape.patches.count; }
  [[nodiscard]] std::size_t runs() const;
  [[nodiscard]] std::size_t inputs() const { return axes.size(); }
  /// All that an input takes.
  [[nodiscard]] const std::vector<double>& input_values(std::size_t input) const { return axes[input].values; }
  /// The rates of change with continuous migration, apart from plug-ins.
  [[nodiscard]] Balance balance() const;
  /// Every expression that is evaluated during a run.
  [[nodiscard]] std::vector<Expr> expressions() const;
  /// The value of a swept parameter in a run.
  [[nodiscard]] double input(std::size_t axis, std::size_t run) const;
  /// "p = 0.1, T = 2"
  [[nodiscard]] std::string run_name(std::size_t run) const;
};

/// Times closer than this, relative to their size, are one instant.
constexpr double instant = 0x1p-46;

}  // namespace archipel

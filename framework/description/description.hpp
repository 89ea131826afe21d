// A scenario, validated and with its names written out. Nothing changes it once it is read.
#pragma once

#include <algorithm>
#include <archipel/calendar.hpp>
#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "description/axis.hpp"
#include "description/method.hpp"
#include "description/sample.hpp"
#include "landscape/landscape.hpp"
#include "migration/migration.hpp"
#include "model/chance.hpp"
#include "model/dynamics.hpp"
#include "text/source.hpp"

namespace archipel {

/// Times closer than this, relative to their size, are one instant.
constexpr double instant = 0x1p-46;

struct Event {
  std::string label;  ///< For messages.
  // One of these three says when it fires.
  std::vector<Expr> at{};
  std::optional<Schedule> every{};
  std::optional<Expr> when{};

  Expr where = 1.0;  ///< The patches in which it may fire.
  std::vector<Assignment> set{};
  bool stop = false;

  std::string warning{};  ///< What the run says if the event fires,
  std::string hint{};     ///< and what to do about it.
};

/// Something about the input that can only be checked as a run goes. A run that breaks it fails.
struct Requirement {
  Expr broken;
  std::string cause;
  std::string hint;
  std::optional<std::size_t> at_pulses_of{};  ///< A migration operator. Without one it holds throughout.
};

struct Range {
  double least;
  double most;
  std::string hint;
  bool whole = false;
};

/// A value, of the inputs alone, that must be in its range in every patch. A run for which it is not is refused.
struct RangeCheck {
  Expr value;
  Range range;
  Place place;
  std::string what;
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
  bool is_listed = false;                ///< Whether the scenario names the times, rather than their spacing.
  std::optional<double> from{};          ///< Nothing before this time is kept.
  std::optional<double> last_dropped{};  ///< The time that would have come before the first. Increases count from it.
};

/// What a caller that makes many short runs chooses for each, as expressions of the inputs. So one code serves rough
/// and accurate runs.
struct Leeway {
  Expr rtol = 0.0;        ///< It is added to the solver's own, except under BDF.
  Expr atol = 0.0;        ///< So is this, under any method.
  Expr first_step = 0.0;  ///< 0 leaves it to the method.
};

struct SolverOptions {
  Method method = Method::automatic;
  double rtol = 1e-8;
  double atol = 1e-20;
  double step = 0;              ///< 0 if the method chooses its own.
  bool follows_troughs = true;  ///< Whether states that may grow again get special care while they are rare.
  Leeway leeway{};
};

/// Where the scenario came from.
struct Provenance {
  std::string title;
  std::string description;
  std::string text;
  std::string name;                    ///< What messages call that text.
  std::vector<std::string> overrides;  ///< NAME=VALUE
  std::string resolved;                ///< The model, as understood.
  /// Its numbers of lines that hold equations and definitions, parameters, and the setting. The rest hold the measures.
  std::array<std::size_t, 3> resolved_parts{};

  /// The name and the SHA-256 of each file, in the order in which they were read.
  std::vector<std::pair<std::string, std::string>> checksums;

  void add(const Source& source) {
    const std::pair entry(source.name, source.sha256);
    if (!source.sha256.empty() && std::ranges::count(checksums, entry) == 0) checksums.push_back(entry);
  }
};

struct Description {
  Provenance provenance;
  std::vector<std::string> warnings;

  Landscape landscape;
  std::optional<Roster> species;  ///< Or the classes, which differ from them only in name.
  std::string class_name = "species";
  Dynamics dynamics;
  std::vector<Migration> migration;
  std::vector<Event> events;
  std::vector<Expr> event_parameters;
  std::vector<Requirement> requirements;

  double start = 0;
  double end = 0;
  std::optional<Calendar> calendar;  ///< If the start is a date.
  std::vector<Axis> axes;
  Sample sample;
  /// So many of the last varied parameters stand for any value between the two that they have here. Compiled code is
  /// valid only for the values that were declared, since proofs of sign and range rest on them.
  std::size_t ranged = 0;
  std::vector<RangeCheck> open_checks;  ///< What could not be proved for those whole ranges.
  Chance chance;
  Recording recording;
  std::vector<Output> measures;
  SolverOptions solver;

  [[nodiscard]] std::size_t patches() const { return landscape.patches.count; }
  /// For messages.
  [[nodiscard]] std::string class_noun() const { return class_name == "species" ? class_name : "class"; }
  [[nodiscard]] const MethodTraits& method() const {
    return traits_of(dynamics.is_map ? Method::iteration : solver.method);
  }
  /// How far another time may be from this one and still be the same instant.
  [[nodiscard]] double slack_at(double time) const { return instant * std::max(std::abs(time), std::abs(start)); }
  /// For messages: "60", or with a calendar "60 (2020-03-01)".
  [[nodiscard]] std::string time_text(double time) const;
  /// Whether this state is kept from falling below zero.
  [[nodiscard]] bool is_bounded(std::size_t state) const {
    return !dynamics.states[state].is_signed && !method().is_textbook();
  }
  /// Whether anything in a run is left to chance.
  [[nodiscard]] bool draws() const { return chance.is_used; }
  /// Whether the seed decides anything, in a run or in the sample.
  [[nodiscard]] bool has_seed() const;
  /// Runs go by the axes, then by the sample, then by replicate.
  [[nodiscard]] std::size_t runs() const;
  /// The swept parameters and then the sampled ones, which are the first inputs.
  [[nodiscard]] std::size_t varied() const { return axes.size() + sample.parameters.size(); }
  [[nodiscard]] bool is_ranged(std::size_t input) const { return input < varied() && input + ranged >= varied(); }
  /// A run that draws has two more: its point of the sweep and its replicate.
  [[nodiscard]] std::size_t inputs() const { return varied() + (draws() ? 2 : 0); }
  [[nodiscard]] const std::string& input_name(std::size_t input) const;
  /// All that a varied parameter takes, or the ends of its range.
  [[nodiscard]] const std::vector<double>& input_values(std::size_t input) const;
  /// A varied parameter goes through `count` values, and moves on every `stride` runs.
  struct Cycle {
    std::size_t stride;
    std::size_t count;
  };
  [[nodiscard]] Cycle cycle_of(std::size_t input) const;
  /// The rates of change with continuous migration, apart from plug-ins.
  [[nodiscard]] Balance balance(const Expr& shortest_stay = 0.0) const;
  /// Every expression that is evaluated during a run.
  [[nodiscard]] std::vector<Expr> expressions() const;
  /// Replaces those, and the requirements.
  void rewrite(const std::function<Expr(const Expr&)>& changed);
  [[nodiscard]] double input(std::size_t which, std::size_t run) const;
  /// "p = 0.1, T = 2, replicate 7"
  [[nodiscard]] std::string run_name(std::size_t run) const;
};

}  // namespace archipel

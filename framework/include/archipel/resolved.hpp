// A scenario that has been read and checked, for those who draw its equations or its links.
#pragma once

#include <archipel/result_reader.hpp>
#include <archipel/scenario.hpp>
#include <functional>
#include <map>
#include <span>

namespace archipel {

class ResolvedScenario {
 public:
  /// One state in one patch, each counted from 0.
  struct Unknown {
    std::size_t state = 0;
    std::size_t patch = 0;
  };

  /// Writes the derivative of each unknown, or for a map its next value. It belongs to one thread.
  using Field = std::function<void(std::span<const double> values, std::span<double> result)>;

  explicit ResolvedScenario(const Scenario& scenario);
  /// The one that a result was made from. The files that it names are looked for where they were at the run and beside
  /// the result, and must be unchanged.
  static ResolvedScenario of(const ResultReader& result);

  [[nodiscard]] const Scenario& scenario() const { return scenario_; }
  /// With species, as in "N.hare".
  [[nodiscard]] std::vector<std::string> states() const;
  [[nodiscard]] std::size_t patches() const;
  [[nodiscard]] const std::vector<std::size_t>& recorded_patches() const;
  /// Each pair of different patches that a link joins in either direction, once, the lower first.
  [[nodiscard]] std::vector<std::pair<std::size_t, std::size_t>> linked_pairs() const;

  [[nodiscard]] bool has_species() const;
  [[nodiscard]] bool is_map() const;
  [[nodiscard]] bool has_migration() const;
  [[nodiscard]] bool has_pulses() const;
  [[nodiscard]] bool has_events() const;
  /// Whether the equations are expressions of the present state alone: not of time, the past or random numbers.
  [[nodiscard]] bool is_autonomous() const;

  /// The swept and sampled parameters.
  [[nodiscard]] std::vector<std::string> varied() const;
  /// Those of them that the equations read.
  [[nodiscard]] std::vector<std::string> varied_in_equations() const;

  /// The equations of an autonomous scenario between pulses and events. The unknowns must be all of its states in all
  /// of its patches, in any order, and `parameters` must hold those of `varied_in_equations`.
  [[nodiscard]] Field field(const std::vector<Unknown>& unknowns,
                            const std::map<std::string, double>& parameters) const;

 private:
  struct Contents;

  Scenario scenario_;
  std::shared_ptr<const Contents> contents_;
};

}  // namespace archipel

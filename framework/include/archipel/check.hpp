// Checks a scenario without running it, and says how it is understood.
#pragma once

#include <archipel/calendar.hpp>
#include <archipel/caller.hpp>
#include <archipel/scenario.hpp>
#include <optional>

namespace archipel {

struct CheckSettings {
  Progress progress{};
  Warn warn{};  ///< Without it, the warnings are in the report.
};

struct CheckReport {
  struct Raster {
    std::size_t rows = 0;
    std::size_t columns = 0;
    double cell_width = 0;
    double cell_height = 0;
  };

  struct Graph {
    std::string migration;  ///< The operator whose own links these are. Empty for those of the scenario.
    std::size_t links = 0;
    std::vector<std::size_t> part_sizes;  ///< The patches in each connected part, the largest first.
    std::vector<std::string> dead_ends;   ///< The patches that no link leaves.
    /// Bounds on the leading eigenvalue of the weights, which is the metapopulation capacity.
    double eigenvalue_low = 0;
    double eigenvalue_high = 0;
    bool is_eigenvalue_known = false;  ///< Whether they agree to eight digits.
    /// Weights that differ between runs are reported for the first run and for the last. This says which, as in
    /// "alpha = 0.5". It is empty for fixed weights.
    std::string parameters{};
  };

  std::string title;
  std::string resolved_model;
  std::vector<std::string> warnings;
  std::size_t patches = 0;
  std::optional<Raster> raster;
  double start = 0;
  double end = 0;
  std::optional<Calendar> calendar;  ///< If the start is a date.
  std::string solver;
  std::vector<std::string> recorded_variables;
  std::size_t recorded_times = 0;
  std::size_t recorded_patches = 0;
  bool records_pulses = false;
  std::size_t runs = 0;
  double result_bytes = 0;
  std::vector<Graph> graphs;  ///< None for a single patch.
};

/// Throws the InputError that `run` would throw before its first run.
CheckReport check(const Scenario& scenario, const CheckSettings& settings = {});

}  // namespace archipel

// The arrays that runs fill. Each has the shape [run][species][slot][row].
#pragma once

#include <string>
#include <vector>

#include "description/description.hpp"

namespace archipel {

struct Array {
  enum class Kind { variable, measure, pulse_time, before_pulse, after_pulse, ended_at, status };

  Kind kind;
  std::string name;
  std::string formula{};
  std::size_t source = 0;   ///< Which variable or measure.
  std::size_t species = 0;  ///< 0 if it has no such dimension, and likewise the next two.
  std::size_t slots = 0;    ///< Recorded times, or pulses.
  std::size_t rows = 0;     ///< Patches.

  [[nodiscard]] std::size_t species_count() const { return std::max<std::size_t>(species, 1); }
  [[nodiscard]] std::size_t slot_count() const { return std::max<std::size_t>(slots, 1); }
  [[nodiscard]] std::size_t row_count() const { return std::max<std::size_t>(rows, 1); }
  [[nodiscard]] std::size_t run_size() const { return species_count() * slot_count() * row_count(); }
  [[nodiscard]] bool is_of_pulses() const {
    return kind == Kind::pulse_time || kind == Kind::before_pulse || kind == Kind::after_pulse;
  }
  /// With its group, if it is in one.
  [[nodiscard]] std::string path() const { return is_of_pulses() ? "pulses/" + name : name; }
};

/// The status comes last, so that a run is marked as finished only when all else is written.
std::vector<Array> arrays_of(const Description& description);

double bytes_of(const std::vector<Array>& arrays, std::size_t runs);

}  // namespace archipel

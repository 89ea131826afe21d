// What a result says of its scenario.
#pragma once

#include <archipel/calendar.hpp>
#include <archipel/result_reader.hpp>
#include <string>
#include <utility>
#include <vector>

namespace archipel::results {

/// Whether time is discrete.
bool is_map(const ResultReader& file);

/// Whether the scenario names the times to record, rather than their spacing.
bool lists_its_times(const ResultReader& file);

/// Whether the result has a seed that its scenario does not give.
bool seed_was_chosen(const ResultReader& file);

/// Whether the measure is one `first_time` and no more, so that NaN means never.
bool is_first_time(const ResultReader& file, const ResultReader::Variable& measure);

/// Nothing unless the scenario's start is a date.
std::optional<Calendar> calendar_of(const ResultReader& file);

/// The calendar of several results, if they all have the same one.
std::optional<Calendar> common_calendar(const std::vector<ResultReader>& files);

/// " (2020-03-01)" for a value of a `first_time` measure in a result with a calendar, and else nothing.
std::string date_beside(const ResultReader& file, const ResultReader::Variable& variable, double value);

/// Whether the variable is stored for each patch although its formula gives one value for all, as `patch_sum` does.
bool is_same_in_all_patches(const ResultReader& file, const ResultReader::Variable& variable);

/// Whether the variable has values of its own along a dimension.
bool differs_along(const ResultReader& file, const ResultReader::Variable& variable, const std::string& dimension);

/// The warnings from reading the input, and then those from the runs or the analysis.
std::vector<std::string> warnings_in(const ResultReader& file);

/// The lines of a result's resolved model, sorted by what they say.
struct ModelLines {
  std::string equations;                                        ///< With the definitions.
  std::vector<std::pair<std::string, std::string>> parameters;  ///< The name and the value of each that is not swept.
  std::string setting;                                          ///< The landscape, the start, migration and events.
};
ModelLines model_lines(const ResultReader& file);

/// Whether a pulse that is stored at one time happens by another, which may differ from it by rounding.
bool happens_by(double pulse_time, double time);

}  // namespace archipel::results

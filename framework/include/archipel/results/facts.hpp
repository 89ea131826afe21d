// What a result says of its scenario.
#pragma once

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

#include <algorithm>
#include <archipel/results/facts.hpp>
#include <archipel/results/view.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <sstream>

#include "description/description.hpp"
#include "results/first_release.hpp"

namespace archipel::results {
namespace {

bool stores_facts(const ResultReader& file) { return !file.attribute("time_kind").empty(); }

}  // namespace

bool is_map(const ResultReader& file) {
  return stores_facts(file) ? file.attribute("time_kind") == "discrete" : first_release::is_map(file);
}

bool lists_its_times(const ResultReader& file) {
  return stores_facts(file) ? file.attribute("recorded_times") == "listed" : first_release::lists_its_times(file);
}

bool seed_was_chosen(const ResultReader& file) {
  return stores_facts(file) ? file.attribute("seed_source") == "chosen" : first_release::seed_was_chosen(file);
}

bool is_first_time(const ResultReader& file, const ResultReader::Variable& measure) {
  if (!stores_facts(file)) return first_release::is_first_time(measure.attribute("formula"));
  return holds(split(file.attribute("first_time_measures"), ' '), measure.name);
}

std::optional<Calendar> calendar_of(const ResultReader& file) {
  return Calendar::starting_on(file.attribute("start_date"));
}

std::optional<Calendar> common_calendar(const std::vector<ResultReader>& files) {
  const std::optional<Calendar> first = files.empty() ? std::nullopt : calendar_of(files.front());
  const bool is_common = std::ranges::all_of(files, [&](const auto& file) { return calendar_of(file) == first; });
  return is_common ? first : std::nullopt;
}

std::string date_beside(const ResultReader& file, const ResultReader::Variable& variable, double value) {
  const std::optional<Calendar> calendar = calendar_of(file);
  if (!calendar || !calendar->has_date(value) || !is_first_time(file, variable)) return {};
  constexpr double half_second = 0.5 / 86400;  // A time that is found just before midnight belongs to the next day.
  return " (" + calendar->date_of(value + half_second, Calendar::Detail::day) + ")";
}

bool is_same_in_all_patches(const ResultReader& file, const ResultReader::Variable& variable) {
  std::string name = variable.name;
  if (name.starts_with("pulses/")) name = name.substr(0, name.rfind('_')).substr(name.find('/') + 1);  // NAME_before
  return variable.has("patch") && holds(split(file.attribute("same_in_all_patches"), ' '), name);
}

bool differs_along(const ResultReader& file, const ResultReader::Variable& variable, const std::string& dimension) {
  return variable.has(dimension) && !(dimension == "patch" && is_same_in_all_patches(file, variable));
}

std::vector<std::string> warnings_in(const ResultReader& file) {
  return split(file.attribute("notices") + file.attribute("warnings"), '\n');
}

ModelLines model_lines(const ResultReader& file) {
  const std::vector<std::string> lines = split(file.attribute("resolved_model"), '\n');
  std::array<std::size_t, 3> counts{};
  if (!(std::istringstream(file.attribute("resolved_model_parts")) >> counts[0] >> counts[1] >> counts[2]))
    counts = first_release::resolved_parts(lines);
  const auto [equations, parameters, setting] = counts;
  ModelLines sorted;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::string& line = lines[i];
    if (i < equations) {
      sorted.equations += line + "\n";
    } else if (i < equations + parameters) {
      // One that is fixed has the line "NAME = VALUE".
      const std::size_t space = line.find(' ');
      if (space != std::string::npos && line.compare(space, 3, " = ") == 0)
        sorted.parameters.emplace_back(line.substr(0, space), line.substr(space + 3));
    } else if (i < equations + parameters + setting) {
      sorted.setting += line + "\n";
    }
  }
  return sorted;
}

bool happens_by(double pulse_time, double time) {
  constexpr double slack = 4 * instant;  // The pulse and the record may each have been moved to a common instant.
  return pulse_time <= time + slack * std::abs(time);
}

}  // namespace archipel::results

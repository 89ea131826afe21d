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

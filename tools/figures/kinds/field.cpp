#include "figures/kinds/field.hpp"

#include <archipel/results/contents.hpp>
#include <array>
#include <set>

namespace archipel::figures {

Dimensions dimensions_read(const ResolvedScenario& scenario, const ResultReader& file) {
  return results::dimensions_of(results::variables_named(file, scenario.varied_in_equations()));
}

bool has_field(const ResolvedScenario& scenario, std::size_t unknowns) {
  const std::vector<std::string> states = scenario.states();
  // The Erlang stages of a state share its name. What is recorded is their sum, which has no field of its own.
  const bool has_stages = std::set(states.begin(), states.end()).size() < states.size();
  return states.size() * scenario.patches() == unknowns && !has_stages && scenario.is_autonomous();
}

Scenario scenario_for(const ResolvedScenario& whole, const View& view) {
  Scenario scenario = whole.scenario();
  for (const std::string& name : whole.varied())
    scenario.fix(name, results::Cursor(view, view.file().variable(name), {}).number(0));
  return scenario;
}

Field::Field(const ResolvedScenario& scenario, const View& view, const std::vector<Unknown>& unknowns)
    : size_(unknowns.size()) {
  std::map<std::string, double> parameters;
  for (const std::string& name : scenario.varied_in_equations())
    parameters[name] = results::Cursor(view, view.file().variable(name), {}).number(0);
  field_ = scenario.field(unknowns, parameters);
}

Point Field::operator()(const Point& at) {
  const std::array values{at.x, at.y};
  std::array result = values;
  field_(std::span(values).first(size_), std::span(result).first(size_));
  return {result[0], result[1]};
}

}  // namespace archipel::figures

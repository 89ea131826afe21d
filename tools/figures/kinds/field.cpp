#include "figures/kinds/field.hpp"

#include <archipel/results/contents.hpp>
#include <array>

namespace archipel::figures {

Dimensions dimensions_read(const ResolvedScenario& scenario, const ResultReader& file) {
  return results::dimensions_of(results::variables_named(file, scenario.varied_in_equations()));
}

bool has_field(const ResolvedScenario& scenario, std::size_t unknowns) {
  return scenario.states().size() * scenario.patches() == unknowns && scenario.is_autonomous();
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

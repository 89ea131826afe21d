#include "analysis/analysis.hpp"

#include <archipel/archipel.hpp>

namespace archipel {
namespace {

template <class Found>
Found with_warnings(Found found, const Description& description) {
  found.notes.insert(found.notes.begin(), description.warnings.begin(), description.warnings.end());
  return found;
}

}  // namespace

Equilibria equilibria(const Scenario& scenario, const AnalysisSettings& settings) {
  const Study study(scenario.draft(), {}, settings);
  return with_warnings(find_equilibria(study), study.description);
}

Bifurcations bifurcations(const Scenario& scenario, const std::vector<Varied>& varied,
                          const AnalysisSettings& settings) {
  const Study study(scenario.draft(), varied, settings);
  return with_warnings(find_bifurcations(study), study.description);
}

Thresholds threshold(const Scenario& scenario, const Varied& varied, const std::string& measure,
                     const AnalysisSettings& settings) {
  const Description description = describe_varied(scenario.draft(), {varied});
  return with_warnings(find_thresholds(description, measure, settings), description);
}

Demography demography(const Scenario& scenario, const AnalysisSettings& settings) {
  const Study study(scenario.draft(), {}, settings);
  return with_warnings(find_demography(study), study.description);
}

}  // namespace archipel

#include "figures/suggestions.hpp"

#include <algorithm>
#include <archipel/results/facts.hpp>
#include <archipel/results/geography.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <set>
#include <tuple>

#include "figures/columns.hpp"
#include "figures/kinds/framing.hpp"
#include "figures/kinds/kinds.hpp"
#include "figures/roles.hpp"
#include "figures/survey.hpp"

namespace archipel::figures {
namespace {

using results::Role;
using Names = std::vector<std::string>;

std::vector<std::string> kinds_for_analysis(const ResultReader& file) {
  const std::string analysis = file.attribute("analysis");
  if (analysis == "demography") {
    if (file.find("stable_structure_by_patch") == nullptr || !has_places(file)) return {"structure", "elasticities"};
    if (file.labels("patch").size() > few_values) return {"map", "structure", "elasticities"};
    return {"structure", "elasticities", "map"};
  }
  if (analysis == "invasion") {
    if (file.labels("patch").size() == 1) return {"invasion"};
    if (results::swept_dimensions(file).empty()) return {"shares"};
    return {"invasion", "shares"};
  }
  if (analysis == "threshold") return {"sweep"};
  return {file.attribute("varied").empty() ? "equilibria" : "bifurcation"};
}

/// A column, and the measures that rise or fall with it.
struct Relation {
  std::string column;
  Names measures;
  double strength = 0;
};

/// The columns of the patches' table, apart from those that only number or place them.
Names traits_of_patches(const ResultReader& file) {
  const results::Geography geography = results::geography_of(file);
  Names names;
  // The values of a raster are codes of land cover as often as they are amounts.
  if (has_cells(file)) return names;
  for (const Variable* trait : results::variables_in(file, Role::trait)) {
    const std::string name = lower_case(trait->name.substr(std::string_view("patch_").size()));
    if (trait->type == ResultReader::Type::real && trait != geography.x && trait != geography.y &&
        !results::holds({"x", "y", "lon", "lat", "id", "patch"}, name))
      names.push_back(trait->name);
  }
  return names;
}

/// A column of few numbers holds codes, as a rule, such as those of land cover.
bool has_many_values(const std::vector<double>& numbers) {
  std::set<double> distinct;
  for (const double number : numbers) {
    if (!std::isnan(number)) distinct.insert(number);
  }
  return distinct.size() > few_values;
}

/// The column with which a measure is most closely related, if any is. One of the measures themselves counts as a
/// column only if it is skewed as sizes are, and the other measure is not.
Relation closest_relation(const View& whole, const Names& measures, const Names& columns) {
  constexpr std::size_t enough_patches = 5000;
  constexpr double least_correlation = 0.4;
  const View view = whole.with("patch", whole.picks("patch").spread(enough_patches));
  Relation best;
  std::vector<Column> values;
  values.reserve(measures.size());
  for (const std::string& measure : measures) values.emplace_back(view, measure, "patch");
  for (std::size_t c = 0; c < columns.size() && !measures.empty(); ++c) {
    const Column xs(view, columns[c], "patch");
    const bool is_measure = results::holds(measures, columns[c]);
    if (!has_many_values(xs.numbers) || (is_measure && !suits_log_axis(xs.numbers))) continue;
    Relation relation{columns[c], {}};
    for (std::size_t m = 0; m < measures.size(); ++m) {
      const double strength = std::abs(rank_correlation(xs.numbers, values[m].numbers));
      const auto count =
          static_cast<double>(std::ranges::count_if(values[m].numbers, [](double one) { return !std::isnan(one); }));
      // Unrelated values have a correlation whose standard error is about 1/sqrt(count).
      if (strength < std::max(least_correlation, 2.5 / std::sqrt(count)) ||
          (is_measure && suits_log_axis(values[m].numbers)))
        continue;
      relation.measures.push_back(measures[m]);
      relation.strength = std::max(relation.strength, strength);
    }
    if (relation.strength > best.strength) best = std::move(relation);
  }
  return best;
}

/// Suggests figures of a simulation.
class Advisor {
 public:
  Advisor(const Sources& sources, const Request& request)
      : sources_(sources), request_(request), view_(sources.front().view), file_(view_.file()) {
    const Dimensions swept = free_parameters(sources, request);
    longest_sweep_ =
        std::max(swept.empty() ? 1 : view_.size(swept.front()), request.over.empty() ? view_.size("run") : 1);
    look_at_records();
    look_at_measures();
  }

  std::vector<Request> take() {
    const bool is_long_sweep = longest_sweep_ > few_values;
    const bool has_outcomes = has_measures_ || !has_history_;
    const bool has_replicates = view_.size("replicate") > 1;
    const bool is_one_history = has_history_ && view_.count(results::run_dimensions(file_)) == 1;
    const bool is_wide = patches_ > few_values;
    const bool is_discrete = results::is_map(file_);
    const bool can_have_orbits = has_history_ && longest_sweep_ >= 50 && !view_.has("run");
    // These options are about runs or times, so they ask for a figure that has those.
    const bool is_plain = (request_.colour.empty() || !dimension_of_column(file_, request_.colour).empty()) &&
                          request_.panels.empty() && request_.over.empty() && !view_.is_narrowed("time");
    add(is_long_sweep && has_outcomes, "sweep", of_whole_runs());
    add(is_plain && view_.size(classes_) > few_values && !by_class_.empty(), "sweep", by_class_, classes_);
    if (is_plain) add_relation(among_measures_);
    add(is_plain && !is_one_history && has_places_ && view_.size("patch") > few_values && !by_patch_.empty(), "map",
        by_patch_);
    add(has_replicates && longest_sweep_ > 2 && has_measures_, "sweep", of_whole_runs());
    add(can_have_orbits && is_discrete, "orbit");
    add(can_have_orbits && !is_discrete && view_.size("time") >= 500 && !file_.seed(), "maxima");
    add(is_recorded_ && is_wide && has_places_, "map", changing_);
    add(is_wide && has_places_ && !by_patch_.empty(), "map", by_patch_);
    add(has_history_ && ((is_wide && !has_places_) || has_many_classes()), "heat", changing_);
    add(has_history_ && !(can_have_orbits && is_discrete), "series");
    add(has_places_ && !by_patch_.empty(), "map", by_patch_);
    add(!by_class_.empty(), "sweep", by_class_, classes_);
    add_relation(among_measures_);
    add_relation(with_trait_);
    add(has_history_ && is_wide && !among_measures_.column.empty(), "heat", changing_, {}, among_measures_.column);
    add(longest_sweep_ > 1 && has_outcomes, "sweep", of_whole_runs());
    add(!has_places_ && longest_sweep_ == 1 && !by_patch_.empty() && by_class_.empty(), "sweep", by_patch_, "patch");
    add(has_replicates && has_outcomes, "distribution", of_whole_runs());
    add(has_history_ && patches_ > 2 && !has_places_ && !is_long_sweep, "heat", changing_);
    add(is_recorded_ && has_places_ && patches_ > 1, "map", changing_);
    add(has_history_ && states_ == 2, "phase");
    add(has_history_ && states_ == 1 && is_discrete && !is_long_sweep, "cobweb");
    add(!request_.sort.empty() && has_history_, "heat", changing_);
    add(!request_.size_by.empty(), "map");
    add(found_.empty() || !request_.sort.empty(), "sweep");
    for (Request& one : found_) show_many_patches(one);
    return std::move(found_);
  }

 private:
  [[nodiscard]] bool is_chosen(const Variable& variable) const {
    return request_.variables.empty() || variable.name == request_.variables.front();
  }

  /// Whether every result has it, and it is not the same everywhere in all of them.
  [[nodiscard]] bool says_something(const std::string& name) const {
    const auto has = [&](const Source& source) { return source.view.file().find(name) != nullptr; };
    return std::ranges::all_of(sources_, has) && (sources_.size() > 1 || Survey(view_, file_.variable(name)).varies());
  }

  [[nodiscard]] bool has_many_classes() const { return classes_ != "species" && view_.size(classes_) > few_values; }

  void look_at_records() {
    Dimensions others = results::run_dimensions(file_);
    others.emplace_back("time");
    Names spatial;
    for (const Variable* variable : results::variables_in(file_, Role::recorded)) {
      if (variable->attribute("formula").empty())
        states_ += view_.count(results::without(variable->dimensions, others));
      if (!is_chosen(*variable)) continue;
      is_recorded_ = true;
      if (results::differs_along(file_, *variable, "patch")) spatial.push_back(variable->name);
    }
    has_history_ = is_recorded_ && view_.size("time") > 1;
    if (!spatial.empty()) patches_ = view_.size("patch");
    if (spatial.size() < 2 || patches_ == 1) return;
    std::ranges::copy_if(spatial, std::back_inserter(changing_),
                         [&](const auto& name) { return says_something(name); });
    if (changing_ == spatial) changing_.clear();
  }

  void look_at_measures() {
    const bool are_named = !request_.variables.empty();
    for (const Variable* variable : are_named ? results::variables_named(file_, request_.variables)
                                              : results::variables_in(file_, Role::measure)) {
      if (variable->has("time") || variable->type == ResultReader::Type::text) continue;
      has_measures_ |= is_chosen(*variable);
      const auto lies_along = [&](const std::string& name) { return variable->has(name) && view_.size(name) > 1; };
      const bool is_of_members = lies_along("patch") || lies_along(classes_);
      if (is_of_members && !are_named && !says_something(variable->name)) continue;
      if (lies_along("patch")) by_patch_.push_back(variable->name);
      if (lies_along(classes_)) by_class_.push_back(variable->name);
      if (view_.size("patch") <= few_values || !variable->has("patch")) of_runs_.push_back(variable->name);
    }
    if (view_.size("patch") <= few_values || sources_.size() > 1) return;
    if (!are_named) among_measures_ = closest_relation(view_, by_patch_, by_patch_);
    std::erase(by_patch_, among_measures_.column);
    with_trait_ = closest_relation(view_, by_patch_, traits_of_patches(file_));
  }

  /// In a wide landscape, a measure of each patch is better shown by a map than pooled over the patches.
  [[nodiscard]] Names of_whole_runs() const {
    if (view_.size("patch") <= few_values || sources_.size() > 1) return {};
    return of_runs_.empty() ? by_patch_ : of_runs_;
  }

  void add(bool suits, const std::string& kind, const Names& variables = {}, const std::string& x = {},
           const std::string& sort = {}) {
    Request one = request_;
    one.kind = kind;
    if (one.variables.empty()) one.variables = variables;
    if (!x.empty()) one.x = x;
    if (one.sort.empty()) one.sort = sort;
    const auto is_same = [&](const Request& other) {
      return std::tie(other.kind, other.variables, other.x) == std::tie(one.kind, one.variables, one.x);
    };
    if (suits && std::ranges::none_of(found_, is_same)) found_.push_back(std::move(one));
  }

  /// The median of very many patches is often just 0, and a gradient says more if it shows a column.
  void show_many_patches(Request& one) const {
    if (patches_ <= few_values || !one.colour.empty() || !one.over.empty() || !one.panels.empty()) return;
    if (patches_ > most_in_gradient) {
      one.mean |= one.kind == "series";
    } else if (one.kind == "series" || (one.kind == "sweep" && longest_sweep_ > 1 && one.variables == by_patch_)) {
      one.colour = among_measures_.column;
    }
  }

  void add_relation(const Relation& relation) {
    add(!relation.measures.empty(), "scatter", relation.measures, relation.column);
  }

  const Sources& sources_;
  const Request& request_;
  const View& view_;
  const ResultReader& file_;
  std::string classes_ = results::class_dimension(file_);
  bool has_places_ = has_places(file_);
  bool is_recorded_ = false;
  bool has_history_ = false;
  bool has_measures_ = false;
  std::size_t longest_sweep_ = 1;
  std::size_t states_ = 0;
  std::size_t patches_ = 1;  ///< Those that the recorded variables tell apart.
  Names changing_;           ///< The recorded variables that are not constant. Empty stands for all.
  // Measures.
  Names by_patch_;
  Names by_class_;
  Names of_runs_;
  Relation among_measures_;
  Relation with_trait_;
  std::vector<Request> found_;
};

}  // namespace

std::vector<Request> suggestions(const Sources& sources, const Request& request) {
  const ResultReader& file = sources.front().view.file();
  if (file.attribute("analysis").empty()) return Advisor(sources, request).take();
  std::vector<Request> all;
  for (const std::string& kind : kinds_for_analysis(file)) all.emplace_back(request).kind = kind;
  return all;
}

}  // namespace archipel::figures

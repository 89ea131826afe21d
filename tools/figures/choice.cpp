#include "figures/choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/words.hpp>
#include <array>
#include <cmath>

#include "figures/kinds/kinds.hpp"

namespace archipel::figures {
namespace {

using results::Role;

struct Kind {
  std::string_view name;
  Figure (*draw)(const Sources&, const Request&);
  std::string_view takes;  ///< Of the options that not every kind has a use for.
};

Figure any_map_figure(const Sources& sources, const Request& request) {
  const std::string analysis = sources.front().view.file().attribute("analysis");
  if (analysis == "demography") return stage_map_figure(sources, request);
  if (analysis == "invasion" && request.variables.empty()) return shares_figure(sources, request);
  return map_figure(sources, request);
}

constexpr std::array<Kind, 14> all_kinds{{
    {"series", series_figure, "variables mean"},
    {"heat", heat_figure, "variables y"},
    {"map", any_map_figure, "variables"},
    {"phase", phase_figure, "x y"},
    {"cobweb", cobweb_figure, ""},
    {"orbit", orbit_figure, "variables x"},
    {"sweep", sweep_figure, "variables x y mean"},
    {"distribution", distribution_figure, "variables"},
    {"equilibria", equilibria_figure, "variables"},
    {"bifurcation", bifurcation_figure, "variables x"},
    {"structure", structure_figure, "variables"},
    {"elasticities", elasticities_figure, "variables"},
    {"invasion", invasion_figure, "variables x y"},
    {"shares", shares_figure, ""},
}};

/// The first option that was given and that the kind has no use for.
std::string idle_option(const Kind& kind, const Request& request) {
  const std::array<std::pair<std::string, bool>, 4> given{{{"variables", !request.variables.empty()},
                                                           {"x", !request.x.empty()},
                                                           {"y", !request.y.empty()},
                                                           {"mean", request.mean}}};
  for (const auto& [option, is_given] : given) {
    if (is_given && !results::holds(split(kind.takes, ' '), option)) return option;
  }
  return {};
}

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

/// What decides which figures suit a simulation.
struct Traits {
  Traits(const Sources& sources, const Request& request) : view(sources.front().view) {
    const ResultReader& file = view.file();
    const auto is_chosen = [&](const Variable* variable) {
      return request.variables.empty() || variable->name == request.variables.front();
    };
    const auto is_wanted = [&](Role role) { return std::ranges::any_of(results::variables_in(file, role), is_chosen); };
    const auto is_spatial = [&](const Variable* variable) {
      return is_chosen(variable) && results::differs_along(file, *variable, "patch");
    };
    patches = std::ranges::any_of(results::variables_in(file, Role::recorded), is_spatial) ? view.size("patch") : 1;
    is_recorded = is_wanted(Role::recorded);
    has_measures = is_wanted(Role::measure) || (!request.variables.empty() && is_wanted(Role::ending));
    const Dimensions swept = free_parameters(sources, request);
    longest_sweep = std::max(swept.empty() ? 1 : view.size(swept.front()), request.over.empty() ? view.size("run") : 1);
    has_history = is_recorded && view.size("time") > 1;
    for (const Variable* variable : results::variables_in(file, Role::recorded))
      states += !variable->attribute("formula").empty()
                    ? 0
                    : view.count(results::without(variable->dimensions, run_and_time()));
    has_places = figures::has_places(file);
  }

  [[nodiscard]] Dimensions run_and_time() const {
    Dimensions names = results::run_dimensions(view.file());
    names.emplace_back("time");
    return names;
  }

  const View& view;
  bool is_recorded = false;
  bool has_history = false;
  bool has_measures = false;
  bool has_places = false;
  std::size_t longest_sweep = 1;
  std::size_t states = 0;
  std::size_t patches = 1;  ///< Those that the recorded variables tell apart.
};

std::vector<std::string> kinds_for_runs(const Sources& sources, const Request& request) {
  const Traits traits(sources, request);
  const View& view = traits.view;
  const bool is_a_map = results::is_map(view.file());
  const bool is_wide = traits.patches > few_values;
  const bool is_long_sweep = traits.longest_sweep > few_values;
  std::vector<std::string> names;
  const auto add = [&](const std::string& name, bool suits) {
    if (suits && !results::holds(names, name)) names.push_back(name);
  };
  add("sweep", is_long_sweep && (traits.has_measures || !traits.has_history));
  add("sweep", view.size("replicate") > 1 && traits.longest_sweep > 2 && traits.has_measures);
  add("orbit", traits.has_history && is_a_map && traits.longest_sweep >= 50 && !view.has("run"));
  add("map", traits.is_recorded && is_wide && traits.has_places);
  add("heat", traits.has_history && is_wide && !traits.has_places);
  add("series", traits.has_history && !results::holds(names, "orbit"));
  add("sweep", traits.longest_sweep > 1 && (traits.has_measures || !traits.has_history));
  add("distribution", view.size("replicate") > 1 && (traits.has_measures || !traits.has_history));
  add("heat", traits.has_history && traits.patches > 2 && !traits.has_places && !is_long_sweep);
  add("map", traits.is_recorded && traits.has_places && traits.patches > 1);
  add("phase", traits.has_history && traits.states == 2);
  add("cobweb", traits.has_history && traits.states == 1 && is_a_map && !is_long_sweep);
  add("sweep", names.empty());
  return names;
}

const Kind& kind_named(const std::string& name) {
  const auto* found = std::ranges::find(all_kinds, name, &Kind::name);
  if (found != all_kinds.end()) return *found;
  throw InputError(fmt::format("{}: there is no kind '{}'", setting_name("kind"), name),
                   fmt::format("{}The kinds are {}.", did_you_mean(name, kind_names()), listed(kind_names())));
}

/// Results that start on different dates are compared by the days since each one's start.
void put_dates_on_time_axes(Figure& figure, const Sources& sources) {
  std::vector<ResultReader> files;
  for (const Source& source : sources) files.push_back(source.view.file());
  if (std::ranges::none_of(files, [](const auto& file) { return results::calendar_of(file).has_value(); })) return;
  const std::optional<Calendar> calendar = results::common_calendar(files);
  for (Panel& panel : figure.panels) {
    for (Scale* scale : {&panel.x, &panel.y}) {
      if (scale->label != "time" || !scale->names.empty()) continue;
      if (calendar && !scale->is_log) scale->calendar = calendar;
      scale->label = !calendar       ? "time since the start of each result"
                     : scale->is_log ? "days since " + calendar->date_of(0)
                                     : "date";
    }
  }
}

/// Axes that are named say what is meant: variables make a phase plane, and anything else a sweep.
std::string best_kind(const Sources& sources, const Request& request) {
  const ResultReader& file = sources.front().view.file();
  const std::string& axis = request.x.empty() ? request.y : request.x;
  if (!axis.empty() && file.attribute("analysis").empty()) {
    const Variable* named = file.find(axis.substr(0, axis.find_first_of(".[")));
    return named != nullptr && results::role_of(file, *named) == Role::recorded ? "phase" : "sweep";
  }
  return suitable_kinds(sources, request).front();
}

}  // namespace

std::vector<std::string> kind_names() {
  std::vector<std::string> names;
  names.reserve(all_kinds.size());
  for (const Kind& kind : all_kinds) names.emplace_back(kind.name);
  return names;
}

std::vector<std::string> suitable_kinds(const Sources& sources, const Request& request) {
  const ResultReader& file = sources.front().view.file();
  return file.attribute("analysis").empty() ? kinds_for_runs(sources, request) : kinds_for_analysis(file);
}

Figure figure_of(const Sources& sources, Request request) {
  for (const Source& source : sources) {
    if (source.view.count(source.view.file().dimensions()) == 0)
      throw InputError({source.view.file().path().string()}, "this result is empty, so there is nothing to draw", "");
  }
  if (request.kind.empty()) request.kind = best_kind(sources, request);
  const Kind& kind = kind_named(request.kind);
  if (const std::string option = idle_option(kind, request); !option.empty()) {
    throw InputError(fmt::format("{}: a figure of the kind '{}' has no use for this", setting_name(option), kind.name),
                     "Leave it out, or choose another kind with " + setting_name("kind") + ".");
  }
  Figure figure = kind.draw(sources, request);
  put_dates_on_time_axes(figure, sources);
  return figure;
}

}  // namespace archipel::figures

#include "figures/choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/words.hpp>
#include <array>
#include <cmath>
#include <utility>

#include "figures/columns.hpp"
#include "figures/kinds/kinds.hpp"
#include "figures/suggestions.hpp"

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

constexpr std::array<Kind, 16> all_kinds{{
    {"series", series_figure, "variables mean"},
    {"heat", heat_figure, "variables y sort"},
    {"map", any_map_figure, "variables size_by"},
    {"phase", phase_figure, "x y"},
    {"cobweb", cobweb_figure, ""},
    {"orbit", orbit_figure, "variables x"},
    {"maxima", maxima_figure, "variables x"},
    {"sweep", sweep_figure, "variables x y mean sort"},
    {"scatter", scatter_figure, "variables x size_by"},
    {"distribution", distribution_figure, "variables"},
    {"equilibria", equilibria_figure, "variables"},
    {"bifurcation", bifurcation_figure, "variables x"},
    {"structure", structure_figure, "variables"},
    {"elasticities", elasticities_figure, "variables"},
    {"invasion", invasion_figure, "variables x y"},
    {"shares", shares_figure, "size_by"},
}};

/// The first option that was given and that the kind has no use for.
std::string idle_option(const Kind& kind, const Request& request) {
  const std::array<std::pair<std::string, bool>, 6> given{{{"variables", !request.variables.empty()},
                                                           {"x", !request.x.empty()},
                                                           {"y", !request.y.empty()},
                                                           {"mean", request.mean},
                                                           {"sort", !request.sort.empty()},
                                                           {"size_by", !request.size_by.empty()}}};
  for (const auto& [option, is_given] : given) {
    if (is_given && !results::holds(split(kind.takes, ' '), option)) return option;
  }
  return {};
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

/// Axes that are named say what is meant: variables make a phase plane, a column a scatter plot, and anything else a
/// sweep. Otherwise it is the first suggestion that has a use for all the options.
Request with_best_kind(const Sources& sources, Request request) {
  const ResultReader& file = sources.front().view.file();
  const std::string& axis = request.x.empty() ? request.y : request.x;
  if (!dimension_of_column(file, request.x).empty()) {
    request.kind = "scatter";
  } else if (!axis.empty() && file.attribute("analysis").empty()) {
    const Variable* named = file.find(axis.substr(0, axis.find_first_of(".[")));
    request.kind = named != nullptr && results::role_of(file, *named) == Role::recorded ? "phase" : "sweep";
  }
  if (!request.kind.empty()) return request;
  const std::vector<Request> all = suggestions(sources, request);
  const auto found = std::ranges::find_if(all, [](const Request& one) {
    const bool colours_values = one.kind == "map" || one.kind == "heat";
    return idle_option(kind_named(one.kind), one).empty() && (one.colour.empty() || !colours_values);
  });
  return found != all.end() ? *found : all.front();
}

/// In a figure of a measure against something, the vertical axis may name the measure.
void take_y_as_variable(Request& request, const ResultReader& file) {
  const Variable* named = file.find(request.y);
  if (named == nullptr || !request.variables.empty() || request.kind == "phase" || request.kind == "heat") return;
  const Role role = results::role_of(file, *named);
  const bool is_against_column = !dimension_of_column(file, request.x).empty();
  if (role == Role::measure || (is_against_column && role != Role::coordinate))
    request.variables = {std::exchange(request.y, {})};
}

}  // namespace

std::vector<std::string> kind_names() {
  std::vector<std::string> names;
  names.reserve(all_kinds.size());
  for (const Kind& kind : all_kinds) names.emplace_back(kind.name);
  return names;
}

Figure figure_of(const Sources& sources, Request request) {
  for (const Source& source : sources) {
    if (source.view.count(source.view.file().dimensions()) == 0)
      throw InputError({source.view.file().path().string()}, "this result is empty, so there is nothing to draw", "");
  }
  const ResultReader& file = sources.front().view.file();
  request = with_full_names(std::move(request), file);
  take_y_as_variable(request, file);
  if (!request.sort.empty()) check_column(sources, request.sort, "sort");
  if (!request.size_by.empty()) check_column(sources, request.size_by, "size_by");
  if (!dimension_of_column(file, request.colour).empty()) check_column(sources, request.colour, "colour");
  if (request.kind.empty()) request = with_best_kind(sources, std::move(request));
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

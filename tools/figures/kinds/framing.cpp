#include "figures/kinds/framing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/results/cursor.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/results/geography.hpp>
#include <cmath>

#include "figures/page/scales.hpp"
#include "figures/survey.hpp"

namespace archipel::figures {
namespace {

/// The first position in time from which every value stays within 1% of the range from its last one.
std::size_t time_of_rest(const View& view, const Variable& variable) {
  constexpr double unseen = 0.01;
  const Dimensions& walked = variable.dimensions;
  const std::size_t last = view.size("time") - 1;
  const auto slot = static_cast<std::size_t>(std::ranges::find(walked, "time") - walked.begin());
  const Limits range = Survey(view, variable).range;
  const auto rest_among = [&](std::size_t first, std::size_t count) {
    const View part = view.part("time", first, count);
    results::Cursor values(part, variable, walked);
    results::Cursor ends(view.part("time", last), variable, walked);
    std::size_t rest = 0;
    results::walk(part, walked, [&](const results::Position& at) {
      const double value = values.number(at);
      const double end = ends.number(at);
      if (std::isnan(value) != std::isnan(end) || std::abs(value - end) > unseen * (range.high - range.low))
        rest = std::max(rest, first + at[slot] + 1);
    });
    return rest;
  };
  // If the maps still change near the end, there is no need to read the other times.
  return rest_among(4 * last / 5, 1) > 0 ? last : rest_among(0, last);
}

/// An end that is missing sets no limit.
struct Window {
  Limits columns;
  Limits rows;

  [[nodiscard]] double longer_side() const { return std::max(columns.high - columns.low, rows.high - rows.low) + 1; }
};

Window window_asked_for(const ResultReader& file, const Request& request) {
  Window window{request.x_range, request.y_range};
  if (const std::optional<results::RasterGrid> raster = results::geography_of(file).raster) {
    const auto column = [&](double x) { return (x - raster->transform[0]) / raster->transform[1] + 0.5; };
    const auto row = [&](double y) { return (y - raster->transform[3]) / raster->transform[5] + 0.5; };
    window = {{column(request.x_range.low), column(request.x_range.high)},
              {row(request.y_range.high), row(request.y_range.low)}};
  }
  return window;
}

class Cells {
 public:
  explicit Cells(const View& view)
      : view_(view),
        columns_(view, view.file().variable("patch_col"), {"patch"}),
        rows_(view, view.file().variable("patch_row"), {"patch"}) {}

  template <class Test>
  Window around(const Test& counts) {
    Window window;
    for (std::size_t i = 0, count = view_.size("patch"); i < count; ++i) {
      if (!counts(i)) continue;
      widen(window.columns, columns_.number(i));
      widen(window.rows, rows_.number(i));
    }
    return window;
  }

  /// The whole view if there are none.
  View within(const Window& window, double margin) {
    const auto is_outside = [&](double at, const Limits& ends) {
      return at < ends.low - margin || at > ends.high + margin;
    };
    const results::Picks all = view_.picks("patch");
    std::vector<std::size_t> kept;
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (!is_outside(columns_.number(i), window.columns) && !is_outside(rows_.number(i), window.rows))
        kept.push_back(all[i]);
    }
    return kept.empty() ? view_ : view_.with("patch", results::Picks(std::move(kept)));
  }

 private:
  View view_;
  results::Cursor columns_;
  results::Cursor rows_;
};

/// Whether each patch has a time of arrival, or any other value that a colour scale could tell from 0.
std::vector<bool> occupied_in(const Source& source) {
  constexpr double least_share = 1e-6;
  std::vector<bool> is_occupied(source.view.size("patch"));
  for (const Variable* variable : source.variables) {
    const Dimensions& walked = variable->dimensions;
    const auto slot = static_cast<std::size_t>(std::ranges::find(walked, "patch") - walked.begin());
    const bool is_time = results::is_first_time(source.view.file(), *variable);
    const double least = std::fmin(least_share * Survey(source.view, *variable).magnitude(), 0.5);
    results::Cursor values(source.view, *variable, walked);
    results::walk(source.view, walked, [&](const results::Position& at) {
      const double value = values.number(at);
      if (is_time ? !std::isnan(value) : std::abs(value) > least) is_occupied[at[slot]] = true;
    });
  }
  return is_occupied;
}

}  // namespace

bool has_cells(const ResultReader& file) {
  return std::ranges::all_of(std::array{"patch_row", "patch_col"}, [&](const char* name) {
    return file.find(name) != nullptr && file.find(name)->type == ResultReader::Type::whole;
  });
}

std::string choose_times(Sources& sources, std::size_t count) {
  std::string note;
  for (Source& source : sources) {
    View& view = source.view;
    if (!view.has("time") || view.is_narrowed("time")) continue;
    const std::size_t last = view.size("time") - 1;
    std::size_t rest = count > 1 && sources.size() == 1 && last > 0 ? 0 : last;
    for (const Variable* variable : source.variables) {
      if (rest < last) rest = std::max(rest, variable->has("time") ? time_of_rest(view, *variable) : 0);
    }
    if (rest < last && results::holds(results::dimensions_of(source.variables), "time"))
      note = fmt::format("The map hardly changes from t = {} on",
                         results::short_labels(view.part("time", rest), "time").front());
    view = count > 1 ? view.with("time", view.picks("time").part(0, rest + 1).spread(count)) : view.part("time", last);
  }
  return note;
}

std::string choose_cells(Sources& sources, const Request& request) {
  constexpr double large_side = 200;  // In cells. In a smaller raster, each can be seen.
  constexpr double least_margin = 20;
  constexpr double least_zoom = 2.5;
  const auto is_given = [](const Limits& range) { return !std::isnan(range.low) || !std::isnan(range.high); };
  for (Source& source : sources) {
    if (!has_cells(source.view.file())) continue;
    Cells cells(source.view);
    if (is_given(request.x_range) || is_given(request.y_range)) {
      source.view = cells.within(window_asked_for(source.view.file(), request), 0.5);
      continue;
    }
    const double whole = cells.around([](std::size_t /*patch*/) { return true; }).longer_side();
    if (sources.size() > 1 || source.view.is_narrowed("patch") || whole < large_side) continue;
    const std::vector<bool> is_occupied = occupied_in(source);
    const Window window = cells.around([&](std::size_t patch) { return is_occupied[patch]; });
    const double margin = std::max(window.longer_side() / 5, least_margin);
    if (!(least_zoom * (window.longer_side() + 2 * margin) < whole)) continue;
    source.view = cells.within(window, margin);
    return "The rest of the landscape is empty, and is not shown";
  }
  return {};
}

}  // namespace archipel::figures

#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/output_file.hpp>
#include <archipel/plot.hpp>
#include <archipel/results/where.hpp>
#include <archipel/words.hpp>
#include <cmath>

#include "figures/choice.hpp"
#include "figures/output.hpp"
#include "figures/page/gnuplot.hpp"

namespace archipel {

namespace figures {
namespace {

ImageFormat format_of(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (extension == ".png") return ImageFormat::png;
  if (extension == ".svg") return ImageFormat::svg;
  if (extension == ".pdf") return ImageFormat::pdf;
  throw InputError({path.string()}, "this name does not say which format is meant", "End it with .png, .svg or .pdf.");
}

void check_range(const Limits& range, std::string_view setting, bool is_log) {
  const double least = is_log ? 0 : -HUGE_VAL;
  const auto suits = [&](double end) { return std::isnan(end) || (end > least && std::isfinite(end)); };
  if (suits(range.low) && suits(range.high) && !(range.low >= range.high)) return;
  const auto text = [](double end) { return std::isnan(end) ? "" : number_text(end); };
  throw InputError(
      fmt::format("{}: '{}:{}' is not a range", setting_name(setting), text(range.low), text(range.high)),
      fmt::format("In LOW:HIGH the lower end comes first{}. An end that is left out is found from the data.",
                  is_log ? ", and both are above 0 on a log scale" : ""));
}

void check_settings(const std::vector<ResultReader>& results, const PlotSettings& settings) {
  constexpr std::size_t most_results = 4;  // As many as there are dashes that can be told apart.
  constexpr Limits sides{150, 4000};
  constexpr Limits resolutions{48, 600};
  const auto is_within = [](double value, const Limits& limits) { return value >= limits.low && value <= limits.high; };

  if (results.empty() || results.size() > most_results)
    throw InputError(fmt::format("a figure cannot show {}", counted(results.size(), "result")),
                     fmt::format("Give from 1 to {}.", most_results));
  if (!settings.labels.empty() && settings.labels.size() != results.size())
    throw InputError(setting_name("labels") + ": the number of labels is not that of the results",
                     "Give one for each, in their order.");
  if (const auto& size = settings.size; size && !(is_within(size->width, sides) && is_within(size->height, sides))) {
    throw InputError(fmt::format("{}: '{}x{}' is not a size", setting_name("size"), size->width, size->height),
                     fmt::format("In WIDTHxHEIGHT each side must be from {} to {}.", sides.low, sides.high));
  }
  if (!is_within(settings.dpi, resolutions))
    throw InputError(fmt::format("{} is {}", setting_name("dpi"), settings.dpi),
                     fmt::format("Give from {} to {}.", resolutions.low, resolutions.high));
  check_range(settings.x_range, "x_range", settings.log_x);
  check_range(settings.y_range, "y_range", settings.log_y);
  check_range(settings.colour_range, "colour_range", settings.log);
}

/// A condition narrows the results that have its name, since those that are compared need not have the same sweep.
Sources sources_of(const std::vector<ResultReader>& results, const PlotSettings& settings) {
  Sources sources;
  for (const ResultReader& result : results) {
    const std::string stem = result.path().empty() ? "result" : result.path().stem().string();
    sources.push_back(
        {View(result, settings.progress), settings.labels.empty() ? stem : settings.labels[sources.size()]});
  }
  const auto shares_name = [&](const Source& one) { return std::ranges::count(sources, one.name, &Source::name) > 1; };
  const bool are_alike = std::ranges::any_of(sources, shares_name);
  for (std::size_t i = 0; i < sources.size(); ++i) {
    std::vector<std::string> conditions = settings.where;
    std::erase_if(conditions, [&](const std::string& condition) {
      const auto has = [&](const Source& one) {
        return one.view.file().find(results::subject_of(condition)) != nullptr;
      };
      return !has(sources[i]) && std::ranges::any_of(sources, has);
    });
    sources[i].view = results::narrowed(sources[i].view, conditions);
    const bool is_file = settings.labels.empty() && !results[i].path().empty();
    if (are_alike) sources[i].name = fmt::format("{}: {}", i + 1, is_file ? results[i].name() : sources[i].name);
  }
  return sources;
}

void relabel(Figure& figure, const Sources& sources, const PlotSettings& settings) {
  std::vector<std::string> titles;
  for (const Source& source : sources) {
    const std::string title = source.view.file().attribute("title");
    if (!title.empty() && !results::holds(titles, title)) titles.push_back(title);
  }
  figure.title = settings.title.value_or(joined(titles, " / "));
  for (Panel& panel : figure.panels) {
    if (!settings.x_label.empty()) panel.x.caption = settings.x_label;
    if (!settings.y_label.empty()) panel.y.caption = settings.y_label;
  }
}

}  // namespace

void check_is_no_result(const std::filesystem::path& file, const std::vector<ResultReader>& results) {
  for (const ResultReader& result : results) {
    if (std::error_code error; std::filesystem::equivalent(file, result.path(), error))
      throw InputError({file.string()}, "this is the result itself",
                       "Choose another name with " + setting_name("file") + ".");
  }
}

}  // namespace figures

std::vector<std::string> figure_kinds() { return figures::kind_names(); }

std::string draw(const std::vector<ResultReader>& results, ImageFormat format, const PlotSettings& settings) {
  figures::check_settings(results, settings);
  const figures::Sources sources = figures::sources_of(results, settings);
  figures::Figure figure = figures::figure_of(sources, settings);
  figures::relabel(figure, sources, settings);
  std::optional<figures::Point> size;
  if (settings.size) size = figures::Point{settings.size->width, settings.size->height};
  return figures::run_gnuplot(figures::script_of(figures::page_of(std::move(figure), size), format, settings.dpi));
}

void plot(const std::vector<ResultReader>& results, const std::filesystem::path& file, const PlotSettings& settings) {
  figures::check_is_no_result(file, results);
  const ImageFormat format = figures::format_of(file);
  OutputFile output(file, settings.replace);
  output.finish(draw(results, format, settings));
}

}  // namespace archipel

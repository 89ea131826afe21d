// The commands that draw: plot and report.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <cmath>

#include "figures/choice.hpp"
#include "figures/page/gnuplot.hpp"
#include "report/report.hpp"
#include "results.hpp"
#include "results/where.hpp"
#include "store/pending_file.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

fs::path output_path(const OutputOptions& output, const std::vector<std::string>& results, const char* extension) {
  fs::path path =
      output.path.empty() ? fs::path(results.front()).filename().replace_extension(extension) : fs::path(output.path);
  std::error_code error;
  if (std::ranges::any_of(results, [&](const std::string& result) { return fs::equivalent(path, result, error); }))
    throw InputError(path.string() + ": this is the result itself\n  Choose another name with -o.");
  return path;
}

void finish(PendingFile& file, const std::string& bytes, const fs::path& path) {
  std::error_code error;
  fs::resize_file(file.path(), 0, error);  // A process that was killed may have left a longer one.
  file.write(0, std::as_bytes(std::span(bytes)));
  file.finish();
  fmt::print("{}\n", path.string());
}

figures::Format format_of(const fs::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (extension == ".png") return figures::Format::png;
  if (extension == ".svg") return figures::Format::svg;
  if (extension == ".pdf") return figures::Format::pdf;
  throw InputError(path.string() + ": this name does not say which format is meant\n  End it with .png, .svg or .pdf.");
}

results::Limits range_of(const std::string& text, std::string_view option, bool is_log) {
  if (text.empty()) return {};
  const std::size_t colon = text.find(':');
  bool is_sound = colon != std::string::npos;
  const auto end = [&](std::string_view part) {
    is_sound &= part.empty() || parse_number(part).value_or(results::missing) > (is_log ? 0 : -HUGE_VAL);
    return parse_number(part).value_or(results::missing);
  };
  const results::Limits range{end(std::string_view(text).substr(0, colon)),
                              end(std::string_view(text).substr(colon + 1))};
  if (is_sound && !(range.low >= range.high)) return range;
  throw InputError(
      fmt::format("{}: '{}' is not a range\n  Write LOW:HIGH{}. An end that is left out is found from the data.",
                  option, text, is_log ? ", both above 0 on a log scale" : ""));
}

std::optional<figures::Point> size_of(const std::string& text) {
  if (text.empty()) return std::nullopt;
  const std::size_t cross = text.find('x');
  const figures::Point size{parse_number(text.substr(0, cross)).value_or(0),
                            parse_number(text.substr(cross + 1)).value_or(0)};
  if (cross != std::string::npos && std::min(size.x, size.y) >= 150 && std::max(size.x, size.y) <= 4000) return size;
  throw InputError(
      fmt::format("--size: '{}' is not a size\n  Write WIDTHxHEIGHT, such as 660x440, each from 150 to 4000.", text));
}

/// A condition narrows the results that have its name, since those that are compared need not have the same sweep.
figures::Sources sources_of(const PlotOptions& options) {
  if (!options.labels.empty() && options.labels.size() != options.paths.size())
    throw InputError("--label: the number of labels is not that of the results\n  Give one for each, in their order.");
  figures::Sources sources;
  for (const std::string& path : options.paths)
    sources.push_back({results::View(path),
                       options.labels.empty() ? fs::path(path).stem().string() : options.labels[sources.size()]});
  const auto have_one_name = [&](const figures::Source& one) {
    return std::ranges::count(sources, one.name, &figures::Source::name) > 1;
  };
  const bool are_alike = std::ranges::any_of(sources, have_one_name);
  for (std::size_t i = 0; i < sources.size(); ++i) {
    std::vector<std::string> conditions = options.where;
    std::erase_if(conditions, [&](const std::string& condition) {
      const auto has = [&](const figures::Source& one) {
        return one.view.file().find(results::subject_of(condition)) != nullptr;
      };
      return !has(sources[i]) && std::ranges::any_of(sources, has);
    });
    sources[i].view = results::narrowed(sources[i].view, conditions);
    if (are_alike)
      sources[i].name = fmt::format("{}: {}", i + 1, options.labels.empty() ? options.paths[i] : sources[i].name);
  }
  return sources;
}

figures::Request request_of(const PlotOptions& options) {
  figures::Request request = options.request;
  request.x_range = range_of(options.x_range, "--x-range", request.log_x);
  request.y_range = range_of(options.y_range, "--y-range", request.log_y);
  request.colour_range = range_of(options.colour_range, "--colour-range", request.log_values);
  return request;
}

void relabel(figures::Figure& figure, const figures::Sources& sources, const PlotOptions& options) {
  std::vector<std::string> titles;
  for (const figures::Source& source : sources) {
    const std::string title = source.view.file().attribute("title");
    if (!title.empty() && !results::holds(titles, title)) titles.push_back(title);
  }
  figure.title = options.title.value_or(joined(titles, " / "));
  for (figures::Panel& panel : figure.panels) {
    if (!options.x_label.empty()) panel.x.caption = options.x_label;
    if (!options.y_label.empty()) panel.y.caption = options.y_label;
  }
}

}  // namespace

int plot_command(const PlotOptions& options) {
  const figures::Sources sources = sources_of(options);
  const fs::path path = output_path(options.output, options.paths, ".png");
  const figures::Format format = format_of(path);
  const std::optional<figures::Point> size = size_of(options.size);
  PendingFile file(path, options.output.force, 0, {});
  figures::Figure figure = figures::figure_of(sources, request_of(options));
  relabel(figure, sources, options);
  finish(
      file,
      figures::run_gnuplot(figures::script_of(figures::page_of(std::move(figure), size), format, options.request.dpi)),
      path);
  return done;
}

int report_command(const ReportOptions& options) {
  const results::View view(options.path);
  const fs::path path = output_path(options.output, {options.path}, ".html");
  PendingFile file(path, options.output.force, 0, {});
  finish(file, report::page_about(view), path);
  return done;
}

}  // namespace archipel

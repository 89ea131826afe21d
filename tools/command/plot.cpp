// The commands that draw: plot and report.
#include <fmt/format.h>

#include <archipel/report.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/words.hpp>

#include "results.hpp"

namespace archipel {
namespace {

std::filesystem::path output_path(const OutputOptions& output, const std::string& result, const char* extension) {
  if (!output.path.empty()) return output.path;
  return std::filesystem::path(result).filename().replace_extension(extension);
}

results::Limits range_in(const std::string& text, std::string_view option, const std::optional<Calendar>& calendar) {
  if (text.empty()) return {};
  const std::size_t colon = range_colon(text);
  const auto end = [&](const std::string& part) {
    std::optional<double> number = part.empty() ? results::missing : parse_number(part);
    if (!number && Calendar::starting_on(part)) {
      if (!calendar)
        throw InputError(fmt::format("{}: the date {} needs results that all start on one date", option, part),
                         "Write the time as a number.");
      number = calendar->time_of(part);
    }
    if (number && colon != std::string::npos) return *number;
    throw InputError(fmt::format("{}: '{}' is not a range", option, text),
                     "Write LOW:HIGH. An end that is left out is found from the data.");
  };
  return {end(text.substr(0, colon)), end(text.substr(colon + 1))};
}

std::optional<PlotSettings::Size> size_in(const std::string& text) {
  if (text.empty()) return std::nullopt;
  const std::size_t cross = text.find('x');
  const std::optional<double> width = parse_number(text.substr(0, cross));
  const std::optional<double> height = parse_number(text.substr(cross + 1));
  if (cross != std::string::npos && width && height) return PlotSettings::Size{*width, *height};
  throw InputError(fmt::format("--size: '{}' is not a size", text), "Write WIDTHxHEIGHT, such as 660x440.");
}

}  // namespace

int plot_command(const PlotOptions& options) {
  const std::vector<ResultReader> results(options.paths.begin(), options.paths.end());
  PlotSettings settings = options.settings;
  const std::optional<Calendar> calendar = results::common_calendar(results);
  settings.x_range = range_in(options.x_range, "--x-range", calendar);
  settings.y_range = range_in(options.y_range, "--y-range", calendar);
  settings.colour_range = range_in(options.colour_range, "--colour-range", calendar);
  settings.size = size_in(options.size);
  settings.replace = options.output.force;
  const std::filesystem::path path = output_path(options.output, options.paths.front(), ".png");
  plot(results, path, settings);
  fmt::print("{}\n", path.string());
  return done;
}

int report_command(const ReportOptions& options) {
  const std::filesystem::path path = output_path(options.output, options.path, ".html");
  report(ResultReader(options.path), path, {.replace = options.output.force});
  fmt::print("{}\n", path.string());
  return done;
}

}  // namespace archipel

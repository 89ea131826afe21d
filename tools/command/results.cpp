// The options of the commands that read a result.
#include "results.hpp"

#include <CLI/CLI.hpp>
#include <archipel/words.hpp>

namespace archipel {
namespace {

void add_result(CLI::App& command, std::string& path) {
  command.add_option("result", path, "A result file")->required()->type_name("FILE");
}

CLI::Option* add_list(CLI::App& command, const std::string& name, std::vector<std::string>& list,
                      const std::string& purpose) {
  return command.add_option(name, list, purpose)->type_name("A,B")->delimiter(',')->allow_extra_args(false);
}

void add_where(CLI::App& command, std::vector<std::string>& conditions) {
  command.add_option("--where", conditions, "Keep only this value, these values A,B or this range LOW:HIGH")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false);
}

void add_table(CLI::App& command, TableOptions& options) {
  add_result(command, options.path);
  add_where(command, options.settings.where);
  command.add_flag("--measures", options.settings.measures, "The measures, in place of the recorded variables");
  add_list(command, "--variables", options.settings.variables, "Just these variables or measures")
      ->excludes("--measures");
}

void add_content(CLI::App& command, PlotSettings& settings) {
  command.add_option("--kind", settings.kind, listed(figure_kinds(), "or"))->type_name("KIND");
  add_list(command, "--variables", settings.variables, "The variables or measures to show");
  command.add_option("-x", settings.x, "What runs across: a parameter, a column, or in a phase plane a variable")
      ->type_name("NAME");
  command.add_option("-y", settings.y, "What runs up")->type_name("NAME");
  command
      .add_option("--colour", settings.colour, "A dimension, a column, 'variable' or 'result' to tell apart by colour")
      ->type_name("NAME");
  command.add_option("--sort", settings.sort, "A column by which to order the patches or classes")->type_name("NAME");
  command.add_option("--size-by", settings.size_by, "A column that gives the area of each disc")->type_name("NAME");
  add_list(command, "--panels", settings.panels, "Those to tell apart by panel");
  add_list(command, "--over", settings.over, "Dimensions to pool, into bands or a mean");
  command.add_flag("--mean", settings.mean, "Draw the mean of a pool, not its median");
}

void add_looks(CLI::App& command, PlotOptions& options) {
  PlotSettings& settings = options.settings;
  command.add_flag("--log", settings.log, "A log scale for the values, be they heights or colours");
  command.add_flag("--log-x", settings.log_x, "A log scale across");
  command.add_flag("--log-y", settings.log_y, "A log scale up");
  command.add_option("--x-range", options.x_range, "The ends of the axis across; either may be left out")
      ->type_name("LOW:HIGH");
  command.add_option("--y-range", options.y_range, "Those of the axis up")->type_name("LOW:HIGH");
  command.add_option("--colour-range", options.colour_range, "Those of the colour bar")->type_name("LOW:HIGH");
  command.add_option_function<std::string>(
      "--title", [&](const std::string& text) { options.settings.title = text; },
      "In place of the scenario's; '' for none");
  command.add_option("--x-label", options.settings.x_label, "In place of the name across");
  command.add_option("--y-label", options.settings.y_label, "In place of the name up");
  command
      .add_option("--label", options.settings.labels, "The name of each result in turn; by default that of its file")
      ->allow_extra_args(false);
  command.add_option("--size", options.size, "Width and height, in pixels of 1/96 inch")->type_name("WxH");
  command.add_option("--dpi", settings.dpi, "Pixels to the inch in a PNG; by default 192")
      ->check(CLI::Range(48, 600).description(""))
      ->type_name("N");
}

}  // namespace

void add_output(CLI::App& command, OutputOptions& output, const std::string& what) {
  command.add_option("-o,--output", output.path, what)->type_name("FILE");
  command.add_flag("--force", output.force, "Replace that file if it exists");
}

void declare(std::pair<CLI::App&, ShowOptions&> declared) {
  const auto& [command, options] = declared;
  add_result(command, options.path);
  command.add_flag("--scenario", options.scenario, "Print the scenario that made it");
}

void declare(std::pair<CLI::App&, ExportOptions&> declared) {
  const auto& [command, options] = declared;
  add_table(command, options.table);
  command.add_flag("--pulses", options.table.settings.pulses, "Both sides of each pulse")
      ->excludes("--measures", "--variables");
  add_list(command, "--over", options.table.settings.mean_over, "For a map: take the mean along these dimensions");
  add_output(command, options.output, "A .csv, or a map: .tif, .geojson or .gpkg; by default CSV is printed");
}

void declare(std::pair<CLI::App&, SummariseOptions&> declared) {
  const auto& [command, options] = declared;
  add_table(command, options.table);
  add_list(command, "--over", options.over, "The dimensions to summarise along")->required();
  add_list(command, "--quantiles", options.quantiles, "By default 0.05,0.25,0.5,0.75,0.95");
}

void declare(std::pair<CLI::App&, PlotOptions&> declared) {
  const auto& [command, options] = declared;
  command.add_option("results", options.paths, "A result file, or up to four")
      ->required()
      ->expected(1, 4)
      ->type_name("FILE");
  add_output(command, options.output,
             "A .png, .svg or .pdf; by default the result's name with .png, in the current folder");
  add_where(command, options.settings.where);
  add_content(command, options.settings);
  add_looks(command, options);
}

void declare(std::pair<CLI::App&, ReportOptions&> declared) {
  const auto& [command, options] = declared;
  add_result(command, options.path);
  add_output(command, options.output, "The page; by default the result's name with .html, in the current folder");
}

}  // namespace archipel

// The commands that write a result as CSV or as a map: export and summarise.
#include <fmt/format.h>

#include <archipel/words.hpp>
#include <iostream>

#include "progress.hpp"
#include "results.hpp"

namespace archipel {

int export_command(const ExportOptions& options) {
  const ResultReader result(options.table.path);
  TableSettings settings = options.table.settings;
  if (options.output.path.empty()) {
    export_csv(result, std::cout, settings);
    return done;
  }
  ProgressBar bar;
  settings.progress = bar.callback();
  const std::vector<std::string> warnings = export_file(result, options.output.path, settings, options.output.force);
  bar.clear();
  warn_of_all(warnings);
  fmt::print("{}\n", file_text(options.output.path));
  return done;
}

int summarise_command(const SummariseOptions& options) {
  SummarySettings settings{.over = options.over, .table = options.table.settings};
  if (!options.quantiles.empty()) settings.quantiles.clear();
  for (const std::string& text : options.quantiles) {
    const std::optional<double> level = parse_number(text);
    if (!level)
      throw InputError(fmt::format("--quantiles: '{}' is not from 0 to 1", text), "Write them as 0.025,0.5,0.975.");
    settings.quantiles.push_back(*level);
  }
  warn_of_all(summarise(ResultReader(options.table.path), std::cout, settings));
  return done;
}

}  // namespace archipel

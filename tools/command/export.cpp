// The commands that write a result as CSV: export and summarise.
#include <fmt/format.h>

#include <archipel/words.hpp>
#include <iostream>

#include "results.hpp"

namespace archipel {

int export_command(const TableOptions& options) {
  export_csv(ResultReader(options.path), std::cout, options.settings);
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

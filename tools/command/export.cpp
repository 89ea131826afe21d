// The commands that write a result as CSV: export and summarise.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>

#include "results.hpp"
#include "results/contents.hpp"
#include "results/csv.hpp"
#include "results/pooling.hpp"
#include "results/where.hpp"

namespace archipel {
namespace {

using results::Role;
using results::Variables;

Variables chosen_variables(const ResultReader& file, const TableOptions& options) {
  if (!options.variables.empty()) return results::variables_named(file, options.variables);
  if (options.pulses) {
    Variables pulses = results::variables_in(file, Role::pulse);
    if (!pulses.empty()) return pulses;
    throw InputError(options.path + ": no pulses were recorded\n  Run it again with 'record: {pulses: true}'.");
  }
  Variables chosen = results::variables_in(file, Role::recorded);
  if (options.measures || chosen.empty()) {
    chosen = results::variables_in(file, file.attribute("analysis").empty() ? Role::measure : Role::finding);
    for (const char* name : {"status", "ended_at"}) {
      if (const results::Variable* ending = file.find(name)) chosen.push_back(ending);
    }
  }
  if (chosen.empty()) throw InputError(options.path + ": this result holds no values\n  Run its scenario again.");
  return chosen;
}

void check_along(const Variables& variables, const std::string& dimension, std::string_view option) {
  const results::Dimensions along = results::dimensions_of(variables);
  if (results::holds(along, dimension)) return;
  throw InputError(fmt::format("{}: {} {} not lie along '{}'\n  {}", option, listed(results::names_of(variables)),
                               variables.size() == 1 ? "does" : "do", dimension,
                               along.empty()
                                   ? "Leave that out."
                                   : fmt::format("{}Choose from {}.", did_you_mean(dimension, along), listed(along))));
}

results::View chosen_part(const results::View& whole, const TableOptions& options, const Variables& variables) {
  results::View view = results::narrowed(whole, options.where);
  for (const std::string& dimension : view.file().dimensions()) {
    if (view.is_narrowed(dimension)) check_along(variables, dimension, "--where");
  }
  return view;
}

/// Words have no mean, and the time at which runs ended is of interest only where there are no measures.
Variables numbers_among(const results::View& view, Variables variables, const TableOptions& options) {
  const auto has_words = [&](const results::Variable* one) { return results::Cursor(view, *one, {}).has_words(); };
  if (options.variables.empty()) std::erase_if(variables, has_words);
  if (options.variables.empty() && variables.size() > 1 && variables.back()->name == "ended_at") variables.pop_back();
  if (const auto found = std::ranges::find_if(variables, has_words); found != variables.end())
    throw InputError(fmt::format("--variables: {} holds words, not numbers\n  Leave it out.", (*found)->name));
  return variables;
}

/// Unless variables were named, the measures that can be summarised in the same way come after the recorded ones.
Variables with_measures(Variables variables, const ResultReader& file, const SummariseOptions& options) {
  for (const results::Variable* measure : results::variables_in(file, Role::measure)) {
    if (options.table.variables.empty() && std::ranges::count(variables, measure) == 0 &&
        results::without(options.over, measure->dimensions).empty())
      variables.push_back(measure);
  }
  return variables;
}

std::vector<double> levels_of(const std::vector<std::string>& texts) {
  constexpr std::size_t most = 101;
  std::vector<double> levels;
  for (const std::string& text : texts) {
    levels.push_back(parse_number(text).value_or(-1));
    if (levels.back() < 0 || levels.back() > 1)
      throw InputError(fmt::format("--quantiles: '{}' is not from 0 to 1\n  Write them as 0.025,0.5,0.975.", text));
  }
  if (levels.size() > most)
    throw InputError(fmt::format("--quantiles: there are more than {}\n  Ask for fewer.", most));
  return levels;
}

}  // namespace

int export_command(const TableOptions& options) {
  const results::View whole(options.path);
  const Variables variables = chosen_variables(whole.file(), options);
  results::write_rows(stdout, chosen_part(whole, options, variables), variables);
  return done;
}

int summarise_command(const SummariseOptions& options) {
  const results::View whole(options.table.path);
  const Variables variables = with_measures(
      numbers_among(whole, chosen_variables(whole.file(), options.table), options.table), whole.file(), options);
  for (const std::string& dimension : options.over) check_along(variables, dimension, "--over");
  const results::View view = chosen_part(whole, options.table, variables);
  const auto incomplete = results::write_pools(stdout, view, variables, options.over, levels_of(options.quantiles));
  if (!incomplete.empty())
    warn(
        {fmt::format("some runs have no value of {}, as after a stop or for a time that never came. The figures "
                     "describe only the other runs; the column 'missing' counts these.",
                     listed(incomplete))});
  const std::string left_out = endings_text(results::count_endings(view), Status::blow_up);
  if (!left_out.empty()) warn({fmt::format("runs that did not finish are left out: {}", left_out)});
  return done;
}

}  // namespace archipel

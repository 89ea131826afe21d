#include <fmt/format.h>

#include <archipel/results/contents.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/words.hpp>

#include "columns.hpp"
#include "results.hpp"

namespace archipel {
namespace {

using results::Role;

void print_section(std::string_view heading, const TextRows& rows) {
  if (rows.empty()) return;
  fmt::print("{}\n", heading);
  print_columns(rows);
}

TextRows facts_of(const results::View& view) {
  const ResultReader& file = view.file();
  TextRows rows{{"result", fmt::format("{} ({}), format {}, by archipel {}", file.path().string(),
                                       byte_size(static_cast<double>(std::filesystem::file_size(file.path()))),
                                       file.attribute("format_version"), file.attribute("archipel_version"))}};
  for (const char* key : {"analysis", "varied", "solver", "seed"}) {
    if (!file.attribute(key).empty()) rows.push_back({key, file.attribute(key)});
  }
  if (const std::optional<Calendar> calendar = results::calendar_of(file))
    rows.push_back({"calendar", "t counts the days since " + calendar->date_of(0)});
  for (const std::string& line : split(file.attribute("overrides"), '\n')) rows.push_back({"set", line});
  if (file.find("status") != nullptr) rows.push_back({"runs", endings_text(results::count_endings(view))});
  return rows;
}

TextRows rows_for(const ResultReader& file, Role role) {
  TextRows rows;
  for (const results::Variable* variable : results::variables_in(file, role)) {
    const std::string along = joined(variable->dimensions, ", ");
    rows.push_back({along.empty() ? variable->name : fmt::format("{}({})", variable->name, along)});
    if (!variable->attribute("formula").empty()) rows.back().push_back(variable->attribute("formula"));
    if (role == Role::recorded && results::is_same_in_all_patches(file, *variable))
      rows.back().emplace_back("(the same in all patches)");
    if (along.empty() && variable->type != ResultReader::Type::text) {
      const double value = file.numbers(variable->name).front();
      rows.back().push_back(fmt::format("= {:.10g}{}", value, results::date_beside(file, *variable, value)));
    }
  }
  return rows;
}

}  // namespace

int show_command(const ShowOptions& options) {
  const results::View view{ResultReader(options.path)};
  const ResultReader& file = view.file();
  if (options.scenario) {
    for (const std::string& line : split(file.attribute("overrides"), '\n'))
      fmt::print(stderr, "note: it was run with --set {}\n", line);
    fmt::print("{}", file.attribute("scenario"));
    return done;
  }
  if (!file.attribute("title").empty()) fmt::print("{}\n", file.attribute("title"));
  print_columns(facts_of(view));
  TextRows dimensions;
  for (const std::string& name : file.dimensions()) dimensions.push_back({name, results::extent_text(view, name)});
  print_section("Dimensions", dimensions);
  print_section("Sampled", rows_for(file, Role::parameter));
  print_section("Recorded", rows_for(file, Role::recorded));
  print_section("At pulses", rows_for(file, Role::pulse));
  print_section("Measures", rows_for(file, Role::measure));
  print_section("Found", rows_for(file, Role::finding));
  print_section("Of each patch", rows_for(file, Role::trait));
  print_section(results::class_dimension(file) == "species" ? "Of each species" : "Of each class",
                rows_for(file, Role::class_trait));
  TextRows warnings;
  for (const std::string& line : results::warnings_in(file)) warnings.push_back({line});
  print_section("Warnings", warnings);
  return done;
}

}  // namespace archipel

#include "store/labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/version.hpp>
#include <archipel/words.hpp>
#include <charconv>
#include <limits>
#include <numeric>
#include <set>

#include "store/notices.hpp"
#include "store/result_source.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

/// Whole numbers if each id is one as it stands, so that 007 stays text.
Values labels_of(const Roster& roster, const std::vector<std::size_t>& members) {
  if (!roster.has_ids()) return gathered(members, [](std::size_t i) { return static_cast<std::int32_t>(i + 1); });
  const auto number_of = [](const std::string& id) {
    std::int32_t number = 0;
    std::from_chars(id.data(), id.data() + id.size(), number);
    return number;
  };
  if (std::ranges::all_of(roster.ids.all(), [&](const std::string& id) { return std::to_string(number_of(id)) == id; }))
    return gathered(members, [&](std::size_t i) { return number_of(roster.name(i)); });
  return gathered(members, [&](std::size_t i) { return roster.name(i); });
}

Values column_of(const Table& table, std::size_t column, const std::vector<std::size_t>& rows, bool is_text) {
  const auto is_number = [&](std::size_t row) { return table.is_gap(row, column) || table.try_number(row, column); };
  if (is_text || !std::ranges::all_of(rows, is_number))
    return gathered(rows, [&](std::size_t row) { return table.text(row, column); });
  return gathered(rows, [&](std::size_t row) {
    return table.try_number(row, column).value_or(std::numeric_limits<double>::quiet_NaN());
  });
}

/// A name that netCDF allows, and that can stand in a list with spaces between.
std::string variable_name(const std::string& owner, const std::string& column) {
  constexpr std::size_t longest = 200;
  std::string name = owner + "_" + (column.size() <= longest ? column : "column");
  std::ranges::replace_if(
      name, [](unsigned char c) { return c <= ' ' || c == '/' || c == 127; }, '_');
  return name;
}

std::set<std::string> names_in_result(const Description& description) {
  std::set<std::string> names;
  for (const State& state : description.dynamics.states)
    names.insert(state.symbol->name.substr(0, state.symbol->name.find('.')));
  for (const std::vector<Output>* outputs : {&description.recording.variables, &description.measures}) {
    for (const Output& output : *outputs) names.insert({output.name, output.name + "_before", output.name + "_after"});
  }
  for (std::size_t i = 0; i < description.varied(); ++i) names.insert(description.input_name(i));
  return names;
}

/// What it takes to put values back on a raster's cells. The transform is in GDAL's order.
Attributes map_of(const Lattice& grid, const MapFrame& frame) {
  return {{"raster_shape",
           Values(std::vector{static_cast<std::int32_t>(grid.rows), static_cast<std::int32_t>(grid.columns)})},
          {"raster_transform",
           Values(std::vector<double>{frame.left, frame.cell_width, 0, frame.top, 0, -frame.cell_height})}};
}

}  // namespace

std::string version() { return ARCHIPEL_VERSION; }

Attributes provenance_of(const Description& description) {
  const Provenance& provenance = description.provenance;
  std::string overrides;
  for (const std::string& line : provenance.overrides) overrides += line + "\n";
  std::string checksums;
  for (const auto& [file, sha256] : provenance.checksums)
    checksums.append(sha256).append("  ").append(file).append("\n");
  return {{"format_version", Values(std::vector{format_version})},
          {"archipel_version", version()},
          {"title", provenance.title},
          {"description", provenance.description},
          {"scenario", provenance.text},
          {"overrides", overrides},
          {"seed", description.has_seed() ? std::to_string(description.chance.seed) : ""},
          {"resolved_model", provenance.resolved},
          {"checksums", checksums}};
}

Attributes facts_of(const Description& description) {
  std::vector<std::string> first_times;
  for (const Output& measure : description.measures) {
    if (std::ranges::all_of(measure.values, [](const Expr& e) { return e.is(Op::first_time); }))
      first_times.push_back(measure.name);
  }
  std::vector<std::string> shared;
  for (const Output& variable : description.recording.variables) {
    if (description.patches() > 1 && std::ranges::none_of(variable.values, &Expr::by_patch))
      shared.push_back(variable.name);
  }
  const auto& parts = description.provenance.resolved_parts;
  return {{"time_kind", description.dynamics.is_map ? "discrete" : "continuous"},
          {"recorded_times", description.recording.is_listed ? "listed" : "regular"},
          {"seed_source", !description.has_seed()            ? ""
                          : description.chance.is_seed_given ? "scenario"
                                                             : "chosen"},
          {"first_time_measures", joined(first_times, " ")},
          {"resolved_model_parts", fmt::format("{} {} {}", parts[0], parts[1], parts[2])},
          {"start_date", description.calendar ? description.calendar->date_of(0) : ""},
          {"same_in_all_patches", joined(shared, " ")},
          {"notices", notices_of(description)},
          {"crs", description.landscape.crs.definition},
          {"coordinate_unit", description.landscape.crs.unit}};
}

Attributes closing_attributes_of(const Description& description, const Summary& summary) {
  std::string warnings;
  for (const std::string& message : summary.messages(description)) warnings += message + "\n";
  Attributes attributes{{"solver", solver_text(description, summary.stiff_runs)}, {"warnings", warnings}};
  std::ranges::copy(facts_of(description), std::back_inserter(attributes));
  return attributes;
}

Attributes date_attributes(const Description& description) {
  if (!description.calendar) return {};
  return {{"units", description.calendar->units()}, {"calendar", "proleptic_gregorian"}};
}

Attributes flag_attributes(std::span<const std::string_view> names) {
  std::vector<std::int8_t> flags;
  std::string meanings;
  for (const std::string_view name : names) {
    meanings.append(flags.empty() ? "" : " ").append(name);
    flags.push_back(static_cast<std::int8_t>(flags.size()));
  }
  return {{"flag_values", Values(flags)}, {"flag_meanings", meanings}};
}

Values numbered(std::size_t count) {
  std::vector<std::int32_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 1);
  return numbers;
}

std::vector<std::string> add_run_dimensions(DatasetWriter& file, const Description& description) {
  std::vector<std::string> names;
  for (const Axis& axis : description.axes)
    file.add_dimension(names.emplace_back(axis.name), axis.size(), [&](std::size_t i) { return axis[i]; });
  const Sample& sample = description.sample;
  if (sample.count > 0) file.add_numbered_dimension(names.emplace_back("run"), sample.count);
  for (std::size_t i = 0; i < sample.parameters.size(); ++i)
    file.add_series(sample.parameters[i].name, "run", [&](std::size_t row) { return sample.value(i, row); });
  if (description.chance.replicates > 0)
    file.add_numbered_dimension(names.emplace_back("replicate"), description.chance.replicates);
  return names;
}

void add_species_dimension(DatasetWriter& file, const Description& description) {
  if (!description.species) return;
  std::vector<std::size_t> all(description.species->count);
  std::iota(all.begin(), all.end(), 0);
  const std::string& dimension = description.class_name;
  file.add_dimension(dimension, labels_of(*description.species, all));
  if (dimension != "species") file.set_attributes({{"class_dimension", dimension}});
  const Table* table = description.species->table.get();
  if (table == nullptr) return;
  std::set<std::string> taken = names_in_result(description);
  for (std::size_t column = 0; column < table->columns(); ++column) {
    if (table->names()[column].empty()) continue;
    std::string name = variable_name(dimension, table->names()[column]);
    while (!taken.insert(name).second) name += '_';
    if (name.size() <= limits::name_bytes)
      file.add_variable(name, {dimension}, column_of(*table, column, all, false), {{"column_of", dimension}});
  }
}

std::string add_patch_dimension(DatasetWriter& file, const Landscape& landscape,
                                const std::vector<std::size_t>& patches) {
  file.add_dimension("patch", labels_of(landscape.patches, patches));
  std::set<std::string> taken;
  if (landscape.has_outlines()) taken.emplace(outlines_group);
  std::string names;
  const auto add = [&](const std::string& column, const Values& values) {
    std::string name = variable_name("patch", column);
    while (!taken.insert(name).second) {
      name += '_';
      if (name.size() > limits::name_bytes) name = variable_name("patch", "column_" + std::to_string(taken.size() + 1));
    }
    file.add_variable(name, {"patch"}, values);
    names += (names.empty() ? "" : " ") + name;
  };
  const std::vector<Landscape::Trait> traits = landscape.traits();
  for (const Landscape::Trait& trait : traits) {
    const auto whole = [&](std::size_t i) { return static_cast<std::int32_t>(trait.of(i)); };
    add(trait.name, trait.is_whole ? Values(gathered(patches, whole)) : Values(gathered(patches, trait.of)));
  }
  if (landscape.habitat && landscape.grid) file.set_attributes(map_of(*landscape.grid, landscape.habitat->frame));
  const Shapes* shapes = landscape.shapes.get();
  if (shapes != nullptr && shapes->regions) file.set_attributes(map_of(shapes->regions->grid, shapes->regions->frame));
  std::vector<std::pair<std::string, Values>> position;
  for (const Landscape::Coordinate& axis : landscape.position) {
    position.emplace_back(axis.name, gathered(patches, [&](std::size_t i) { return axis.values[i]; }));
    if (std::ranges::count(traits, axis.name, &Landscape::Trait::name) == 0) add(axis.name, position.back().second);
  }
  const Table* table = landscape.patches.table.get();
  for (std::size_t column = 0; table != nullptr && column < table->columns(); ++column) {
    const bool is_text = shapes != nullptr && shapes->is_text_column[column];
    const std::pair own(table->names()[column], column_of(*table, column, patches, is_text));
    if (!own.first.empty() && std::ranges::find(position, own) == position.end()) add(own.first, own.second);
  }
  return names;
}

}  // namespace archipel

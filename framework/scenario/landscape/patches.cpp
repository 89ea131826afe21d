// The sections `patches`, `species` and `classes`.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>

#include "scenario/data/join.hpp"
#include "scenario/reading.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

void name_members(Roster& roster, std::vector<std::string> ids, const std::function<Place(std::size_t)>& place_of) {
  roster.count = ids.size();
  roster.ids = Labels(std::move(ids));
  if (roster.ids.repeats().empty()) return;
  const std::size_t again = roster.ids.repeats().front();
  refuse(place_of(again), fmt::format("the id '{}' is repeated", roster.name(again)), "Give each its own id.");
}

Roster named_roster(const Item& names) {
  std::vector<std::string> ids;
  for (const Item& name : names.as_list("'names'", "[A, B]")) ids.push_back(name.as_text("a name"));
  if (ids.empty()) refuse(names.place, "this list of names is empty", "Give at least one.");
  Roster roster;
  name_members(roster, std::move(ids), [&](std::size_t i) { return names.items[i].place; });
  return roster;
}

Roster within_limit(Roster roster, const Item& item, const std::string& nouns, std::size_t most) {
  if (roster.count > most)
    refuse(item.place, fmt::format("this is past the limit of {}", counted(most, nouns, nouns)), "Use fewer.");
  return roster;
}

/// A row that is left out may have no id, and is then known by its place.
Roster whole_roster(Reading& reading, const Table& table, std::optional<std::size_t> id,
                    const std::vector<bool>& kept) {
  Roster roster{table.rows(), {}, nullptr};
  if (!id) return roster;
  std::vector<std::string> ids;
  for (std::size_t row = 0; row < table.rows(); ++row)
    ids.push_back(kept[row] || !table.is_gap(row, *id) ? table.label(row, *id) : fmt::format("(row {})", row + 1));
  if (table.is_transposed() && *id == 0) ids = with_repeats_numbered(reading, std::move(ids), table.header());
  name_members(roster, std::move(ids), [&](std::size_t row) { return table.place(row, *id); });
  return roster;
}

void warn_of_totals(Reading& reading, const Table& table) {
  const std::size_t last = table.rows() - 1;
  const std::string word = lower_case(table.text(last, 0));
  if (word != "total" && word != "totals" && word != "grand total" && word != "sum") return;
  reading.description.warnings.push_back(
      fmt::format("{}: the row '{}' is read like any other row. If it is the total of the other rows, remove it.",
                  table.place(last, 0).line_name(), table.text(last, 0)));
}

Roster table_roster(Reading& reading, const Keys& keys, bool of_patches) {
  std::vector<std::size_t> rows;
  return roster_of_rows(reading, keys, reading.whole_table(keys), of_patches, rows);
}

void forbid_table_keys(const Keys& keys, const std::string& form) {
  if (form != "table")
    keys.forbid(with_table_keys({"id", "position"}), fmt::format("with '{}'", form), "It goes with 'table'.");
}

Roster read_roster(Reading& reading, const Keys& keys, const std::string& form, const std::string& nouns,
                   std::size_t most) {
  const Item& value = *keys.find(form);
  Roster roster = form == "names"   ? named_roster(value)
                  : form == "table" ? table_roster(reading, keys, nouns == "patches")
                                    : Roster{reading.scope.whole(value, "the number of " + nouns, most), {}, nullptr};
  return within_limit(std::move(roster), value, nouns, most);
}

Landscape read_grid(Scope& scope, const Keys& keys) {
  const Item& size = *keys.find("grid");
  if (size.as_list("'grid'", "[ROWS, COLUMNS]").size() != 2)
    refuse(size.place, "a grid needs a number of rows and a number of columns", "Write it as [ROWS, COLUMNS].");
  const Lattice grid{scope.whole(size.items[0], "the number of rows", limits::patches),
                     scope.whole(size.items[1], "the number of columns", limits::patches)};
  if (grid.rows * grid.columns > limits::patches) {
    refuse(size.place, fmt::format("this grid is past the limit of {}", counted(limits::patches, "patch", "patches")),
           "Use a coarser one.");
  }
  return {.patches = {.count = grid.rows * grid.columns}, .grid = grid};
}

void check_degrees(const Table& table, std::size_t column, const Landscape::Coordinate& axis) {
  const bool latitude = axis.name == "lat";
  for (std::size_t row = 0; row < axis.values.size(); ++row) {
    if (std::abs(axis.values[row]) <= (latitude ? 90 : 360)) continue;
    refuse(table.place(row, column),
           fmt::format("{} is not a {}", axis.values[row], latitude ? "latitude" : "longitude"),
           "Check that lon and lat are not swapped, and are in degrees. For a map in metres, write x and y.");
  }
}

void read_position(Reading& reading, const Item& item, Landscape& landscape) {
  const Table& table = *landscape.patches.table;
  const Keys keys(item, "'position'", {"x", "y", "lon", "lat", "crs", "unit"});
  const bool plane = keys.one_of({"x", "lon"}) == "x";
  keys.forbid({plane ? "lat" : "y"}, plane ? "with 'x'" : "with 'lon'", "Give x and y, or lon and lat.");
  std::vector<Landscape::Coordinate>& position = landscape.position;
  for (const char* axis : {plane ? "x" : "lon", plane ? "y" : "lat"}) {
    const std::size_t column = reading.column(keys, axis, table);
    position.push_back({axis, table.numbers(column)});
    if (!plane) check_degrees(table, column, position.back());
  }
  const std::string& first = keys.find(plane ? "x" : "lon")->text;
  if (const std::string name = lower_case(first);
      plane && (name == "lon" || name == "long" || name == "lng" || name.ends_with("longitude"))) {
    reading.description.warnings.push_back(fmt::format(
        "{}: '{}' is taken as a length on a plane. For km on the globe, write 'lon' and 'lat' for 'x' and 'y'.",
        item.place.line_name(), first));
  }
  landscape.crs = read_coordinate_system(keys, plane ? CoordinateSystem() : wgs84());
  if (const Item* crs = keys.find("crs")) {
    if (landscape.crs.is_in_degrees() == plane) {
      refuse(crs->place, plane ? "this coordinate system is in degrees" : "this coordinate system is not in degrees",
             plane ? "Write 'lon' and 'lat' for 'x' and 'y'." : "Write 'x' and 'y' for 'lon' and 'lat'.");
    }
    check_area_of_use(reading, landscape, crs->place);
  }
}

/// The patches of a grid, or the cells of a raster.
Landscape read_cells(Reading& reading, const Keys& keys, const std::string& form) {
  Landscape landscape = form == "grid" ? read_grid(reading.scope, keys) : read_habitat(reading, keys);
  Lattice& grid = landscape.grid.value();
  if (const Item* neighbours = keys.find("neighbours"))
    grid.diagonals = neighbours->as_choice("'neighbours'", {"4", "8"}) == 1;
  if (const Item* wrap = keys.find("wrap")) grid.wraps = wrap->as_truth("'wrap'");
  if (form == "grid") landscape.lattice = grid;
  return landscape;
}

}  // namespace

// Rows that are left out renumber no others: those keep their numbers as their ids.
Roster roster_of_rows(Reading& reading, const Keys& keys, Table table, bool of_patches,
                      std::vector<std::size_t>& rows) {
  rows = reading.rows_to_keep(keys, table);
  std::vector<bool> kept(table.rows());
  for (const std::size_t row : rows) kept[row] = true;
  Roster roster =
      whole_roster(reading, table,
                   keys.find("id") != nullptr ? std::optional(reading.column(keys, "id", table)) : std::nullopt, kept);
  if (rows.size() < table.rows()) {
    ListedPatches listed{std::move(roster), std::vector<std::optional<std::uint32_t>>(table.rows())};
    std::vector<std::string> ids;
    for (const std::size_t row : rows) {
      listed.patch_of[row] = static_cast<std::uint32_t>(ids.size());
      ids.push_back(listed.all.name(row));
    }
    roster = {rows.size(), Labels(std::move(ids)), nullptr};
    table.keep_rows(rows);
    if (of_patches) reading.listed_patches = std::move(listed);
  }
  warn_of_totals(reading, table);
  roster.table = std::make_shared<const Table>(std::move(table));
  return roster;
}

Roster read_species(Reading& reading, const Item& item) {
  const std::string nouns = plural(reading.description.class_noun());
  if (item.is(Item::Kind::list)) return within_limit(named_roster(item), item, nouns, limits::species);
  const Keys keys(item, fmt::format("'{}'", reading.description.class_name),
                  with_table_keys({"count", "names", "table", "id"}));
  const std::string form = keys.one_of({"count", "names", "table"});
  forbid_table_keys(keys, form);
  return read_roster(reading, keys, form, nouns, limits::species);
}

void read_patches(Reading& reading, const Item& item) {
  const Keys keys(
      item, "'patches'",
      with_table_keys({"chain", "ring", "grid", "count", "names", "table", "raster", "id", "position", "habitat",
                       "band", "neighbours", "wrap", "regions", "features", "layer", "crs", "unit"}));
  const std::string form = keys.one_of({"chain", "ring", "grid", "count", "names", "table", "raster", "features"});
  const std::string where = fmt::format("with '{}'", form);
  if (form != "raster") keys.forbid({"habitat", "band", "regions"}, where, "It goes with 'raster'.");
  if (form != "grid" && form != "raster")
    keys.forbid({"neighbours", "wrap"}, where, "It goes with 'grid' or 'raster'.");
  if (form != "raster" && form != "features")
    keys.forbid({"crs", "unit"}, where, "It goes with 'raster' or 'features', or inside the 'position' of a table.");
  if (form != "features") {
    keys.forbid({"layer"}, where, "It goes with 'features'.");
    forbid_table_keys(keys, form);
  }
  Landscape landscape;
  if (form == "features") {
    landscape = read_features(reading, keys);
  } else if (keys.find("regions") != nullptr && keys.find("regions")->as_truth("'regions'")) {
    landscape = read_regions(reading, keys);
  } else if (form == "grid" || form == "raster") {
    landscape = read_cells(reading, keys, form);
  } else {
    landscape.patches = read_roster(reading, keys, form, "patches", limits::patches);
    if (form == "chain" || form == "ring")
      landscape.lattice = Lattice{1, landscape.patches.count, false, form == "ring"};
    if (const Item* position = keys.find("position")) read_position(reading, *position, landscape);
  }
  if (const Item* crs = keys.find("crs")) check_area_of_use(reading, landscape, crs->place);
  reading.description.landscape = std::move(landscape);
}

}  // namespace archipel

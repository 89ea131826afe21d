// The sections `patches`, `species` and `links`.
#include <fmt/core.h>

#include <algorithm>

#include "scenario/reading.hpp"
#include "text/limits.hpp"
#include "text/words.hpp"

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

Roster table_roster(Reading& reading, const Keys& keys) {
  const auto table = std::make_shared<const Table>(reading.table(keys, "table"));
  Roster roster{table->rows(), {}, table};
  if (const Item* id = keys.find("id")) {
    const std::size_t at = reading.scope.position(*table, id->as_text("'id'"), id->place);
    std::vector<std::string> ids;
    for (std::size_t row = 0; row < table->rows(); ++row) ids.push_back(table->label(row, at));
    name_members(roster, std::move(ids), [&](std::size_t row) { return table->place(row, at); });
  }
  return roster;
}

Roster read_roster(Reading& reading, const Keys& keys, const std::string& form, const std::string& nouns,
                   std::size_t most) {
  if (form != "table")
    keys.forbid({"id", "position", "decimal"}, fmt::format("with '{}'", form), "It goes with 'table'.");
  const Item& value = *keys.find(form);
  Roster roster = form == "names"   ? named_roster(value)
                  : form == "table" ? table_roster(reading, keys)
                                    : Roster{reading.scope.whole(value, "the number of " + nouns, most), {}, nullptr};
  if (roster.count > most)
    refuse(value.place, fmt::format("this is past the limit of {}", counted(most, nouns, nouns)), "Use fewer.");
  return roster;
}

Lattice read_grid(Scope& scope, const Keys& keys) {
  const Item& size = *keys.find("grid");
  if (size.as_list("'grid'", "[ROWS, COLUMNS]").size() != 2)
    refuse(size.place, "a grid has two sizes", "Write it as [ROWS, COLUMNS].");
  Lattice grid{scope.whole(size.items[0], "the number of rows", limits::patches),
               scope.whole(size.items[1], "the number of columns", limits::patches)};
  if (grid.rows * grid.columns > limits::patches) {
    refuse(size.place, fmt::format("this grid is past the limit of {}", counted(limits::patches, "patch", "patches")),
           "Use a coarser one.");
  }
  if (const Item* neighbours = keys.find("neighbours"))
    grid.diagonals = neighbours->as_choice("'neighbours'", {"4", "8"}) == 1;
  if (const Item* wrap = keys.find("wrap")) grid.wraps = wrap->as_truth("'wrap'");
  return grid;
}

std::vector<Landscape::Coordinate> read_position(Scope& scope, const Item& item, const Table& table) {
  const Keys keys(item, "'position'", {"x", "y", "lon", "lat"});
  const bool plane = keys.one_of({"x", "lon"}) == "x";
  keys.forbid({plane ? "lat" : "y"}, plane ? "with 'x'" : "with 'lon'", "Give x and y, or lon and lat.");
  std::vector<Landscape::Coordinate> position;
  for (const char* axis : {plane ? "x" : "lon", plane ? "y" : "lat"}) {
    const Item& name = keys.need(axis, "Name its column.");
    position.push_back({axis, table.numbers(scope.position(table, name.as_text(axis), name.place))});
  }
  return position;
}

/// Collects links as they are read.
class LinkList {
 public:
  LinkList(Reading& reading, const Keys& keys)
      : reading_(reading),
        keys_(keys),
        patches_(reading.description.landscape.patches),
        two_way_(keys.find("two_way") != nullptr && keys.find("two_way")->as_truth("'two_way'")) {}

  void from_list(const Item& list) {
    Scope& scope = reading_.scope;
    for (const Item& link : list.as_list("'list'", "[[A, B], [B, C, 0.5]]")) {
      const std::vector<Item>& parts = link.as_list("a link", "[FROM, TO], inside the list of links");
      if (parts.size() != 2 && parts.size() != 3)
        refuse(link.place, fmt::format("this link has {}", counted(parts.size(), "part")),
               "Write [FROM, TO] or [FROM, TO, WEIGHT].");
      add(scope.patch(parts[0]), scope.patch(parts[1]),
          parts.size() == 3 ? scope.number(parts[2], "the weight of a link") : 1, parts.back().place);
    }
  }

  void from_table() {
    const Table table = reading_.table(keys_, "table");
    const auto column_of = [&](std::string_view key) {
      const Item& name =
          keys_.need(key, fmt::format("Add '{}: COLUMN'. The columns are {}.", key, listed(table.names())));
      return reading_.scope.position(table, name.as_text(key), name.place);
    };
    const std::size_t from = column_of("from");
    const std::size_t to = column_of("to");
    const bool weighted = keys_.find("weight") != nullptr;
    const std::size_t weight = weighted ? column_of("weight") : from;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const auto patch = [&](std::size_t at) {
        return reading_.scope.position(patches_, table.label(row, at), table.place(row, at), "patch");
      };
      add(patch(from), patch(to), weighted ? table.number(row, weight) : 1, table.place(row, weight));
    }
  }

  void from_matrix(const Item& item) {
    const Item& source = keys_.need(
        "source",
        "Add 'source: rows' if entry (i, j) is the weight from i to j, or 'source: columns' if it is from j to i.");
    const bool by_rows = source.as_choice("'source'", {"rows", "columns"}) == 0;
    const auto entry = [&](std::size_t row, std::size_t column, double weight, const Place& place) {
      add(by_rows ? row : column, by_rows ? column : row, weight, place);
    };
    if (item.is(Item::Kind::list)) return from_rows(item, entry);
    const Matrix matrix = reading_.matrix(keys_, "matrix");
    const std::vector<std::size_t> rows = matrix_order(reading_.scope, matrix, true, patches_, "patch");
    const std::vector<std::size_t> columns = matrix_order(reading_.scope, matrix, false, patches_, "patch");
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t j = 0; j < columns.size(); ++j) entry(rows[i], columns[j], matrix.at(i, j), matrix.place(i, j));
    }
  }

  std::shared_ptr<const Links> take() { return std::make_shared<const Links>(patches_.count, std::move(links_)); }

 private:
  template <class Entry>
  void from_rows(const Item& rows, const Entry& entry) {
    keys_.forbid({"decimal"}, "to a matrix that is written out");
    const auto entries_of = [&](const Item& list) -> const std::vector<Item>& {
      if (list.as_list("a row of the matrix", "[0, 1]").size() == patches_.count) return list.items;
      refuse(list.place,
             fmt::format("this has {}, for {}", counted(list.items.size(), "entry", "entries"),
                         counted(patches_.count, "patch", "patches")),
             "The matrix needs a row and a column for each patch.");
    };
    for (std::size_t i = 0; i < entries_of(rows).size(); ++i) {
      const std::vector<Item>& row = entries_of(rows.items[i]);
      for (std::size_t j = 0; j < row.size(); ++j)
        entry(i, j, reading_.scope.number(row[j], "the weight of a link"), row[j].place);
    }
  }

  void add(std::size_t from, std::size_t to, double weight, const Place& place) {
    if (weight < 0)
      refuse(place, fmt::format("a link has the weight {}", number_text(weight)), "A weight is 0 or more.");
    if (weight == 0) return;
    links_.push_back({static_cast<std::uint32_t>(from), static_cast<std::uint32_t>(to), weight});
    if (two_way_ && from != to) links_.push_back({links_.back().to, links_.back().from, weight});
  }

  Reading& reading_;
  const Keys& keys_;
  const Roster& patches_;
  bool two_way_;
  std::vector<Link> links_;
};

}  // namespace

Roster read_species(Reading& reading, const Item& item) {
  if (item.is(Item::Kind::list) && item.items.size() <= limits::species) return named_roster(item);
  const Keys keys(item, "'species'", {"count", "names", "table", "id", "decimal"});
  return read_roster(reading, keys, keys.one_of({"count", "names", "table"}), "species", limits::species);
}

void read_patches(Reading& reading, const Item& item) {
  const Keys keys(
      item, "'patches'",
      {"chain", "ring", "grid", "count", "names", "table", "id", "position", "neighbours", "wrap", "decimal"});
  const std::string form = keys.one_of({"chain", "ring", "grid", "count", "names", "table"});
  Landscape landscape;
  if (form == "grid") {
    keys.forbid({"id", "position", "decimal"}, "with 'grid'", "It goes with 'table'.");
    landscape.grid = landscape.lattice = read_grid(reading.scope, keys);
    landscape.patches.count = landscape.grid->rows * landscape.grid->columns;
  } else {
    keys.forbid({"neighbours", "wrap"}, fmt::format("with '{}'", form), "It goes with 'grid'.");
    landscape.patches = read_roster(reading, keys, form, "patches", limits::patches);
    if (form == "chain" || form == "ring")
      landscape.lattice = Lattice{1, landscape.patches.count, false, form == "ring"};
    if (const Item* position = keys.find("position"))
      landscape.position = read_position(reading.scope, *position, *landscape.patches.table);
  }
  reading.description.landscape = std::move(landscape);
}

std::shared_ptr<const Links> read_links(Reading& reading, const Item& item) {
  const Keys keys(item, "'links'", {"list", "table", "matrix", "two_way", "from", "to", "weight", "source", "decimal"});
  const std::string form = keys.one_of({"list", "table", "matrix"});
  const std::string where = fmt::format("with '{}'", form);
  if (form != "table") keys.forbid({"from", "to", "weight"}, where, "It goes with 'table'.");
  if (form != "matrix") keys.forbid({"source"}, where, "It goes with 'matrix'.");
  if (form == "list") keys.forbid({"decimal"}, where);
  LinkList links(reading, keys);
  if (form == "list") links.from_list(*keys.find(form));
  if (form == "table") links.from_table();
  if (form == "matrix") links.from_matrix(*keys.find(form));
  return links.take();
}

}  // namespace archipel

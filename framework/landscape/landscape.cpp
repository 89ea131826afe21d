#include "landscape/landscape.hpp"

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>

namespace archipel {

namespace {

std::vector<Landscape::Trait> traits_of_shapes(const Landscape& landscape) {
  std::vector<Landscape::Trait> all;
  const auto add = [&](const std::string& name, const std::vector<double>& values) {
    all.push_back({name, [&values](std::size_t i) { return values[i]; }});
  };
  const Table* table = landscape.patches.table.get();
  for (const Landscape::Coordinate& axis : landscape.position) {
    if (table == nullptr || std::ranges::count(table->names(), axis.name) == 0) add(axis.name, axis.values);
  }
  if (landscape.has_outlines()) add("area", landscape.shapes->areas);
  if (const auto& regions = landscape.shapes->regions) add("value", regions->values);
  return all;
}

}  // namespace

std::optional<Labels::Match> Roster::find(const std::string& label) const {
  if (has_ids()) return ids.find(label);
  const std::optional<double> number = parse_number(label);
  if (!number || *number != std::floor(*number) || *number < 1 || *number > static_cast<double>(count))
    return std::nullopt;
  return Labels::Match{static_cast<std::size_t>(*number) - 1, true};
}

std::vector<Landscape::Trait> Landscape::traits() const {
  if (shapes) return traits_of_shapes(*this);
  if (!grid) return {};
  std::vector<Trait> all{{"row", [this](std::size_t i) { return static_cast<double>(row_of(i) + 1); }, true},
                         {"col", [this](std::size_t i) { return static_cast<double>(column_of(i) + 1); }, true}};
  if (!habitat) return all;
  const Habitat* map = &*habitat;
  all.push_back({"x", [this, map](std::size_t i) { return map->frame.x(column_of(i)); }});
  all.push_back({"y", [this, map](std::size_t i) { return map->frame.y(row_of(i)); }});
  all.push_back({"value", [map](std::size_t i) { return map->values[i]; }});
  return all;
}

std::shared_ptr<const Links> Landscape::implied_links() const {
  if (grid && habitat) return std::make_shared<const Links>(grid->links(habitat->cells));
  return std::make_shared<const Links>(lattice ? lattice->links() : Links(patches.count, {}));
}

const std::shared_ptr<const Links>& Landscape::links_in_use() {
  if (!links) links = implied_links();
  return links;
}

}  // namespace archipel

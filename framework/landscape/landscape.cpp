#include "landscape/landscape.hpp"

#include <archipel/words.hpp>
#include <cmath>

namespace archipel {

std::optional<Labels::Match> Roster::find(const std::string& label) const {
  if (has_ids()) return ids.find(label);
  const std::optional<double> number = parse_number(label);
  if (!number || *number != std::floor(*number) || *number < 1 || *number > static_cast<double>(count))
    return std::nullopt;
  return Labels::Match{static_cast<std::size_t>(*number) - 1, true};
}

std::vector<Landscape::Trait> Landscape::traits() const {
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

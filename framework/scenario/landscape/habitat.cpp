// Patches that are the cells of a raster.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/caller.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <numeric>
#include <set>

#include "scenario/landscape/formula.hpp"
#include "scenario/reading.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

/// Drops the cells for which `keep` is false.
template <class Keep>
void keep_cells(Landscape& landscape, const Keep& keep) {
  Habitat& habitat = *landscape.habitat;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < habitat.cells.size(); ++i) {
    if (!keep(i)) continue;
    habitat.cells[kept] = habitat.cells[i];
    habitat.values[kept++] = habitat.values[i];
  }
  habitat.cells.resize(kept);
  habitat.values.resize(kept);
  landscape.patches.count = kept;
}

std::string values_text(const std::vector<double>& values) {
  constexpr std::size_t few = 20;
  std::set<double> distinct;
  for (std::size_t i = 0; i < values.size() && distinct.size() <= few; ++i) distinct.insert(values[i]);
  const auto [least, most] = std::ranges::minmax(values);
  if (distinct.size() > few) return fmt::format("The values go from {:g} to {:g}.", least, most);
  std::vector<std::string> texts;
  texts.reserve(distinct.size());
  for (const double value : distinct) texts.push_back(number_text(value));
  return fmt::format("The cells have the values {}.", listed(texts));
}

void keep_habitat(Reading& reading, const Item& condition, Landscape& landscape) {
  const auto find = [&](const std::string& name, const std::string& member, const Place& /*place*/) {
    const std::vector<Landscape::Trait> traits = landscape.traits();
    const auto trait = std::ranges::find(traits, member, &Landscape::Trait::name);
    return name == "patch" && trait != traits.end() ? trait->of : Formula::Quantity();
  };
  Formula formula(reading.scope, condition,
                  {"the habitat",
                   "It reads patch.value, patch.row, patch.col, patch.x, patch.y, and parameters that have one value.",
                   "All runs share the patches. Let a rate or a capacity depend on patch.value, or make one sweep for "
                   "each value with " +
                       setting_name("fix") + ".",
                   find});
  std::vector<double> holds(landscape.patches.count);
  formula.evaluate(holds);
  if (const auto odd = std::ranges::find_if(holds, [](double x) { return std::isnan(x); }); odd != holds.end()) {
    refuse(condition.place,
           fmt::format("the habitat is not a number where patch.value is {:g}",
                       landscape.habitat->values[static_cast<std::size_t>(odd - holds.begin())]),
           "Write a condition, such as patch.value > 0.");
  }
  if (std::ranges::all_of(holds, [](double x) { return x == 0; }))
    refuse(condition.place, "no cell is habitat", values_text(landscape.habitat->values));
  if (!formula.is_of_items())
    refuse(condition.place, "this is the same in every cell", "Write a condition, such as patch.value == 4.");
  keep_cells(landscape, [&](std::size_t i) { return holds[i] != 0; });
  reading.understood.push_back("the patches are the cells where " + formula.text());
}

}  // namespace

Landscape read_habitat(Reading& reading, const Keys& keys) {
  const Item& file = *keys.find("raster");
  Raster raster = reading.raster(file, keys);
  Landscape landscape;
  landscape.crs = raster.crs;
  landscape.grid = Lattice{raster.rows, raster.columns};
  Habitat& habitat = landscape.habitat.emplace(Habitat{raster.frame, {}, std::move(raster.values)});
  habitat.cells.resize(habitat.values.size());
  std::iota(habitat.cells.begin(), habitat.cells.end(), 0);
  keep_cells(landscape, [&](std::size_t i) { return !std::isnan(habitat.values[i]); });
  if (habitat.cells.empty()) refuse(file.place, "no cell of this raster has data", "Check its value for no data.");
  if (const Item* condition = keys.find("habitat")) keep_habitat(reading, *condition, landscape);
  if (landscape.patches.count > limits::patches) {
    refuse(file.place, fmt::format("this is past the limit of {}", counted(limits::patches, "patch", "patches")),
           "Crop the raster, make its cells larger, or narrow 'habitat'.");
  }
  habitat.cells.shrink_to_fit();
  habitat.values.shrink_to_fit();
  return landscape;
}

}  // namespace archipel

#include "results/map_layers.hpp"

#include <fmt/format.h>

#include <archipel/caller.hpp>
#include <archipel/error.hpp>
#include <archipel/results/cursor.hpp>
#include <archipel/results/pooling.hpp>
#include <archipel/words.hpp>
#include <cmath>

#include "results/patch_places.hpp"

namespace archipel::results {

std::vector<double> MapLayer::numbers(std::size_t first, std::size_t count, bool& has_gaps) const {
  const View part = view.part("patch", first, count);
  if (pooled.empty()) return along_patches(part, *variable);
  std::vector<double> means;
  for_each_pool(part, *variable, pooled, {}, [&](const Position& /*at*/, const Pool& pool) {
    means.push_back(pool.moments.count() > 0 ? pool.moments.mean() : std::nan(""));
    has_gaps = has_gaps || (pool.undefined > 0 && pool.moments.count() > 0);
  });
  return means;
}

std::vector<MapLayer> map_layers(const View& view, const Variables& variables, const Dimensions& mean_over,
                                 std::size_t most, const std::string& noun) {
  const auto apart = [&](const Variable& variable) {
    return without(without(variable.dimensions, mean_over), {"patch"});
  };
  std::size_t count = 0;
  for (const Variable* variable : variables) count += view.count(apart(*variable));
  if (count > most) {
    throw InputError(fmt::format("this map would have {}, and the limit is {}", counted(count, noun), grouped(most)),
                     fmt::format("Select a part, as in {}, or fewer variables with {}.",
                                 setting_name("where", "time=end"), setting_name("variables")));
  }
  std::vector<MapLayer> layers;
  for (const Variable* variable : variables) {
    const Dimensions others = apart(*variable);
    const Dimensions pooled = without(without(variable->dimensions, others), {"patch"});
    std::vector<std::vector<std::string>> short_texts;
    std::vector<Cursor> exact_texts;
    for (const std::string& dimension : others) {
      short_texts.push_back(short_labels(view, dimension));
      exact_texts.emplace_back(view, dimension);
    }
    walk(view, others, [&](const Position& at) {
      MapLayer& layer = layers.emplace_back(MapLayer{variable->name, variable, view, {}, pooled});
      for (std::size_t i = 0; i < others.size(); ++i) {
        layer.view = layer.view.part(others[i], at[i]);
        layer.labels.emplace_back(others[i], exact_texts[i].text(at[i]));
        if (short_texts[i].size() > 1) layer.name += fmt::format("_{}_{}", others[i], short_texts[i][at[i]]);
      }
    });
  }
  return layers;
}

}  // namespace archipel::results

#include "results/map_layers.hpp"

#include <fmt/format.h>

#include <archipel/caller.hpp>
#include <archipel/error.hpp>
#include <archipel/results/cursor.hpp>
#include <archipel/words.hpp>

namespace archipel::results {

std::vector<MapLayer> map_layers(const View& view, const Variables& variables, std::size_t most,
                                 const std::string& noun) {
  std::size_t count = 0;
  for (const Variable* variable : variables) count += view.count(without(variable->dimensions, {"patch"}));
  if (count > most) {
    throw InputError(fmt::format("this map would have {}, and the limit is {}", counted(count, noun), grouped(most)),
                     fmt::format("Select a part, as in {}, or fewer variables with {}.",
                                 setting_name("where", "time=end"), setting_name("variables")));
  }
  std::vector<MapLayer> layers;
  for (const Variable* variable : variables) {
    const Dimensions others = without(variable->dimensions, {"patch"});
    std::vector<std::vector<std::string>> short_texts;
    std::vector<Cursor> exact_texts;
    for (const std::string& dimension : others) {
      short_texts.push_back(short_labels(view, dimension));
      exact_texts.emplace_back(view, dimension);
    }
    walk(view, others, [&](const Position& at) {
      MapLayer& layer = layers.emplace_back(MapLayer{variable->name, variable, view, {}});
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

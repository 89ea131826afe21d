#include "scenario/declared_ranges.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/caller.hpp>
#include <archipel/words.hpp>
#include <cmath>

namespace archipel {
namespace {

/// `setting` is what the caller knows the ranges as.
void check_range(const Draft& draft, const std::vector<Varied>& all, const Varied& varied, std::string_view setting) {
  const auto& [name, from, to] = varied;
  if (!(from < to) || !std::isfinite(to - from)) {
    throw InputError(fmt::format("the range of {} goes from {:g} to {:g}", name, from, to),
                     fmt::format("Give two finite ends to {}, the lower end first.", setting_name(setting)));
  }
  if (std::ranges::count(all, name, &Varied::parameter) > 1)
    throw InputError(name + " is varied twice", "Keep one of them.");
  for (const std::string& text : draft.overrides) {
    if (trimmed(text.substr(0, text.find('='))) == name)
      throw InputError(name + " is both set and varied", "Keep one of them.");
  }
}

Item& mapping_under(Item& parent, const std::string& key, std::string_view example) {
  Item& item = parent.entry(text_item(key, parent.place));
  if (item.is(Item::Kind::nothing)) item.kind = Item::Kind::mapping;
  item.expect_mapping("'" + key + "'", example);
  return item;
}

/// Takes the parameters out of the sweep, and adds them to the mapping that `holder` gives, each with its two ends.
Draft with_ranges(Draft draft, const std::vector<Varied>& ranges, std::string_view setting,
                  Item& (*holder)(Item& root)) {
  for (const Varied& varied : ranges) {
    check_range(draft, ranges, varied, setting);
    if (!draft.root.is(Item::Kind::mapping)) continue;  // The reader refuses it.
    mapping_under(draft.root, "sweep", "{r: [1, 2, 5]}").erase(varied.parameter);
    const Place place{
        source_from_text(setting_name(setting), fmt::format("{}={}:{}", varied.parameter, varied.from, varied.to)), 0,
        varied.parameter.size()};
    Item& ends = holder(draft.root).entry(text_item(varied.parameter, place));
    ends.kind = Item::Kind::list;
    for (const double end : {varied.from, varied.to}) ends.items.push_back(text_item(number_text(end), place));
  }
  draft.ranged = ranges.size();
  return draft;
}

}  // namespace

Draft with_range_axes(Draft draft, const std::vector<Varied>& ranges) {
  return with_ranges(std::move(draft), ranges, "varied",
                     [](Item& root) -> Item& { return mapping_under(root, "sweep", ""); });
}

Draft with_range_sample(Draft draft, const std::vector<Varied>& ranges) {
  if (const Item* sample = draft.root.find("sample")) {
    for (const Sample::Parameter& sampled : describe(draft).sample.parameters) {
      if (std::ranges::count(ranges, sampled.name, &Varied::parameter) > 0) continue;
      refuse(sample->place,
             fmt::format("{} is sampled here, but the values of each call take the place of 'sample'", sampled.name),
             fmt::format("Give {} a range too, or fix it with {}.", sampled.name, setting_name("fix")));
    }
    draft.root.erase("sample");
  }
  draft.sample_is_open = !ranges.empty();
  return with_ranges(std::move(draft), ranges, "ranges", [](Item& root) -> Item& {
    return mapping_under(mapping_under(root, "sample", ""), "ranges", "");
  });
}

}  // namespace archipel

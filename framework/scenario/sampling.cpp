#include "scenario/sampling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cctype>
#include <cmath>
#include <set>
#include <utility>

#include "text/limits.hpp"

namespace archipel {
namespace {

/// What may be the name of a parameter, anywhere but in free text.
void gather_words(const Item& item, std::set<std::string>& words) {
  std::string word;
  for (const char c : item.text + " ") {
    if (std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || static_cast<unsigned char>(c) >= 0x80) {
      word += c;
    } else if (!word.empty()) {
      words.insert(std::exchange(word, {}));
    }
  }
  for (std::size_t i = 0; i < item.items.size(); ++i) {
    const std::string key = i < item.keys.size() ? item.keys[i].text : "";
    if (key != "title" && key != "description" && key != "credit" && key != "sample")
      gather_words(item.items[i], words);
  }
}

}  // namespace

Sampling::Sampling(Reading& reading, const Item& scenario, const Item* item, bool is_open)
    : reading_(reading), is_open_(is_open) {
  if (item == nullptr) return;
  const Keys& keys = keys_.emplace(*item, "'sample'", with_table_keys({"design", "count", "ranges", "table"}));
  if (!is_open && keys.one_of({"design", "table"}) == "table") {
    keys.forbid({"count", "ranges"}, "with 'table'", "Each row is a run, and each column a parameter.");
    name_columns(scenario);
  } else {
    keys.forbid(with_table_keys(), "here", "It goes with 'table'.");
    const Item& ranges = keys.need("ranges", "Add 'ranges: {p: [0, 1]}'.");
    ranges.expect_mapping("'ranges'", "{p: [0, 1]}");
    for (const Item& key : ranges.keys) names_.push_back(&key);
  }
  if (names_.empty() || names_.size() > limits::entries)
    refuse(item->place, fmt::format("this samples {}", counted(names_.size(), "parameter")),
           fmt::format("Give from 1 to {}.", limits::entries));
}

// A column that the scenario never mentions may be one of its names in another case.
void Sampling::name_columns(const Item& scenario) {
  const Table& table = table_.emplace(reading_.table(*keys_));
  std::set<std::string> words;
  gather_words(scenario, words);
  for (const Item& model : reading_.documents) gather_words(model, words);
  const Roster known{words.size(), Labels({words.begin(), words.end()}), nullptr};
  const Place& place = keys_->find("table")->place;
  first_column_ = table.names().front().empty() ? 1 : 0;
  for (std::size_t column = first_column_; column < table.columns(); ++column) {
    std::string name = table.names()[column];
    if (known.has_ids() && known.find(name))
      name = known.name(reading_.scope.position(known, name, table.header(), "parameter"));
    names_.push_back(&reading_.documents.emplace_back(text_item(name, place)));
  }
}

Sample::Parameter Sampling::read_range(std::size_t which) {
  const Item& item = keys_->find("ranges")->items[which];
  const std::string what = "the range of " + names_[which]->text;
  const std::string form = "[0, 1] or {from: 0.01, to: 1, scale: log}";
  Sample::Parameter parameter{names_[which]->text, {}, false, which};
  std::vector<double>& ends = parameter.values;
  if (item.is(Item::Kind::mapping)) {
    const Keys keys(item, what, {"from", "to", "scale"});
    for (const char* end : {"from", "to"})
      ends.push_back(reading_.scope.number(keys.need(end, "Write " + form + "."), "an end of " + what));
    const Item* scale = keys.find("scale");
    parameter.is_logarithmic = scale != nullptr && scale->as_choice("'scale'", {"linear", "log"}) == 1;
  } else {
    for (const Item& end : item.as_list(what, form)) ends.push_back(reading_.scope.number(end, "an end of " + what));
  }
  if (ends.size() != 2 || ends[0] >= ends[1])
    refuse(item.place, what + " needs two ends, the lower first", "Write " + form + ".");
  if (parameter.is_logarithmic && ends[0] <= 0)
    refuse(item.place, "a log scale needs both ends above 0", "Change the ends, or remove 'scale'.");
  return parameter;
}

Sample Sampling::read(const std::vector<std::size_t>& kept) {
  if (!keys_) return {};
  Sample sample;
  for (std::size_t which = 0; which < names_.size(); ++which) {
    Sample::Parameter parameter =
        table_ ? Sample::Parameter{names_[which]->text, table_->numbers(first_column_ + which)} : read_range(which);
    if (std::ranges::count(kept, which) > 0) sample.parameters.push_back(std::move(parameter));
  }
  if (is_open_) {
    sample.count = 1;
    return sample;
  }
  sample.count = table_ ? table_->rows()
                        : reading_.scope.whole(keys_->need("count", "Add 'count: 1024', the number of runs."),
                                               "the number of sampled runs", limits::runs);
  if (!table_) {
    const auto kind =
        static_cast<Design::Kind>(keys_->find("design")->as_choice("'design'", {"sobol", "latin", "random"}));
    const Chance& chance = reading_.description.chance;
    sample.design.emplace(kind, sample.count, names_.size(),
                          kind != Design::Kind::sobol || chance.is_seed_given ? chance.seed : 0);
  }
  check_runs(reading_.description, sample.count, keys_->place());
  return kept.empty() ? Sample() : sample;
}

}  // namespace archipel

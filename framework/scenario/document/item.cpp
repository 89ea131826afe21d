#include "scenario/document/item.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

namespace archipel {
namespace {

[[noreturn]] void wrong_kind(const Item& item, std::string_view what, std::string_view wanted, std::string_view hint) {
  refuse(item.place,
         item.is(Item::Kind::nothing) ? fmt::format("{} is empty", what) : fmt::format("{} must be {}", what, wanted),
         hint);
}

bool is_blank(char c) { return c == ' ' || c == '\n' || c == '\t'; }

}  // namespace

Item& Item::entry(Item key) {
  const auto found = std::ranges::find(keys, key.text, &Item::text);
  if (found != keys.end()) return items[static_cast<std::size_t>(found - keys.begin())];
  return items.emplace_back(Item{.place = keys.emplace_back(std::move(key)).place});
}

void Item::erase(std::string_view key) {
  const auto found = std::ranges::find(keys, key, &Item::text);
  if (found == keys.end()) return;
  items.erase(items.begin() + (found - keys.begin()));
  keys.erase(found);
}

const Item* Item::find(std::string_view key) const {
  const auto found = std::ranges::find(keys, key, &Item::text);
  return found == keys.end() ? nullptr : &items[static_cast<std::size_t>(found - keys.begin())];
}

const std::string& Item::as_text(std::string_view what) const {
  if (is(Kind::nothing)) refuse(place, fmt::format("{} is empty", what), "Give it a value.");
  if (!is(Kind::text)) wrong_kind(*this, what, "a single value", "Write it without [ ] or { }.");
  return text;
}

const std::vector<Item>& Item::as_list(std::string_view what, std::string_view example) const {
  if (!is(Kind::list)) wrong_kind(*this, what, "a list", fmt::format("Write it as {}.", example));
  return items;
}

void Item::expect_mapping(std::string_view what, std::string_view example) const {
  if (is(Kind::mapping)) return;
  const bool equation = text.find('=') != std::string::npos || text.find(':') != std::string::npos;
  wrong_kind(*this, what, "a mapping of keys to values",
             fmt::format("Write it as {}{}.", example, equation ? ", with a colon and a space after each key" : ""));
}

bool Item::as_truth(std::string_view what) const {
  const std::string word = lower_case(as_text(what));
  if (word != "true" && word != "false")
    refuse(place, fmt::format("{} cannot be '{}'", what, text), "Write true or false.");
  return word == "true";
}

std::size_t Item::as_choice(std::string_view what, const std::vector<std::string>& choices) const {
  const auto found = std::ranges::find(choices, as_text(what));
  if (found != choices.end()) return static_cast<std::size_t>(found - choices.begin());
  refuse(place, fmt::format("{} cannot be '{}'", what, text),
         fmt::format("{}Choose {}.", did_you_mean(text, choices), listed(choices, "or")));
}

std::vector<const Item*> Item::one_or_more(std::string_view what, std::string_view example) const {
  if (is(Kind::text)) return {this};
  std::vector<const Item*> all;
  for (const Item& entry : as_list(what, example)) all.push_back(&entry);
  if (all.empty()) refuse(place, fmt::format("{} is an empty list", what), fmt::format("Write it as {}.", example));
  return all;
}

// YAML folds lines and drops quotes, but keeps the other characters in their order.
Place Item::place_of(std::size_t offset, std::size_t length) const {
  if (!place.source) return place;
  const std::string& written = place.source->text;
  std::size_t at = place.offset;
  for (std::size_t i = 0; i <= offset && i < text.size(); ++i) {
    if (is_blank(text[i])) continue;
    at = written.find(text[i], at);
    if (at == std::string::npos) return place;
    if (i < offset) ++at;
  }
  return {place.source, at, length};
}

Keys::Keys(const Item& item, std::string what, const std::vector<std::string>& allowed)
    : item_(item), what_(std::move(what)) {
  item.expect_mapping(what_, fmt::format("{{{}: ...}}", allowed.front()));
  for (const Item& key : item.keys) {
    if (std::ranges::find(allowed, key.text) != allowed.end()) continue;
    refuse(key.place, fmt::format("unknown key '{}' in {}", key.text, what_),
           fmt::format("{}The keys here are {}.", did_you_mean(key.text, allowed), listed(allowed)));
  }
}

const Place& Keys::place_of(std::string_view key) const {
  return std::ranges::find(item_.keys, key, &Item::text)->place;
}

const Item& Keys::need(std::string_view key, std::string_view hint) const {
  if (const Item* value = find(key)) return *value;
  refuse(item_.place, fmt::format("{} has no '{}'", what_, key), hint);
}

std::string Keys::one_of(const std::vector<std::string>& keys) const {
  std::string chosen;
  for (const Item& key : item_.keys) {
    if (std::ranges::find(keys, key.text) == keys.end()) continue;
    if (!chosen.empty())
      refuse(key.place, fmt::format("{} has both '{}' and '{}'", what_, chosen, key.text), "Keep one of them.");
    chosen = key.text;
  }
  if (chosen.empty()) refuse(item_.place, fmt::format("{} needs one of {}", what_, listed(keys)), "Add one of them.");
  return chosen;
}

void Keys::forbid(const std::vector<std::string>& keys, std::string_view where, std::string_view hint) const {
  for (const std::string& key : keys) {
    if (find(key) != nullptr) refuse(place_of(key), fmt::format("'{}' does not belong {}", key, where), hint);
  }
}

}  // namespace archipel

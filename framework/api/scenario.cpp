// Values from C++ become the same tree that YAML does. Each is also written out as text, for errors to point into and
// for the result to keep.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/scenario.hpp>
#include <archipel/words.hpp>
#include <cmath>

#include "platform/signals.hpp"
#include "scenario/dates/written_dates.hpp"
#include "scenario/read.hpp"
#include "text/limits.hpp"
#include "text/storable.hpp"

namespace archipel {
namespace {

/// As a YAML scalar that reads back as the same text.
std::string scalar(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '.' || c == '-' || c == '+';
  };
  if (!text.empty() && text != "-" && lower_case(text) != "null" && std::ranges::all_of(text, is_plain)) return text;
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += static_cast<unsigned char>(c) < ' ' ? fmt::format("\\x{:02x}", static_cast<int>(c)) : std::string(1, c);
  }
  return quoted + '"';
}

struct ToItem {
  Item operator()(double number) const {
    return text_item(std::isfinite(number) ? number_text(number)
                     : std::isnan(number)  ? "0/0"
                     : number > 0          ? "1/0"
                                           : "-1/0");
  }
  Item operator()(const std::string& text) const {
    check_storable_text(text);
    return text_item(text);
  }
  Item operator()(const std::shared_ptr<const LocalDynamics>& code) const {
    return {.kind = Item::Kind::code, .dynamics = code};
  }
  Item operator()(const std::shared_ptr<const MigrationOperator>& code) const {
    return {.kind = Item::Kind::code, .migration = code};
  }
  Item operator()(const List& list) const {
    Item item{.kind = Item::Kind::list};
    for (const Value& value : list) item.items.push_back(std::visit(*this, value.content()));
    return item;
  }
  Item operator()(const Map& map) const {
    Item item{.kind = Item::Kind::mapping};
    for (const auto& [key, value] : map) {
      check_storable_text(key);
      if (item.find(key) != nullptr)
        throw InputError(fmt::format("the key '{}' is repeated in a Map", key), "Keep one of them.");
      item.keys.push_back(text_item(key));
      item.items.push_back(std::visit(*this, value.content()));
    }
    return item;
  }
};

/// Appends the item in YAML's flow style. Items that have no place yet get theirs in `source`.
void write(Item& item, std::string& text, const SourcePtr& source) {
  const std::size_t start = text.size();
  if (item.is(Item::Kind::list) || item.is(Item::Kind::mapping)) {
    text += item.is(Item::Kind::list) ? '[' : '{';
    for (std::size_t i = 0; i < item.items.size(); ++i) {
      text += i > 0 ? ", " : "";
      if (item.is(Item::Kind::mapping)) {
        write(item.keys[i], text, source);
        text += ": ";
      }
      write(item.items[i], text, source);
    }
    text += item.is(Item::Kind::list) ? ']' : '}';
  } else if (!item.is(Item::Kind::nothing)) {
    text += scalar(item.is(Item::Kind::code) ? "code in C++" : item.text);
  }
  if (!item.place.source) item.place = {source, start, text.size() - start};
}

Item item_of(const Value& value, std::string name) {
  const auto source = std::make_shared<Source>(Source{.name = std::move(name)});
  Item item = std::visit(ToItem(), value.content());
  write(item, source->text, source);
  return item;
}

/// The value under a key, which is added if it is not there.
Item& entry_of(Item& mapping, const std::string& key) {
  if (mapping.is(Item::Kind::nothing)) mapping.kind = Item::Kind::mapping;
  mapping.expect_mapping(fmt::format("what holds '{}'", key), "{key: value}");
  return mapping.entry(item_of(key, "Scenario::set"));
}

}  // namespace

List Value::list_of(const Eigen::ArrayXXd& numbers, bool is_vector) {
  if (is_vector) return {numbers.data(), numbers.data() + numbers.size()};
  List rows;
  for (Eigen::Index row = 0; row < numbers.rows(); ++row) rows.emplace_back(list_of(numbers.row(row), true));
  return rows;
}

Scenario::Scenario(Draft draft) : draft_(std::make_shared<const Draft>(std::move(draft))) {}
Scenario::Scenario() : Scenario(parse("{}")) {}
Scenario Scenario::load(const std::filesystem::path& file) {
  const AbandonableWork reading;
  return Scenario(draft_of(source_from_file(file, limits::scenario_bytes)));
}
Scenario Scenario::parse(const std::string& yaml) { return Scenario(draft_of(source_from_text("scenario", yaml))); }

Scenario& Scenario::set(const std::string& key, const Value& value) {
  Draft draft = *draft_;
  Item* item = &draft.root;
  for (std::size_t start = 0, end = 0; end < key.size() || start == 0; start = end + 1) {
    end = std::min(key.find('.', start), key.size());
    item = &entry_of(*item, key.substr(start, end - start));
  }
  *item = item_of(value, key);
  draft.text.clear();
  for (std::size_t i = 0; i < draft.root.keys.size(); ++i) {
    draft.text += scalar(draft.root.keys[i].text) + ": ";
    write(draft.root.items[i], draft.text, nullptr);
    draft.text += '\n';
  }
  return *this = Scenario(std::move(draft));
}

Scenario& Scenario::fix(const std::string& parameter, const Value& value) {
  check_storable_text(parameter);
  Draft draft = *draft_;
  std::erase_if(draft.overrides, [&](const std::string& text) { return text.starts_with(parameter + "="); });
  draft.overrides.push_back(parameter + "=" + item_of(value, parameter).place.source->text);
  return *this = Scenario(std::move(draft));
}

Scenario& Scenario::fix_from_text(const std::string& assignment) {
  check_storable_text(assignment);
  Draft draft = *draft_;
  draft.overrides.push_back(assignment);
  return *this = Scenario(std::move(draft));
}

double evaluate_number(const std::string& text, const std::string& name) { return read_number(name, text); }

double evaluate_number(const std::string& text, const std::string& name, const Scenario& scenario) {
  return read_number(name, text, calendar_in(scenario.draft().root));
}

}  // namespace archipel

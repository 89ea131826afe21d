// Builds items from yaml-cpp's events. Its own tree would guess types, and would keep one of two equal keys in silence.
#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <sstream>
#include <unordered_map>

#include "scenario/document/item.hpp"
#include "scenario/document/yaml_escape.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::string without_curly_quotes(const std::string& text) {
  for (const auto& [open, close] : {std::pair("“", "”"), std::pair("‘", "’"), std::pair("„", "“")}) {
    if (text.size() > 6 && text.starts_with(open) && text.ends_with(close)) return text.substr(3, text.size() - 6);
  }
  return text;
}

/// Whether only a comma stands between this item's first digit and another digit.
bool follows_digit(const Item& item) {
  const std::string& text = item.place.source->text;
  const std::size_t at = item.place.offset;
  return item.is(Item::Kind::text) && at >= 2 && at < text.size() && is_digit(text[at]) && text[at - 1] == ',' &&
         is_digit(text[at - 2]);
}

[[noreturn]] void decimal_comma(const Item& decimals) {
  refuse({decimals.place.source, decimals.place.offset - 1, 1},
         "this looks like a decimal comma, but here a comma starts a new entry",
         "A decimal is written with a point, as in 0.5, with no marks between thousands. Put a space after a comma "
         "that separates two numbers.");
}

/// [0,5, 1,5] and [1, 0,25] mix tight and spaced commas, and [0,05] has a number that starts with 0.
void check_commas(const Item& list) {
  const std::vector<Item>& items = list.items;
  const auto has_point = [](const Item& item) { return item.text.find('.') != std::string::npos; };
  if (std::ranges::any_of(items, has_point)) return;
  const Item* tight = nullptr;
  bool spaced = false;
  bool tight_twice = false;
  for (std::size_t i = 1; i < items.size(); ++i) {
    const std::size_t at = items[i].place.offset;
    if (!follows_digit(items[i])) {
      const std::string_view before = std::string_view(list.place.source->text).substr(0, at);
      spaced = spaced || before.ends_with(", ");
      continue;
    }
    if (items[i].text.size() > 1 && items[i].text[0] == '0' && is_digit(items[i].text[1])) decimal_comma(items[i]);
    tight_twice = tight_twice || (tight != nullptr && follows_digit(items[i - 1]));
    if (tight == nullptr) tight = &items[i];
  }
  if (tight != nullptr && spaced && !tight_twice) decimal_comma(*tight);
}

void check_keys(const Item& mapping) {
  std::unordered_map<std::string_view, const Item*> seen;
  for (std::size_t i = 0; i < mapping.keys.size(); ++i) {
    const Item& key = mapping.keys[i];
    if (!key.is(Item::Kind::text))
      refuse(key.place, "a key must be a name", "Write 'name: value'. Look for a stray comma or bracket.");
    if (mapping.items[i].is(Item::Kind::nothing) && follows_digit(key)) decimal_comma(key);
    if (mapping.items[i].is(Item::Kind::nothing) && key.text.find_first_of(":=") != std::string::npos) {
      refuse(key.place, fmt::format("'{}' is read as a key with no value", key.text),
             "Write 'name: value', with a colon and a space.");
    }
    if (key.text == "<<")
      refuse(key.place, "merge keys are not supported",
             "Write the keys out, or name shared values under 'parameters'.");
    if (const auto [first, added] = seen.emplace(key.text, &key); !added) {
      refuse(key.place, fmt::format("the key '{}' is repeated", key.text),
             fmt::format("It is also at {}. Keep one of them.", first->second->place.line_name()));
    }
  }
}

class Builder : public YAML::EventHandler {
 public:
  explicit Builder(SourcePtr source) : source_(std::move(source)), root_{.place = {source_, 0, 0}} {}

  Item take() { return std::move(root_); }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}

  // yaml-cpp takes the words null and ~ for an empty value, and gives a value that is missing the place of what
  // follows.
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    Item item{.place = place(mark, 1)};
    const std::string_view rest = std::string_view(source_->text).substr(item.place.offset);
    const bool is_value = !open_.empty() && open_.back().item.keys.size() > open_.back().item.items.size();
    const std::size_t after = rest.find_first_not_of(' ', 4);
    const bool next_key = is_value && after != std::string_view::npos && rest[after] == ':';
    if (lower_case(rest.substr(0, 4)) == "null" && !next_key &&
        (rest.size() == 4 || std::string_view(" \n,]}:").find(rest[4]) != std::string_view::npos)) {
      item = {.kind = Item::Kind::text, .place = place(mark, 4), .text = std::string(rest.substr(0, 4))};
    } else if (is_value) {
      item.place = open_.back().item.keys.back().place;
    }
    add(std::move(item), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end())
      refuse(place(mark, 1), "this alias is inside the value that it names", "Write the value out.");
    add(copy_of(found->second, place(mark, 1), open_.size()), 0);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    check_tag(mark, tag);
    const bool is_quoted = tag == "!";
    const Place where = place(mark, value.size() + (is_quoted ? 2 : 0));
    add(text_item(without_curly_quotes(yaml_unescaped(value, where, is_quoted)), where), anchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Item::Kind::list, mark, tag, anchor);
  }
  void OnSequenceEnd() override {
    check_commas(open_.back().item);
    close();
  }

  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Item::Kind::mapping, mark, tag, anchor);
  }
  void OnMapEnd() override {
    check_keys(open_.back().item);
    close();
  }

  [[nodiscard]] Place place(const YAML::Mark& mark, std::size_t length) const {
    return {source_, std::min(static_cast<std::size_t>(std::max(mark.pos, 0)), source_->text.size()), length};
  }

 private:
  struct Open {
    Item item;
    YAML::anchor_t anchor;
  };

  void check_tag(const YAML::Mark& mark, const std::string& tag) const {
    const Place where = place(mark, 1);
    if ((tag == "?" || tag == "!" || tag.empty()) && source_->text[where.offset] != '!') return;
    refuse(where, "a value cannot start with '!'",
           "Write 'not x' to negate a condition. YAML tags are not used; text that starts with '!' goes in quotes.");
  }

  static void check_depth(std::size_t depth, const Place& where) {
    if (depth >= limits::nesting)
      refuse(where, fmt::format("more than {} levels of nesting", limits::nesting), "No scenario needs so many.");
  }

  void open(Item::Kind kind, const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor) {
    check_tag(mark, tag);
    check_depth(open_.size(), place(mark, 1));
    open_.push_back({{.kind = kind, .place = place(mark, 1)}, anchor});
  }

  void close() {
    Open closed = std::move(open_.back());
    open_.pop_back();
    add(std::move(closed.item), closed.anchor);
  }

  void count(const Item& item, const Place& where, std::size_t depth) {
    copied_bytes_ += item.text.size();
    if (++copied_items_ > limits::aliased_items || copied_bytes_ > limits::aliased_bytes) {
      refuse(where,
             fmt::format("anchors and aliases expand to more than {} or {}", counted(limits::aliased_items, "value"),
                         byte_size(limits::aliased_bytes)),
             "Name shared values under 'parameters', or put them in a table.");
    }
    if (!item.items.empty()) check_depth(depth, where);
    for (const Item& key : item.keys) count(key, where, depth + 1);
    for (const Item& entry : item.items) count(entry, where, depth + 1);
  }

  Item copy_of(const Item& item, const Place& where, std::size_t depth) {
    count(item, where, depth);
    return item;
  }

  void add(Item item, YAML::anchor_t anchor) {
    if (anchor != 0) anchors_[anchor] = copy_of(item, item.place, 0);
    if (!open_.empty()) {
      Item& parent = open_.back().item;
      (parent.is(Item::Kind::mapping) && parent.keys.size() == parent.items.size() ? parent.keys : parent.items)
          .push_back(std::move(item));
    } else if (root_.is(Item::Kind::nothing)) {
      root_ = std::move(item);
    } else if (!item.is(Item::Kind::nothing)) {
      refuse(item.place, "this starts a second document",
             "A file must hold only one YAML document. Check the indentation and the brackets, and remove any '---' "
             "line.");
    }
  }

  SourcePtr source_;
  Item root_;
  std::vector<Open> open_;
  std::unordered_map<YAML::anchor_t, Item> anchors_;
  std::size_t copied_items_ = 0;
  std::size_t copied_bytes_ = 0;
};

std::pair<std::string, std::string> explain(const std::string& complaint) {
  namespace said = YAML::ErrorMsg;
  if (complaint == said::END_OF_MAP_FLOW)
    return {"a { is still open here", "Add its }, or the comma between two entries."};
  if (complaint == said::END_OF_SEQ_FLOW)
    return {"a [ is still open here", "Add its ], or the comma between two entries."};
  if (complaint == said::FLOW_END) return {"this bracket does not match one that is open", "Check each [ ] and { }."};
  if (complaint == said::MAP_VALUE) {
    return {"a key cannot start here",
            "Give keys of one level the same indentation, put a space after each key's colon, and put quotes round "
            "text that holds ': '."};
  }
  if (complaint == said::BLOCK_ENTRY)
    return {"a '- ' here would start a list",
            "For a minus sign, leave out the space after it. A list starts on a line of its own."};
  if (complaint == said::END_OF_MAP || complaint == said::END_OF_SEQ) {
    return {"this does not line up with the entries before it",
            "Give entries of one level the same indentation, and write nothing after a closing bracket or quote."};
  }
  if (complaint.starts_with(said::UNKNOWN_ANCHOR))
    return {"a value that starts with '*' is an alias, and this one names nothing", "Put something before the '*'."};
  return {"this is not valid YAML: " + complaint,
          "Check the indentation, the brackets and the quotes. Text with special characters goes in 'single quotes'."};
}

}  // namespace

Item parse_yaml(const SourcePtr& source) {
  std::istringstream text(yaml_escaped(source));
  Builder builder(source);
  try {
    YAML::Parser parser(text);
    // A stray token at the top level would be offered as an empty document for ever.
    constexpr int most_documents = 8;
    for (int document = 0; parser.HandleNextDocument(builder); ++document) {
      if (document == most_documents)
        refuse({source, 0, 1}, "this is not one YAML document", "Look for a stray comma or bracket.");
    }
  } catch (const YAML::Exception& error) {
    const auto [cause, hint] = explain(error.msg);
    refuse(builder.place(error.mark, 1), cause, hint);
  }
  return builder.take();
}

}  // namespace archipel

// A scenario as it was written, in YAML or in C++: a tree of texts, each of which knows its place.
#pragma once

#include <archipel/extension.hpp>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "text/source.hpp"

namespace archipel {

struct Item {
  enum class Kind { nothing, text, list, mapping, code };

  Kind kind = Kind::nothing;
  Place place{};
  std::string text{};
  std::vector<Item> keys{};
  std::vector<Item> items{};  ///< The entries of a list, or the values of a mapping.
  std::shared_ptr<const LocalDynamics> dynamics{};
  std::shared_ptr<const MigrationOperator> migration{};

  [[nodiscard]] bool is(Kind wanted) const { return kind == wanted; }
  /// The value under a key, if this is a mapping that has it.
  [[nodiscard]] const Item* find(std::string_view key) const;

  /// The value under a key of a mapping, which is added if it is not there.
  Item& entry(Item key);
  /// Removes a key of a mapping with its value, if it is there.
  void erase(std::string_view key);

  /// These refuse an item of another kind. `what` names it in the message, and `example` shows the right form.
  [[nodiscard]] const std::string& as_text(std::string_view what) const;
  [[nodiscard]] const std::vector<Item>& as_list(std::string_view what, std::string_view example) const;
  void expect_mapping(std::string_view what, std::string_view example) const;
  [[nodiscard]] bool as_truth(std::string_view what) const;
  /// The position of the text among the choices.
  [[nodiscard]] std::size_t as_choice(std::string_view what, const std::vector<std::string>& choices) const;
  /// A list's entries; a single text stands for a list of one.
  [[nodiscard]] std::vector<const Item*> one_or_more(std::string_view what, std::string_view example) const;

  /// The place of a stretch of `text`.
  [[nodiscard]] Place place_of(std::size_t offset, std::size_t length) const;
};

inline Item text_item(std::string text, const Place& place = {}) {
  return {.kind = Item::Kind::text, .place = place, .text = std::move(text)};
}

/// Reads one YAML document.
Item parse_yaml(const SourcePtr& source);

/// A mapping whose keys come from a fixed set.
class Keys {
 public:
  Keys(const Item& item, std::string what, const std::vector<std::string>& allowed);

  [[nodiscard]] const Item* find(std::string_view key) const { return item_.find(key); }
  [[nodiscard]] const Item& need(std::string_view key, std::string_view hint) const;
  /// Which one of these keys is there. None, or two, are refused.
  [[nodiscard]] std::string one_of(const std::vector<std::string>& keys) const;
  /// Refuses any of these keys: "'key' does not belong <where>".
  void forbid(const std::vector<std::string>& keys, std::string_view where, std::string_view hint = "Remove it.") const;
  [[nodiscard]] const Place& place() const { return item_.place; }

 private:
  [[nodiscard]] const Place& place_of(std::string_view key) const;

  const Item& item_;
  std::string what_;
};

}  // namespace archipel

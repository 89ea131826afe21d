#include "table/labels.hpp"

#include <algorithm>
#include <archipel/words.hpp>
#include <array>
#include <bit>
#include <utility>

#include "text/encoding.hpp"

namespace archipel {
namespace {

bool starts_with_digit(std::string_view text) { return !text.empty() && text[0] >= '0' && text[0] <= '9'; }

std::string loosely(std::string_view written) {
  const std::string plain = folded(written);
  std::string_view label = trimmed(plain);
  while (label.starts_with('0') && starts_with_digit(label.substr(1))) label.remove_prefix(1);
  return std::string(label);
}

}  // namespace

Labels::Labels(std::vector<std::string> labels) : labels_(std::move(labels)) {
  slots_.resize(std::bit_ceil(2 * labels_.size() + 1));
  for (std::size_t i = 0; i < labels_.size(); ++i) {
    std::uint32_t& slot = slots_[slot_of(labels_[i])];
    if (slot != 0) repeats_.push_back(i);
    if (slot == 0) slot = static_cast<std::uint32_t>(i + 1);
  }
}

std::size_t Labels::slot_of(const std::string& label) const {
  const std::size_t last = slots_.size() - 1;
  std::size_t at = std::hash<std::string>()(label) & last;
  while (slots_[at] != 0 && labels_[slots_[at] - 1] != label) at = (at + 1) & last;
  return at;
}

void Labels::index_loosely() const {
  loose_.reserve(labels_.size());
  for (std::size_t i = 0; i < labels_.size(); ++i) {
    const auto [entry, added] = loose_.emplace(loosely(labels_[i]), i);
    if (!added) entry->second.reset();
  }
}

std::optional<Labels::Match> Labels::find(const std::string& wanted) const {
  if (const std::size_t slot = slots_[slot_of(wanted)]; slot != 0) return Match{slot - 1, true};
  if (loose_.empty()) index_loosely();
  const auto found = loose_.find(loosely(wanted));
  if (found == loose_.end()) return std::nullopt;
  const std::optional<std::size_t>& index = found->second;
  if (!index) return std::nullopt;
  return Match{*index, false};
}

std::vector<std::size_t> Labels::find_through_r(const std::string& wanted) const {
  if (!std::exchange(has_r_names_, true)) {
    for (std::size_t i = 0; i < labels_.size(); ++i) {
      const std::string made = r_name(labels_[i]);
      if (made != labels_[i] && !labels_[i].empty()) by_r_name_[loosely(made)].push_back(i);
    }
  }
  if (const auto found = by_r_name_.find(loosely(wanted)); found != by_r_name_.end()) return found->second;
  if (wanted.ends_with(".1")) {
    const std::string first = wanted.substr(0, wanted.size() - 2);
    const auto changed = by_r_name_.find(loosely(first));
    const std::optional<Match> kept = find(first);
    if (changed != by_r_name_.end() && kept) return {changed->second.front(), kept->index};
  }
  if (wanted.empty()) return {};
  std::vector<std::size_t> found;
  for (const char* number : {"", ".1"}) {
    const std::optional<Match> match = find(r_name(wanted) + number);
    if (!match) break;
    found.push_back(match->index);
  }
  return found;
}

std::string r_name(std::string_view name) {
  constexpr std::array<std::string_view, 15> reserved{"if",    "else", "repeat", "while", "function",
                                                      "for",   "next", "break",  "in",    "TRUE",
                                                      "FALSE", "NULL", "NA",     "Inf",   "NaN"};
  const bool starts_well = starts_with_letter(name) || (name.starts_with('.') && !starts_with_digit(name.substr(1)));
  std::string made = starts_well ? "" : "X";
  bool is_kept = false;
  for (std::size_t i = 0; i < name.size(); ++i) {
    if (!is_continuation(name[i])) {
      is_kept = name[i] == '_' || starts_with_digit(name.substr(i)) || starts_with_letter(name.substr(i));
      if (!is_kept) made += '.';
    }
    if (is_kept) made += name[i];
  }
  return std::ranges::count(reserved, made) > 0 ? made + '.' : made;
}

}  // namespace archipel

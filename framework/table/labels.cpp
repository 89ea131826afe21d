#include "table/labels.hpp"

#include <archipel/words.hpp>
#include <bit>

#include "text/encoding.hpp"

namespace archipel {
namespace {

std::string loosely(std::string_view label) {
  label = trimmed(label);
  while (label.size() > 1 && label[0] == '0' && label[1] >= '0' && label[1] <= '9') label.remove_prefix(1);
  return folded(label);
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

}  // namespace archipel

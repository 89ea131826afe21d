#include "table/labels.hpp"

#include "text/encoding.hpp"
#include "text/words.hpp"

namespace archipel {
namespace {

std::string loosely(std::string_view label) {
  label = trimmed(label);
  while (label.size() > 1 && label[0] == '0' && label[1] >= '0' && label[1] <= '9') label.remove_prefix(1);
  return folded(label);
}

}  // namespace

Labels::Labels(std::vector<std::string> labels) : labels_(std::move(labels)) {
  exact_.reserve(labels_.size());
  for (std::size_t i = 0; i < labels_.size(); ++i) {
    if (!exact_.emplace(labels_[i], i).second) repeats_.push_back(i);
  }
}

void Labels::index_loosely() const {
  loose_.reserve(labels_.size());
  for (std::size_t i = 0; i < labels_.size(); ++i) {
    const auto [entry, added] = loose_.emplace(loosely(labels_[i]), i);
    if (!added) entry->second.reset();
  }
}

std::optional<Labels::Match> Labels::find(const std::string& wanted) const {
  if (const auto found = exact_.find(wanted); found != exact_.end()) return Match{found->second, true};
  if (loose_.empty()) index_loosely();
  const auto found = loose_.find(loosely(wanted));
  if (found == loose_.end()) return std::nullopt;
  const std::optional<std::size_t>& index = found->second;
  if (!index) return std::nullopt;
  return Match{*index, false};
}

}  // namespace archipel

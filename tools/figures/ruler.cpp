#include "figures/ruler.hpp"

#include <algorithm>
#include <cmath>

#include "figures/page/scales.hpp"

namespace archipel::figures {
namespace {

using Places = std::function<double(std::size_t)>;

/// To the eye.
bool is_even(std::size_t count, const Places& place) {
  const double first = place(0);
  const double span = place(count - 1) - first;
  const double step = span / static_cast<double>(count - 1);
  const double slack = std::max(0.05 * std::abs(step), 0.002 * std::abs(span));
  for (std::size_t i = 0; i < count; ++i) {
    if (!(std::abs(place(i) - first - static_cast<double>(i) * step) < slack)) return false;
  }
  return true;
}

void name_positions(const View& view, const std::string& dimension, Scale& scale) {
  constexpr std::size_t most = 60;
  const results::Picks all = view.picks(dimension);
  const std::size_t every = (all.size() + most - 1) / most;
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i < all.size(); i += every) indices.push_back(all[i]);
  scale.is_log = false;
  scale.names.clear();
  for (const std::string& label : results::short_labels(view.with(dimension, results::Picks(indices)), dimension))
    scale.names.push_back({static_cast<double>(every * scale.names.size()), label});
}

/// Ranks stand at 1, 2, 3 and so on.
void label_ranks(const View& view, const Order& order, Scale& scale) {
  scale.label = order.dimension + (order.shows_names ? ", in order of " : ", ranked by ") + order.column;
  scale.is_whole = true;
  scale.is_log = false;
  if (!order.shows_names) return;
  const std::vector<std::string> labels = results::short_labels(view, order.dimension);
  scale.names.resize(labels.size());
  for (std::size_t i = 0; i < labels.size(); ++i)
    scale.names[order.ranks[i]] = {static_cast<double>(order.ranks[i] + 1), labels[i]};
}

void label_numbers(results::Cursor& numbers, std::size_t count, Scale& scale) {
  scale.is_whole = numbers.variable().type == ResultReader::Type::whole;
  scale.is_log |= !scale.is_whole && is_geometric(count, [&](std::size_t i) { return numbers.number(i); });
}

}  // namespace

bool is_geometric(std::size_t count, const Places& value) {
  return count >= 4 && is_even(count, [&](std::size_t i) { return std::log(value(i)); }) && !is_even(count, value);
}

Ruler::Ruler(const View& view, const std::string& dimension, Scale& scale, const Order* order) : order_(order) {
  scale.label = dimension;
  if (order != nullptr) {
    label_ranks(view, *order, scale);
  } else if (dimension.empty()) {
    scale = {.range = {-1, 1}, .is_hidden = true};
  } else if (results::Cursor labels(view, dimension); labels.has_words()) {
    name_positions(view, dimension, scale);
  } else {
    label_numbers(numbers_.emplace(std::move(labels)), view.size(dimension), scale);
    // A switch has nothing between its two values.
    scale.is_whole |= view.size(dimension) == 2 && numbers_->number(0) == 0 && numbers_->number(1) == 1;
  }
}

Bins::Bins(const View& view, const std::string& dimension, Scale& scale, std::size_t most, const Order* order)
    : order_(order),
      size_(view.size(dimension)),
      count_(std::min(size_, most)),
      edges_{-0.5, static_cast<double>(size_) - 0.5} {
  scale.label = dimension;
  scale.is_tight = true;
  if (order != nullptr) {
    label_ranks(view, *order, scale);
    edges_ = {edges_.low + 1, edges_.high + 1};
    return;
  }
  results::Cursor labels(view, dimension);
  const Places place = [&](std::size_t i) { return scale.place(labels.number(i)); };
  const bool has_numbers = !labels.has_words() && size_ > few_values;
  if (has_numbers) label_numbers(labels, size_, scale);
  if (has_numbers && is_even(size_, place)) {
    const double half = std::abs(place(size_ - 1) - place(0)) / static_cast<double>(size_ - 1) / 2;
    falls_ = place(size_ - 1) < place(0);
    edges_ = {place(falls_ ? size_ - 1 : 0) - half, place(falls_ ? 0 : size_ - 1) + half};
  } else if (has_numbers && !scale.is_whole) {
    bin_unevenly(place, most);
  } else {
    name_positions(view, dimension, scale);
  }
  if (scale.is_log) edges_ = {std::pow(10.0, edges_.low), std::pow(10.0, edges_.high)};
}

void Bins::bin_unevenly(const Places& place, std::size_t most) {
  edges_ = {};
  for (std::size_t i = 0; i < size_; ++i) widen(edges_, place(i));
  if (!(edges_.low < edges_.high)) edges_ = {std::fmax(edges_.low, 0) - 1, std::fmax(edges_.low, 0) + 1};
  count_ = most;
  shown_.assign(count_, count_);
  bin_of_.reserve(size_);
  for (std::size_t i = 0; i < size_; ++i) {
    const double share = std::fmax((place(i) - edges_.low) / (edges_.high - edges_.low), 0);
    bin_of_.push_back(
        static_cast<std::uint16_t>(std::min(share * static_cast<double>(count_), static_cast<double>(count_ - 1))));
    shown_[bin_of_.back()] = bin_of_.back();
  }
  const auto is_filled = [&](std::size_t bin) { return bin < count_ && shown_[bin] == bin; };
  for (std::size_t bin = 0; bin < count_; ++bin) {
    for (std::size_t reach = 1; shown_[bin] == count_; ++reach) {
      if (reach <= bin && is_filled(bin - reach)) shown_[bin] = bin - reach;
      if (is_filled(bin + reach)) shown_[bin] = bin + reach;
    }
  }
}

}  // namespace archipel::figures

// Where the positions along a dimension fall on an axis.
#pragma once

#include <archipel/results/cursor.hpp>
#include <functional>

#include "figures/columns.hpp"

namespace archipel::figures {

/// Whether a log scale spaces these values evenly and a linear one does not.
bool is_geometric(std::size_t count, const std::function<double(std::size_t)>& value);

/// For curves. Numbers stand at their values, and words side by side.
class Ruler {
 public:
  /// Labels the scale. Without a dimension there is one position.
  Ruler(const View& view, const std::string& dimension, Scale& scale, const Order* order = nullptr);

  double operator()(std::size_t position) {
    if (order_ != nullptr) return static_cast<double>(order_->ranks[position] + 1);
    return numbers_ ? numbers_->number(position) : static_cast<double>(position);
  }
  [[nodiscard]] bool has_numbers() const { return numbers_.has_value(); }

 private:
  const Order* order_;
  std::optional<results::Cursor> numbers_;
};

/// For images: an axis cut into equal bins. A bin that no position falls in shows the nearest one that has some.
class Bins {
 public:
  Bins(const View& view, const std::string& dimension, Scale& scale, std::size_t most, const Order* order = nullptr);

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] const Limits& edges() const { return edges_; }
  std::size_t operator()(std::size_t position) const {
    if (!bin_of_.empty()) return bin_of_[position];
    if (order_ != nullptr) position = order_->ranks[position];
    return (2 * (falls_ ? size_ - 1 - position : position) + 1) * count_ / (2 * size_);
  }
  [[nodiscard]] std::size_t shown_in(std::size_t bin) const { return shown_.empty() ? bin : shown_[bin]; }

 private:
  void bin_unevenly(const std::function<double(std::size_t)>& place, std::size_t most);

  const Order* order_;
  std::size_t size_;
  std::size_t count_;
  Limits edges_;
  bool falls_ = false;
  std::vector<std::uint16_t> bin_of_;
  std::vector<std::size_t> shown_;
};

}  // namespace archipel::figures

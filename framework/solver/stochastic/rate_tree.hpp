#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <vector>

#include "solver/core/thresholds.hpp"

namespace archipel {

/// The rate of each channel in each patch, under a binary tree of sums. Changing a patch and choosing an event both
/// take a time that goes with the logarithm of the number of patches. Every sum is made afresh from its two parts, so
/// no rounding builds up and the tree does not depend on the order of changes.
///
/// The channels of a patch may be cut into sections, which are set one at a time. Each is then a leaf of the tree.
class RateTree {
 public:
  struct Choice {
    std::size_t patch;
    std::size_t channel;
    double rest;  ///< How far into the channel's rate the point lies, which is as good as a new draw.
  };

  RateTree(std::size_t patches, std::size_t channels) : RateTree(patches, channels, channels) {}
  RateTree(std::size_t patches, std::size_t channels, std::size_t section_size)
      : channels_(channels),
        sections_(channels > section_size ? (channels + section_size - 1) / section_size : 1),
        leaves_(std::bit_ceil(patches * sections_)),
        width_(section_size + 1),
        sums_(2 * leaves_),
        running_(patches * sections_ * width_) {}

  [[nodiscard]] double total() const { return sums_[1]; }
  [[nodiscard]] double rate(std::size_t patch, std::size_t channel) const {
    // Each earlier section of the patch has one sum more than it has channels.
    const std::size_t at = patch * sections_ * width_ + channel + (sections_ > 1 ? channel / (width_ - 1) : 0);
    return running_[at + 1] - running_[at];
  }

  /// `rates` has those of all channels.
  template <class Rates>
  void set(std::size_t patch, const Rates& rates, std::size_t section = 0) {
    const std::size_t leaf = patch * sections_ + section;
    const std::size_t first = section * (width_ - 1);
    const std::size_t count = std::min(width_ - 1, channels_ - first);
    double* running = &running_[leaf * width_];
    double sum = 0;
    for (std::size_t c = 0; c < count; ++c) running[c + 1] = sum += rates[first + c];
    for (std::size_t c = count + 1; c < width_; ++c) running[c] = sum;
    std::size_t node = leaves_ + leaf;
    for (sums_[node] = sum; node > 1; sums_[node /= 2] = sum) sum += sums_[node ^ 1U];
  }

  /// For a uniform number, when the total is above 0. Whatever the rounding, it never picks a rate of 0.
  [[nodiscard]] Choice choose(double u) const {
    double point = u * total();
    std::size_t node = 1;
    while (node < leaves_) {
      // Each load waits on the last, so the nodes four levels down are asked for ahead of time.
      constexpr std::size_t descendants = 16;
      constexpr std::size_t sums_in_cache_line = 8;
      if (descendants * node < sums_.size()) {
        for (std::size_t i = 0; i < descendants; i += sums_in_cache_line)
          __builtin_prefetch(&sums_[descendants * node + i]);
      }
      const double left = sums_[2 * node];
      const std::size_t goes_right = static_cast<std::size_t>(point >= left) & (sums_[2 * node + 1] > 0 ? 1U : 0U);
      point -= left * static_cast<double>(goes_right);
      node = 2 * node + goes_right;
    }
    point = std::min(point, sums_[node] * just_below_one);
    const double* running = &running_[(node - leaves_) * width_];
    std::size_t channel = 0;
    for (std::size_t c = 1; c + 1 < width_; ++c) channel += running[c] <= point ? 1 : 0;
    const std::size_t leaf = node - leaves_;
    if (sections_ == 1) return {leaf, channel, point - running[channel]};
    return {leaf / sections_, leaf % sections_ * (width_ - 1) + channel, point - running[channel]};
  }

 private:
  std::size_t channels_;
  std::size_t sections_;  ///< In each patch.
  std::size_t leaves_;
  std::size_t width_;
  std::vector<double> sums_;
  std::vector<double> running_;  ///< In each leaf, the sum of the rates before each channel, then of all.
};

}  // namespace archipel

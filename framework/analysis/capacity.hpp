#pragma once

#include <functional>

#include "landscape/links.hpp"

namespace archipel {

/// Bounds on the metapopulation capacity. Where the work allowed was enough to find it, they agree.
struct Capacity {
  double low = 0;
  double high = 0;

  [[nodiscard]] bool is_tight() const {
    constexpr double eight_digits = 1e-8;
    return high - low <= eight_digits * high;
  }
};

/// The largest eigenvalue of the matrix of weights. `poll` is called between passes over the links, and may throw.
Capacity capacity_of(
    const Links& links, const std::function<void()>& poll = [] {});

}  // namespace archipel

// What the links say about a landscape as a whole.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "landscape/links.hpp"

namespace archipel {

/// The sizes of the parts that links join, in either direction, largest first.
std::vector<std::size_t> connected_parts(const Links& links);

/// Holds a number. Where the work allowed was enough to find it, the ends agree.
struct Bracket {
  double low = 0;
  double high = 0;

  [[nodiscard]] bool is_tight() const { return high - low <= 1e-8 * high; }
};

/// The largest eigenvalue of the matrix of weights, in about a second at most beyond a few passes over the links.
/// `poll` is called between passes, and may throw.
Bracket leading_eigenvalue(
    const Links& links, const std::function<void()>& poll = [] {});

}  // namespace archipel

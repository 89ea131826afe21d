#include "figures/figure.hpp"

#include <algorithm>
#include <cmath>

namespace archipel::figures {

double Scale::place(double value) const {
  constexpr double largest = 1e300;  // Room to subtract one from another.
  if (is_log) return value > 0 && std::isfinite(value) ? std::log10(std::clamp(value, 1 / largest, largest)) : missing;
  return std::isfinite(value) ? std::clamp(value, -largest, largest) : missing;
}

void Figure::note(const std::string& text) {
  if (std::ranges::count(notes, text) == 0) notes.push_back(text);
}

void Figure::explain(const Key& key) {
  if (std::ranges::count(legend, key.text, &Key::text) == 0) legend.push_back(key);
}

}  // namespace archipel::figures

#include "landscape/landscape.hpp"

#include <cmath>

#include "text/words.hpp"

namespace archipel {

std::optional<Labels::Match> Roster::find(const std::string& label) const {
  if (has_ids()) return ids.find(label);
  const std::optional<double> number = parse_number(label);
  if (!number || *number != std::floor(*number) || *number < 1 || *number > static_cast<double>(count))
    return std::nullopt;
  return Labels::Match{static_cast<std::size_t>(*number) - 1, true};
}

}  // namespace archipel

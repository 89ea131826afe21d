#pragma once

#include <optional>
#include <span>
#include <vector>

#include "expression/expr.hpp"

namespace archipel {

/// Links by the patch that they leave, for sending individuals along them.
class Routes {
 public:
  explicit Routes(const Inflows& inflows);

  [[nodiscard]] std::size_t patches() const { return starts_.size() - 1; }
  [[nodiscard]] std::span<const std::uint32_t> targets(std::size_t from) const {
    return std::span(targets_).subspan(starts_[from], starts_[from + 1] - starts_[from]);
  }
  /// Where one emigrant goes, given a uniform number. From a patch with no link it leaves the system.
  [[nodiscard]] std::optional<std::size_t> destination(std::size_t from, double u) const;
  /// The weight of one of a patch's links, other than its first, over that of all up to and with it.
  [[nodiscard]] double share_of_rest(std::size_t from, std::size_t link) const {
    return 1 - totals_[starts_[from] + link - 1] / totals_[starts_[from] + link];
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<std::uint32_t> targets_;
  std::vector<double> totals_;  ///< The weight of a patch's links, up to and with this one.
};

}  // namespace archipel

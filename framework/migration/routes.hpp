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

  [[nodiscard]] std::span<const std::uint32_t> targets(std::size_t from) const {
    return std::span(targets_).subspan(starts_[from], starts_[from + 1] - starts_[from]);
  }
  /// Where one emigrant goes, given a uniform number. From a patch with no link it leaves the system.
  [[nodiscard]] std::optional<std::size_t> destination(std::size_t from, double u) const;
  /// Divides emigrants multinomially, as one uniform number decides, and calls arrive(patch, count).
  void scatter(std::size_t from, double emigrants, double u,
               const std::function<void(std::size_t, double)>& arrive) const;

 private:
  std::vector<std::size_t> starts_;
  std::vector<std::uint32_t> targets_;
  std::vector<double> totals_;  ///< The weight of a patch's links, up to and with this one.
};

}  // namespace archipel

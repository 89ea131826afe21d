#pragma once

#include <optional>
#include <span>
#include <vector>

#include "expression/link_weights.hpp"

namespace archipel {

/// Links by the patch that they leave, for sending individuals along them.
class Routes {
 public:
  /// For each link, the weight of its patch's links up to and with it.
  struct Totals {
    const double* first = nullptr;
    std::size_t stride = 1;

    double operator[](std::size_t link) const { return first[link * stride]; }
  };

  explicit Routes(const Inflows& inflows);

  /// Those of fixed weights.
  [[nodiscard]] Totals totals() const { return {totals_.data()}; }
  /// Those of weights that vary.
  static LinkWeights::Pointer varying_totals(const std::shared_ptr<const Inflows>& inflows);

  [[nodiscard]] std::size_t patches() const { return starts_.size() - 1; }
  [[nodiscard]] std::span<const std::uint32_t> targets(std::size_t from) const {
    return std::span(targets_).subspan(starts_[from], starts_[from + 1] - starts_[from]);
  }
  /// Whether no link of the patch has any weight. Its emigrants leave the system.
  [[nodiscard]] bool is_dead_end(Totals totals, std::size_t from) const {
    return starts_[from] == starts_[from + 1] || !(totals[starts_[from + 1] - 1] > 0);
  }
  /// Where one emigrant goes, given a uniform number.
  [[nodiscard]] std::optional<std::size_t> destination(Totals totals, std::size_t from, double u) const;
  /// The weight of one of a patch's links, other than its first, over that of all up to and with it.
  [[nodiscard]] double share_of_rest(Totals totals, std::size_t from, std::size_t link) const {
    return 1 - totals[starts_[from] + link - 1] / totals[starts_[from] + link];
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<std::uint32_t> targets_;
  std::vector<double> totals_;
};

}  // namespace archipel

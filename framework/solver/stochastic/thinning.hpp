// Rates that change smoothly with the time, by Lewis and Shedler's thinning. Events are proposed at a bound on each
// rate, which interval arithmetic gives for a window of time, and one is kept with the probability rate/bound.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "codegen/lanes.hpp"
#include "expression/calculus.hpp"
#include "solver/core/workspace.hpp"

namespace archipel {

class Window {
 public:
  explicit Window(Workspace& workspace)
      : time_(workspace.time),
        widest_(workspace.span() / least_windows),
        from_(workspace.field_from(workspace.description.start)),
        to_(workspace.field_from(workspace.description.start + widest_)),
        rejections_(workspace.field_from(0.0)),
        most_rejections_(least_rejections + static_cast<double>(workspace.description.patches())) {}

  /// The most that a rate can be within the window. It is NaN only if the rate is so now.
  [[nodiscard]] Expr bound(const Expr& rate) const {
    Bounds bounds([&](const Expr& e) -> std::optional<Interval> {
      if (e == time_) return Interval{from_, to_};
      return e.is(Op::constant) && std::isnan(e->value) ? std::optional(Interval{0.0, 0.0}) : std::nullopt;
    });
    const Expr high = bounds(rate).high;
    return choose(is_nan(rate), rate, choose(is_nan(high), infinity, high));
  }

  [[nodiscard]] double end(const Lanes& lanes, std::size_t lane) const { return lanes.at(to_, lane); }
  /// A step that is cut short may go back past its start.
  void cover_now(const Lanes& lanes, std::size_t lane) const {
    lanes.at(from_, lane) = std::min(lanes.at(from_, lane), lanes.at(time_, lane));
  }
  void move_on(const Lanes& lanes, std::size_t lane) const {
    const double width = end(lanes, lane) - std::exchange(lanes.at(from_, lane), end(lanes, lane));
    lanes.at(to_, lane) += std::clamp(2 * width, least_new_width * widest_, widest_);
  }
  /// Halves what is left of it, unless that is next to nothing.
  bool narrow(const Lanes& lanes, std::size_t lane) const {
    const double now = lanes.at(from_, lane) = lanes.at(time_, lane);
    const double half = (end(lanes, lane) - now) / 2;
    if (half < std::max(least_width * widest_, instant * std::abs(now))) return false;
    lanes.at(to_, lane) = now + half;
    return true;
  }
  /// Notes whether a proposal was kept. Says if so many in a row were not that the bounds must be too loose.
  bool is_too_wide(const Lanes& lanes, std::size_t lane, bool is_kept) const {
    double& rejections = lanes.at(rejections_, lane);
    rejections = is_kept || rejections >= most_rejections_ ? 0 : rejections + 1;
    return rejections >= most_rejections_;
  }

 private:
  /// A run has at least this many windows. A wider one would give looser bounds, and so more rejected proposals.
  static constexpr double least_windows = 256;
  /// A new window has at least this share of the widest, so that some twenty doublings undo any narrowing.
  static constexpr double least_new_width = 1e-6;
  /// Narrowing stops at this share of the widest. A bound that is still infinite then is the fault of the rate.
  static constexpr double least_width = 1e-12;
  /// So many rejections in a row are unlikely under a tight bound. One more is allowed for each patch, since narrowing
  /// the window means evaluating every patch again.
  static constexpr double least_rejections = 64;

  Expr time_;
  double widest_;
  Expr from_;
  Expr to_;
  Expr rejections_;
  double most_rejections_;
};

}  // namespace archipel

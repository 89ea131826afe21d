#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "solver/core/runs.hpp"
#include "solver/core/workspace.hpp"
#include "solver/stochastic/lane_routes.hpp"

namespace archipel {

/// Whole emigrants of one state. A kernel says how many leave each patch, and the host then finds each a destination.
class Dispersal {
 public:
  Dispersal(Workspace& workspace, std::size_t state, std::shared_ptr<const LaneRoutes> routes,
            std::optional<std::size_t> counter)
      : state_(workspace.states.each[state]),
        counter_(counter ? std::optional(workspace.states.each[*counter]) : std::nullopt),
        routes_(std::move(routes)),
        emigrants_(workspace.program.field(state_->rows)),
        uniform_(workspace.program.field(state_->rows)) {}

  /// What the kernel must assign.
  [[nodiscard]] std::vector<Assignment> sending(const Expr& emigrants, const Draw& draw) const {
    return {{emigrants_, emigrants}, {uniform_, draw.uniform()}};
  }
  /// Adds them to the state where they arrive.
  void deliver(Runs& runs, Mask lanes) const;

 private:
  Expr state_;
  std::optional<Expr> counter_;  ///< A state that counts the arrivals.
  std::shared_ptr<const LaneRoutes> routes_;
  Expr emigrants_;
  Expr uniform_;
};

}  // namespace archipel

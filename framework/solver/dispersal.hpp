#pragma once

#include <memory>
#include <vector>

#include "migration/routes.hpp"
#include "solver/frame.hpp"
#include "solver/runs.hpp"

namespace archipel {

/// Whole emigrants of one state. A kernel says how many leave each patch, and the host then finds each a destination.
class Dispersal {
 public:
  Dispersal(Frame& frame, std::size_t state, std::shared_ptr<const Routes> routes)
      : state_(frame.states.each[state]),
        routes_(std::move(routes)),
        emigrants_(frame.program.field(state_->rows)),
        luck_(frame.program.field(state_->rows)) {}

  /// What the kernel must assign.
  [[nodiscard]] std::vector<Assignment> sending(const Expr& emigrants, const Draw& draw) const {
    return {{emigrants_, emigrants}, {luck_, draw.uniform()}};
  }
  /// Adds them to the state where they arrive.
  void settle(Runs& runs, Mask lanes) const;

 private:
  Expr state_;
  std::shared_ptr<const Routes> routes_;
  Expr emigrants_;
  Expr luck_;
};

}  // namespace archipel

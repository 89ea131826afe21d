#pragma once

#include <optional>

#include "migration/routes.hpp"
#include "solver/core/workspace.hpp"

namespace archipel {

/// The routes of a migration operator, with the weights that the run in each lane gives them.
class LaneRoutes : public Routes {
 public:
  LaneRoutes(Workspace& workspace, const Links& links) : Routes(*links.shares()) {
    if (links.varying())
      field_ = workspace.link_weights.field_for(workspace.program, varying_totals(links.shares()), links.parameters());
  }

  [[nodiscard]] Totals totals_in(const Lanes& lanes, std::size_t lane) const {
    return field_ ? Totals{&lanes.at(*field_, lane), lanes.stride()} : totals();
  }

 private:
  std::optional<Expr> field_;
};

}  // namespace archipel

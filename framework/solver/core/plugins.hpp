// Calls to a user's C++. It is evaluated at the probe, and what it gives is left in fields for kernels to read.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "solver/core/runs.hpp"
#include "solver/core/workspace.hpp"

namespace archipel {

class Plugins {
 public:
  /// `prepare` says how the parameters treat switches in time.
  Plugins(Workspace& workspace, const std::vector<CustomDynamics>& dynamics,
          const std::vector<const Migration*>& migration, const std::function<Expr(const Expr&)>& prepare);

  [[nodiscard]] bool empty() const { return local_.empty() && moving_.empty(); }
  /// The sum of what the code gives for a state: a field, or 0.
  [[nodiscard]] const Expr& result(std::size_t state) const { return results_[state]; }
  void evaluate(Runs& runs, Mask lanes) const;

 private:
  struct Local {
    const CustomDynamics* dynamics;
    std::vector<Expr> parameters;
  };
  struct Moving {
    const Migration* migration;
    std::vector<Expr> parameters;  ///< Then the period.
    std::vector<MigrationOperator::Link> links;
    std::optional<Expr> weights{};  ///< The field that holds them, if they differ between runs.
  };

  [[nodiscard]] double state_at(const Runs& runs, std::size_t lane, std::size_t state, std::size_t patch) const;
  static std::span<const MigrationOperator::Link> links_in(const Moving& moving, const Lanes& lanes, std::size_t lane);
  void call(const Local& local, const Runs& runs, std::size_t lane) const;
  void call(const Moving& moving, const Runs& runs, std::size_t lane) const;

  const Workspace& workspace_;
  std::vector<Expr> results_;
  std::vector<Local> local_;
  std::vector<Moving> moving_;
  Kernel prepare_;
};

}  // namespace archipel

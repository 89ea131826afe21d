// Answers in terms of the states that the user knows. The stages of an Erlang wait show only as their sum.
#pragma once

#include <archipel/analysis.hpp>
#include <string>
#include <vector>

#include "model/dynamics.hpp"

namespace archipel {

struct Compartments {
  explicit Compartments(const Dynamics& dynamics);

  /// From a column for each state to one for each compartment.
  [[nodiscard]] Eigen::ArrayXXd summed(const Eigen::ArrayXXd& by_state) const;
  /// The sums that have more than one stage. The extremes of a limit cycle have a column for each, after those of the
  /// states.
  [[nodiscard]] std::vector<Expr> sums_of_stages() const;

  void join_stages(Equilibria& found) const;
  void join_stages(Bifurcations& found) const;

  std::vector<std::string> names;

 private:
  void join_stages(Solution& solution) const;
  void join_stages(BranchPoint& point) const;

  std::vector<Expr> symbols_;
  std::vector<std::vector<std::size_t>> stages_;
};

}  // namespace archipel

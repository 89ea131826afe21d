#include "analysis/study/compartments.hpp"

namespace archipel {

Compartments::Compartments(const Dynamics& dynamics) : symbols_(dynamics.symbols()), stages_(dynamics.compartments()) {
  for (const std::vector<std::size_t>& stages : stages_) names.push_back(symbols_[stages.front()]->name);
}

Eigen::ArrayXXd Compartments::summed(const Eigen::ArrayXXd& by_state) const {
  if (by_state.size() == 0) return by_state;
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(by_state.rows(), std::ssize(stages_));
  for (Eigen::Index i = 0; i < sums.cols(); ++i) {
    for (const std::size_t stage : stages_[static_cast<std::size_t>(i)])
      sums.col(i) += by_state.col(static_cast<Eigen::Index>(stage));
  }
  return sums;
}

std::vector<Expr> Compartments::sums_of_stages() const {
  std::vector<Expr> sums;
  for (const std::vector<std::size_t>& stages : stages_) {
    if (stages.size() == 1) continue;
    Expr& sum = sums.emplace_back();
    for (const std::size_t stage : stages) sum = sum + symbols_[stage];
  }
  return sums;
}

void Compartments::join_stages(Solution& solution) const {
  solution.state = summed(solution.state);
  solution.before_pulse = summed(solution.before_pulse);
  for (Eigen::ArrayXXd* extremes : {&solution.lowest, &solution.highest}) {
    Eigen::ArrayXXd joined = summed(*extremes);
    Eigen::Index next = std::ssize(symbols_);
    for (std::size_t i = 0; i < stages_.size() && next < extremes->cols(); ++i) {
      if (stages_[i].size() > 1) joined.col(static_cast<Eigen::Index>(i)) = extremes->col(next++);
    }
    *extremes = std::move(joined);
  }
}

void Compartments::join_stages(BranchPoint& point) const {
  join_stages(static_cast<Solution&>(point));
  for (Solution& phase : point.later_phases) join_stages(phase);
}

void Compartments::join_stages(Equilibria& found) const {
  if (names.size() == symbols_.size()) return;
  found.states = names;
  for (Solution& solution : found.solutions) join_stages(solution);
  // Individuals pass from stage to stage, so a total that never changes gives all stages the same weight.
  const Eigen::ArrayXd counts = summed(Eigen::ArrayXXd::Ones(1, std::ssize(symbols_))).transpose();
  for (ConservedTotal& total : found.conserved) total.weights = summed(total.weights).rowwise() / counts.transpose();
}

void Compartments::join_stages(Bifurcations& found) const {
  if (names.size() == symbols_.size()) return;
  found.states = names;
  for (BranchPoint& point : found.points) join_stages(point);
  for (Branch& branch : found.branches) {
    for (BranchPoint& point : branch.points) join_stages(point);
  }
}

}  // namespace archipel

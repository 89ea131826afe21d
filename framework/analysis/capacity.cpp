#include "analysis/capacity.hpp"

#include <algorithm>

#include "analysis/perron/perron.hpp"

namespace archipel {
namespace {

perron::HubMatrix weights_of(const Links& links) {
  const Inflows& inflows = *links.shares();
  const auto patches = static_cast<Eigen::Index>(links.patches());
  perron::HubMatrix weights{perron::Sparse(patches, patches), patches};
  weights.entries.reserve(static_cast<Eigen::Index>(links.count()));
  for (std::size_t to = 0; to < links.patches(); ++to) {
    const auto row = static_cast<Eigen::Index>(to);
    weights.entries.startVec(row);
    for (std::size_t k = inflows.starts[to]; k < inflows.starts[to + 1]; ++k)
      weights.entries.insertBack(row, inflows.sources[k]) = links.weight(k);
  }
  weights.entries.finalize();
  return weights;
}

/// Giving the two links of each pair their geometric mean can only lower the root. The matrix is then symmetric, and
/// any Rayleigh quotient of it is lower still.
double lower_bound_of(const perron::Sparse& weights, const std::function<void()>& poll) {
  // A few steps of the power method move the weight of the vector away from the edges of the landscape.
  constexpr int steps = 20;
  const perron::Sparse both_ways = weights.cwiseProduct(perron::Sparse(weights.transpose())).cwiseSqrt();
  perron::Vector x = perron::Vector::Ones(weights.rows()).normalized();
  double quotient = 0;
  for (int step = 0; step < steps; ++step) {
    poll();
    const perron::Vector image = both_ways * x;
    quotient = x.dot(image);
    x = (image + quotient * x).normalized();
  }
  return quotient;
}

}  // namespace

Capacity capacity_of(const Links& links, const std::function<void()>& poll) {
  // Checking a scenario should not take more than some seconds.
  constexpr double most_work = 1e10;
  if (const auto& lattice = links.lattice()) return {lattice->leading_eigenvalue(), lattice->leading_eigenvalue()};
  if (links.count() == 0) return {};
  const perron::HubMatrix weights = weights_of(links);
  const perron::Root root = perron::root_of(weights, {.poll = poll, .most_work = most_work});
  const auto [low, high] = root.bracket;
  if (root.is_known) return {high, high};
  return {std::clamp(lower_bound_of(weights.entries, poll), low, high), high};
}

}  // namespace archipel

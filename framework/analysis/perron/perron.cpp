#include "analysis/perron/perron.hpp"

#include <algorithm>

#include "analysis/perron/arnoldi.hpp"
#include "analysis/perron/strong_parts.hpp"

namespace archipel::perron {
namespace {

/// Chooses between factors and products for one matrix. All work is counted in multiplications.
class Costs {
 public:
  Costs(const Sparse& matrix, double most_work)
      : matrix_(matrix),
        most_work_(most_work),
        product_(static_cast<double>(matrix.nonZeros()) + product_work_of_row * static_cast<double>(matrix.rows())) {}

  [[nodiscard]] bool are_factors_cheap() {
    // Noda's iteration takes about ten sets of factors, whose multiplications are about ten times as fast as those of
    // a product. Arnoldi's method takes about this many products on a landscape with short links.
    constexpr double usual_products = 1000;
    // With more entries than this in a row, even planning the factors takes as long as many products.
    constexpr Eigen::Index long_row = 200;
    return matrix_.nonZeros() <= long_row * matrix_.rows() && are_factors_possible() &&
           plan().work <= usual_products * product_;
  }
  [[nodiscard]] bool are_factors_possible() {
    // Planning passes over the graph many times.
    constexpr double products_in_planning = 30;
    return products_in_planning * product_ <= most_work_ && plan().work <= most_work_;
  }
  [[nodiscard]] const EliminationPlan& plan() { return plan_ ? *plan_ : plan_.emplace(matrix_); }
  [[nodiscard]] double most_products() const {
    // A small matrix that needs more than this is better served by its factors.
    constexpr double most_of_all = 5000;
    return std::min(most_work_ / product_, most_of_all);
  }

 private:
  /// Beside the matrix, a product is orthogonalised against the basis.
  static constexpr double product_work_of_row = 100;

  const Sparse& matrix_;
  double most_work_;
  double product_;
  std::optional<EliminationPlan> plan_;
};

struct ArnoldiRoot {
  double value;
  Eigenvectors vectors;
};

std::optional<ArnoldiRoot> by_arnoldi(const HubMatrix& matrix, const Costs& costs, const Settings& settings) {
  constexpr double tolerance = 1e-13;  // Somewhat above the rounding of a product.
  const ArnoldiLimits limits{tolerance, costs.most_products()};
  const auto product = [&](Vector (HubMatrix::*times)(const Vector&) const) -> Product {
    return [&, times](const Vector& v) {
      settings.poll();
      return (matrix.*times)(v);
    };
  };
  const std::optional<Eigenpair> right = rightmost(product(&HubMatrix::times), Vector::Ones(matrix.size), limits);
  if (!right) return std::nullopt;
  const std::optional<Eigenpair> left = rightmost(product(&HubMatrix::transposed_times), right->vector, limits);
  if (!left || !fix_eigenvalue(*right, *left)) return std::nullopt;
  return ArnoldiRoot{right->value, {right->vector / right->vector.sum(), left->vector / left->vector.sum()}};
}

/// The root lies between the least and the greatest sum of a row, and likewise of a column.
Bracket bracket_by_sums(const HubMatrix& matrix) {
  const Vector rows = matrix.times(Vector::Ones(matrix.size));
  const Vector columns = matrix.transposed_times(Vector::Ones(matrix.size));
  const double high = std::min(rows.maxCoeff(), columns.maxCoeff());
  return {std::min(high, std::max(rows.minCoeff(), columns.minCoeff())), high};
}

Vector shares_of(const Eigenvectors& vectors, Eigen::Index size) {
  const Vector products = vectors.left.head(size).cwiseProduct(vectors.right.head(size));
  return products / products.sum();
}

Root root_of_part(const HubMatrix& part, const Settings& settings) {
  Root root{bracket_by_sums(part)};
  if (part.size == 1) return {root.bracket, true, Vector::Ones(1)};
  if (root.bracket.high < settings.to_beat || (root.bracket.low == root.bracket.high && !settings.with_shares))
    return root;
  Costs costs(part.entries, settings.most_work);
  if (!costs.are_factors_cheap()) {
    if (const std::optional<ArnoldiRoot> found = by_arnoldi(part, costs, settings))
      return {{found->value, found->value}, true, shares_of(found->vectors, part.size)};
    if (!costs.are_factors_possible()) return {root.bracket, false};
  }
  Pencil pencil = Pencil::of(part);
  pencil.rescale(part.with_hubs(Vector::Ones(part.size)));
  root.is_known = narrow(pencil, costs.plan(), root.bracket, settings.to_beat, settings.poll);
  if (!root.is_known || !settings.with_shares || root.bracket.high < settings.to_beat) return root;
  const std::optional<Eigenvectors> vectors =
      eigenvectors_at(pencil, costs.plan(), root.bracket.high, Digits::of_largest_entry, settings.poll);
  root.shares = vectors ? shares_of(*vectors, part.size) : Vector::Constant(part.size, std::nan(""));
  return root;
}

}  // namespace

Root root_of(const HubMatrix& matrix, const Settings& settings) {
  // Roots that differ by less than this, beside their size and the diagonal, are the same but for their errors.
  constexpr double tie = 1e-11;
  const double diagonal = Vector(matrix.entries.diagonal()).cwiseAbs().maxCoeff();
  const auto least_tie = [&](double root) { return root - tie * (std::abs(root) + diagonal); };
  const StrongParts parts(matrix.entries);
  Root best{{-HUGE_VAL, -HUGE_VAL}};
  double highest_unknown = -HUGE_VAL;
  std::vector<std::pair<std::size_t, Root>> leaders;
  Settings own = settings;
  for (const std::size_t part : parts.by_size()) {
    if (parts.rows(part).front() >= matrix.size) continue;  // A hub that lies on no loop.
    own.to_beat = std::max(settings.to_beat, least_tie(best.bracket.low));
    Root root = parts.count() == 1 ? root_of_part(matrix, own) : root_of_part(parts.block(matrix, part), own);
    best.bracket = {std::max(best.bracket.low, root.bracket.low), std::max(best.bracket.high, root.bracket.high)};
    if (!root.is_known) highest_unknown = std::max(highest_unknown, root.bracket.high);
    if (root.is_known && root.bracket.high >= own.to_beat) leaders.emplace_back(part, std::move(root));
  }
  best.is_known = highest_unknown < std::max(settings.to_beat, best.bracket.low);
  std::erase_if(leaders, [&](const auto& leader) { return leader.second.bracket.high < least_tie(best.bracket.high); });
  best.ties = leaders.size();
  if (!settings.with_shares || !best.is_known) return best;
  best.shares = Vector::Zero(matrix.size);
  for (const auto& [part, root] : leaders) {
    for (Eigen::Index i = 0; i < root.shares.size(); ++i)
      best.shares[parts.rows(part)[static_cast<std::size_t>(i)]] = root.shares[i] / static_cast<double>(best.ties);
  }
  return best;
}

std::optional<Eigenvectors> eigenvectors_of(const HubMatrix& matrix, double root, const Settings& settings) {
  Costs costs(matrix.entries, settings.most_work);
  if (!costs.are_factors_cheap()) {
    if (std::optional<ArnoldiRoot> found = by_arnoldi(matrix, costs, settings)) {
      // Arnoldi's method leaves an entry few digits below this share of the largest.
      constexpr double least_share = 1e-7;
      const auto is_rough = [](const Vector& v) { return v.minCoeff() < least_share * v.maxCoeff(); };
      Eigenvectors& vectors = found->vectors;
      vectors.is_rough = is_rough(vectors.right) || is_rough(vectors.left);
      if (!vectors.is_rough || !costs.are_factors_possible()) return std::move(vectors);
    }
    if (!costs.are_factors_possible()) return std::nullopt;
  }
  const std::optional<Eigenvectors> found =
      eigenvectors_at(Pencil::of(matrix), costs.plan(), root, Digits::of_each_entry, settings.poll);
  if (!found) return std::nullopt;
  const auto without_hubs = [&](const Vector& v) -> Vector { return v.head(matrix.size) / v.head(matrix.size).sum(); };
  return Eigenvectors{without_hubs(found->right), without_hubs(found->left)};
}

// The pencil s gains - rest has the root -1/radius, and 0 is known to lie above it.
std::optional<double> radius_by_factors(const HubMatrix& gains, const HubMatrix& rest, const Settings& settings) {
  const StrongParts parts(gains.entries + rest.entries);
  double radius = 0;
  for (const std::size_t part : parts.by_size()) {
    HubMatrix own_gains = parts.block(gains, part);
    if (own_gains.entries.nonZeros() == 0) continue;
    const HubMatrix own_rest = parts.block(rest, part);
    Pencil pencil{Pencil::of(own_rest).a};
    pencil.b.swap(own_gains.entries);
    const Sparse pattern = pencil.at(1);
    Costs costs(pattern, settings.most_work);
    if (!costs.are_factors_cheap()) return std::nullopt;
    pencil.rescale(own_rest.with_hubs(Vector::Ones(own_rest.size)));
    Bracket bracket{-HUGE_VAL, 0};
    if (!narrow(pencil, costs.plan(), bracket, -1 / radius, settings.poll) || bracket.high >= 0) return std::nullopt;
    radius = std::max(radius, -1 / bracket.high);
  }
  return radius;
}

}  // namespace archipel::perron

#include "analysis/invasion/period_map.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/perron/arnoldi.hpp"

namespace archipel::invader {
namespace {

[[noreturn]] void refuse_unconverged() {
  throw Unanswered("the leading eigenvalue of the invading states was not found within the limit on the work",
                   "This happens in a very large landscape with a steady drift, or with many nearly equal places. Use "
                   "fewer patches, or use 'run' from a small initial value.");
}

/// Gives the unknowns' rows the largest entry 1, so that a long product stays within the range of numbers.
void normalise(ScaledMatrix& scaled) {
  perron::Sparse& entries = scaled.matrix.entries;
  Eigen::Map<Vector> values(entries.valuePtr(), entries.outerIndexPtr()[scaled.matrix.size]);
  const double largest = values.size() > 0 ? values.maxCoeff() : 0;
  if (largest == 0) return;
  values /= largest;
  scaled.logarithm += std::log(largest);
}

}  // namespace

std::optional<ScaledMatrix> product_of(const std::vector<std::shared_ptr<const perron::HubMatrix>>& factors) {
  // So many terms take about a second and a few hundred megabytes.
  constexpr double most_terms = 3e7;
  ScaledMatrix product{*factors.front()};
  for (std::size_t i = 1; i < factors.size(); ++i) {
    normalise(product);
    if (factors[i]->entries_after(product.matrix) > most_terms) return std::nullopt;
    product.matrix = factors[i]->after(product.matrix);
  }
  return product;
}

Growth growth_of(const perron::HubMatrix& rates, const perron::Settings& settings) {
  perron::Root root = perron::root_of(rates, settings);
  if (!root.is_known) refuse_unconverged();
  return {root.bracket.high, root.shares.allFinite() ? std::move(root.shares) : Vector(), root.ties};
}

PeriodMap::PeriodMap(const Roles& roles, Residents& residents, const ParameterValues& parameters, const Orbit& orbit,
                     const JumpMatrix& jump_matrix)
    : roles_(roles), residents_(residents), parameters_(parameters), period_(orbit.period) {
  Vector x = orbit.start;
  for (const Stage& stage : orbit.stages) {
    Vector next = residents.after(stage, x, parameters);
    pieces_.push_back(stage.jump ? Piece{stage, jump_matrix(stage, x)} : Piece{stage, nullptr, x, next});
    x = std::move(next);
  }
}

void PeriodMap::apply(Columns& columns, double factor, bool is_transposed) {
  columns.normalise();
  for (std::size_t i = 0; i < pieces_.size(); ++i) {
    const auto& [stage, jump, before, after] = pieces_[is_transposed ? pieces_.size() - 1 - i : i];
    if (jump) {
      for (auto column : columns.values.colwise())
        column = is_transposed ? jump->transposed_times(column) : jump->times(column);
    } else if (!residents_.stretches.carry(columns, is_transposed ? after : before, parameters_, stage, factor,
                                           is_transposed)) {
      throw Unanswered("the solver gave up on the linear equations of the invading states",
                       "Look for a rate that has no finite value at some time of the period.");
    }
    columns.normalise();
  }
}

ScaledMatrix PeriodMap::full_matrix(double factor) {
  // An entry below this is within the error of its column, and one that is more negative is not an error.
  constexpr double least_entry = 100 * column_atol;
  constexpr double most_negative = 1e-8;
  const Eigen::Index size = roles_.size();
  Columns columns{Eigen::MatrixXd::Identity(size, size), Vector::Zero(size)};
  apply(columns, factor, false);
  if (columns.values.minCoeff() < -most_negative)
    throw Unanswered("a rare invader becomes negative within one period", "Use 'equilibria' for the multipliers.");
  const double logarithm = columns.logarithms.maxCoeff();
  Eigen::MatrixXd values = (columns.values.array() < least_entry).select(0, columns.values);
  for (Eigen::Index j = 0; j < size && std::isfinite(logarithm); ++j)
    values.col(j) *= std::exp(columns.logarithms[j] - logarithm);
  return {{values.sparseView(), size}, logarithm};
}

// The transposed matrix takes the residents backward in time, where their errors grow. So each stretch is cut until
// they come back to where they were.
bool PeriodMap::make_reversible() {
  constexpr double returned = 1e-8;
  // Each cut keeps the residents twice more.
  constexpr double most_values = 1e8;
  constexpr double shortest_share = 1.0 / 4096;
  for (std::size_t i = 0; i < pieces_.size();) {
    Piece& piece = pieces_[i];
    Columns trial{Vector::Ones(roles_.size()).normalized(), Vector::Zero(1)};
    const std::optional<Vector> back =
        piece.jump ? std::nullopt : residents_.stretches.carry(trial, piece.after, parameters_, piece.stage, 1, true);
    if (piece.jump || (back && residents_.distance(*back, piece.before) <= returned)) {
      ++i;
      continue;
    }
    const double from = piece.stage.from;
    const double to = piece.stage.to;
    if (to - from < shortest_share * period_ ||
        2 * static_cast<double>(pieces_.size()) * static_cast<double>(piece.before.size()) > most_values)
      return false;
    piece.stage.to = std::midpoint(from, to);
    Piece second{{piece.stage.to, to}, nullptr, residents_.after(piece.stage, piece.before, parameters_), piece.after};
    piece.after = second.before;
    pieces_.insert(pieces_.begin() + static_cast<std::ptrdiff_t>(i) + 1, std::move(second));
  }
  return true;
}

std::optional<Growth> PeriodMap::by_arnoldi(double factor, bool with_shares, double most_products) {
  constexpr double tolerance = 1e-10;  // Somewhat above the error of a run.
  const perron::ArnoldiLimits limits{tolerance, most_products};
  // These steps of the power method show about how large the multiplier is, and the products are divided by that.
  constexpr int first_steps = 2;
  Columns start{Vector::Ones(roles_.size()), Vector::Zero(1)};
  for (int step = 0; step < first_steps; ++step) {
    start.logarithms.setZero();
    apply(start, factor, false);
    if (start.values.isZero(0)) return Growth{-HUGE_VAL};
  }
  const double logarithm = start.logarithms[0];
  const auto product = [&](bool is_transposed) -> perron::Product {
    return [&, is_transposed](const Vector& v) -> Vector {
      Columns column{v, Vector::Zero(1)};
      apply(column, factor, is_transposed);
      return column.values * std::exp(column.logarithms[0] - logarithm);
    };
  };
  const std::optional<perron::Eigenpair> right = perron::rightmost(product(false), start.values, limits);
  if (!right || right->value <= 0) return std::nullopt;
  Growth growth{(logarithm + std::log(right->value)) / period_};
  if (!with_shares || !make_reversible()) return growth;
  const std::optional<perron::Eigenpair> left = perron::rightmost(product(true), right->vector, limits);
  if (!left || !perron::fix_eigenvalue(*right, *left)) return std::nullopt;
  growth.shares = left->vector.cwiseProduct(right->vector) / left->vector.dot(right->vector);
  return growth;
}

Growth PeriodMap::growth(double factor, const perron::Settings& settings) {
  // The full matrix takes a run for each unknown, and always has an answer. Arnoldi's method usually takes about as
  // many runs as the first number, so it is tried first above that. Up to the second, the matrix remains as a resort.
  constexpr Eigen::Index few_unknowns = 24;
  constexpr Eigen::Index most_columns = 500;
  constexpr double most_products = 3000;
  std::vector<std::shared_ptr<const perron::HubMatrix>> jumps;
  for (const Piece& piece : pieces_) jumps.push_back(piece.jump);
  std::optional<ScaledMatrix> scaled;
  if (std::ranges::count(jumps, nullptr) == 0) scaled = product_of(jumps);
  if (const Eigen::Index size = roles_.size(); !scaled && size > few_unknowns && !needs_full_matrix_) {
    const bool has_resort = size <= most_columns;
    std::optional<Growth> found =
        by_arnoldi(factor, settings.with_shares, has_resort ? static_cast<double>(size) : most_products);
    if (found && (!has_resort || !settings.with_shares || found->shares.size() > 0)) return std::move(*found);
    if (!has_resort) refuse_unconverged();
    needs_full_matrix_ = !found;
  }
  if (!scaled) scaled = full_matrix(factor);
  Growth growth = growth_of(scaled->matrix, {.poll = settings.poll, .with_shares = settings.with_shares});
  if (growth.rate <= 0) return {-HUGE_VAL};
  growth.rate = (scaled->logarithm + std::log(growth.rate)) / period_;
  return growth;
}

}  // namespace archipel::invader

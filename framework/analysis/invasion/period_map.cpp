#include "analysis/invasion/period_map.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace archipel::invader {
namespace {

/// Up to so many unknowns, the full matrix remains as a resort if Arnoldi's method fails.
constexpr Eigen::Index most_columns = 500;
constexpr double arnoldi_tolerance = 1e-10;  ///< Somewhat above the error of a run.

/// Tolerances for a vector of the length 1 whose product is wanted within this error. Arnoldi's vectors have entries
/// of both signs, and following each through 0 with all its digits would take many times the steps.
Passage within(double error, double factor) {
  constexpr double share_of_rtol = 0.1;
  constexpr double share_of_atol = 1e-3;
  return {.factor = factor, .rtol = share_of_rtol * error, .atol = share_of_atol * error};
}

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
    pieces_.push_back(stage.jump ? Piece{stage, jump_matrix(stage, x)}
                                 : Piece{stage, nullptr, x, next, residents.is_at_rest(x, parameters)});
    x = std::move(next);
  }
}

void PeriodMap::apply(Columns& columns, Passage passage) {
  const bool is_transposed = passage.is_backward;
  columns.normalise();
  for (std::size_t i = 0; i < pieces_.size(); ++i) {
    const auto& [stage, jump, before, after, is_at_rest] = pieces_[is_transposed ? pieces_.size() - 1 - i : i];
    passage.is_at_rest = is_at_rest;
    if (jump) {
      for (auto column : columns.values.colwise())
        column = is_transposed ? jump->transposed_times(column) : jump->times(column);
    } else if (!residents_.stretches.carry(columns, is_transposed ? after : before, parameters_, stage, passage)) {
      throw Unanswered("the solver gave up on the linear equations of the invading states",
                       "Look for a rate that has no finite value at some time of the period.");
    }
    columns.normalise();
  }
  after_run();
}

Columns PeriodMap::image_of(const Vector& v, const Passage& passage) {
  Columns column{v, Vector::Zero(1)};
  apply(column, passage);
  return column;
}

perron::Product PeriodMap::product(const Passage& passage, double& logarithm) {
  return [this, passage, &logarithm](const Vector& v) -> Vector {
    const Columns image = image_of(v, passage);
    if (std::isnan(logarithm)) logarithm = image.logarithms[0];
    return image.values * std::exp(image.logarithms[0] - logarithm);
  };
}

// Most of the products need few digits. If the eigenvector shows that they had too few, it is a good start for exact
// ones.
std::optional<perron::Eigenpair> PeriodMap::quick_eigenpair(const Vector& start, double factor, bool is_backward,
                                                            double& logarithm) {
  constexpr double largest_error = 1e-4;
  constexpr double allowed_excess = 3;
  const perron::Product exactly = product({factor, is_backward}, logarithm);
  double error = arnoldi_tolerance;
  const auto relaxed = [&](const Vector& v) {
    Passage passage = within(error, factor);
    passage.is_backward = is_backward;
    return product(passage, logarithm)(v);
  };
  const auto relax = [&](double residual) {
    error = residual < 1 ? std::min(arnoldi_tolerance / residual, largest_error) : arnoldi_tolerance;
  };
  std::optional<perron::Eigenpair> pair =
      perron::rightmost(relaxed, start, {arnoldi_tolerance, most_products(), relax}, exactly);
  if (pair && pair->residual <= allowed_excess * arnoldi_tolerance) return pair;
  const Passage strict{factor, is_backward, 0, within(arnoldi_tolerance, factor).atol};
  return perron::rightmost(product(strict, logarithm), pair ? pair->vector : start,
                           {arnoldi_tolerance, most_products()}, exactly);
}

double PeriodMap::most_products() const {
  constexpr double most_without_resort = 3000;
  return roles_.size() <= most_columns ? static_cast<double>(roles_.size()) : most_without_resort;
}

ScaledMatrix PeriodMap::full_matrix(double factor) {
  // An entry below this is within the error of its column, and one that is more negative is not an error.
  constexpr double least_entry = 100 * column_atol;
  constexpr double most_negative = 1e-8;
  const Eigen::Index size = roles_.size();
  Columns columns{Eigen::MatrixXd::Identity(size, size), Vector::Zero(size)};
  apply(columns, {factor});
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
    const bool stays = piece.jump || piece.is_at_rest;
    const std::optional<Vector> back =
        stays ? std::nullopt
              : residents_.stretches.carry(trial, piece.after, parameters_, piece.stage, {.is_backward = true});
    if (stays || (back && residents_.distance(*back, piece.before) <= returned)) {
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

// Two steps of the power method that follow every entry give each place its weight. If the second comes out otherwise
// when small entries are neglected, some place falls far behind in one season and catches up in another.
std::optional<Vector> PeriodMap::first_vector(double factor) {
  constexpr double rough_error = 1e-5;
  constexpr double same_image = 1e-3;
  const Passage neglecting{.factor = factor, .rtol = rough_error, .atol = within(arnoldi_tolerance, factor).atol};
  const Passage following{.factor = factor, .rtol = rough_error};
  const Vector first = image_of(Vector::Ones(roles_.size()), following).values;
  if (first.isZero(0)) return std::nullopt;
  const Columns second = image_of(first, following);
  if (second.values.isZero(0)) return std::nullopt;
  double logarithm = second.logarithms[0];
  if (!((product(neglecting, logarithm)(first) - second.values).norm() < same_image)) needs_small_entries_ = true;
  return second.values;
}

std::optional<Growth> PeriodMap::by_arnoldi(double factor, bool with_shares) {
  const perron::ArnoldiLimits limits{arnoldi_tolerance, most_products()};
  std::optional<Vector> start = first_vector(factor);
  if (!start) return Growth{-HUGE_VAL};
  double logarithm = std::nan("");
  const auto eigenpair = [&](const Vector& from, bool is_backward) {
    if (!needs_small_entries_) {
      std::optional<perron::Eigenpair> pair = quick_eigenpair(from, factor, is_backward, logarithm);
      if (pair || roles_.size() <= most_columns) return pair;
      needs_small_entries_ = true;
    }
    return perron::rightmost(product({factor, is_backward}, logarithm), from, limits);
  };
  const std::optional<perron::Eigenpair> right = eigenpair(*start, false);
  if (!right || right->value <= 0) return std::nullopt;
  leading_ = right->vector;
  Growth growth{(logarithm + std::log(right->value)) / period_};
  if (!with_shares || !make_reversible()) return growth;
  const std::optional<perron::Eigenpair> left = eigenpair(right->vector, true);
  if (!left || !perron::fix_eigenvalue(*right, *left)) return std::nullopt;
  growth.shares = left->vector.cwiseProduct(right->vector) / left->vector.dot(right->vector);
  return growth;
}

double PeriodMap::rough_rate(double factor, double size, const perron::Settings& settings) {
  // A secant step gains two or three digits, and the next trial must still be right in its first few.
  constexpr double share_of_size = 1e-4;
  constexpr double least_error = 1e-8;
  constexpr double largest_error = 1e-3;
  const double error = std::clamp(share_of_size * size * period_, least_error, largest_error);
  Passage passage = within(error, factor);
  if (needs_small_entries_) passage.atol = 0;
  double logarithm = std::nan("");
  const std::optional<perron::Eigenpair> pair =
      perron::rightmost_ritz_pair(product(passage, logarithm), leading_, {error, most_products()});
  if (!pair || pair->value <= 0) return growth(factor, settings).rate;
  leading_ = pair->vector;
  return (logarithm + std::log(pair->value)) / period_;
}

// The multiplier is at most the largest sum of a row, and likewise of a column. The columns tell more, since moving
// keeps the number of individuals, but they need the residents backward in time.
double PeriodMap::bound_without_new_cases() {
  constexpr double error = 1e-6;
  constexpr double margin = 1e-3;  // Far above what that error can gather.
  const bool by_columns =
      std::ranges::all_of(pieces_, [](const Piece& piece) { return piece.jump || piece.is_at_rest; });
  const Columns sums = image_of(Vector::Ones(roles_.size()), {0, by_columns, error});
  return (sums.logarithms[0] + std::log(sums.values.maxCoeff()) + margin) / period_;
}

Growth PeriodMap::growth(double factor, const perron::Settings& settings) {
  // The full matrix takes a run for each unknown, and always has an answer. Arnoldi's method usually takes about this
  // many runs, so it is tried first above that.
  constexpr Eigen::Index few_unknowns = 24;
  std::vector<std::shared_ptr<const perron::HubMatrix>> jumps;
  for (const Piece& piece : pieces_) jumps.push_back(piece.jump);
  std::optional<ScaledMatrix> scaled;
  if (std::ranges::count(jumps, nullptr) == 0) scaled = product_of(jumps);
  if (const Eigen::Index size = roles_.size(); !scaled && size > few_unknowns && !needs_full_matrix_) {
    const bool has_resort = size <= most_columns;
    std::optional<Growth> found = by_arnoldi(factor, settings.with_shares);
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

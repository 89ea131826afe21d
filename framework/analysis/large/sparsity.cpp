#include "analysis/large/sparsity.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "analysis/perron/hub_matrix.hpp"
#include "analysis/study/changes.hpp"
#include "description/variation.hpp"
#include "solver/linear/ordering.hpp"
#include "solver/stiff/partials.hpp"

namespace archipel::large {
namespace {

/// Row i has a positive entry for each patch that patch i reads.
using Reach = linear::SparseMatrix;

/// A patch that reads more needs as many colours, and products are then cheaper than the matrix.
constexpr std::size_t most_read = 256;
/// So many products take about as long as one linear solve.
constexpr Eigen::Index few_directions = 32;
/// Between patches. A matrix with more takes too much memory, since each thread holds several.
constexpr double most_links = 4e6;

std::size_t widest_row_of(const Reach& reach) {
  const linear::Pattern pattern(reach);
  std::size_t widest = 0;
  for (std::size_t row = 0; row < pattern.size(); ++row) widest = std::max(widest, pattern.columns(row).size());
  return widest;
}

bool has_hubs(const std::vector<Expr>& functions) {
  return std::ranges::any_of(operations_across_patches(functions), sums_all_patches);
}

/// The patches that a sum along links, or the value in one patch, reads directly.
Reach links_of(const Expr& across, Eigen::Index patches) {
  Reach links(patches, patches);
  for (Eigen::Index patch = 0; patch < patches; ++patch) {
    std::vector<Eigen::Index> sources{static_cast<Eigen::Index>(across->index)};
    if (across.is(Op::link_sum)) {
      const auto& inflows = across->as<Inflows>();
      const auto row = static_cast<std::size_t>(patch);
      sources.assign(inflows.sources.data() + inflows.starts[row], inflows.sources.data() + inflows.starts[row + 1]);
    }
    std::ranges::sort(sources);
    sources.erase(std::unique(sources.begin(), sources.end()), sources.end());
    links.startVec(patch);
    for (const Eigen::Index source : sources) links.insertBack(patch, source) = 1;
  }
  links.finalize();
  return links;
}

/// Sums over all patches are left out. Nothing comes back if there are too many links.
std::optional<Reach> reach_of(const std::vector<Expr>& functions, Eigen::Index patches) {
  Reach reach = perron::diagonal_matrix(Vector::Ones(patches));
  std::vector<Expr> seen;
  for (const Expr& function : functions) {
    for (const Expr& variable : variables_of(function)) {
      if (variable.is(Op::state) || sums_all_patches(variable) || std::ranges::count(seen, variable) > 0) continue;
      seen.push_back(variable);
      const std::optional<Reach> inner = reach_of({variable[0]}, patches);
      if (!inner) return std::nullopt;
      const double links = variable.is(Op::link_sum) ? static_cast<double>(variable->as<Inflows>().sources.size())
                                                     : static_cast<double>(patches);
      if (links * static_cast<double>(inner->nonZeros()) > most_links * static_cast<double>(patches))
        return std::nullopt;
      reach += Reach(links_of(variable, patches) * *inner);
    }
  }
  return reach;
}

/// Each step, pulse or event that crosses patches reaches one link further.
std::optional<Reach> reach_in_period(const Study& study, const MappingInputs& inputs) {
  // The duration is a whole number of each jump's periods, but for rounding.
  constexpr double rounding = 1e-6;
  const Description& description = study.description;
  if (!description.dynamics.is_map && !operations_across_patches(laws_of(description)).empty()) return std::nullopt;
  std::vector<Expr> values;
  double jumps = 0;
  for (const Jump& jump : jumps_of(description)) {
    if (operations_across_patches(jump.values).empty()) continue;
    values.insert(values.end(), jump.values.begin(), jump.values.end());
    jumps += std::ceil(inputs.duration / values_at(jump.schedule.period, inputs.parameters).front() - rounding);
  }
  const std::optional<Reach> step = reach_of(values, study.patches());
  if (!step || has_hubs(values) || widest_row_of(*step) > most_read) return std::nullopt;
  Reach reach = *step;
  for (int done = 1; done < jumps; ++done) {
    reach = Reach(*step * reach);
    reach.coeffs().setOnes();
    if (widest_row_of(reach) > most_read) return std::nullopt;
  }
  return reach;
}

}  // namespace

Sparsity::Sparsity(const Study& study, const MappingInputs& inputs) : states_(study.size() / study.patches()) {
  // Neither the products nor the factors may hold more numbers than this, which is a few hundred megabytes.
  constexpr double most_numbers = 2e7;
  // In multiplications for each state: to orthogonalise a Krylov vector, and to integrate over a period.
  constexpr double work_of_step = 80;
  constexpr double work_of_integration = 2000;
  // A multiplication in the factors takes about twice as long as one in a product, for its indirect addresses.
  constexpr double slowness_of_factors = 2;
  const std::vector<Expr> laws = laws_of(study.description);
  const std::optional<Reach> reach =
      inputs.is_rates() ? reach_of(laws, study.patches()) : reach_in_period(study, inputs);
  if (!reach) return;
  if (inputs.is_period_map() ||
      (!has_hubs(laws) && static_cast<Eigen::Index>(widest_row_of(*reach)) * states_ <= few_directions)) {
    readers_ = *reach;
    colour_patches(reach->transpose());
  }
  const auto size = static_cast<double>(study.size());
  if (size * static_cast<double>(directions()) > most_numbers) {
    colour_count_ = 0;
    return;
  }
  if (inputs.is_rates() && !has_few_colours())
    chain_rule_.emplace(study.description.dynamics.symbols(), study.description.patches(), laws);
  const auto block = static_cast<double>(states_);
  const linear::Ordering ordering = linear::ordering_of(linear::graph_of(*reach));
  has_factors_ = ordering.entries * block * block <= most_numbers;
  const bool integrates = inputs.is_period_map() && !study.description.dynamics.is_map && !is_matrix_cheap();
  const double product = integrates ? work_of_integration * size : static_cast<double>(reach->nonZeros()) * block;
  const double work = slowness_of_factors * ordering.work * block * block * block +
                      (is_matrix_cheap() ? 0 : static_cast<double>(directions()) * product);
  steps_per_factors_ = static_cast<Eigen::Index>(work / (product + work_of_step * size));
}

bool Sparsity::has_few_colours() const { return colour_count_ > 0 && directions() <= few_directions; }

bool Sparsity::is_matrix_cheap() const { return chain_rule_ || has_few_colours(); }

std::optional<perron::HubMatrix> Sparsity::by_chain_rule(const Vector& x, const ParameterValues& parameters) const {
  if (!chain_rule_) return std::nullopt;
  const auto patches = static_cast<std::size_t>(x.size() / states_);
  const Evaluator::Leaves leaves = [&](const Node& leaf, std::size_t row) {
    if (leaf.op == Op::time) return 0.0;
    return leaf.op == Op::input ? parameters[leaf.index] : x[static_cast<Eigen::Index>(leaf.index * patches + row)];
  };
  std::vector<perron::HubMatrix> matrices =
      chain_rule_->matrices([&](Evaluator& evaluate) { return all_values(evaluate, leaves); });
  std::optional<perron::HubMatrix> matrix(perron::HubMatrix{{}, x.size()});
  matrix->entries.swap(matrices.front().entries);
  return matrix;
}

// Each patch in turn takes the first colour that is free.
void Sparsity::colour_patches(const Sparse& read) {
  const Eigen::Index patches = read.cols();
  colours_.assign(static_cast<std::size_t>(patches), -1);
  std::vector<Eigen::Index> barred_for;  // By colour: the last patch that could not have it.
  for (Eigen::Index patch = 0; patch < patches; ++patch) {
    for (Sparse::InnerIterator reader(readers_, patch); reader; ++reader) {
      for (Sparse::InnerIterator other(read, reader.row()); other && other.row() < patch; ++other)
        barred_for[static_cast<std::size_t>(colours_[static_cast<std::size_t>(other.row())])] = patch;
    }
    const auto free = std::ranges::find_if(barred_for, [&](Eigen::Index last) { return last != patch; });
    colours_[static_cast<std::size_t>(patch)] = free - barred_for.begin();
    if (free == barred_for.end()) barred_for.push_back(patch);
  }
  colour_count_ = std::ssize(barred_for);
}

Vector Sparsity::direction(Eigen::Index which) const {
  const Eigen::Index patches = readers_.cols();
  Vector result = Vector::Zero(states_ * patches);
  for (Eigen::Index patch = 0; patch < patches; ++patch) {
    if (colours_[static_cast<std::size_t>(patch)] == which / states_) result[which % states_ * patches + patch] = 1;
  }
  return result;
}

Sparse Sparsity::matrix_from(const Dense& products) const {
  const Eigen::Index patches = readers_.cols();
  Sparse matrix(products.rows(), products.rows());
  matrix.reserve(readers_.nonZeros() * states_);
  for (Eigen::Index column = 0; column < matrix.cols(); ++column) {
    const Eigen::Index patch = column % patches;
    const Eigen::Index which = colours_[static_cast<std::size_t>(patch)] * states_ + column / patches;
    matrix.startVec(column);
    for (Eigen::Index state = 0; state < states_; ++state) {
      for (Sparse::InnerIterator reader(readers_, patch); reader; ++reader) {
        const Eigen::Index row = state * patches + reader.row();
        if (products(row, which) != 0) matrix.insertBack(row, column) = products(row, which);
      }
    }
  }
  matrix.finalize();
  return matrix;
}

}  // namespace archipel::large

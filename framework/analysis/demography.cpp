// The projection matrix of a whole landscape over one period, and what Perron and Frobenius say of it.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>

#include "analysis/analysis.hpp"
#include "analysis/invasion/invader.hpp"
#include "analysis/perron/strong_parts.hpp"
#include "analysis/roots/linear.hpp"
#include "analysis/roots/spectrum.hpp"
#include "analysis/study/system.hpp"

namespace archipel {
namespace {

/// Up to here the matrices are dense, and the time for the eigenvalues grows as the cube of the number of stages.
constexpr Eigen::Index most_stages = 1000;

/// The entries of the study's states, by patch and then by state.
std::vector<Eigen::Index> stage_order(const Study& study) {
  std::vector<Eigen::Index> order;
  for (Eigen::Index patch = 0; patch < study.patches(); ++patch) {
    for (Eigen::Index entry = patch; entry < study.size(); entry += study.patches()) order.push_back(entry);
  }
  return order;
}

/// The matrix at low density, or its product with these directions.
Dense projection_of(const Study& study, std::vector<std::string>& notes, const Dense* directions = nullptr) {
  // The matrix of a linear model is the same at any population, but for rounding.
  constexpr double same_matrix = 1e-12;
  System system(study);
  const MappingInputs inputs = system.inputs({});
  const std::optional<System::Linear> empty = system.linearised(Vector::Zero(study.size()), inputs, {}, directions);
  if (!empty)
    refuse_analysis("a model whose projection matrix is undefined when every stage is empty",
                    "Look for a division by the population size.");
  if (empty->derivatives.minCoeff() < 0)
    refuse_analysis("a matrix with a negative entry", "Use 'equilibria' for its eigenvalues.");
  if (!empty->value.isZero(0))
    notes.emplace_back("individuals that arrive from outside are not included in the projection matrix");
  const Vector some = study.initial({}).cwiseAbs().array() + 1;
  const std::optional<System::Linear> crowded = system.linearised(some, inputs, {}, directions);
  if (!crowded || !crowded->derivatives.isApprox(empty->derivatives, same_matrix))
    notes.emplace_back("the matrix is density-dependent, so it is evaluated at a population size of nearly 0");
  return empty->derivatives;
}

[[noreturn]] void refuse_without_loop() {
  refuse_analysis("a matrix in which no stage ever leads back to itself",
                  "The population dies out after a few steps, so it has no stable stage structure. Add reproduction "
                  "to the matrix.");
}

bool first_reaches_all(const Dense& matrix) {
  std::vector<Eigen::Index> reached{0};
  std::vector<bool> is_reached(static_cast<std::size_t>(matrix.rows()));
  is_reached[0] = true;
  for (std::size_t done = 0; done < reached.size(); ++done) {
    for (Eigen::Index to = 0; to < matrix.rows(); ++to) {
      if (matrix(to, reached[done]) == 0 || is_reached[static_cast<std::size_t>(to)]) continue;
      is_reached[static_cast<std::size_t>(to)] = true;
      reached.push_back(to);
    }
  }
  return reached.size() == is_reached.size();
}

/// The stages that are still occupied after many steps can only become fewer, and only a loop keeps any.
bool has_loop(const Dense& matrix) {
  Vector occupied = Vector::Ones(matrix.rows());
  for (Vector before; before.size() == 0 || before != occupied;) {
    before = occupied;
    occupied = (matrix * before).cwiseSign();
  }
  return !occupied.isZero(0);
}

/// By inverse iteration from just above the root, which keeps every entry at 0 or more.
Vector perron_vector(const Dense& matrix, double root) {
  // The shift exceeds the rounding of the root. Each iteration shrinks the other eigenvectors by about the shift over
  // their eigenvalue's relative distance, so a few suffice.
  constexpr double shift = 1e-9;
  constexpr int iterations = 4;
  // Those iterations leave far less than this in an entry that is really 0.
  constexpr double zero_entry = 1e-25;
  const Dense shifted = root * (1 + shift) * Dense::Identity(matrix.rows(), matrix.cols()) - matrix;
  Vector vector = Vector::Ones(matrix.rows());
  for (int round = 0; round < iterations; ++round) {
    vector = solved(shifted, vector).cwiseAbs();
    vector /= vector.sum();
  }
  return (vector.array() < zero_entry).select(0, vector);
}

void set_structure(Demography& result, Vector right, Vector left) {
  result.stable_structure = std::move(right);
  Vector& values = result.reproductive_values = std::move(left);
  if (values[0] == 0)
    result.notes.emplace_back(
        "the reproductive value of the first stage is 0, so the values are scaled to make the first positive one 1");
  values /= double{*std::ranges::find_if(values, [](double value) { return value > 0; })};
}

void find_by_dense_matrix(const Study& study, double steps, Demography& result) {
  const std::vector<Eigen::Index> order = stage_order(study);
  result.matrix = projection_of(study, result.notes)(order, order);
  Spectrum spectrum = Spectrum::of(result.matrix, true);
  spectrum.merge_repeated();
  const Vector sizes = spectrum.values().cwiseAbs();
  const double root = sizes[0];
  if (!has_loop(result.matrix)) refuse_without_loop();
  set_structure(result, perron_vector(result.matrix, root), perron_vector(result.matrix.transpose(), root));
  const Vector& values = result.reproductive_values;
  result.sensitivities = values * result.stable_structure.transpose() / values.dot(result.stable_structure);
  result.elasticities = result.matrix.cwiseProduct(result.sensitivities) / root;
  result.growth_factor = std::pow(root, 1 / steps);
  result.damping_ratio =
      sizes.size() > 1 ? std::pow(root / sizes[1], 1 / steps) : std::numeric_limits<double>::infinity();
  if (steps != 1) result.sensitivities *= result.growth_factor / (steps * root);
  result.is_reducible = !first_reaches_all(result.matrix) || !first_reaches_all(result.matrix.transpose());
  // A cyclic matrix has another eigenvalue of the root's modulus. It lies at least 2 pi/most_stages round the circle,
  // which tells it from a part of a repeated root that rounding has split.
  constexpr double same_modulus = 1e-9;
  constexpr double least_separation = 1e-4;
  result.is_cyclic =
      (sizes.array() > root * (1 - same_modulus) && (spectrum.values().array() - root).abs() > least_separation * root)
          .any();
}

void find_by_sparse_matrix(const Study& study, double steps, Demography& result) {
  // As in a dense matrix, a smaller entry of an eigenvector is what inverse iteration leaves of a 0.
  constexpr double zero_entry = 1e-25;
  const Dense ones = Vector::Ones(study.size());
  projection_of(study, result.notes, &ones);
  const invader::Equations equations(study.description, std::vector(study.description.dynamics.states.size(), true),
                                     false);
  const std::optional<invader::ScaledMatrix> scaled =
      invader::Invader(equations, study.progress).projection({}, invader::timing_of(study, {}));
  if (!scaled)
    refuse_analysis("a landscape whose matrix over one period has tens of millions of entries",
                    fmt::format("For the growth rate and each patch's share, use {}.", call_name("invasion")));
  const perron::HubMatrix& matrix = scaled->matrix;
  const perron::Settings settings{.poll = [&] { study.progress.poll(); }, .with_shares = true};
  const perron::Root root = perron::root_of(matrix, settings);
  if (root.bracket.high <= 0) refuse_without_loop();
  const std::optional<perron::Eigenvectors> vectors =
      root.is_known ? perron::eigenvectors_of(matrix, root.bracket.high, settings) : std::nullopt;
  if (!vectors)
    refuse_analysis("a matrix whose leading eigenvectors are not found within the limit on the work",
                    "This happens in a very large landscape with a steady drift. Use fewer patches.");
  const auto by_stage = [&, order = stage_order(study)](const Vector& vector) -> Vector {
    const Vector sorted = vector(order);
    return (sorted.array() < zero_entry).select(0, sorted);
  };
  set_structure(result, by_stage(vectors->right), by_stage(vectors->left));
  result.growth_factor = std::exp((scaled->logarithm + std::log(root.bracket.high)) / steps);
  result.damping_ratio = std::numeric_limits<double>::quiet_NaN();
  const perron::StrongParts parts(matrix.entries);
  for (std::size_t part = 0; part < parts.count(); ++part) {
    const std::span<const int> rows = parts.rows(part);
    const auto stages = std::ranges::lower_bound(rows, matrix.size) - rows.begin();
    if (stages > 0 && stages < matrix.size) result.is_reducible = true;
    const bool leads = std::ranges::any_of(rows.first(static_cast<std::size_t>(stages)),
                                           [&](int row) { return root.shares[row] > 0; });
    if (leads && perron::period_of(parts.block(matrix, part)) > 1) result.is_cyclic = true;
  }
  result.notes.push_back(fmt::format(
      "with more than {} in all patches, the damping ratio and the matrices are not given. The sensitivity of an entry "
      "is proportional to the reproductive value of its row times the stable structure of its column",
      counted(most_stages, "stage")));
}

}  // namespace

Demography find_demography(const Study& study) {
  const Description& description = study.description;
  if (!description.dynamics.is_map)
    refuse_analysis("a model in continuous time",
                    fmt::format("It needs a matrix model or a map. For the growth rate at low density, use {}.",
                                call_name("invasion")));
  Demography result;
  const std::vector<std::string> states = study.state_names();
  for (std::size_t patch = 0; patch < description.patches(); ++patch) {
    for (const std::string& state : states)
      result.stages.push_back(
          description.patches() > 1 ? fmt::format("{}[{}]", state, description.landscape.patches.name(patch)) : state);
  }
  const double steps = study.period_at({});
  if (study.size() > most_stages) {
    find_by_sparse_matrix(study, steps, result);
  } else {
    find_by_dense_matrix(study, steps, result);
  }
  if (steps != 1) {
    result.notes.push_back(
        fmt::format("the matrix is the product over a period of {:g} steps, and the growth factor and damping ratio "
                    "are for one step",
                    steps));
  }
  if (result.is_reducible)
    result.notes.emplace_back(
        "the matrix is reducible: some stages never lead to others, so the long-term growth and structure may depend "
        "on the initial population");
  if (result.is_cyclic)
    result.notes.emplace_back(
        "the matrix is cyclic: the population cycles for ever, and has the stable structure only on average");
  return result;
}

}  // namespace archipel

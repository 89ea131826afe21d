// The projection matrix of a whole landscape over one period, and what Perron and Frobenius say of it.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>

#include "analysis/analysis.hpp"
#include "analysis/invasion/invader.hpp"
#include "analysis/perron/strong_parts.hpp"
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

[[noreturn]] void refuse_without_vectors() {
  refuse_analysis("a matrix whose leading eigenvectors are not found within the limit on the work",
                  "This happens in a very large landscape with a steady drift. Use fewer patches.");
}

/// By inverse iteration from just above the root, which keeps the digits of the smallest entries.
perron::Eigenvectors perron_vectors(const Dense& matrix, double root, const ProgressReporter& progress) {
  constexpr double shift = 1e-9;  // It exceeds the rounding of the root.
  const perron::Pencil pencil = perron::Pencil::of({matrix.sparseView(), matrix.rows()});
  const std::optional<perron::Eigenvectors> vectors =
      perron::eigenvectors_at(pencil, perron::EliminationPlan(pencil.a + pencil.b), root * (1 + shift),
                              perron::Digits::of_each_entry, [&] { progress.poll(); });
  if (!vectors) refuse_without_vectors();
  return *vectors;
}

/// It must be known whether the matrix is reducible. If it is not, every entry is positive.
void set_structure(Demography& result, perron::Eigenvectors vectors) {
  result.stable_structure = std::move(vectors.right);
  Vector& values = result.reproductive_values = std::move(vectors.left);
  if (vectors.is_rough) {
    result.notes.emplace_back(
        "the stable structure and the reproductive values are accurate only to about 1e-12 of their largest entries");
  } else if (!result.is_reducible && std::min(values.minCoeff(), result.stable_structure.minCoeff()) == 0) {
    result.notes.emplace_back(
        "every stage has a positive share and reproductive value, but those that are too small "
        "for a floating-point number beside the largest are given as 0");
  }
  if (values[0] == 0)
    result.notes.push_back(fmt::format(
        "the reproductive value of the first stage is {}0, so the values are scaled to make the first positive one 1",
        result.is_reducible ? "" : "given as "));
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
  result.is_reducible = !first_reaches_all(result.matrix) || !first_reaches_all(result.matrix.transpose());
  set_structure(result, perron_vectors(result.matrix, root, study.progress));
  const Vector& values = result.reproductive_values;
  result.sensitivities = values * result.stable_structure.transpose() / values.dot(result.stable_structure);
  result.elasticities = result.matrix.cwiseProduct(result.sensitivities) / root;
  result.growth_factor = std::pow(root, 1 / steps);
  result.damping_ratio =
      sizes.size() > 1 ? std::pow(root / sizes[1], 1 / steps) : std::numeric_limits<double>::infinity();
  if (steps != 1) result.sensitivities *= result.growth_factor / (steps * root);
  // A cyclic matrix has another eigenvalue of the root's modulus. It lies at least 2 pi/most_stages round the circle,
  // which tells it from a part of a repeated root that rounding has split.
  constexpr double same_modulus = 1e-9;
  constexpr double least_separation = 1e-4;
  result.is_cyclic =
      (sizes.array() > root * (1 - same_modulus) && (spectrum.values().array() - root).abs() > least_separation * root)
          .any();
}

void find_by_sparse_matrix(const Study& study, double steps, Demography& result) {
  const Dense ones = Vector::Ones(study.size());
  projection_of(study, result.notes, &ones);
  const invader::Equations equations(study.description, std::vector(study.description.dynamics.states.size(), true),
                                     invader::Equations::Followed::those_that_matter);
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
  if (!vectors) refuse_without_vectors();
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
  const std::vector<Eigen::Index> order = stage_order(study);
  set_structure(result, {vectors->right(order), vectors->left(order), vectors->is_rough});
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

// Equilibria, periodic solutions, bifurcations, thresholds and demography of a scenario. What an analysis cannot handle
// is thrown as InputError, with the reason.
#pragma once

#include <Eigen/Core>
#include <archipel/caller.hpp>
#include <archipel/result_reader.hpp>
#include <archipel/varied.hpp>
#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace archipel {

class Scenario;

struct AnalysisSettings {
  std::size_t cycle = 1;           ///< Look for solutions that repeat only after this many steps or periods.
  std::optional<double> period{};  ///< Of the forcing.
  std::size_t threads = 0;         ///< 0 for every core.
  std::filesystem::path file{};    ///< If it is not empty, the result is also written there.
  bool replace = false;            ///< Whether a file that exists may be replaced.
  Progress progress{};
  Warn warn{};  ///< Without it, the warnings about the scenario come first among the notes.
};

enum class Stability : std::int8_t { stable, unstable, undecided };
constexpr std::array<std::string_view, 3> stability_names{"stable", "unstable", "undecided"};

/// An equilibrium, or one point of a periodic solution.
struct Solution {
  Eigen::ArrayXXd state;         ///< A row for each patch and a column for each state. It is taken after the pulse.
  Eigen::ArrayXXd before_pulse;  ///< Empty if nothing pulses.
  Eigen::ArrayXXd lowest;        ///< Along a limit cycle, and otherwise empty.
  Eigen::ArrayXXd highest;
  double period = 0;  ///< 0 for an equilibrium of a flow.
  /// Eigenvalues, or multipliers if there is a period, with the least stable first. Conserved totals are left out.
  Eigen::VectorXcd spectrum;
  Stability stability = Stability::undecided;
  std::string type;
};

/// The sum of the states times these weights never changes.
struct ConservedTotal {
  Eigen::ArrayXXd weights;
  double value = 0;
};

struct Equilibria {
  std::vector<std::string> states;
  std::vector<Solution> solutions;  ///< The points of one cycle come together, in their order.
  std::vector<ConservedTotal> conserved;
  std::string search;  ///< How they were looked for.
  std::vector<std::string> notes;
  ResultReader result{};  ///< The same with labelled dimensions, as a file would hold it, for tables and figures.
};

enum class PointKind : std::int8_t { regular, fold, branch, hopf, flip, torus, cusp };
constexpr std::array<std::string_view, 7> point_kind_names{"regular", "fold",  "branch", "hopf",
                                                           "flip",    "torus", "cusp"};

struct BranchPoint : Solution {
  std::vector<double> parameters;
  PointKind kind = PointKind::regular;
  std::size_t multiplicity = 1;          ///< How many eigenvalues, or pairs of them, cross here at once.
  std::vector<Solution> later_phases{};  ///< The other points of a cycle, in their order.
};

struct Branch {
  std::vector<BranchPoint> points;
  std::size_t cycle = 1;  ///< How many steps or periods its solutions take to repeat.
  bool is_lost = false;   ///< It could not be followed to its end. A note says where.
};

struct Bifurcations {
  std::vector<std::string> states;
  std::vector<std::string> varied;
  /// With two parameters, each is a curve of folds, Hopf points, flips or torus points.
  std::vector<Branch> branches;
  /// The special points, each once. With two parameters, the cusps.
  std::vector<BranchPoint> points;
  std::string search;
  std::vector<std::string> notes;
  ResultReader result{};  ///< The same with labelled dimensions, as a file would hold it, for tables and figures.
};

struct Thresholds {
  std::vector<std::string> swept;
  Eigen::ArrayXXd parameters;  ///< A row for each point of the sweep, and a column for each swept parameter.
  Eigen::ArrayXd values;       ///< The lowest flip at each point, or NaN.
  std::size_t failures = 0;    ///< Points that have NaN because the solver gave up.
  std::vector<std::string> notes;
  ResultReader result{};  ///< The same with labelled dimensions, as a file would hold it, for tables and figures.
  std::string varied{};
  double end_time = 0;  ///< Of the runs. A longer run may flip elsewhere.
};

/// Stages go by patch, then by state. In a matrix, columns are "from". Beyond 1,000 stages the matrices are empty, and
/// the damping ratio is NaN.
struct Demography {
  std::vector<std::string> stages;
  Eigen::MatrixXd matrix;
  double growth_factor = 0;
  double damping_ratio = 0;
  Eigen::VectorXd stable_structure;
  Eigen::VectorXd reproductive_values;
  Eigen::MatrixXd sensitivities;
  Eigen::MatrixXd elasticities;
  bool is_reducible = false;
  bool is_cyclic = false;
  std::vector<std::string> notes;
  ResultReader result{};  ///< The same with labelled dimensions, as a file would hold it, for tables and figures.
};

Equilibria equilibria(const Scenario& scenario, const AnalysisSettings& settings = {});
/// In one parameter, or two.
Bifurcations bifurcations(const Scenario& scenario, const std::vector<Varied>& varied,
                          const AnalysisSettings& settings = {});
/// Where a yes/no measure flips, by simulation to the scenario's end time.
Thresholds threshold(const Scenario& scenario, const Varied& varied, const std::string& measure,
                     const AnalysisSettings& settings = {});
Demography demography(const Scenario& scenario, const AnalysisSettings& settings = {});

}  // namespace archipel

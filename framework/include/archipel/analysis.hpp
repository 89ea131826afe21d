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
#include <functional>
#include <limits>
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
  // The rest concern only `bifurcations`.
  std::optional<double> seconds{};  ///< After so long, it gives what it has found.
  bool keeps_unfinished = false;    ///< Whether it also does when `progress` cancels it, instead of throwing.
  /// Is told in a few words how far the work has come. It is called from any thread, but never from two at once.
  std::function<void(const std::string& text)> activity{};
  bool hold = false;  ///< For `invasion`: whether the other states are held at their initial values.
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

enum class PointKind : std::int8_t { regular, fold, branch, hopf, flip, torus, cusp, homoclinic, bogdanov_takens };
constexpr std::array<std::string_view, 9> point_kind_names{"regular", "fold", "branch",     "hopf",           "flip",
                                                           "torus",   "cusp", "homoclinic", "bogdanov-takens"};

/// Of a Hopf point, by the sign of its first Lyapunov coefficient. Any other point has none.
enum class Criticality : std::int8_t { none, super, sub, degenerate };
constexpr std::array<std::string_view, 4> criticality_names{"none", "super", "sub", "degenerate"};

/// Why a branch or a curve ends.
enum class BranchEnd : std::int8_t {
  range,            ///< A parameter is at an end of its range.
  zero,             ///< A state would become negative.
  closed,           ///< It is a loop.
  branch,           ///< It grows out of a branch point.
  hopf,             ///< The limit cycle shrinks onto an equilibrium.
  flip,             ///< The cycle falls onto one of half its period.
  homoclinic,       ///< The limit cycle runs into one or more saddles.
  bogdanov_takens,  ///< The frequency on a curve of Hopf points falls to 0.
  resonance,        ///< The critical pair on a curve becomes real, at any other point.
  infinite_period,  ///< The period grows without bound, and no saddle was found to be the cause.
  unbounded,        ///< A state grows without bound.
  too_unstable,     ///< A multiplier is too large to go on.
  lost,             ///< The continuation failed.
  unfinished,       ///< The time was up, or the work was cancelled.
};
constexpr std::array<std::string_view, 14> branch_end_names{
    "range",           "zero",      "closed",          "branch",    "hopf",         "flip", "homoclinic",
    "bogdanov-takens", "resonance", "infinite-period", "unbounded", "too-unstable", "lost", "unfinished"};

struct BranchPoint : Solution {
  std::vector<double> parameters;
  PointKind kind = PointKind::regular;
  std::size_t multiplicity = 1;          ///< How many eigenvalues, or pairs of them, cross here at once.
  std::vector<Solution> later_phases{};  ///< The other points of a cycle, in their order.
  bool is_already_unstable = false;      ///< Whether an eigenvalue is unstable beside those that cross here.
  Criticality criticality = Criticality::none;
  /// Of a Hopf point, for a critical eigenvector of length 1. It is NaN if several pairs cross at once.
  double lyapunov_coefficient = std::numeric_limits<double>::quiet_NaN();
};

struct Branch {
  std::vector<BranchPoint> points;
  std::size_t cycle = 1;                 ///< How many steps or periods its solutions take to repeat.
  bool is_lost = false;                  ///< It could not be followed to its end. A note says where.
  std::array<BranchEnd, 2> ends{};       ///< At its first point, and at its last.
  PointKind curve = PointKind::regular;  ///< With two parameters, what it is a curve of.
};

struct Bifurcations {
  std::vector<std::string> states;
  std::vector<std::string> varied;
  /// With two parameters, each is a curve of folds, Hopf points, flips or torus points.
  std::vector<Branch> branches;
  /// The special points, each once. With two parameters, the cusps and the Bogdanov-Takens points.
  std::vector<BranchPoint> points;
  std::string search;
  std::vector<std::string> notes;
  ResultReader result{};    ///< The same with labelled dimensions, as a file would hold it, for tables and figures.
  bool is_complete = true;  ///< It is not if the time was up, or the work was cancelled.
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

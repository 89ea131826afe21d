#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>
#include <numeric>

#include "analysis.hpp"
#include "columns.hpp"

namespace archipel {
namespace {

constexpr Eigen::Index most_listed = 6;

std::string text_of(double value) { return fmt::format("{:.10g}", value); }

/// One state in all patches.
std::string text_of(const Eigen::ArrayXd& values) {
  if (values.size() == 1) return text_of(values[0]);
  if (values.size() > most_listed)
    return fmt::format("{:.6g} to {:.6g}, mean {:.6g}", values.minCoeff(), values.maxCoeff(), values.mean());
  std::string text;
  for (const double value : values) text += fmt::format("{}{:.7g}", text.empty() ? "[" : ", ", value);
  return text + "]";
}

std::string spectrum_text(const Eigen::VectorXcd& spectrum) {
  std::string text;
  for (const std::complex<double> value : spectrum.head(std::min(spectrum.size(), most_listed))) {
    if (value.imag() < 0) continue;
    text += fmt::format("{}{:.7g}{}", text.empty() ? "" : ", ", value.real(),
                        value.imag() > 0 ? fmt::format(" ± {:.7g}i", value.imag()) : "");
  }
  return spectrum.size() > most_listed ? text + ", ..." : text;
}

void add_state_headings(std::vector<std::string>& row, const std::vector<std::string>& states,
                        std::string_view ending = "") {
  for (const std::string& state : states) row.push_back(state + std::string(ending));
}

void add_states(std::vector<std::string>& row, const Eigen::ArrayXXd& values) {
  for (Eigen::Index s = 0; s < values.cols(); ++s) row.push_back(text_of(Eigen::ArrayXd(values.col(s))));
}

std::string total_text(const Equilibria& found, const Eigen::ArrayXXd& weights) {
  const std::vector<std::string>& states = found.states;
  const std::vector<std::string> patches = found.result.labels("patch");
  std::vector<std::string> terms;
  const auto add = [&](double weight, const std::string& what) {
    if (weight != 0)
      terms.push_back((weight < 0 ? "- " : "+ ") +
                      (std::abs(weight) == 1 ? what : fmt::format("{:.7g}*{}", std::abs(weight), what)));
  };
  for (Eigen::Index s = 0; s < weights.cols(); ++s) {
    const std::string& name = states[static_cast<std::size_t>(s)];
    const bool is_even = (weights.col(s) == weights(0, s)).all();
    if (is_even) {
      add(weights(0, s), weights.rows() > 1 ? "patch_sum(" + name + ")" : name);
      continue;
    }
    for (Eigen::Index patch = 0; patch < weights.rows(); ++patch)
      add(weights(patch, s), fmt::format("{}[{}]", name, patches[static_cast<std::size_t>(patch)]));
  }
  std::string text;
  for (const std::string& term : terms) text += text.empty() ? term.substr(2) : " " + term;
  return text;
}

/// A table of many states and few solutions is turned on its side.
void print_across_or_down(const TextRows& rows) {
  if (rows.front().size() <= std::max<std::size_t>(rows.size(), 2 * most_listed)) return print_columns(rows);
  TextRows turned(rows.front().size());
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) turned[i].push_back(row[i]);
  }
  print_columns(turned);
}

void print_limit_cycle(const std::vector<std::string>& states, const Solution& cycle) {
  fmt::print("\nA stable limit cycle of period {:.10g}, with the multipliers {}\n", cycle.period,
             spectrum_text(cycle.spectrum));
  TextRows rows{{""}, {"one point"}, {"lowest"}, {"highest"}};
  add_state_headings(rows[0], states);
  add_states(rows[1], cycle.state);
  add_states(rows[2], cycle.lowest);
  add_states(rows[3], cycle.highest);
  print_columns(rows);
}

std::string name_of(PointKind kind) { return std::string(point_kind_names.at(static_cast<std::size_t>(kind))); }

std::string remarks_on(const BranchPoint& point) {
  constexpr std::array criticalities{"", "supercritical", "subcritical", "degenerate"};
  std::vector<std::string> remarks;
  if (point.criticality != Criticality::none)
    remarks.emplace_back(criticalities.at(static_cast<std::size_t>(point.criticality)));
  if (point.kind == PointKind::homoclinic) {
    remarks.emplace_back("at this saddle");
  } else if (point.period > 0) {
    remarks.push_back(fmt::format("period {:.7g}", point.period));
  }
  if (point.multiplicity > 1) remarks.push_back(fmt::format("{} at once", point.multiplicity));
  if (point.is_already_unstable) remarks.emplace_back("already unstable");
  return listed(remarks, "and");
}

std::string solutions_on(const Branch& branch) {
  if (branch.points.back().lowest.size() > 0) return "limit cycles";
  if (branch.cycle > 1) return fmt::format("{}-cycles", branch.cycle);
  return branch.points.back().period > 0 ? "1-cycles" : "equilibria";
}

/// "fold", "fold of limit cycles"
std::string curve_name(const Branch& curve) {
  const bool is_of_cycles = curve.cycle > 1 || curve.points.back().lowest.size() > 0;
  return name_of(curve.curve) + (is_of_cycles ? " of " + solutions_on(curve) : "");
}

/// Each branch or curve with the reasons for its ends. Of many branches, the ends are only counted.
void print_branches(const Bifurcations& found) {
  constexpr std::size_t most_rows = 24;
  const bool in_plane = found.varied.size() > 1;
  TextRows rows{{in_plane ? "curve" : "branch of", "from", "end", "to", "end", "points"}};
  std::array<std::size_t, branch_end_names.size()> counts{};
  for (const Branch& branch : found.branches) {
    std::vector<std::string>& row = rows.emplace_back(1, in_plane ? curve_name(branch) : solutions_on(branch));
    for (const bool is_last : {false, true}) {
      const BranchPoint& point = is_last ? branch.points.back() : branch.points.front();
      const auto reason = static_cast<std::size_t>(is_last ? branch.ends.back() : branch.ends.front());
      std::vector<std::string> values;
      for (std::size_t i = 0; i < found.varied.size(); ++i)
        values.push_back(fmt::format("{} = {:.8g}", found.varied[i], point.parameters[i]));
      row.insert(row.end(), {joined(values, ", "), std::string(branch_end_names.at(reason))});
      ++counts.at(reason);
    }
    row.push_back(std::to_string(branch.points.size()));
  }
  if (found.branches.empty()) return;
  if (in_plane || found.branches.size() <= most_rows) {
    fmt::print("\n");
    return print_columns(rows);
  }
  std::vector<std::string> parts;
  for (std::size_t reason = 0; reason < counts.size(); ++reason) {
    if (counts.at(reason) > 0)
      parts.push_back(fmt::format("{} {}", grouped(counts.at(reason)), branch_end_names.at(reason)));
  }
  fmt::print("Ends of the branches: {}. --json has each.\n", joined(parts, ", "));
}

void print_matrix(std::string_view title, const Demography& found, const Eigen::MatrixXd& matrix) {
  TextRows rows{{""}};
  rows[0].insert(rows[0].end(), found.stages.begin(), found.stages.end());
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    rows.push_back({found.stages[static_cast<std::size_t>(row)]});
    for (const double value : matrix.row(row)) rows.back().push_back(fmt::format("{:.5g}", value));
  }
  fmt::print("\n{} (columns are \"from\")\n", title);
  print_columns(rows);
}

/// "Ashford: 0.61, Dover: 0.25, Rye: 0.1"
std::string largest_shares_text(const Eigen::ArrayXd& shares, const std::vector<std::string>& patches) {
  constexpr std::size_t most_named = 3;
  if (shares.hasNaN()) return "none";
  std::vector<std::size_t> order(patches.size());
  std::iota(order.begin(), order.end(), 0);
  const auto share_of = [&](std::size_t patch) { return shares[static_cast<Eigen::Index>(patch)]; };
  std::ranges::stable_sort(order, std::greater(), share_of);
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < std::min(order.size(), most_named); ++i)
    parts.push_back(fmt::format("{}: {:.4g}", patches[order[i]], share_of(order[i])));
  return joined(parts, ", ");
}

}  // namespace

void print_table(const Equilibria& found) {
  std::vector<Solution> listed = found.solutions;
  std::erase_if(listed, [](const Solution& solution) { return solution.lowest.size() > 0; });
  const double period = listed.empty() ? 0 : listed.front().period;
  fmt::print("{}\n", period > 0
                         ? fmt::format("{} of period {:.10g}",
                                       counted(listed.size(), "point on solutions", "points on solutions"), period)
                         : counted(listed.size(), "equilibrium", "equilibria"));
  TextRows rows(1);
  add_state_headings(rows[0], found.states);
  if (!listed.empty() && listed.front().before_pulse.size() > 0)
    add_state_headings(rows[0], found.states, " before the pulse");
  rows[0].insert(rows[0].end(), {"stability", "type", period > 0 ? "multipliers" : "eigenvalues"});
  for (const Solution& solution : listed) {
    std::vector<std::string>& row = rows.emplace_back();
    add_states(row, solution.state);
    add_states(row, solution.before_pulse);
    row.insert(row.end(), {std::string(stability_names.at(static_cast<std::size_t>(solution.stability))), solution.type,
                           spectrum_text(solution.spectrum)});
  }
  if (!listed.empty()) print_across_or_down(rows);
  if (listed.size() < found.solutions.size()) print_limit_cycle(found.states, found.solutions.back());
  for (const auto& [weights, value] : found.conserved)
    fmt::print("Conserved total: {} = {:.10g}. Its neutral eigenvalue is left out.\n", total_text(found, weights),
               value);
  fmt::print("Search: {}\n", found.search);
}

void print_table(const Bifurcations& found) {
  const bool in_plane = found.varied.size() > 1;
  const auto lost = static_cast<std::size_t>(std::ranges::count_if(found.branches, &Branch::is_lost));
  fmt::print("{} on {}{}{}\n", counted(found.points.size(), "special point"),
             in_plane ? counted(found.branches.size(), "curve") : counted(found.branches.size(), "branch", "branches"),
             lost > 0 ? fmt::format(", {} of them lost on the way", lost) : "",
             found.is_complete ? "" : " (incomplete)");
  TextRows rows{{"kind"}};
  rows[0].insert(rows[0].end(), found.varied.begin(), found.varied.end());
  add_state_headings(rows[0], found.states);
  rows[0].emplace_back("");
  for (const BranchPoint& point : found.points) {
    std::vector<std::string>& row = rows.emplace_back(1, name_of(point.kind));
    for (const double value : point.parameters) row.push_back(text_of(value));
    add_states(row, point.state);
    row.push_back(remarks_on(point));
  }
  if (rows.size() > 1) print_across_or_down(rows);
  print_branches(found);
  fmt::print("Search: {}\n", found.search);
}

void print_table(const Thresholds& found) {
  TextRows rows{found.swept};
  rows[0].push_back(fmt::format("{} at the flip, by t = {:g}", found.varied, found.end_time));
  for (Eigen::Index point = 0; point < found.values.size(); ++point) {
    std::vector<std::string>& row = rows.emplace_back();
    for (const double value : found.parameters.row(point)) row.push_back(text_of(value));
    row.push_back(std::isnan(found.values[point]) ? "none" : fmt::format("{:.9g}", found.values[point]));
  }
  print_columns(rows, "");
}

void print_table(const Invasions& found) {
  const auto text_or_none = [](double value) { return std::isnan(value) ? "none" : text_of(value); };
  const std::vector<std::string> patches = found.result.labels("patch");
  TextRows rows{found.swept};
  rows[0].emplace_back("growth rate");
  if (found.has_r0) rows[0].emplace_back("R0");
  if (patches.size() > 1) rows[0].emplace_back("patches with the largest shares");
  for (Eigen::Index point = 0; point < found.growth_rates.size(); ++point) {
    std::vector<std::string>& row = rows.emplace_back();
    for (const double value : found.parameters.row(point)) row.push_back(text_of(value));
    row.push_back(text_or_none(found.growth_rates[point]));
    if (found.has_r0) row.push_back(text_or_none(found.r0[point]));
    if (patches.size() > 1) row.push_back(largest_shares_text(found.patch_shares.row(point).transpose(), patches));
  }
  print_columns(rows, "");
}

void print_table(const Demography& found) {
  if (found.matrix.size() == 0) {
    print_columns({{"growth factor", text_of(found.growth_factor)}}, "");
    return fmt::print("\nThe stable structure and the reproductive values are too long to print. Use --json or -o.\n");
  }
  print_columns({{"growth factor", text_of(found.growth_factor)}, {"damping ratio", text_of(found.damping_ratio)}}, "");
  TextRows rows{{"stage", "stable structure", "reproductive value"}};
  for (Eigen::Index i = 0; i < found.matrix.rows(); ++i)
    rows.push_back({found.stages[static_cast<std::size_t>(i)], text_of(found.stable_structure[i]),
                    text_of(found.reproductive_values[i])});
  fmt::print("\n");
  print_columns(rows);
  if (found.matrix.rows() > 2 * most_listed)
    return fmt::print("\nThe sensitivities and elasticities are too wide to print. Use --json or -o.\n");
  print_matrix("Sensitivities", found, found.sensitivities);
  print_matrix("Elasticities", found, found.elasticities);
}

}  // namespace archipel

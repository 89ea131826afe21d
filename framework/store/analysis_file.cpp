#include "store/analysis_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <numeric>

#include "store/labels.hpp"
#include "store/outlines.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

void add_header(DatasetWriter& file, const Description& description, const char* analysis,
                const std::vector<std::string>& varied, const std::vector<std::string>& notes) {
  file.set_attributes(provenance_of(description));
  file.set_attributes({{"analysis", analysis}, {"varied", joined(varied, " ")}, {"warnings", joined(notes, "\n")}});
  file.set_attributes(facts_of(description));
}

void add_all_outlines(DatasetWriter& file, const Description& description) {
  if (!description.landscape.has_outlines()) return;
  std::vector<std::size_t> patches(description.patches());
  std::iota(patches.begin(), patches.end(), 0);
  add_outlines(file, description.landscape, patches);
}

std::vector<double> by_rows(const Eigen::ArrayXXd& values) {
  const Eigen::ArrayXXd turned = values.transpose();
  return {turned.data(), turned.data() + turned.size()};
}

/// Points in a row, with the number of the branch that each lies on.
struct Row {
  const BranchPoint* point;
  const Eigen::ArrayXXd* state;
  const Eigen::ArrayXXd* before_pulse;
  std::int32_t branch;
  std::int8_t extreme;  ///< Among `extreme_names`.
  std::int8_t end;      ///< 0 within a branch, and otherwise one more than the reason for its end.
};

constexpr std::array<std::string_view, 3> extreme_names{"none", "lowest", "highest"};

/// A limit cycle is given by its lowest and its highest values, as two branches, and each phase of a cycle is one too.
std::vector<Row> rows_of(const std::vector<Branch>& branches) {
  std::vector<Row> rows;
  std::int32_t number = 0;
  for (const Branch& branch : branches) {
    const bool is_limit_cycle = branch.points.back().lowest.size() > 0;
    for (std::size_t part = 0; part < (is_limit_cycle ? 2 : branch.cycle); ++part) {
      const std::size_t first = rows.size();
      ++number;
      for (const BranchPoint& point : branch.points) {
        const Solution& phase = is_limit_cycle || part == 0 ? point : point.later_phases[part - 1];
        const Eigen::ArrayXXd& extreme = part == 0 ? point.lowest : point.highest;
        rows.push_back({&point, is_limit_cycle ? &extreme : &phase.state, &phase.before_pulse, number,
                        static_cast<std::int8_t>(is_limit_cycle ? part + 1 : 0), 0});
      }
      // A branch of one point has room for one reason, and the later among their names says more.
      const auto flag = [](BranchEnd end) { return static_cast<std::int8_t>(static_cast<int>(end) + 1); };
      rows[first].end = flag(branch.ends[0]);
      rows.back().end = std::max(rows.back().end, flag(branch.ends[1]));
    }
  }
  return rows;
}

/// A name of the file's own gives way to one of the user's.
std::string free_name(const Description& description, std::string name) {
  const auto is_taken = [&] {
    return name == description.class_name || std::ranges::count(description.axes, name, &Axis::name) > 0 ||
           std::ranges::any_of(description.dynamics.states, [&](const State& state) {
             return state.symbol->name.substr(0, state.symbol->name.find('.')) == name;
           });
  };
  while (is_taken()) name += '_';
  return name;
}

void add_states(DatasetWriter& file, const Description& description, const std::vector<Row>& rows,
                const std::string& points) {
  std::vector<std::size_t> patches(description.patches());
  std::iota(patches.begin(), patches.end(), 0);
  add_species_dimension(file, description);
  const std::string columns = add_patch_dimension(file, description.landscape, patches);
  const std::vector<std::string> dimensions = description.species
                                                  ? std::vector<std::string>{points, description.class_name, "patch"}
                                                  : std::vector<std::string>{points, "patch"};
  const std::size_t species = description.species ? description.species->count : 1;
  const std::vector<std::vector<std::size_t>> compartments = description.dynamics.compartments();
  for (std::size_t first = 0; first < compartments.size(); first += species) {
    const std::string& full_name = description.dynamics.states[compartments[first].front()].symbol->name;
    const std::string name = full_name.substr(0, full_name.find('.'));
    std::string name_before = name + "_before";
    if (name_before.size() >= limits::name_bytes) name_before = fmt::format("state_{}_before", first / species + 1);
    for (const bool before : {false, true}) {
      if (before && (rows.empty() || rows.front().point->before_pulse.size() == 0)) continue;
      std::vector<double> values;
      for (const Row& row : rows) {
        const double* start = (before ? *row.before_pulse : *row.state).data() + first * patches.size();
        values.insert(values.end(), start, start + species * patches.size());
      }
      file.add_variable(before ? free_name(description, name_before) : name, dimensions, values,
                        {{"coordinates", columns}, {"before_pulse_of", before ? name : ""}});
    }
  }
}

void add_branches(DatasetWriter& file, const Description& description, const std::vector<Branch>& branches,
                  const std::vector<std::string>& varied) {
  const std::vector<Row> rows = rows_of(branches);
  const std::string points = free_name(description, "point");
  file.add_dimension(points, numbered(rows.size()));
  for (std::size_t i = 0; i < varied.size(); ++i)
    file.add_variable(varied[i], {points}, gathered(rows, [&](const Row& row) { return row.point->parameters[i]; }));
  add_states(file, description, rows, points);
  file.add_variable(free_name(description, "branch"), {points},
                    gathered(rows, [](const Row& row) { return row.branch; }));
  file.add_variable(free_name(description, "solution_period"), {points},
                    gathered(rows, [](const Row& row) { return row.point->period; }));
  file.add_variable(free_name(description, "stability"), {points},
                    gathered(rows, [](const Row& row) { return static_cast<std::int8_t>(row.point->stability); }),
                    flag_attributes(stability_names));
  file.add_variable(free_name(description, "point_kind"), {points},
                    gathered(rows, [](const Row& row) { return static_cast<std::int8_t>(row.point->kind); }),
                    flag_attributes(point_kind_names));
  if (varied.empty()) return;
  std::array<std::string_view, branch_end_names.size() + 1> end_names{"none"};
  std::ranges::copy(branch_end_names, end_names.begin() + 1);
  file.add_variable(free_name(description, "branch_end"), {points},
                    gathered(rows, [](const Row& row) { return row.end; }), flag_attributes(end_names));
  file.add_variable(free_name(description, "criticality"), {points},
                    gathered(rows, [](const Row& row) { return static_cast<std::int8_t>(row.point->criticality); }),
                    flag_attributes(criticality_names));
  file.add_variable(free_name(description, "cycle_extreme"), {points},
                    gathered(rows, [](const Row& row) { return row.extreme; }), flag_attributes(extreme_names));
}

/// The two eigenvectors again, with the patches as a dimension of their own, as a map needs them.
void add_stages_by_patch(DatasetWriter& file, const Description& description, const Demography& found) {
  std::vector<std::size_t> patches(description.patches());
  std::iota(patches.begin(), patches.end(), 0);
  const std::vector<std::string> names =
      gathered(description.dynamics.states, [](const State& state) { return state.symbol->name; });
  file.add_dimension("state", names);
  const std::string columns = add_patch_dimension(file, description.landscape, patches);
  const auto add = [&](const std::string& name, const Eigen::VectorXd& values) {
    file.add_variable(name + "_by_patch", {"state", "patch"},
                      by_rows(values.reshaped(std::ssize(names), std::ssize(patches)).array()),
                      {{"coordinates", columns}});
  };
  add("stable_structure", found.stable_structure);
  add("reproductive_values", found.reproductive_values);
}

}  // namespace

Attribute options_attribute(const std::vector<Varied>& varied, const std::string& measure,
                            const std::vector<std::string>& invaders, const AnalysisSettings& settings) {
  std::string text;
  for (const auto& [name, from, to] : varied) text += fmt::format("--vary\n{}={}:{}\n", name, from, to);
  if (!measure.empty()) text += fmt::format("--measure\n{}\n", measure);
  if (!invaders.empty()) text += fmt::format("--of\n{}\n", joined(invaders, ","));
  if (settings.period) text += fmt::format("--period\n{}\n", *settings.period);
  if (settings.hold) text += "--hold\n";
  if (settings.cycle > 1) text += fmt::format("--cycle\n{}\n", settings.cycle);
  if (settings.seconds) text += fmt::format("--seconds\n{}\n", *settings.seconds);
  return {"options", text};
}

void write_analysis(DatasetWriter& file, const Description& description, const Equilibria& found) {
  std::vector<Branch> branches;
  branches.reserve(found.solutions.size());
  for (const Solution& solution : found.solutions) branches.push_back({{BranchPoint{solution, {}}}});
  add_header(file, description, "equilibria", {}, found.notes);
  add_branches(file, description, branches, {});
  add_all_outlines(file, description);
}

void write_analysis(DatasetWriter& file, const Description& description, const Bifurcations& found) {
  add_header(file, description, "bifurcations", found.varied, found.notes);
  file.set_attributes({{"diagram", found.is_complete ? "complete" : "incomplete"}});
  add_branches(file, description, found.branches, found.varied);
  add_all_outlines(file, description);
}

void write_analysis(DatasetWriter& file, Description description, const Thresholds& found) {
  const std::string varied = description.axes.back().name;
  description.axes.pop_back();
  add_header(file, description, "threshold", {varied}, found.notes);
  file.add_variable(varied, add_run_dimensions(file, description), by_rows(found.values));
}

void write_analysis(DatasetWriter& file, const Description& description, const Demography& found) {
  add_header(file, description, "demography", {}, found.notes);
  file.add_dimension("stage", found.stages);
  if (found.matrix.size() > 0) file.add_dimension("from_stage", found.stages);
  file.add_variable("growth_factor", {}, std::vector{found.growth_factor});
  file.add_variable("damping_ratio", {}, std::vector{found.damping_ratio});
  file.add_variable("stable_structure", {"stage"}, by_rows(found.stable_structure));
  file.add_variable("reproductive_values", {"stage"}, by_rows(found.reproductive_values));
  if (description.patches() > 1) add_stages_by_patch(file, description, found);
  if (found.matrix.size() > 0) {
    file.add_variable("matrix", {"stage", "from_stage"}, by_rows(found.matrix));
    file.add_variable("sensitivities", {"stage", "from_stage"}, by_rows(found.sensitivities));
    file.add_variable("elasticities", {"stage", "from_stage"}, by_rows(found.elasticities));
  }
  if (description.patches() > 1) add_all_outlines(file, description);
}

// A reader knows each variable by its attribute `quantity`, since its name may have given way to one of the user's.
void write_analysis(DatasetWriter& file, const Description& description, const Invasions& found) {
  add_header(file, description, "invasion", {}, found.notes);
  file.set_attributes({{"invaders", joined(found.invaders, " ")}, {"new_cases", found.has_r0 ? "flows" : ""}});
  std::vector<std::string> dimensions = add_run_dimensions(file, description);
  file.add_variable(free_name(description, "r0"), dimensions, by_rows(found.r0), {{"quantity", "R0"}});
  file.add_variable(free_name(description, "growth_rate"), dimensions, by_rows(found.growth_rates),
                    {{"quantity", "growth rate"}});
  std::vector<std::size_t> patches(description.patches());
  std::iota(patches.begin(), patches.end(), 0);
  const std::string columns = add_patch_dimension(file, description.landscape, patches);
  std::string shares = "patch_shares";
  while (std::ranges::count(split(columns, ' '), shares) > 0) shares += '_';
  dimensions.emplace_back("patch");
  file.add_variable(shares, dimensions, by_rows(found.patch_shares), {{"coordinates", columns}, {"quantity", "share"}});
  add_all_outlines(file, description);
}

}  // namespace archipel

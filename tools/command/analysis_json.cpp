// JSON has no NaN or infinity, so those are null.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "analysis.hpp"

namespace archipel {
namespace {

using Json = nlohmann::ordered_json;

std::vector<double> list_of(const Eigen::ArrayXd& values) { return {values.begin(), values.end()}; }

Json rows_of(const Eigen::MatrixXd& matrix) {
  Json rows = Json::array();
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) rows.push_back(list_of(matrix.row(row)));
  return rows;
}

Json by_state(const std::vector<std::string>& states, const Eigen::ArrayXXd& values) {
  Json json;
  for (Eigen::Index s = 0; s < values.cols(); ++s) json[states[static_cast<std::size_t>(s)]] = list_of(values.col(s));
  return json;
}

Json json_of(const std::vector<std::string>& states, const Solution& solution) {
  Json json{{"state", by_state(states, solution.state)},
            {"stability", stability_names.at(static_cast<std::size_t>(solution.stability))},
            {"type", solution.type}};
  Json& spectrum = json[solution.period > 0 ? "multipliers" : "eigenvalues"] = Json::array();
  for (const std::complex<double> value : solution.spectrum) spectrum.push_back({value.real(), value.imag()});
  if (solution.period > 0) json["period"] = solution.period;
  for (const auto& [key, values] : {std::pair("before_pulse", &solution.before_pulse),
                                    std::pair("lowest", &solution.lowest), std::pair("highest", &solution.highest)}) {
    if (values->size() > 0) json[key] = by_state(states, *values);
  }
  return json;
}

Json json_of(const Bifurcations& found, const BranchPoint& point) {
  Json json{{"kind", point_kind_names.at(static_cast<std::size_t>(point.kind))}};
  for (std::size_t i = 0; i < found.varied.size(); ++i) json["parameters"][found.varied[i]] = point.parameters[i];
  json["multiplicity"] = point.multiplicity;
  if (found.varied.size() == 1) json["already_unstable"] = point.is_already_unstable;
  if (point.criticality != Criticality::none) {
    json["criticality"] = criticality_names.at(static_cast<std::size_t>(point.criticality));
    json["lyapunov_coefficient"] = point.lyapunov_coefficient;
  }
  json.update(json_of(found.states, point));
  return json;
}

void print(const Json& json) { fmt::print("{}\n", json.dump(-1, ' ', false, Json::error_handler_t::replace)); }

}  // namespace

void print_json(const Equilibria& found) {
  Json json{
      {"equilibria", Json::array()}, {"conserved", Json::array()}, {"search", found.search}, {"notes", found.notes}};
  for (const Solution& solution : found.solutions) json["equilibria"].push_back(json_of(found.states, solution));
  for (const auto& [weights, value] : found.conserved)
    json["conserved"].push_back({{"weights", by_state(found.states, weights)}, {"total", value}});
  print(json);
}

// In two parameters every point of a curve is a special one.
void print_json(const Bifurcations& found) {
  Json json{{"points", Json::array()}, {"branches", Json::array()}, {"search", found.search}, {"notes", found.notes}};
  json["complete"] = found.is_complete;
  for (const BranchPoint& point : found.points) json["points"].push_back(json_of(found, point));
  for (const Branch& branch : found.branches) {
    json["branches"].push_back({{"cycle", branch.cycle},
                                {"lost", branch.is_lost},
                                {"from", json_of(found, branch.points.front())},
                                {"to", json_of(found, branch.points.back())}});
    for (const BranchEnd end : branch.ends)
      json["branches"].back()["ends"].push_back(branch_end_names.at(static_cast<std::size_t>(end)));
    for (const BranchPoint& point : branch.points) {
      if (found.varied.size() == 1 || point.kind != branch.curve) continue;
      json["points"].push_back(json_of(found, point));
      json["points"].back()["curve"] = json["branches"].size();
    }
  }
  print(json);
}

void print_json(const Thresholds& found) {
  Json json{{"thresholds", Json::array()}, {"end_time", found.end_time}, {"notes", found.notes}};
  for (Eigen::Index point = 0; point < found.values.size(); ++point) {
    Json parameters{{found.varied, found.values[point]}};
    for (std::size_t axis = 0; axis < found.swept.size(); ++axis)
      parameters[found.swept[axis]] = found.parameters(point, static_cast<Eigen::Index>(axis));
    json["thresholds"].push_back({{"parameters", parameters}});
  }
  print(json);
}

void print_json(const Invasions& found) {
  Json json{{"invasions", Json::array()}, {"notes", found.notes}};
  for (Eigen::Index point = 0; point < found.growth_rates.size(); ++point) {
    Json parameters = Json::object();
    for (std::size_t axis = 0; axis < found.swept.size(); ++axis)
      parameters[found.swept[axis]] = found.parameters(point, static_cast<Eigen::Index>(axis));
    json["invasions"].push_back({{"parameters", parameters},
                                 {"growth_rate", found.growth_rates[point]},
                                 {"r0", found.r0[point]},
                                 {"patch_shares", list_of(found.patch_shares.row(point).transpose())}});
  }
  print(json);
}

void print_json(const Demography& found) {
  print({{"growth_factor", found.growth_factor},
         {"stages", found.stages},
         {"stable_structure", list_of(found.stable_structure)},
         {"reproductive_values", list_of(found.reproductive_values)},
         {"sensitivities", rows_of(found.sensitivities)},
         {"elasticities", rows_of(found.elasticities)},
         {"damping_ratio", found.damping_ratio},
         {"reducible", found.is_reducible},
         {"cyclic", found.is_cyclic},
         {"matrix", rows_of(found.matrix)},
         {"notes", found.notes}});
}

}  // namespace archipel

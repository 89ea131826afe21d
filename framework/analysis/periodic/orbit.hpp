// A periodic solution as multiple shooting holds it: its states at the nodes of a mesh over the period.
//
// Changes to an orbit are measured in a unit for each state at each node. A state's unit is constant near 0 and
// proportional to the state far from 0. In a trough it is proportional to the state again, so that a state which falls
// to 1e-100 of its peak keeps its digits. Such a state also moves by factors, since the depth of a trough is the
// exponential of something smooth. Only its peak moves by sums, so that the whole state can still pass through 0.
#pragma once

#include <vector>

#include "analysis/study/system.hpp"

namespace archipel {

/// A period that grows by the factor e^4, about 55, has moved as far as a parameter's whole range.
constexpr double period_stretch = 4;

struct Orbit {
  /// Empty for an equilibrium of a flow.
  [[nodiscard]] bool empty() const { return times.empty(); }
  [[nodiscard]] Eigen::Index segments() const { return states.cols(); }
  [[nodiscard]] double time(Eigen::Index node) const { return times[static_cast<std::size_t>(node)]; }
  /// The segment that holds this share of the period.
  [[nodiscard]] Eigen::Index segment_at(double share) const;
  [[nodiscard]] System::Segments pieces() const {
    return {states, {times.begin(), times.end() - 1}, {times.begin() + 1, times.end()}};
  }
  /// The same solution over twice the period.
  [[nodiscard]] Orbit doubled() const;
  /// The same solution, started at another node.
  [[nodiscard]] Orbit from_node(Eigen::Index node) const;

  std::vector<double> times{};  ///< Of the nodes as shares of the period, and then 1.
  Dense states{};               ///< A column for each node.
  Dense units{};
  double period = 0;
};

/// The states at these shares of the period, with a column for each. Each is reached from the last node before it.
std::optional<Dense> states_at(System& system, const Orbit& orbit, const MappingInputs& inputs,
                               const std::vector<double>& shares);

/// The coordinates in which orbits move.
class OrbitCoordinates {
 public:
  /// `sizes` are those of the states along the branches.
  OrbitCoordinates(const System& system, const Vector& sizes);

  /// Whether a state is so near 0 at all nodes that its values may be noise.
  [[nodiscard]] bool is_faint(const Dense& states, Eigen::Index state) const;
  /// Whether a state is positive, but at all nodes so far below its size that they may all lie in a trough.
  [[nodiscard]] bool is_rare(const Dense& states, Eigen::Index state) const;
  /// A faint state has the same unit at all nodes.
  [[nodiscard]] Dense units_of(const Dense& states) const;
  /// Lets the units of faint states follow the troughs through which a small amount of them would pass. `derivatives`
  /// are those of the segments, side by side.
  void shape_faint_units(Orbit& orbit, const Dense& derivatives) const;
  /// The node of a state's peak if the state moves by factors, and otherwise -1.
  [[nodiscard]] Eigen::Index peak_of(const Dense& states, Eigen::Index state) const;

  /// The states after a change, which is given in the orbit's units.
  [[nodiscard]] Dense moved(const Orbit& orbit, const Dense& change) const;
  /// The change that leads to these states.
  [[nodiscard]] Dense change_to(const Orbit& orbit, const Dense& states) const;
  /// How fast that change grows when those states move at these rates.
  [[nodiscard]] Dense rate_of_change(const Orbit& orbit, const Dense& states, const Dense& rates) const;

  Vector linear_range;  ///< The size of each state at which its coordinate turns from linear to logarithmic.
  double stretch;       ///< The change in a large state's logarithm for each unit of its coordinate.

 private:
  [[nodiscard]] bool has_one_sign(const Dense& states, Eigen::Index state) const;

  const System& system_;
};

}  // namespace archipel

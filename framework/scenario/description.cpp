#include "scenario/description.hpp"

#include <fmt/core.h>

namespace archipel {

std::size_t Description::runs() const {
  std::size_t count = 1;
  for (const Axis& axis : axes) count *= axis.values.size();
  return count;
}

double Description::input(std::size_t axis, std::size_t run) const {
  for (std::size_t later = axis + 1; later < axes.size(); ++later) run /= axes[later].values.size();
  return axes[axis].values[run % axes[axis].values.size()];
}

std::string Description::run_name(std::size_t run) const {
  std::string name;
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    name += fmt::format("{}{} = {:.10g}", axis > 0 ? ", " : "", axes[axis].name, input(axis, run));
  }
  return name;
}

}  // namespace archipel

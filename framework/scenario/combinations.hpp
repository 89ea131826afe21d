#pragma once

#include <string>
#include <vector>

#include "scenario/description.hpp"

namespace archipel {

/// Goes through the runs that differ in the inputs that some values read.
class Combinations {
 public:
  Combinations(const Description& description, const std::vector<Expr>& values);

  [[nodiscard]] double input(std::size_t axis) const { return axes_[axis].values[at_[axis]]; }
  /// False after the last one.
  bool next();
  /// " when p = 0.1 and T = 2", or nothing.
  [[nodiscard]] std::string name() const;

 private:
  const std::vector<Axis>& axes_;
  std::vector<std::size_t> at_;
  std::vector<std::size_t> read_;
};

}  // namespace archipel

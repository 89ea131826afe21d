#pragma once

#include <string>
#include <vector>

#include "description/description.hpp"

namespace archipel {

/// Their numbers, in rising order.
std::vector<std::size_t> inputs_read_by(const std::vector<Expr>& values);

/// Goes through the runs that differ in the inputs that some values read.
class Combinations {
 public:
  Combinations(const Description& description, const std::vector<Expr>& values);

  [[nodiscard]] double input(std::size_t which) const { return description_.input(which, run_); }
  /// False after the last one.
  bool next();

 private:
  const Description& description_;

  std::vector<Description::Cycle> cycles_;
  std::size_t run_ = 0;
};

}  // namespace archipel

#pragma once

#include <functional>

#include "description/description.hpp"
#include "expression/evaluate.hpp"

namespace archipel {

/// The value of each input in one run.
using InputValues = std::function<double(std::size_t input)>;

/// Whether interval arithmetic shows the value to be in range, for all that lies between the least and the greatest
/// value of each input.
bool is_surely_within(const Description& description, const Expr& value, const Range& range);
/// The same for a value that may change during a run, and must be 0 or more.
bool is_surely_not_negative(const Description& description, const Expr& value);

/// Makes one check, run by run. It belongs to one thread.
class RangeChecker {
 public:
  RangeChecker(const Description& description, const RangeCheck& check);

  /// Throws InputError if the value is out of range in some patch.
  void operator()(const InputValues& input);

 private:
  const Description& description_;
  const RangeCheck& check_;
  Evaluator evaluate_;
};

/// Admits only runs for which a description's compiled code is valid: each ranged parameter lies within its range, and
/// the checks that were left open pass. It belongs to one thread.
class InputGuard {
 public:
  explicit InputGuard(const Description& description);

  /// Throws InputError for any other run.
  void operator()(const InputValues& input);

 private:
  const Description& description_;
  std::vector<RangeChecker> checkers_;
};

}  // namespace archipel

#pragma once

#include <functional>
#include <span>
#include <vector>

#include "expression/expr.hpp"

namespace archipel {

/// One step of patch_sum, patch_min or patch_max. patch_min passes over NaN, which stands for "never" in a time.
double reduced(Op op, double so_far, double next);

/// Plain evaluation, one operation at a time over all rows. It checks a scenario before anything is compiled.
class Evaluator {
 public:
  /// Gives the value of a time, state, input, memory or field in a row.
  using Leaves = std::function<double(const Node& leaf, std::size_t row)>;

  explicit Evaluator(const Expr& e);

  /// One value, or one for each row. They last until the next call.
  std::span<const double> operator()(const Leaves& leaves);

 private:
  struct Step {
    Expr node;
    std::vector<std::size_t> args;
    std::vector<std::size_t> last_use_of;  ///< Values that no later step reads.
    std::vector<double> values;
  };

  void work_out(Step& step, const Leaves& leaves) const;
  void calculate_rows(Step& step) const;
  void sum_links(Step& step) const;
  [[nodiscard]] double value(const Step& step, std::size_t row) const;
  [[nodiscard]] double argument(const Step& step, std::size_t which, std::size_t row) const;

  std::vector<Step> steps_;
};

}  // namespace archipel

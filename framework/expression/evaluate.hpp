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

  explicit Evaluator(const Expr& e) : Evaluator(std::vector{e}) {}
  /// What several expressions share is worked out once.
  explicit Evaluator(const std::vector<Expr>& all);

  /// Works out all expressions, and gives the values of the first: one, or one for each row. They last until the next
  /// call.
  std::span<const double> operator()(const Leaves& leaves);
  [[nodiscard]] std::size_t size() const { return roots_.size(); }
  /// Those of any of the expressions, as of the latest call.
  [[nodiscard]] std::span<const double> values_of(std::size_t which) const { return steps_[roots_[which]].values; }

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
  std::vector<std::size_t> roots_;
};

}  // namespace archipel

#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "expression/evaluate.hpp"
#include "scenario/scope.hpp"

namespace archipel {

/// An expression that shapes the landscape: the weight of each pair of patches, or whether each cell is habitat. It
/// reads parameters that have one value in a run, and quantities of the pair or cell.
class Formula {
 public:
  using Quantity = std::function<double(std::size_t item)>;

  struct Vocabulary {
    std::string what;   ///< "the kernel"
    std::string names;  ///< A sentence that lists the quantities.
    std::string swept;  ///< What to do in place of sweeping it. Empty if it may be swept.
    /// What `name`, or `name.member`, stands for. Nothing if it is no quantity.
    std::function<Quantity(const std::string& name, const std::string& member, const Place& place)> find;
    /// The same for a column of text, in the sense of `Names::text`. It may be left empty.
    std::function<Quantity(const std::string& name, const std::string& member, const Place& place,
                           const std::optional<std::string>& wanted)>
        find_text{};
  };

  Formula(Scope& scope, const Item& item, const Vocabulary& vocabulary);

  /// Its quantities are fields, numbered in the order in which `find` gave them.
  [[nodiscard]] const Expr& expression() const { return expression_; }
  /// From now on `evaluate` works out this expression of the quantities. It must be the same in all runs.
  void evaluate_instead(const Expr& other) { evaluator_ = Evaluator(other); }
  /// Sets `values` to those of the items from 0 on.
  void evaluate(std::span<double> values);
  [[nodiscard]] bool is_of_items() const { return !quantities_.empty(); }
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  class Reader;

  std::vector<Quantity> quantities_;
  std::string text_;
  Expr expression_;
  Evaluator evaluator_{0.0};
};

}  // namespace archipel

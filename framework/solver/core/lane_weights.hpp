// The weights of links that differ between runs. Each lane has its own, in a field with a row for each link, which the
// host fills as a run begins. So memory grows with the lanes, and not with the sweep.
#pragma once

#include <vector>

#include "codegen/lanes.hpp"
#include "expression/link_weights.hpp"

namespace archipel {

class LaneWeights {
 public:
  /// The field that holds them. The parameters are in the scenario's symbols.
  Expr field_for(Program& program, const LinkWeights::Pointer& weights, const std::vector<Expr>& parameters);
  /// From now on runs may begin, so it is too late to ask for new weights.
  void close() { is_closed_ = true; }

  /// Gives the lanes the weights for the values in their fields `inputs`.
  void fill(const Lanes& lanes, Mask which, const std::vector<Expr>& inputs) const;

 private:
  struct Entry {
    LinkWeights::Pointer weights;
    std::vector<Expr> parameters;
    Expr field;
    /// 1 once the field is filled, and then the parameters that it was filled for. The next run often has the same.
    Expr filled_for;
  };

  std::vector<Entry> entries_;
  bool is_closed_ = false;
};

/// The weights of a lowered link sum, in one lane.
class WeightsOfSum {
 public:
  WeightsOfSum(const Expr& sum, const Lanes& lanes, std::size_t lane);
  double operator[](std::size_t link) const { return first_[link * stride_]; }

 private:
  const double* first_;
  std::size_t stride_ = 1;
};

}  // namespace archipel

// The random counts of one leap.
//
// A count costs less the more are drawn in one call. So a first kernel writes down what is to be drawn, the host draws
// it for all lanes and patches together, and the step reads the counts. In a large landscape the step itself asks for
// them, a register at a time, so that threads can share the work. Both ways give the same counts.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "solver/core/runs.hpp"
#include "solver/core/workspace.hpp"

namespace archipel {

class LeapCounts {
 public:
  explicit LeapCounts(Workspace& workspace);

  /// Begins to divide the individuals of a state, which is a field.
  void divide(const Expr& state);
  /// Takes each of those who are left with this probability.
  Expr take_share(const Expr& share, const Draw& draw);
  Expr poisson(const Expr& mean, const Draw& draw);
  /// Takes the marks that go with the means, and gives the block with which the step begins.
  Block finish(Block marks);

  /// Call it before the step.
  void draw(Runs& runs) const;

 private:
  struct Request {
    Expr count;  ///< Until it is drawn, it holds the share or the mean. It is 0 where nothing need be drawn.
    Expr uniform;
    std::optional<Expr> left;  ///< For a binomial count: a field with the individuals who are not yet taken.
  };

  Expr request(const Expr& argument, const Expr& most_mean, const Draw& draw, const std::optional<Expr>& left);
  static void draw_all(const Runs& runs, const Request& request);
  /// A place is counted from the start of any field.
  static void draw_at(const Lanes& lanes, const Request& request, std::span<const std::size_t> places);

  Workspace& workspace_;
  bool is_in_step_;
  Expr state_;                ///< That is being divided,
  std::optional<Expr> left_;  ///< and what is left of it once a share has been taken.
  Block requesting_;
  Kernel request_;
  std::vector<Request> requests_;
};

}  // namespace archipel

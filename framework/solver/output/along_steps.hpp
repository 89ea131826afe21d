// Means, greatest values and first times, followed between the ends of each step.
#pragma once

#include <vector>

#include "solver/events/scan.hpp"

namespace archipel {

class AlongSteps {
 public:
  /// The signals have their switches frozen. `counts` is in terms of fields, and holds or not for a whole step.
  struct Request {
    Op op;  ///< time_mean, time_max, or first_time, whose signal is a margin.
    Expr signal;
    Expr counts;
    Expr result;    ///< A field: the integral, the greatest value, or NaN until the margin has turned positive.
    Expr weight{};  ///< A field for the length of the integral.
  };

  AlongSteps(Workspace& workspace, const std::vector<Request>& requests);

  /// Takes in the step that has just been taken.
  void follow(Runs& runs, Mask lanes) const;

 private:
  /// A greatest value or a first time, which is looked for on a piece where the bounds say that it may lie.
  struct Search {
    Request request;
    const KeptCurve* kept;
    Expr is_open;  ///< A field: the search on this piece is still to be made.
    Expr point;    ///< A field for a first time: where on the piece it lies, or infinity.
  };

  void add(const Request& request);
  void finish();
  const Curve& follow_value(const Expr& signal, const Expr& counts);
  static void search_on_host(const Search& wanted, const Lanes& lanes, std::size_t lane);

  Workspace& workspace_;
  Scan scan_;
  std::vector<Request> means_;
  std::vector<Search> searches_;
  Flag is_near_;
  Flag needs_host_;
  Kernel search_;
  Kernel note_times_;
};

}  // namespace archipel

// Means, greatest values and first times, followed between the ends of each step.
#pragma once

#include <vector>

#include "solver/events/scan.hpp"

namespace archipel {

class AlongSteps {
 public:
  explicit AlongSteps(Workspace& workspace) : workspace_(workspace), scan_(workspace, true, nullptr) {}

  // The signals have their switches frozen. `counts` is in terms of fields, and holds or not for a whole step. The
  // other arguments are fields.

  void add_mean(const Expr& signal, const Expr& counts, const Expr& total, const Expr& weight);
  void add_greatest(const Expr& signal, const Expr& counts, const Expr& best);
  /// `found` is NaN until the margin has turned positive.
  void add_first_time(const Expr& margin, const Expr& found);
  void finish();

  /// Takes in the step that has just been taken.
  void follow(Runs& runs, Mask lanes) const;

 private:
  struct Mean {
    Expr signal;
    Expr counts;
    Expr total;
    Expr weight;
  };
  /// A greatest value or a first time, which is looked for on a piece where the bounds say that it may lie.
  struct Search {
    Op op;
    Expr signal;
    Expr counts;
    Expr found;
    const KeptCurve* kept;
    Expr is_open;  ///< A field: the search on this piece is still to be made.
    Expr point;    ///< A field for a first time: where on the piece it lies, or infinity.
  };

  const Curve& follow_value(const Expr& signal, const Expr& counts);
  static void search_on_host(const Search& wanted, const Lanes& lanes, std::size_t lane);

  Workspace& workspace_;
  Scan scan_;
  std::vector<Mean> means_;
  std::vector<Search> searches_;
  Flag is_near_;
  Flag needs_host_;
  Kernel search_;
  Kernel note_times_;
};

}  // namespace archipel

// Divides emigrants multinomially among the links of their patch, as one uniform number decides.
//
// From the last link down, each takes its share of those who remain. A few are quicker to send one by one. Parties from
// several patches and runs are gathered and go through this together, so that their counts are drawn in one call.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "migration/routes.hpp"
#include "random/counts.hpp"

namespace archipel {

class Scatter {
 public:
  /// The values of a run are `stride` apart from one patch to the next.
  Scatter(const Routes& routes, std::size_t stride);

  /// Takes the emigrants of one run. They are all in `state` after the next `finish`.
  void add(Routes::Totals totals, const double* emigrants, const double* uniforms, double* state);
  void finish();

 private:
  struct Party {
    Routes::Totals totals;
    double* state;
    std::size_t from;
    double left;
    std::size_t link;  ///< The next to take its share, counted within the patch. With 0 they go one by one.
  };

  void arrive(double* state, std::size_t patch, double count) const { state[patch * stride_] += count; }
  void set_out(Routes::Totals totals, double* state, std::size_t from, double emigrants, double origin);
  void send_next(const double* uniforms);

  const Routes& routes_;
  std::size_t stride_;
  std::vector<std::uint64_t> senders_;  ///< A bit for each patch of the run that is being added.
  std::size_t size_ = 0;
  std::array<Party, most_counts> parties_;
  std::array<double, most_counts> origins_;
  std::array<double, most_counts> spare_;  ///< The second of each party's pair of uniform numbers.
};

}  // namespace archipel

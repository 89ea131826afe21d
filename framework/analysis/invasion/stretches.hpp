// Runs the differential equations over one stretch: the residents alone, or with the linear equations of the invaders.
//
// A rare invader may grow by e^1000 in a season. So its vector v keeps its length, under v' = J v - g v with
// g = v.Jv/v.v, and the integral of g is the logarithm of its growth.
#pragma once

#include <array>
#include <memory>
#include <mutex>

#include "analysis/invasion/stages.hpp"
#include "solver/runner.hpp"

namespace archipel::invader {

/// The absolute tolerance of a vector of the length 1. One part may fall far behind another in one season and lead in
/// the next.
constexpr double column_atol = 1e-60;

/// Vectors of the invaders. Each stands for its column times the exponential of its logarithm.
struct Columns {
  Eigen::MatrixXd values;
  Vector logarithms;

  /// Gives each column that is not 0 the length 1.
  void normalise();
};

/// How to carry vectors of the invaders over a stretch.
struct Passage {
  double factor = 1;         ///< Of the new cases.
  bool is_backward = false;  ///< Then the transposed matrix is applied, and the residents are given at the end.
  double rtol = 0;           ///< It is added to the tightest tolerance.
  double atol = 0;           ///< So is this.
  bool is_at_rest = false;   ///< Whether the residents are known to stay as they are.
};

/// It belongs to one thread, and its copies share the machine code.
class Stretches {
 public:
  Stretches(const Equations& equations, const ProgressReporter& progress);
  Stretches(const Stretches& other)
      : equations_(other.equations_), progress_(other.progress_), shared_(other.shared_) {}
  Stretches& operator=(const Stretches&) = delete;
  ~Stretches() = default;

  struct Run {
    std::optional<Vector> residents;  ///< At the end. Nothing if they blow up, or the effort does not suffice.
    std::size_t effort = 0;           ///< As a runner counts it.
  };
  Run residents(const Vector& start, const ParameterValues& parameters, const Stage& stretch, std::size_t most_effort);

  /// Gives the residents at the other end, or nothing if the solver gives up. Throws Unanswered if invaders arise from
  /// none.
  std::optional<Vector> carry(Columns& columns, const Vector& residents, const ParameterValues& parameters,
                              const Stage& stretch, const Passage& passage);

 private:
  /// `columns` carries a whole matrix forward, with a column on each lane. The others are for one run at a time.
  enum class Kind { residents, columns, forward, backward, forward_at_rest, backward_at_rest };
  static constexpr std::size_t kinds = 6;
  struct Shared {
    std::mutex mutex;
    std::array<std::shared_ptr<const CompiledModel>, kinds> compiled;
  };

  [[nodiscard]] Description description_of(Kind kind) const;
  Runner& runner(Kind kind);

  const Equations& equations_;
  const ProgressReporter& progress_;
  std::shared_ptr<Shared> shared_;
  std::array<std::optional<Runner>, kinds> runners_;
};

/// The feeders are the states that are known to be the cause.
[[noreturn]] void refuse_arrivals(const std::vector<std::string>& feeders = {});

}  // namespace archipel::invader

#pragma once

#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <tuple>
#include <utility>

#include "analysis/study/study.hpp"
#include "solver/runner.hpp"

namespace archipel {

using Dense = Eigen::MatrixXd;

/// What a mapping takes besides the states. The duration says which mapping is meant: the rates of an autonomous ODE,
/// or else the period map, which is the solution after that time.
struct MappingInputs {
  ParameterValues parameters;
  double duration = 0;  ///< 0 for the rates.

  [[nodiscard]] bool is_rates() const { return duration == 0; }
  [[nodiscard]] bool is_period_map() const { return !is_rates(); }
};

/// Evaluates a study's mappings. Nothing comes back where one has no finite value. It belongs to one thread, and its
/// copies share the machine code.
class System {
 public:
  struct Linear {
    Vector value;
    Dense derivatives;           ///< Along each direction.
    std::vector<Vector> others;  ///< The values for the other inputs.
  };
  struct Image {
    Vector value;
    Vector measures;  ///< The states before the pulse, or their extremes.
  };

  /// Pieces of a period, each from its own states. Their times are shares of the duration.
  struct Segments {
    Dense states;
    std::vector<double> starts;
    std::vector<double> ends;
  };
  /// As an image, with a column for each segment.
  struct Images {
    Dense values;
    Dense measures;
  };
  struct Shots {
    Dense ends;
    Dense derivatives;          ///< The Jacobians of the segments, side by side.
    std::vector<Dense> others;  ///< The ends for the other inputs.
    Vector log_volumes;         ///< The integral of the divergence, or NaN where Liouville's formula does not hold.
  };

  /// A segment keeps the relative accuracy of a state down to this size.
  static constexpr double least_state = 1e-250;

  explicit System(const Study& given);
  System(const System& other)
      : study(other.study),
        shared_(other.shared_),
        greatest_effort_(other.greatest_effort_),
        greatest_shot_(other.greatest_shot_) {}
  System& operator=(const System&) = delete;
  ~System() = default;

  /// The inputs for fixed points, or for cycles that take this many periods.
  [[nodiscard]] MappingInputs inputs(ParameterValues parameters, std::size_t cycle = 1) const;

  std::optional<Image> image(const Vector& x, const MappingInputs& inputs, bool with_extremes = false);
  std::optional<Images> images(const Segments& segments, const MappingInputs& inputs, bool with_extremes = false);
  /// Compiles what the extremes of limit cycles need. If that is cancelled, it is left for when they are asked for.
  void prepare_extremes();
  /// The rates of an autonomous ODE at each column.
  std::optional<Dense> rates(const Dense& states, const ParameterValues& parameters);
  /// Each column of each Jacobian takes one lane, and so does each segment for each of the other inputs. The Jacobians
  /// are accurate for changes that are measured in the `units` of the nodes, or in any for states that are faint.
  std::optional<Shots> shot(const Segments& segments, const MappingInputs& inputs,
                            const std::vector<MappingInputs>& others, const Dense& units,
                            const std::vector<bool>& is_faint);
  /// Each direction and each of the other inputs takes one lane. With no directions given, the result is the Jacobian.
  std::optional<Linear> linearised(const Vector& x, const MappingInputs& inputs,
                                   const std::vector<MappingInputs>& others = {}, const Dense* directions = nullptr);
  /// Where the user's own run ends, from its own start or this one.
  std::optional<Vector> simulated(const ParameterValues& parameters, const Vector* start = nullptr);

  /// While it lasts, differential equations are integrated with this relative tolerance, if it is looser.
  class Roughly {
   public:
    Roughly(System& system, double rtol) : system_(system), before_(std::exchange(system.rtol_, rtol)) {}
    ~Roughly() { system_.rtol_ = before_; }
    Roughly(const Roughly&) = delete;
    Roughly& operator=(const Roughly&) = delete;

   private:
    System& system_;
    double before_;
  };

  /// A wild guess can make the equations very stiff, so a Jacobian that takes many times the effort of any before
  /// counts as having no value. Guesses made in bulk are given still less, and set no new standard. They are
  /// also integrated only roughly.
  void set_guessing(bool is_guessing) { is_guessing_ = is_guessing; }
  [[nodiscard]] bool is_guessing() const { return is_guessing_; }

  /// Whether this entry of the states can have troughs, as it never passes through 0 within a period.
  [[nodiscard]] bool keeps_sign(Eigen::Index entry) const {
    return shared_->keeps_sign[static_cast<std::size_t>(entry / study.patches())];
  }

  const Study& study;

 private:
  enum class Kind { plain_run, value, extremes, with_tangent };
  /// With the longest duration, as a power of 16; the least for the rates.
  using Key = std::pair<Kind, int>;
  struct Code {
    std::mutex mutex;  ///< Held while it is compiled. Other code can be compiled meanwhile.
    std::shared_ptr<const CompiledModel> model;
  };
  struct Shared {
    std::vector<bool> keeps_sign;
    bool has_divergence = false;
    std::mutex mutex;
    std::map<Key, Code> compiled;
  };

  /// The code for runs up to this duration, which is 0 for the rates.
  Runner& runner(Kind kind, double duration);
  [[nodiscard]] bool follows_troughs(const Dense& states) const;
  /// For a run from one share of the duration to another.
  [[nodiscard]] double input_of(const MappingInputs& inputs, double start, double end, double atol,
                                std::size_t which) const;
  [[nodiscard]] double longest_of(const Segments& segments, const MappingInputs& inputs) const;
  [[nodiscard]] bool has_pulse(double start, double end, const ParameterValues& parameters) const;
  /// As a runner does, but the caller can cancel it.
  std::size_t simulate(Runner& code, Runner::Job job, std::size_t most_effort = SIZE_MAX);
  /// The same for a Jacobian of a period map. Says whether it was done with a reasonable effort, beside the
  /// `greatest` so far.
  bool simulate_within_reason(Runner& code, Runner::Job job, std::optional<std::size_t>& greatest, bool is_guess);
  [[nodiscard]] std::shared_ptr<const CompiledModel> compile(const Key& key) const;

  std::shared_ptr<Shared> shared_;
  /// The last of the user's runs, by their parameters and then any start. Several parts of an analysis ask for the
  /// same.
  std::deque<std::pair<std::vector<double>, std::optional<Vector>>> last_runs_;
  std::map<Key, Runner> runners_;
  std::optional<std::size_t> greatest_effort_;
  std::optional<std::size_t> greatest_shot_;  ///< The same for all segments of an orbit.
  bool is_guessing_ = false;
  double rtol_ = 0;
};

/// Up to this many states in all patches, Jacobians are dense matrices. One takes a run for each state, and its
/// decomposition a time that grows as the cube of their number.
constexpr Eigen::Index most_dense = 300;
/// Whether it needs the methods of `large`, which form no dense matrix.
inline bool is_large(const Study& study) { return study.size() > most_dense; }

}  // namespace archipel

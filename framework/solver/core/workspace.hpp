// The fields that every part of the solver shares, and the step from a scenario's symbols to them.
//
// Each part is built once, when it adds its fields and kernels to the workspace's program. From then on it is
// read-only, and all that changes during a run lives in the lanes.
#pragma once

#include <limits>
#include <list>
#include <optional>
#include <unordered_map>
#include <vector>

#include "codegen/program.hpp"
#include "description/description.hpp"
#include "expression/calculus.hpp"
#include "expression/rewrite.hpp"
#include "solver/core/lane_weights.hpp"
#include "solver/core/watched.hpp"

namespace archipel {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// The greatest, or NaN if one is.
Expr greatest_of(std::vector<Expr> values);

/// A point on a solution.
struct Moment {
  Expr time;
  std::vector<Expr> states;
  Expr side = 1.0;  ///< Where a delay meets a jump in the past, 1 reads the value after it and -1 the one before.
};

/// A field with a value for each state in each patch, which kernels treat whole or state by state.
struct StateField {
  Expr whole;
  std::vector<Expr> each;
};

/// The solution over the last step, as a polynomial in the share s of the step that has passed:
///   origin + s (c0 + (1 - s) (c1 + s (c2 + (1 - s) (c3 + ...))))
struct DenseOutput {
  Expr start;
  Expr length;
  Expr
      reach;  ///< The share that counts: 1, unless an event cut the step short, or a patch with its own time took none.
  StateField origin;
  std::vector<StateField> coefficients;

  [[nodiscard]] Moment at(const Expr& share) const;
  /// The coefficients of the powers of s, for one state.
  [[nodiscard]] std::vector<Expr> powers(std::size_t state) const;
  /// Of one state, over the whole step.
  [[nodiscard]] Interval bounds(std::size_t state) const;
};

struct FinishedProgram {
  Program program;
  Kernel open;
  Kernel derive;
};

class Workspace {
 public:
  /// The parts of the solver that draw random numbers, beside the scenario's expressions. Each draw takes the next key,
  /// so this order decides which numbers a seed gives, and must never change.
  enum class Drawer { pulses, events, steps };

  Workspace(const Description& scenario, const MethodTraits& chosen, Use per_run, bool patch_times);

  [[nodiscard]] Moment now() const { return {patch_time, states.each}; }
  /// The same, for what is only done when all patches are at one time.
  [[nodiscard]] Moment now_together() const { return {time, states.each}; }
  [[nodiscard]] Moment probe() const { return {probe_time, probe_states.each, probe_side}; }
  /// The assignments that put the probe at a moment.
  [[nodiscard]] Block probing(const Moment& moment) const;

  /// The expression in terms of fields. What holds still during a run is worked out beforehand, by `derived`.
  std::vector<Expr> lowered(const std::vector<Expr>& all, const Moment& moment);
  Expr lowered(const Expr& e, const Moment& moment) { return lowered(std::vector{e}, moment).front(); }
  Expr lowered(const Expr& e);
  /// The same for what is needed just once, with nothing worked out beforehand.
  Expr lowered_once(const Expr& e);

  /// A link sum with its weights as kernels read them. What is sent stays as it is.
  Expr with_weights_in_field(const Expr& sum);

  StateField state_field();
  /// A new field that has this value, of the inputs alone, at the start of each run.
  Expr field_from(const Expr& first, std::size_t rows = 0);
  /// The same, with a value for each patch if they keep their own times.
  Expr step_field(const Expr& first = 0.0) { return field_from(first, patch_time->rows); }
  [[nodiscard]] bool has_patch_times() const { return patch_time != time; }
  /// The greatest value among the patches that take their steps together. For a condition, whether it holds in any.
  [[nodiscard]] Expr worst(const Expr& e) const { return has_patch_times() ? e : over_rows(Op::patch_max, e); }
  void set_time(Block& block, const Expr& value) const;

  /// A draw with a purpose of its own, not yet lowered.
  Draw draw(Drawer drawer, const Expr& count = draw_counter_symbol(), Chance::Reach reach = Chance::Reach::each_patch);
  /// Asks for the dense output. The stepper computes it only if some part has asked.
  const DenseOutput& dense_output() { return dense_output_past(-infinity); }
  /// The same for the steps that go past a time, which may be a field.
  const DenseOutput& dense_output_past(const Expr& when);
  /// Whether a step that ends at this time needs its dense output.
  [[nodiscard]] Expr needs_dense_output(const Expr& finish) const {
    return dense_output_from_ == -infinity ? 1.0 : dense_output_from_ < finish;
  }
  [[nodiscard]] const std::optional<DenseOutput>& kept_dense_output() const { return dense_output_; }
  /// The stepper is about to be built, so it is too late to ask for the dense output from now on.
  void close_requests() { takes_requests_ = false; }
  /// Ends the program with the kernels for `opening` and `derived`. What is added later goes into its continuation.
  FinishedProgram finish_program();

  /// How far another time may be from this one and still be the same instant.
  [[nodiscard]] Expr slack(const Expr& at) const {
    return instant * greater(absolute(at), std::abs(description.start));
  }
  [[nodiscard]] double span() const { return description.end - description.start; }
  /// The moment with no bounded state below zero.
  [[nodiscard]] Moment bounded(Moment moment) const;

  const Description& description;
  const MethodTraits& method;
  Program program;
  Use once_a_run;  ///< For kernels that each run calls once. With many runs even these are called often.
  Block opening;   ///< What starts a run.
  Block derived;   ///< What follows from the inputs and the parameters that events set.
  /// What the measures and conditions must see after each event, if the method is driven by events.
  std::vector<Watched> watched;

  std::vector<Expr> inputs;
  LaneWeights link_weights;
  std::vector<Expr> event_parameters;
  Leeway leeway;    ///< That of the solver's options, lowered.
  Expr time;        ///< All patches have reached it.
  Expr patch_time;  ///< The same field, unless each patch keeps its own time between the instants that concern all.
  Expr draw_counter;
  StateField states;
  // The probe is a moment in memory, where the rates and plug-ins are evaluated.
  Expr probe_time;
  Expr probe_side;
  Expr probe_length;  ///< The rates there are multiplied by this length of time.
  StateField probe_states;

 private:
  /// What has been lowered at one moment. Many expressions may share a large part, such as a sum over all states.
  struct Lowering {
    Moment moment;
    Rewriter rewriter;
  };

  Rewriter lowering(const Moment& moment, bool beforehand);
  Rewriter& lowering_at(const Moment& moment);
  Expr worked_out_beforehand(const Expr& e);

  std::size_t draws_made_ = 0;
  Drawer last_drawer_ = Drawer::pulses;
  bool takes_requests_ = true;
  std::optional<DenseOutput> dense_output_;
  Expr dense_output_from_ = infinity;
  std::unordered_map<Expr, Expr> derived_fields_;
  std::list<Lowering> recent_;  ///< The latest first.
  std::optional<Rewriter> now_;
  std::optional<Rewriter> once_;
};

}  // namespace archipel

// Whether some states grow when rare, at one set of parameters.
//
// Near the residents' solution, the invaders follow v' = (F - V) v between their jumps, where F gives the new cases.
// R0 is the number by which F must be divided to make the growth rate 0. With constant coefficients that is the
// spectral radius of F V^-1 (van den Driessche and Watmough), and with periodic ones it is the R0 of Bacaer and of Wang
// and Zhao.
#pragma once

#include "analysis/invasion/period_map.hpp"

namespace archipel::invader {

struct Answer {
  Orbit residents;
  Growth growth;
  double r0 = std::nan("");  ///< Infinite if the invaders do not decline even without new cases.
};

/// It belongs to one thread, and its copies share the machine code.
class Invader {
 public:
  Invader(const Equations& equations, const ProgressReporter& progress);

  /// Without `in_full`, it leaves out R0 and the shares. Throws Unanswered.
  Answer answer(const ParameterValues& parameters, const Timing& timing, bool in_full);

  /// For a map in which every state invades: the matrix of one period, unless it has too many entries. Arrivals from
  /// outside are no part of it.
  std::optional<ScaledMatrix> projection(const ParameterValues& parameters, const Timing& timing);

  std::function<void(const std::string& text)> activity{};  ///< If it is set, it is told how far the work has come.

 private:
  struct JumpSlopes {
    Slopes slopes;
    PatchValues arrivals;
    bool is_constant;  ///< Whether it has the same matrix throughout a period.
    std::shared_ptr<const perron::HubMatrix> matrix{};
  };

  void at_equilibrium(Answer& answer, const ParameterValues& parameters, bool in_full);
  void over_period(Answer& answer, const ParameterValues& parameters, bool in_full);
  /// The transitions, and the new cases.
  std::vector<perron::HubMatrix> rates_at(const Moment& moment);
  std::shared_ptr<const perron::HubMatrix> jump_matrix(std::size_t number, const Moment& moment);
  [[nodiscard]] perron::Settings settings(bool with_shares = false) const;

  const Equations& equations_;
  const ProgressReporter& progress_;
  Residents residents_;
  Slopes rates_;
  PatchValues arrivals_;
  std::vector<JumpSlopes> jumps_;
};

/// The study's period and origin at these parameters.
Timing timing_of(const Study& study, const ParameterValues& parameters);

}  // namespace archipel::invader

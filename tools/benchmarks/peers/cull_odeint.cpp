// cull-sweep.yaml by hand: Boost.odeint's Dormand-Prince 5 with dense output under TBB. Each crossing is found by the
// method of false position.
#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <cmath>

#include "peer.hpp"

namespace {

namespace ode = boost::numeric::odeint;

constexpr std::size_t patches = 8;
using State = std::array<double, patches>;

constexpr double capacity = 100, threshold = 60, end = 50;

double excess(const State& x) { return *std::max_element(x.begin(), x.end()) - threshold; }

/// The time in the last step, before `late`, at which the threshold is reached. `x` goes from the state at `late` to
/// the state at that time.
template <class Stepper>
double crossing(Stepper& stepper, double late, State& x) {
  constexpr double close_enough = 1e-11;
  double early = stepper.previous_time(), time = late;
  double at_early = excess(stepper.previous_state()), at_late = excess(x);
  for (double at_time = at_late; std::abs(at_time) > close_enough;) {
    time = (early * at_late - late * at_early) / (at_late - at_early);
    stepper.calc_state(time, x);
    at_time = excess(x);
    if (at_time > 0) {
      late = time;
      at_late = at_time;
    } else {
      early = time;
      at_early = at_time;
    }
  }
  return time;
}

State run(double r, double rate, double rtol) {
  const auto derivatives = [=](const State& x, State& change, double) {
    for (std::size_t i = 0; i < patches; ++i) {
      const double around = (x[(i + 1) % patches] + x[(i + patches - 1) % patches]) / 2;
      change[i] = r * x[i] * (1 - x[i] / capacity) + rate * (around - x[i]);
    }
  };
  // It takes a hundredth of the tolerance to end within it.
  auto stepper = ode::make_dense_output(rtol * 1e-4, rtol * 1e-2, ode::runge_kutta_dopri5<State>());
  State x;
  for (std::size_t i = 0; i < patches; ++i) x[i] = 5 * static_cast<double>(i + 1);
  stepper.initialize(x, 0.0, 0.05);
  for (;;) {
    const double reached = std::min(stepper.do_step(derivatives).second, end);
    stepper.calc_state(reached, x);
    if (excess(x) > 0) {
      const double time = crossing(stepper, reached, x);
      *std::max_element(x.begin(), x.end()) /= 2;
      stepper.initialize(x, time, stepper.current_time_step());
    } else if (reached == end) {
      return x;
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  const auto args = peer::arguments(argc, argv, 3, "cull_odeint N RTOL OUT  (N x N runs)");
  const std::size_t n = std::stoul(args[0]);
  const double rtol = std::stod(args[1]);
  std::vector<State> finals(n * n);
  tbb::parallel_for(std::size_t{0}, finals.size(), [&](std::size_t i) {
    finals[i] = run(peer::on_axis(0.3, 1, i / n, n), peer::on_axis(0.01, 0.1, i % n, n), rtol);
  });
  peer::save(finals, args[2]);
}

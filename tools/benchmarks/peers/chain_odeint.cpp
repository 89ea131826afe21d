// chain-sweep.yaml by hand: Boost.odeint under TBB. RKF78 is faster here than Dormand-Prince 5.
#include <tbb/parallel_for.h>

#include <array>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <cmath>

#include "peer.hpp"

namespace {

namespace ode = boost::numeric::odeint;
using State = std::array<double, 5>;

constexpr double r = 0.275, capacity = 1, threshold = 0.25, end = 500;

void pulse(State& x, double keep) {
  State out;
  for (std::size_t i = 0; i < x.size(); ++i) {
    out[i] = (1 - keep) * x[i];
    x[i] *= keep;
  }
  x[0] += out[1] / 2;
  x[1] += out[0] + out[2] / 2;
  x[2] += (out[1] + out[3]) / 2;
  x[3] += out[4] + out[2] / 2;
  x[4] += out[3] / 2;
}

State run(double rate, double period, double rtol) {
  const auto derivatives = [](const State& x, State& dx, double) {
    for (std::size_t i = 0; i < x.size(); ++i) dx[i] = r * x[i] * (x[i] / threshold - 1) * (1 - x[i] / capacity);
  };
  const double keep = std::exp(-rate * period);
  auto stepper = ode::make_controlled(rtol * 1e-2, rtol, ode::runge_kutta_fehlberg78<State>());
  State x{1, 0, 0, 0, 1};
  double t = 0, step = 0.1;
  for (int k = 1; t < end; ++k) {
    const double stop = std::fmin(k * period, end);
    while (t < stop) {
      const bool last = t + step >= stop;
      double h = last ? stop - t : step;
      if (stepper.try_step(derivatives, x, t, h) == ode::success && last) {
        t = stop;
        step = std::fmax(step, h);
      } else {
        step = h;
      }
    }
    if (k * period <= end) pulse(x, keep);
  }
  return x;
}

}  // namespace

int main(int argc, char** argv) {
  const auto args = peer::arguments(argc, argv, 3, "chain_odeint N RTOL OUT  (N x N runs)");
  const std::size_t n = std::stoul(args[0]);
  const double rtol = std::stod(args[1]);
  std::vector<State> finals(n * n);
  tbb::parallel_for(std::size_t{0}, finals.size(), [&](std::size_t i) {
    finals[i] = run(peer::on_axis(0.005, 0.05, i / n, n), peer::on_axis(0.5, 10, i % n, n), rtol);
  });
  peer::save(finals, args[2]);
}

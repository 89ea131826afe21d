// seasonal-ring.yaml by hand: Boost.odeint's RKF78 under TBB, with one sine for each evaluation of the rates.
#include <tbb/parallel_for.h>

#include <array>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <cmath>
#include <numbers>

#include "peer.hpp"

namespace {

namespace ode = boost::numeric::odeint;

constexpr std::size_t patches = 8;
using State = std::array<double, 2 * patches>;  // The prey in each patch, then the predators.

constexpr double r = 1, capacity = 1, a = 2, b = 1, c = 0.5, death = 0.25, year = 5, end = 80;

State run(double rate, double seasonality, double rtol) {
  const auto derivatives = [=](const State& state, State& change, double t) {
    const double* x = state.data();
    const double* y = x + patches;
    const double growth = r * (1 + seasonality * std::sin(2 * std::numbers::pi / year * t));
    for (std::size_t i = 0; i < patches; ++i) {
      const std::size_t left = (i + patches - 1) % patches, right = (i + 1) % patches;
      const double eaten = a * x[i] * y[i] / (1 + b * x[i]);
      change[i] = growth * x[i] * (1 - x[i] / capacity) - eaten + rate * ((x[left] + x[right]) / 2 - x[i]);
      change[patches + i] = c * eaten - death * y[i] + rate * ((y[left] + y[right]) / 2 - y[i]);
    }
  };
  State state{};
  for (std::size_t i = 0; i < patches; ++i) state[i] = 0.2 + 0.1 * static_cast<double>(i + 1);
  state[patches] = 0.3;
  const auto stepper = ode::make_controlled(rtol * 1e-2, rtol, ode::runge_kutta_fehlberg78<State>());
  ode::integrate_adaptive(stepper, derivatives, state, 0.0, end, 0.1);
  return state;
}

}  // namespace

int main(int argc, char** argv) {
  const auto args = peer::arguments(argc, argv, 3, "seasonal_odeint N RTOL OUT  (N x N runs)");
  const std::size_t n = std::stoul(args[0]);
  const double rtol = std::stod(args[1]);
  std::vector<State> finals(n * n);
  tbb::parallel_for(std::size_t{0}, finals.size(), [&](std::size_t i) {
    finals[i] = run(peer::on_axis(0.01, 0.5, i / n, n), peer::on_axis(0, 0.8, i % n, n), rtol);
  });
  peer::save(finals, args[2]);
}

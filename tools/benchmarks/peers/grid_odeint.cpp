// grid-pulsed.yaml and grid-continuous.yaml by hand: Boost.odeint with OpenMP.
#include <omp.h>

#include <boost/numeric/odeint/external/openmp/openmp_range_algebra.hpp>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <cmath>
#include <functional>

#include "peer.hpp"

namespace {

namespace ode = boost::numeric::odeint;
using State = std::vector<double>;
using Dopri = ode::runge_kutta_dopri5<State, double, State, double, ode::openmp_range_algebra>;
using Stepper = ode::controlled_runge_kutta<Dopri>;

constexpr double r = 0.275, capacity = 1, threshold = 0.25, rate = 0.05, period = 5, end = 50, first_step = 0.2;

double growth(double x) { return r * x * (x / threshold - 1) * (1 - x / capacity); }

class Grid {
 public:
  explicit Grid(std::size_t n) : n_(n), share_(n * n), zeros_(n) {
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j) share_[i * n + j] = 1.0 / ((i > 0) + (i < n - 1) + (j > 0) + (j < n - 1));
    }
  }

  /// out = own(in) + gain * (what the four neighbours send)
  template <class Own>
  void spread(const State& in, State& out, double gain, Own own) const {
    const std::size_t n = n_;
#pragma omp parallel for
    for (std::size_t i = 0; i < n; ++i) {
      const double *x = &in[i * n], *share = &share_[i * n];
      const double *up = i > 0 ? x - n : zeros_.data(), *share_up = i > 0 ? share - n : share;
      const double *down = i < n - 1 ? x + n : zeros_.data(), *share_down = i < n - 1 ? share + n : share;
      double* __restrict row = &out[i * n];
      const auto cell = [&](std::size_t j, double sides) {
        row[j] = own(x[j]) + gain * (up[j] * share_up[j] + down[j] * share_down[j] + sides);
      };
      cell(0, x[1] * share[1]);
      for (std::size_t j = 1; j < n - 1; ++j) cell(j, x[j - 1] * share[j - 1] + x[j + 1] * share[j + 1]);
      cell(n - 1, x[n - 2] * share[n - 2]);
    }
  }

 private:
  std::size_t n_;
  State share_;  ///< Of a patch's emigrants, for each of its neighbours.
  State zeros_;
};

State initial_state(std::size_t n) {
  State x(n * n);
  for (std::size_t i = 0; i < n; ++i) {
    const double wave = 0.4 * std::sin(0.05 * static_cast<double>(i + 1));
    for (std::size_t j = 0; j < n; ++j) x[i * n + j] = 0.4 + wave * std::cos(0.07 * static_cast<double>(j + 1));
  }
  return x;
}

void run_pulsed(const Grid& grid, Stepper& stepper, State& x) {
  const auto derivatives = [](const State& in, State& change, double) {
#pragma omp parallel for
    for (std::size_t i = 0; i < in.size(); ++i) change[i] = growth(in[i]);
  };
  const double keep = std::exp(-rate * period);
  State next(x.size());
  for (int k = 0; k * period < end; ++k) {
    stepper.reset();
    ode::integrate_adaptive(std::ref(stepper), derivatives, x, k * period, (k + 1) * period, first_step);
    grid.spread(x, next, 1 - keep, [=](double own) { return keep * own; });
    x.swap(next);
  }
}

void run_continuous(const Grid& grid, Stepper& stepper, State& x) {
  const auto derivatives = [&](const State& in, State& change, double) {
    grid.spread(in, change, rate, [](double own) { return growth(own) - rate * own; });
  };
  ode::integrate_adaptive(std::ref(stepper), derivatives, x, 0.0, end, first_step);
}

}  // namespace

int main(int argc, char** argv) {
  const auto args = peer::arguments(argc, argv, 4, "grid_odeint N continuous|pulsed RTOL OUT  (N x N patches)");
  const std::size_t n = std::stoul(args[0]);
  const double rtol = std::stod(args[2]);
  omp_set_schedule(omp_sched_static, 0);  // odeint leaves the schedule to the caller.
  const Grid grid(n);
  State x = initial_state(n);
  Stepper stepper = ode::make_controlled(rtol * 1e-2, rtol, Dopri());
  (args[1] == "pulsed" ? run_pulsed : run_continuous)(grid, stepper, x);
  peer::save(x, args[3]);
}

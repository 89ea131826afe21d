// The smooth sweeps with heyoka's Taylor method in batch mode, under TBB. To add one, list it in `main`.
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <heyoka/expression.hpp>
#include <heyoka/kw.hpp>
#include <heyoka/llvm_state.hpp>
#include <heyoka/math.hpp>
#include <heyoka/taylor.hpp>
#include <map>
#include <numbers>

#include "../peer.hpp"

namespace {

namespace hy = heyoka;
using Integrator = hy::taylor_adaptive_batch<double>;
using Terms = std::vector<hy::expression>;

struct Axis {
  double from;
  double to;
};

/// The lanes of a batch differ in the first axis, and share their value on the second.
struct Sweep {
  std::array<Axis, 2> axes;
  std::vector<double> start{};                                         // By state, then patch.
  std::vector<std::pair<hy::expression, hy::expression>> equations{};  // par[0] and par[1] are the axes.
  std::function<void(Integrator&, const std::vector<double>& firsts, double second)> advance{};
};

Terms variables(const std::string& name, std::size_t patches) {
  Terms all;
  for (std::size_t i = 0; i < patches; ++i) all.emplace_back(name + std::to_string(i));
  return all;
}

/// The change by migration at the rate 1.
hy::expression round_ring(const Terms& x, std::size_t i) {
  return 0.5 * (x[(i + x.size() - 1) % x.size()] + x[(i + 1) % x.size()]) - x[i];
}

auto straight_to(double end) {
  return [end](Integrator& integrator, const std::vector<double>&, double) { integrator.propagate_until(end); };
}

void pulse_along_chain(double* states, const std::vector<double>& keeps) {
  const std::size_t lanes = keeps.size();
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    std::array<double, 5> out{};
    for (std::size_t i = 0; i < out.size(); ++i) out[i] = (1 - keeps[lane]) * states[i * lanes + lane];
    const std::array in{out[1] / 2, out[0] + out[2] / 2, (out[1] + out[3]) / 2, out[4] + out[2] / 2, out[3] / 2};
    for (std::size_t i = 0; i < out.size(); ++i) states[i * lanes + lane] += in[i] - out[i];
  }
}

Sweep chain() {
  constexpr double r = 0.275, threshold = 0.25, end = 500;
  Sweep sweep{{{{0.005, 0.05}, {0.5, 10}}}, {1, 0, 0, 0, 1}};
  // Expanded, so that it has two products of series.
  for (const hy::expression& x : variables("x", 5))
    sweep.equations.emplace_back(x, x * (r * (1 + 1 / threshold) * x - r / threshold * hy::pow(x, 2.0) - r));
  sweep.advance = [=](Integrator& integrator, const std::vector<double>& rates, double period) {
    std::vector<double> keeps;
    for (const double rate : rates) keeps.push_back(std::exp(-rate * period));
    for (int k = 1; k * period <= end; ++k) {
      integrator.propagate_until(k * period);
      pulse_along_chain(integrator.get_state_data(), keeps);
    }
    integrator.propagate_until(+end);
  };
  return sweep;
}

Sweep predator_prey() {
  constexpr std::size_t patches = 8;
  Sweep sweep{{{{0.01, 0.5}, {0.12, 0.3}}}, std::vector<double>(2 * patches)};
  const Terms x = variables("x", patches), y = variables("y", patches);
  sweep.equations.resize(2 * patches);
  for (std::size_t i = 0; i < patches; ++i) {
    const hy::expression eaten = y[i] * (1.0 - hy::exp(-2.0 * x[i]));
    sweep.equations[i] = {x[i], x[i] - hy::pow(x[i], 2.0) - eaten + 0.02 * round_ring(x, i)};
    sweep.equations[patches + i] = {y[i], 0.5 * eaten - hy::par[1] * y[i] + hy::par[0] * round_ring(y, i)};
    sweep.start[i] = 0.2 + 0.1 * static_cast<double>(i + 1);
  }
  sweep.start[patches] = 0.3;
  sweep.advance = straight_to(80);
  return sweep;
}

Sweep seasonal_ring() {
  constexpr std::size_t patches = 8;
  Sweep sweep{{{{0.01, 0.5}, {0, 0.8}}}, std::vector<double>(2 * patches)};
  const Terms x = variables("x", patches), y = variables("y", patches);
  const hy::expression growth = 1.0 + hy::par[1] * hy::sin(2 * std::numbers::pi / 5 * hy::time);
  sweep.equations.resize(2 * patches);
  for (std::size_t i = 0; i < patches; ++i) {
    const hy::expression born = x[i] * y[i] / (1.0 + x[i]);
    sweep.equations[i] = {x[i], growth * (x[i] - hy::pow(x[i], 2.0)) - 2.0 * born + hy::par[0] * round_ring(x, i)};
    sweep.equations[patches + i] = {y[i], born - 0.25 * y[i] + hy::par[0] * round_ring(y, i)};
    sweep.start[i] = 0.2 + 0.1 * static_cast<double>(i + 1);
  }
  sweep.start[patches] = 0.3;
  sweep.advance = straight_to(80);
  return sweep;
}

std::vector<double> run(const Sweep& sweep, std::size_t n, double tolerance) {
  const std::uint32_t lanes = hy::recommended_simd_size<double>();
  const std::size_t size = sweep.start.size();
  std::vector<double> start;
  for (const double value : sweep.start) start.insert(start.end(), lanes, value);
  tbb::enumerable_thread_specific<Integrator> integrators(
      Integrator(sweep.equations, start, lanes, hy::kw::tol = tolerance, hy::kw::fast_math = true));
  std::vector<double> finals(n * n * size);
  tbb::parallel_for(std::size_t{0}, (n + lanes - 1) / lanes * n, [&](std::size_t batch) {
    const std::size_t row = batch / n * lanes, column = batch % n;
    std::vector<double> firsts;
    for (std::size_t lane = 0; lane < lanes; ++lane)
      firsts.push_back(peer::on_axis(sweep.axes[0].from, sweep.axes[0].to, std::min(row + lane, n - 1), n));
    const double second = peer::on_axis(sweep.axes[1].from, sweep.axes[1].to, column, n);
    Integrator& integrator = integrators.local();
    integrator.set_time(0.0);
    std::copy(start.begin(), start.end(), integrator.get_state_data());
    for (std::size_t i = 0; i < integrator.get_pars().size(); ++i)
      integrator.get_pars_data()[i] = i < lanes ? firsts[i] : second;
    sweep.advance(integrator, firsts, second);
    for (std::size_t lane = 0; lane < lanes && row + lane < n; ++lane) {
      for (std::size_t i = 0; i < size; ++i)
        finals[((row + lane) * n + column) * size + i] = integrator.get_state()[i * lanes + lane];
    }
  });
  return finals;
}

}  // namespace

int main(int argc, char** argv) {
  const std::map<std::string, Sweep (*)()> sweeps{
      {"chain", chain}, {"predator_prey", predator_prey}, {"seasonal_ring", seasonal_ring}};
  const auto args = peer::arguments(argc, argv, 4, "heyoka_sweeps MODEL N TOLERANCE OUT  (N x N runs)");
  peer::save(run(sweeps.at(args[0])(), std::stoul(args[1]), std::stod(args[2])), args[3]);
}

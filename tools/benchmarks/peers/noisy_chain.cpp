// noisy-chain.yaml by hand: the same scheme and step under TBB, with a generator for each range of runs.
#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include "peer.hpp"

namespace {

using State = std::array<double, 5>;

double drift(double x) { return 0.275 * x * (x / 0.25 - 1) * (1 - x); }

State after_pulse(const State& x) {
  const double keep = std::exp(-0.02 * 5);
  const State arriving{x[1] / 2, x[0] + x[2] / 2, (x[1] + x[3]) / 2, x[4] + x[2] / 2, x[3] / 2};
  State after;
  for (std::size_t i = 0; i < x.size(); ++i) after[i] = keep * x[i] + (1 - keep) * arriving[i];
  return after;
}

State run(std::mt19937_64& generator) {
  constexpr double step = 0.02;
  std::normal_distribution<double> shock(0, 0.2 * std::sqrt(step));
  State x{1, 0, 0, 0, 1};
  for (int k = 1; k <= 5000; ++k) {
    for (double& own : x) {
      const double before = drift(own);
      const double trial = own + before * step + own * shock(generator);
      own = std::max(0.0, trial + (drift(std::max(0.0, trial)) - before) * (step / 2));
    }
    if (k % 250 == 0) x = after_pulse(x);
  }
  return x;
}

}  // namespace

int main(int argc, char** argv) {
  const auto args = peer::arguments(argc, argv, 2, "noisy_chain RUNS OUT");
  std::vector<State> finals(std::stoul(args[0]));
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, finals.size(), 64), [&](const auto& range) {
    std::mt19937_64 generator(range.begin());
    for (std::size_t i = range.begin(); i < range.end(); ++i) finals[i] = run(generator);
  });
  peer::save(finals, args[1]);
}

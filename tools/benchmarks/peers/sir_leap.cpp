// leap-sir.yaml and leap-ring.yaml by hand: binomial tau-leaping under TBB, with a generator for each range of runs.
#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <random>

#include "peer.hpp"

namespace {

using Count = std::int64_t;

constexpr double contacts = 0.16, recovery = 0.077, migration = 0.01, end = 200;

Count binomial(std::mt19937_64& generator, Count trials, double probability) {
  return trials == 0 || probability == 0 ? 0 : std::binomial_distribution<Count>(trials, probability)(generator);
}

std::vector<Count> run_alone(std::mt19937_64& generator, Count size) {
  constexpr double step = 0.25;
  const double transmission = contacts / static_cast<double>(size);
  Count i = size / 100, s = size - i;
  for (double t = 0; t < end && i > 0; t += step) {
    const Count infected = binomial(generator, s, transmission * static_cast<double>(i) * step);
    i += infected - binomial(generator, i, recovery * step);
    s -= infected;
  }
  return {s, i, size - s - i};
}

std::vector<Count> run_ring(std::mt19937_64& generator, Count size, std::size_t patches) {
  constexpr double step = 0.5;
  const double transmission = contacts / static_cast<double>(size);
  std::vector<Count> now(3 * patches), next;
  std::fill_n(now.begin(), patches, size);
  for (std::size_t patch = 0; patch < patches; patch += 10) now[patches + patch] = size / 100;
  for (double t = 0; t < end; t += step) {
    next = now;
    for (std::size_t patch = 0; patch < patches; ++patch) {
      const std::size_t left = patch == 0 ? patches - 1 : patch - 1, right = patch + 1 == patches ? 0 : patch + 1;
      // The chance that an individual goes on to the next state.
      const std::array<double, 3> onward{transmission * static_cast<double>(now[patches + patch]) * step,
                                         recovery * step, 0};
      for (std::size_t state = 0; state < 3; ++state) {
        const std::size_t first = state * patches;
        const Count changed = binomial(generator, now[first + patch], onward[state]);
        const Count moved = binomial(generator, now[first + patch] - changed, migration * step / (1 - onward[state]));
        const Count leftward = binomial(generator, moved, 0.5);
        next[first + patch] -= changed + moved;
        next[first + left] += leftward;
        next[first + right] += moved - leftward;
        if (state < 2) next[first + patches + patch] += changed;
      }
    }
    now.swap(next);
  }
  return now;
}

}  // namespace

int main(int argc, char** argv) {
  const auto args = peer::arguments(argc, argv, 4, "sir_leap PATCHES RUNS SIZE OUT");
  const std::size_t patches = std::stoul(args[0]), runs = std::stoul(args[1]);
  const Count size = std::stol(args[2]);
  std::vector<double> finals(runs * 3 * patches);
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, runs, 1 + 256 / patches), [&](const auto& range) {
    std::mt19937_64 generator(range.begin());
    for (std::size_t i = range.begin(); i < range.end(); ++i)
      std::ranges::copy(patches == 1 ? run_alone(generator, size) : run_ring(generator, size, patches),
                        &finals[i * 3 * patches]);
  });
  peer::save(finals, args[3]);
}

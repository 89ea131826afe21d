// exact-sir.yaml by hand: Gillespie's direct method under TBB, with a generator for each range of runs.
#include <tbb/parallel_for.h>

#include <array>
#include <random>

#include "peer.hpp"

namespace {

using State = std::array<double, 3>;

State run(std::mt19937_64& generator) {
  constexpr double transmission = 0.16 / 1010, recovery = 0.077, end = 200;
  std::exponential_distribution<double> exponential;
  std::uniform_real_distribution<double> uniform;
  double s = 1000, i = 10, t = 0;
  while (i > 0) {
    const double infections = transmission * s * i;
    const double total = infections + recovery * i;
    t += exponential(generator) / total;
    if (t > end) break;
    const bool is_infection = uniform(generator) * total < infections;
    s -= is_infection ? 1 : 0;
    i += is_infection ? 1 : -1;
  }
  return {s, i, 1010 - s - i};
}

}  // namespace

int main(int argc, char** argv) {
  const auto args = peer::arguments(argc, argv, 2, "sir_gillespie RUNS OUT");
  std::vector<State> finals(std::stoul(args[0]));
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, finals.size(), 256), [&](const auto& range) {
    std::mt19937_64 generator(range.begin());
    for (std::size_t i = range.begin(); i < range.end(); ++i) finals[i] = run(generator);
  });
  peer::save(finals, args[1]);
}

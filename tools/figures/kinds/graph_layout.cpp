// Stress is lowered by stochastic gradient descent: pairs of patches, in random order, are each moved towards their
// right distance by a step that shrinks from round to round.
#include "figures/kinds/graph_layout.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <random>

namespace archipel::figures {
namespace {

using Edge = std::pair<std::size_t, std::size_t>;
using Place = std::complex<double>;

struct Pair {
  std::size_t a;
  std::size_t b;
  double distance;
};

/// Patches that no path joins are taken to be a little farther apart than any that one does.
std::vector<Pair> pairs_of(std::size_t count, const std::vector<Edge>& edges) {
  std::vector<std::vector<std::size_t>> neighbours(count);
  for (const auto& [a, b] : edges) {
    neighbours[a].push_back(b);
    neighbours[b].push_back(a);
  }
  std::vector<Pair> pairs;
  double farthest = 1;
  for (std::size_t a = 0; a < count; ++a) {
    std::vector<double> hops(count, -1);
    hops[a] = 0;
    std::vector<std::size_t> queue{a};
    for (std::size_t i = 0; i < queue.size(); ++i) {
      for (const std::size_t next : neighbours[queue[i]]) {
        if (hops[next] >= 0) continue;
        farthest = std::max(farthest, hops[next] = hops[queue[i]] + 1);
        queue.push_back(next);
      }
    }
    for (std::size_t b = 0; b < a; ++b) pairs.push_back({a, b, hops[b]});
  }
  for (Pair& pair : pairs) pair.distance = pair.distance < 0 ? farthest + 1 : pair.distance;
  return pairs;
}

std::vector<Place> relaxed(std::size_t count, std::vector<Pair> pairs) {
  // A chain takes many rounds to straighten, which a small graph can afford.
  const int rounds = static_cast<int>(std::clamp<std::size_t>(1000000 / (pairs.size() + 1), 40, 4000));
  std::vector<Place> places;
  for (std::size_t i = 0; i < count; ++i)
    places.push_back(std::polar(std::sqrt(static_cast<double>(i)), 2.4 * static_cast<double>(i)));
  const double first_step = std::pow(static_cast<double>(count), 2);
  std::mt19937 generator;  // The same figure each time.
  for (int round = 0; round < rounds; ++round) {
    const double step = first_step * std::pow(0.02 / first_step, round / (rounds - 1.0));
    std::shuffle(pairs.begin(), pairs.end(), generator);
    for (const auto& [a, b, distance] : pairs) {
      const Place apart = places[a] - places[b];
      const double length = std::max(std::abs(apart), 1e-9);
      const Place move = apart * (std::min(step / (distance * distance), 1.0) * (length - distance) / (2 * length));
      places[a] -= move;
      places[b] += move;
    }
  }
  return places;
}

/// With the long axis level, and the first patch on the left.
std::vector<Point> levelled(const std::vector<Place>& places) {
  Place centre;
  for (const Place& place : places) centre += place / static_cast<double>(places.size());
  Place squares;
  for (const Place& place : places) squares += (place - centre) * (place - centre);
  Place turn = std::polar(1.0, -std::arg(squares) / 2);
  if (((places.front() - centre) * turn).real() > 0) turn = -turn;
  std::vector<Point> points;
  points.reserve(places.size());
  for (const Place& place : places)
    points.push_back({((place - centre) * turn).real(), ((place - centre) * turn).imag()});
  return points;
}

}  // namespace

Graph laid_out(const ResolvedScenario& scenario) {
  const std::size_t count = scenario.patches();
  std::vector<Edge> edges = scenario.linked_pairs();
  return {levelled(relaxed(count, pairs_of(count, edges))), std::move(edges), scenario.recorded_patches()};
}

}  // namespace archipel::figures

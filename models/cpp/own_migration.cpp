// A migration operator in C++: at each pulse, a share of each patch moves to its emptiest neighbour, if that is
// emptier.
#include <archipel/archipel.hpp>
#include <iostream>
#include <numeric>

using archipel::Map;

class ToEmptiestNeighbour : public archipel::MigrationOperator {
 public:
  [[nodiscard]] std::vector<std::string> parameters() const override { return {"leaving"}; }

  void move(const Landscape& landscape, ByPatch<double> change) const override {
    const std::span<const double> x = landscape.states[0];
    std::vector<std::size_t> best(x.size());
    std::iota(best.begin(), best.end(), 0);
    for (const Link& link : landscape.links) {
      if (x[link.to] < x[best[link.from]]) best[link.from] = link.to;
    }
    for (std::size_t from = 0; from < x.size(); ++from) {
      const double movers = landscape.parameters[0][from] * x[from];
      change[0][from] -= movers;
      change[0][best[from]] += movers;
    }
  }
};

int main() {
  archipel::Scenario scenario = archipel::Scenario::parse(R"(
    model: logistic
    parameters: {r: 0.5, K: 10, leaving: 0.25}
    patches: {chain: 4}
    initial: {x: [10, 0, 0, 0]}
    time: {end: 6}
    record: {every: 2}
  )");
  scenario.set("migration", Map{{"kind", "pulsed"}, {"period", 2}, {"use", std::make_shared<ToEmptiestNeighbour>()}});
  std::cout << archipel::run(scenario).series("x") << '\n';
}

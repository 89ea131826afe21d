// Local dynamics in C++: Rogers' random predator, who depletes the prey while hunting. The number eaten solves an
// equation, so no formula could give it.
#include <archipel/archipel.hpp>
#include <cmath>
#include <iostream>

using archipel::List;
using archipel::Map;

class RandomPredator : public archipel::LocalDynamics {
 public:
  [[nodiscard]] std::vector<std::string> states() const override { return {"prey"}; }
  [[nodiscard]] std::vector<std::string> parameters() const override { return {"r", "attack", "handling"}; }
  [[nodiscard]] bool is_map() const override { return true; }

  void evaluate(const Patch& patch, std::span<double> next) const override {
    const double prey = patch.states[0];
    const double r = patch.parameters[0];
    const double attack = patch.parameters[1];
    const double handling = patch.parameters[2];
    // Newton's method on: eaten = prey (1 - exp(-attack (1 - handling eaten))).
    double eaten = 0;
    for (int round = 0; round < 30; ++round) {
      const double escaped = prey * std::exp(-attack * (1 - handling * eaten));
      eaten -= (eaten - prey + escaped) / (1 + attack * handling * escaped);
    }
    next[0] = (prey - eaten) * std::exp(r * (1 - prey / 100));
  }
};

int main() {
  archipel::Scenario scenario;
  scenario.set("model", std::make_shared<RandomPredator>())
      .set("parameters", Map{{"r", 0.8}, {"handling", 0.05}})
      .set("patches", Map{{"chain", 3}})
      .set("migration", Map{{"kind", "pulsed"}, {"share", 0.1}})
      .set("initial", Map{{"prey", List{100, 0, 0}}})
      .set("time.end", 200)
      .set("sweep.attack", List{0.2, 1, 5})
      .set("measures.total", "final(patch_sum(prey))");

  const archipel::Result result = archipel::run(scenario);
  const Eigen::ArrayXd attack = result.parameter("attack");
  for (Eigen::Index run = 0; run < attack.size(); ++run) {
    std::cout << "attack " << attack[run] << ": " << result.measure("total")(run, 0) << " prey\n";
  }
}

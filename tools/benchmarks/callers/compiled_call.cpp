// Times calls of a scenario that is compiled once. It prints, in seconds: a call with one run; what each further run
// adds where they are run one after another; and a call with one run on the code that is compiled by default.
#include <algorithm>
#include <archipel/archipel.hpp>
#include <chrono>
#include <iostream>

namespace {

double seconds_for_call(const archipel::CompiledScenario& model, Eigen::Index rows) {
  const Eigen::ArrayXXd values = Eigen::ArrayXXd::Constant(rows, 1, 0.275);
  const Eigen::Index calls = 2000 / rows;
  double best = 1e300;
  for (int round = 0; round < 5; ++round) {
    const auto start = std::chrono::steady_clock::now();
    for (Eigen::Index call = 0; call < calls; ++call) {
      if (model.run(values).status() != archipel::Status::ok) throw std::runtime_error("the run did not finish");
    }
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best / static_cast<double>(calls);
}

}  // namespace

int main(int count, char** words) {
  if (count != 2) return 2;
  const archipel::Scenario scenario = archipel::Scenario::load(words[1]);
  const archipel::CompiledScenario in_turn(scenario, {{"r", 0.1, 1}}, {.runs = 1, .threads = 1});
  const double one = seconds_for_call(in_turn, 1);
  const double further = (seconds_for_call(in_turn, 21) - one) / 20;
  std::cout << one << ' ' << further << ' ' << seconds_for_call({scenario, {{"r", 0.1, 1}}}, 1) << '\n';
}

// Compiles a scenario once, and then runs it many times: here to find, by bisection, the migration rate at which a
// population with an Allee effect invades the second patch.
#include <archipel/archipel.hpp>
#include <iostream>

int main() {
  const archipel::Scenario scenario = archipel::Scenario::parse(R"(
    model: allee
    parameters: {r: 0.275, K: 1, A: 0.25}
    patches: {chain: 2}
    migration: {kind: pulsed, rate: p, period: T}
    initial: {x: [1, 0]}
    time: {end: 500}
    measures:
      invaded: final(x[2]) > A
  )");
  const archipel::CompiledScenario model(scenario, {{"p", 0, 0.1}, {"T", 0.5, 10}});

  // One row for each run, and one column for each range.
  Eigen::ArrayXXd values(3, 2);
  values.col(1) << 1, 5, 10;
  Eigen::ArrayXd low = Eigen::ArrayXd::Zero(3);
  Eigen::ArrayXd high = Eigen::ArrayXd::Constant(3, 0.1);
  for (int round = 0; round < 30; ++round) {
    values.col(0) = (low + high) / 2;
    const Eigen::ArrayXd invaded = model.run(values).measure("invaded");
    low = (invaded == 0).select(values.col(0), low);
    high = (invaded == 1).select(values.col(0), high);
  }
  std::cout.precision(4);
  for (Eigen::Index i = 0; i < 3; ++i) std::cout << "T = " << values(i, 1) << ": p = " << high[i] << '\n';

  values(0, 0) = 0.2;
  try {
    std::cout << model.run(values).runs() << '\n';
  } catch (const archipel::InputError& error) {
    std::cout << error.cause() << '\n';
  }
}

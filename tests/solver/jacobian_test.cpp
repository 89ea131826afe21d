#include "solver/stiff/jacobian.hpp"

#include <gtest/gtest.h>

#include "scenario/read.hpp"
#include "solver/ode/rates.hpp"
#include "support/random.hpp"

namespace archipel {
namespace {

/// The rates of a scenario and their Jacobian, at random states.
class Probe {
 public:
  explicit Probe(const std::string& keys, std::size_t most_summed = 100)
      : description_(describe(draft_of(source_from_text("scenario", "{" + keys + ", time: {end: 1}}")))),
        jacobian_(workspace_, rates_.formulas(), most_summed) {
    evaluate_ = rates_.compile(Use::seldom);
    const Kernel open = workspace_.program.add(std::move(workspace_.opening));
    const Kernel derive = workspace_.program.add(std::move(workspace_.derived));
    code_ = std::make_unique<Code>(std::move(workspace_.program), Shape{chosen_instructions()});
    runs_ = std::make_unique<Runs>(*code_, workspace_.time, nullptr);
    runs_->begin(1);
    runs_->run(open, 1);
    runs_->run(derive, 1);
    runs_->lanes.at(workspace_.probe_time, 0) = 0.3;
    runs_->lanes.at(workspace_.probe_length, 0) = 1;
    test::Random random(1);
    for (std::size_t i = 0; i < workspace_.states.whole->rows; ++i) state(i) = random.between(0.5, 2);
  }

  double& state(std::size_t entry) { return runs_->lanes.rows(workspace_.probe_states.whole, 0)[entry]; }
  Jacobian::Matrix jacobian() { return jacobian_.at_probe(*runs_, 0); }

  double difference(std::size_t of, std::size_t by) {
    constexpr double distance = 1e-6;
    const double centre = state(by);
    const auto rate_at = [&](double x) {
      state(by) = x;
      rates_.evaluate(*runs_, evaluate_, 1);
      state(by) = centre;
      return runs_->lanes.rows(rates_.slopes().whole, 0)[of];
    };
    return (rate_at(centre + distance) - rate_at(centre - distance)) / (2 * distance);
  }

 private:
  Description description_;
  Workspace workspace_{description_, description_.method(), Use::seldom, false};
  Signs signs_{description_};
  Clocks clocks_{workspace_};
  Switches switches_{workspace_, clocks_};
  Rates rates_{workspace_, switches_, signs_};
  Jacobian jacobian_;
  Kernel evaluate_;
  std::unique_ptr<Code> code_;
  std::unique_ptr<Runs> runs_;
};

TEST(Jacobian, AgreesWithDifferences) {
  for (const char* keys : {
           "model: {derivatives: {x: x*sin(t*y) - x^1.5, y: y*log(1 + x)/(1 + y^2)}}, initial: {x: 1, y: 1}",
           "model: {flows: [{from: S, to: I, rate: S*I*patch.index}, {from: I, rate: I}]}, initial: {S: 1, I: 1}, "
           "patches: {grid: [2, 3]}, migration: {kind: continuous, rate: I/(1 + S), survival: exp(-S)}",
           "model: logistic, initial: {x: 1}, patches: {count: 3}, migration: {kind: continuous, per: link, "
           "rate: x*patch_mean(x), links: {list: [[1, 2, 0.5], [2, 3, 2], [3, 3], [1, 3]]}}",
           "model: {derivatives: {x: x*(x[2] - patch_max(x) + patch_min(x^2)*patch_sum(x/patch_sum(x^2)))}}, "
           "initial: {x: 1}, patches: {count: 4}",
           "model: generalised-lotka-volterra, species: {count: 3}, initial: {N: 1}, patches: {ring: 3}, "
           "migration: {kind: continuous, rate: species.index}",
       }) {
    Probe probe(keys);
    const Jacobian::Matrix matrix = probe.jacobian();
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
      for (Eigen::Index j = 0; j < matrix.cols(); ++j) {
        EXPECT_NEAR(matrix.coeff(i, j), probe.difference(static_cast<std::size_t>(i), static_cast<std::size_t>(j)),
                    1e-7)
            << keys << ": " << i << " by " << j;
      }
    }
  }
}

TEST(Jacobian, OfAChainIsTridiagonal) {
  Probe probe("model: logistic, initial: {x: 1}, patches: {chain: 50}, migration: {kind: continuous, rate: 1}");
  EXPECT_EQ(probe.jacobian().nonZeros(), 3 * 50 - 2);
}

TEST(Jacobian, LeavesOutASumOverTooManyPatches) {
  const std::string keys = "model: {derivatives: {x: -x*patch_sum(x)}}, initial: {x: 1}, patches: {count: 10}";
  EXPECT_EQ(Probe(keys, 10).jacobian().nonZeros(), 100);
  EXPECT_EQ(Probe(keys, 9).jacobian().nonZeros(), 10);
}

TEST(Jacobian, KeepsItsPatternWhereASlopeIsInfinite) {
  Probe probe("model: {derivatives: {x: sqrt(y), y: 1}}, initial: {x: 1, y: 1}");
  probe.state(1) = 0;
  EXPECT_EQ(probe.jacobian().nonZeros(), 3);
  EXPECT_EQ(probe.jacobian().coeff(0, 1), 0);
}

}  // namespace
}  // namespace archipel

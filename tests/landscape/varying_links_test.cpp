#include "landscape/varying_links.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "expression/calculus.hpp"
#include "support/expressions.hpp"

namespace archipel::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;

/// Patch 0 sends to the other two, with the weights u = exp(-a) and v = exp(-2a). With a = 3b, their shares are
/// 1/(1 + u) and u/(1 + u).
void expect_derivatives_by_b(const Links& links, const Expr& b) {
  const Point point{{b, {0.1}}};
  const double u = std::exp(-0.3);
  const auto slopes = [&](const Expr& e) { return values_at(differentiator({b}, {1.0})(e), point); };
  const auto near = [](double value) { return DoubleNear(value, 1e-14); };
  EXPECT_THAT(slopes(link_sum(std::make_shared<Inflows>(links.weighted()), b)),
              ElementsAre(0, near(u - 0.3 * u), near(u * u - 0.6 * u * u)));
  EXPECT_THAT(slopes(links.outgoing()), ElementsAre(near(-3 * u - 6 * u * u), 0, 0));
  const double shift = 3 * u / ((1 + u) * (1 + u));
  EXPECT_THAT(slopes(link_sum(links.shares(), 1.0)), ElementsAre(0, near(shift), near(-shift)));
}

TEST(VaryingLinks, AKernelHasDerivativesByItsParameters) {
  const Expr b = symbol(Op::input, 2, 0);
  const Expr distance = symbol(Op::field, 0, 8);
  const KernelPairs pairs{{{0, 0, 1, 2}, {0, 0}, {}}, {1, 2}, {{distance, KernelPairs::Part::distance}}};
  expect_derivatives_by_b(kernel_links(pairs, apply(Op::exp, {-3.0 * b * distance}), LinkWeights::Sign::positive), b);
}

TEST(VaryingLinks, SoDoListedLinks) {
  const Expr b = symbol(Op::input, 2, 0);
  const std::vector<VaryingLink> links{{0, 2, apply(Op::exp, {-6.0 * b})}, {0, 1, apply(Op::exp, {-3.0 * b})}};
  expect_derivatives_by_b(listed_links(3, {}, links, LinkWeights::Sign::positive), b);
}

}  // namespace
}  // namespace archipel::test

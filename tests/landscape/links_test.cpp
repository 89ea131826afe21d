#include <gmock/gmock.h>

#include <map>

#include "landscape/landscape.hpp"
#include "support/expressions.hpp"

namespace archipel::test {
namespace {

using testing::ElementsAre;
using Shares = std::map<std::pair<std::size_t, std::size_t>, double>;

/// By source, then destination.
Shares shares_of(const Links& links) {
  Shares shares;
  const Inflows& inflows = *links.shares();
  for (std::size_t to = 0; to + 1 < inflows.starts.size(); ++to) {
    for (std::size_t k = inflows.starts[to]; k < inflows.starts[to + 1]; ++k) {
      shares[{inflows.sources[k], to}] = inflows.weights[k];
    }
  }
  return shares;
}

TEST(Links, RepeatsAddUpAndZeroIsNoLink) {
  const Links links(3, {{0, 1, 1}, {0, 0, 1}, {1, 2, 0}, {0, 1, 2}, {2, 1, 5}});
  EXPECT_EQ(shares_of(links), (Shares{{{0, 0}, 0.25}, {{0, 1}, 0.75}, {{2, 1}, 1}}));
  EXPECT_EQ(links.count(), 3);
  EXPECT_THAT(values_at(links.outgoing(), {}), ElementsAre(4, 0, 5));
  EXPECT_THAT(links.dead_ends(), ElementsAre(1));
}

TEST(Links, TheirOrderDoesNotChangeABit) {
  Random random(1);
  std::vector<Link> given(60);
  const auto patch = [&] { return static_cast<std::uint32_t>(random.below(5)); };
  for (Link& link : given) link = {patch(), patch(), random.between(0, 1)};
  EXPECT_EQ(shares_of(Links(5, given)), shares_of(Links(5, {given.rbegin(), given.rend()})));
}

TEST(Lattice, HasTheNumberOfLinksOfItsFormula) {
  constexpr std::size_t rows = 4;
  constexpr std::size_t columns = 7;
  constexpr std::size_t sides = rows * (columns - 1) + columns * (rows - 1);
  EXPECT_EQ((Lattice{rows, columns, false, false}.links().count()), 2 * sides);
  EXPECT_EQ((Lattice{rows, columns, true, false}.links().count()), 2 * sides + 4 * (rows - 1) * (columns - 1));
  EXPECT_EQ((Lattice{rows, columns, false, true}.links().count()), 4 * rows * columns);
  EXPECT_EQ((Lattice{rows, columns, true, true}.links().count()), 8 * rows * columns);
}

bool are_neighbours(const Lattice& lattice, std::size_t a, std::size_t b) {
  const auto apart = [&](std::size_t i, std::size_t j, std::size_t size) {
    const std::size_t straight = i > j ? i - j : j - i;
    return lattice.wraps ? std::min(straight, size - straight) : straight;
  };
  const std::size_t down = apart(a / lattice.columns, b / lattice.columns, lattice.rows);
  const std::size_t along = apart(a % lattice.columns, b % lattice.columns, lattice.columns);
  return (lattice.diagonals ? std::max(down, along) : down + along) == 1;
}

Shares even_shares_among_neighbours(const Lattice& lattice) {
  Shares shares;
  for (std::size_t from = 0; from < lattice.rows * lattice.columns; ++from) {
    std::vector<std::size_t> neighbours;
    for (std::size_t to = 0; to < lattice.rows * lattice.columns; ++to) {
      if (are_neighbours(lattice, from, to)) neighbours.push_back(to);
    }
    for (const std::size_t to : neighbours) shares[{from, to}] = 1 / static_cast<double>(neighbours.size());
  }
  return shares;
}

TEST(Lattice, LinksExactlyThePatchesOneStepApart) {
  for (std::size_t size = 0; size < 16; ++size) {
    for (std::size_t kind = 0; kind < 4; ++kind) {
      const Lattice lattice{1 + size / 4, 1 + size % 4, kind / 2 == 1, kind % 2 == 1};
      EXPECT_EQ(shares_of(lattice.links()), even_shares_among_neighbours(lattice)) << size << ", " << kind;
    }
  }
}

TEST(Roster, AddressesByIdWhereThereIsOneAndElseByNumber) {
  const Roster numbered{.count = 3};
  EXPECT_EQ(numbered.find("3").value().index, 2);
  EXPECT_EQ(numbered.name(0), "1");
  for (const char* label : {"0", "4", "1.5", "-1", "A"}) EXPECT_FALSE(numbered.find(label)) << label;
  const Roster with_ids{.count = 2, .ids = Labels({"20", "1"})};
  EXPECT_EQ(with_ids.find("1").value().index, 1);
  EXPECT_FALSE(with_ids.find("2"));
}

}  // namespace
}  // namespace archipel::test

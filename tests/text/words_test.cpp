#include <gtest/gtest.h>

#include <archipel/words.hpp>
#include <bit>
#include <cmath>

#include "support/random.hpp"

namespace archipel::test {
namespace {

TEST(Numbers, TextReadsBackAsTheSameNumber) {
  Random random(1);
  for (int i = 0; i < 5000; ++i) {
    const auto value = std::bit_cast<double>(random.bits());
    if (!std::isfinite(value)) continue;
    ASSERT_EQ(parse_number(number_text(value)), value) << number_text(value);
  }
  EXPECT_EQ(number_text(0.1), "0.1");
}

TEST(Numbers, AreReadAsPeopleWriteThem) {
  const std::vector<std::pair<const char*, double>> cases{{"+1.5", 1.5},      {"−2", -2},        {"1E-03", 0.001},
                                                          {"1.5e−3", 0.0015}, {".5", 0.5},       {"007", 7},
                                                          {"1e-400", 0},      {"5e-324", 5e-324}};
  for (const auto& [text, value] : cases) EXPECT_EQ(parse_number(text), value) << text;
}

TEST(Numbers, MustBeFiniteAndFillTheText) {
  for (const char* text : {"", "-", "--1", "+-1", "1,5", "1 000", "5%", "0x10", "1e", "1e999", "inf", "nan", "1.2.3"}) {
    EXPECT_EQ(parse_number(text), std::nullopt) << text;
  }
}

TEST(Words, ASuggestionIsCloseOrAbsent) {
  const std::vector<std::string> keys{"period", "parameters", "rate", "K"};
  EXPECT_EQ(did_you_mean("peroid", keys), "did you mean 'period'? ");
  EXPECT_EQ(did_you_mean("paramters", keys), "did you mean 'parameters'? ");
  EXPECT_EQ(did_you_mean("k", keys), "did you mean 'K'? ");
  EXPECT_EQ(did_you_mean("q", keys), "");
  EXPECT_EQ(did_you_mean("survival", keys), "");
}

TEST(Words, ListsAndCountsReadAsEnglish) {
  EXPECT_EQ(listed({"r"}), "r");
  EXPECT_EQ(listed({"r", "K", "A"}, "or"), "r, K or A");
  EXPECT_TRUE(listed(std::vector<std::string>(30, "x")).ends_with("x and 6 more"));
  EXPECT_EQ(counted(1, "patch", "patches"), "1 patch");
  EXPECT_EQ(counted(100, "patch", "patches"), "100 patches");
  EXPECT_EQ(counted(1234567, "run"), "1,234,567 runs");
  EXPECT_EQ(byte_size(999), "999 bytes");
  EXPECT_EQ(byte_size(999'900), "1 MB");
  EXPECT_EQ(byte_size(2'621'440), "2.62 MB");
}

}  // namespace
}  // namespace archipel::test

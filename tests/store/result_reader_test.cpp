#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <archipel/error.hpp>
#include <archipel/result_reader.hpp>
#include <cmath>

namespace archipel {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

ResultReader sample() {
  return ResultReader(std::filesystem::path(__FILE__).parent_path() / "../results/format-1/sample.h5");
}

TEST(ResultReader, NamesDimensionsAndLabels) {
  const ResultReader result = sample();
  EXPECT_EQ(result.attribute("title"), "A result in format 1");
  EXPECT_EQ(result.attribute("format_version"), "1");
  EXPECT_THAT(result.dimensions(), ElementsAre("speed", "T", "species", "time", "patch", "pulse"));
  EXPECT_THAT(result.variable("N").dimensions, ElementsAre("speed", "T", "species", "time", "patch"));
  EXPECT_THAT(result.variable("N").shape, ElementsAre(3, 2, 2, 5, 3));
  EXPECT_THAT(result.texts("patch", {{1, 2}}), ElementsAre("Île verte", "=1+1"));
  EXPECT_EQ(result.variable("status").attribute("flag_values"), "0 1 2 3 4");
}

TEST(ResultReader, ReadsEveryVariableWhole) {
  const ResultReader result = sample();
  for (const ResultReader::Variable& variable : result.variables()) {
    std::size_t size = 1;
    for (const std::size_t count : variable.shape) size *= count;
    const bool is_text = variable.type == ResultReader::Type::text;
    EXPECT_EQ(is_text ? result.texts(variable.name).size() : result.numbers(variable.name).size(), size);
  }
}

TEST(ResultReader, ReadsABox) {
  // Lynx in the third patch, with speed 0.2 and a pulse at t = 2.
  EXPECT_THAT(sample().numbers("N", {{1, 1}, {1, 1}, {1, 1}, {1, 2}, {2, 1}}),
              ElementsAre(DoubleNear(30 * std::exp(-0.4), 1e-7), DoubleNear(15 * std::exp(-0.8), 1e-7)));
}

TEST(ResultReader, RefusesWhatIsNotThere) {
  const ResultReader result = sample();
  EXPECT_THAT([&] { return result.numbers("everyon"); }, ThrowsMessage<InputError>(HasSubstr("'everyone'?")));
  EXPECT_THAT([&] { return result.numbers("patch"); }, ThrowsMessage<InputError>(HasSubstr("holds text")));
  const auto read = [&](const ResultReader::Box& box) { return [=] { return result.numbers("everyone", box); }; };
  EXPECT_THAT(read({{0, 1}}), ThrowsMessage<InputError>(HasSubstr("does not fit")));
  EXPECT_THAT(read({{0, 1}, {1, 2}}), ThrowsMessage<InputError>(HasSubstr("does not fit")));
}

}  // namespace
}  // namespace archipel

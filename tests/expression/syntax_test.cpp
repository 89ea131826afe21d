#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "expression/names.hpp"

namespace archipel::test {
namespace {

using testing::HasSubstr;

double value_of(std::string_view text) { return value_at(as_written(text), {}); }

SyntaxError error_in(std::string_view text) {
  try {
    as_written(text);
  } catch (const SyntaxError& error) {
    return error;
  }
  return {{}, "accepted"};
}

std::string repeated(std::string_view text, std::size_t times) {
  std::string all;
  for (std::size_t i = 0; i < times; ++i) all += text;
  return all;
}

TEST(Parse, OperatorsBindAsInMathematics) {
  const std::vector<std::pair<const char*, double>> cases{
      {"1 + 2*3", 7},     {"(1 + 2)*3", 9}, {"8 - 3 - 2", 3}, {"8/4/2", 1},       {"8/4*2", 4},
      {"2^3^2", 512},     {"2**3**2", 512}, {"-3^2", -9},     {"(-3)^2", 9},      {"2^-1", 0.5},
      {"2^-1*4", 2},      {"2*-3", -6},     {"1 - -1", 2},    {"+4", 4},          {"1 + 1 < 3", 1},
      {"2 >= 2", 1},      {"2 > 2", 0},     {"1 != 1", 0},    {"not 1 < 0", 1},   {"1 or 1 and 0", 1},
      {"not 0 and 0", 0}, {"3 and 2", 1},   {"not not 5", 1}, {"(1 < 2) + 1", 2}, {"1 +\n\t2", 3}};
  for (const auto& [text, value] : cases) EXPECT_EQ(value_of(text), value) << text;
}

TEST(Parse, NumbersAndSignsMayBeTypeset) {
  const std::vector<std::pair<const char*, double>> cases{{"1e-3", 0.001}, {"1E+3", 1000},  {".5", 0.5},  {"5.", 5},
                                                          {"1e-400", 0},   {"1e−3", 0.001}, {"5 − 2", 3}, {"5 – 2", 3},
                                                          {"2 × 3·2", 12}, {"6 ÷ 3", 2},    {"2 ≤ 2", 1}, {"2 ≠ 2", 0}};
  for (const auto& [text, value] : cases) EXPECT_EQ(value_of(text), value) << text;
}

TEST(Parse, FunctionsHaveTheirUsualValues) {
  const std::vector<std::pair<const char*, double>> cases{{"exp(1)", std::numbers::e},
                                                          {"log(2)", std::numbers::ln2},
                                                          {"ln(2)", std::numbers::ln2},
                                                          {"log10(1000)", 3},
                                                          {"expm1(1e-20)", 1e-20},
                                                          {"log1p(1e-20)", 1e-20},
                                                          {"sqrt(9)", 3},
                                                          {"abs(-2)", 2},
                                                          {"sin(pi/6)", 0.5},
                                                          {"cos(pi)", -1},
                                                          {"tan(pi/4)", 1},
                                                          {"4*atan(1)", std::numbers::pi},
                                                          {"tanh(log(2))", 0.6},
                                                          {"floor(-1.5)", -2},
                                                          {"ceil(-1.5)", -1},
                                                          {"mod(-1, 3)", 2},
                                                          {"mod(1, -3)", -2},
                                                          {"min(3, 1, 2)", 1},
                                                          {"max(1, 2, 3)", 3},
                                                          {"if(0, log(-1), 4)", 4},
                                                          {"if(2, 4, 0/0)", 4}};
  for (const auto& [text, value] : cases) EXPECT_DOUBLE_EQ(value_of(text), value) << text;
}

TEST(Parse, NamesOfAnyScriptAreTheUsers) {
  for (const char* name : {"e", "I", "gamma", "lambda", "order", "notch", "N_2", "β", "µ", "K₁", "種"}) {
    EXPECT_TRUE(is_name(name)) << name;
    EXPECT_EQ(as_written(name), known(name));
  }
  for (const char* text : {"", "2x", "a b", "a-b", "and", "x²", "a×b"}) EXPECT_FALSE(is_name(text)) << text;
}

TEST(Parse, MembersAndLabelsAreTakenWhole) {
  EXPECT_EQ(as_written("patch.area*2"), known("patch.area") * 2.0);
  EXPECT_EQ(as_written("patch.2020e1"), known("patch.2020e1"));
  EXPECT_EQ(as_written("x[ Bodie & co ]")->name, "Bodie & co");
  EXPECT_EQ(as_written("x['NO']")->name, "NO");
  EXPECT_EQ(as_written("x[3]^2")[0]->op, Op::at_patch);
}

TEST(Parse, ErrorsGiveThePlaceTheCauseAndTheMend) {
  struct Case {
    const char* text;
    std::size_t offset;
    const char* cause;
    const char* hint;
  };
  const std::vector<Case> cases{{"2x", 1, "operator is missing", "2*x"},
                                {"0,5", 1, "unexpected ','", "0.5"},
                                {"a < t < b", 6, "chained", "a < t and t < b"},
                                {"r*(1 - x", 2, "never closed", "')'"},
                                {"x)", 1, "closes nothing", "Remove"},
                                {"x +", 3, "ends too soon", "A number"},
                                {"", 0, "ends too soon", "A number"},
                                {"x * / 2", 4, "unexpected '/'", "A number"},
                                {"1 + sqr(x)", 4, "unknown function 'sqr'", "'sqrt'"},
                                {"r(1 - x)", 0, "unknown function 'r'", "r*(...)"},
                                {"pow(x, 2)", 0, "unknown function", "a^b"},
                                {"exp(0,5)", 0, "takes 1 argument, not 2", "point"},
                                {"min(x)", 0, "takes 2 arguments, not 1", "missing"},
                                {"x = 1", 2, "unexpected '='", "=="},
                                {"a && b", 2, "unexpected '&'", "'and'"},
                                {"x²", 1, "unexpected '²'", "^2"},
                                {"x[3", 1, "never closed", "']'"},
                                {"patch.", 5, "a name must follow", "patch.index"},
                                {"1e999", 0, "too large", "1e308"}};
  for (const Case& given : cases) {
    const SyntaxError error = error_in(given.text);
    EXPECT_THAT(error.what(), HasSubstr(given.cause)) << given.text;
    EXPECT_THAT(error.hint, HasSubstr(given.hint)) << given.text;
    EXPECT_EQ(error.offset, given.offset) << given.text;
  }
}

TEST(Parse, DepthIsLimitedBeforeTheStackIs) {
  for (const char* opening : {"(", "-", "not ", "exp(", "2^"}) {
    EXPECT_THAT(error_in(repeated(opening, 100000) + "x").what(), HasSubstr("levels of brackets")) << opening;
  }
  EXPECT_THAT(error_in(repeated("x + ", 100000) + "x").what(), HasSubstr("operations in a row"));
  EXPECT_EQ(value_of(repeated("(", 100) + "1" + repeated(")", 100)), 1);
}

TEST(Parse, AnyTextIsEitherReadOrRefusedWithinItsBounds) {
  Random random(1);
  const std::vector<std::string> pieces{"x", "1", ".", "e", "-",   "^", "(", ")",
                                        "[", "]", ",", " ", "min", "<", "'", "−"};
  for (int i = 0; i < 5000; ++i) {
    std::string text;
    for (std::size_t count = random.below(8); count > 0; --count) text += random.among(pieces);
    const SyntaxError error = error_in(text);
    ASSERT_LE(error.offset + error.length, text.size()) << text;
  }
}

TEST(Print, KeepsOnlyTheBracketsThatMatter) {
  for (const char* text : {"r*x*(1 - x/K)", "a - (b - c)", "a/(b*c)", "-x^2", "(-x)^2", "a^b^c", "(a^b)^c", "x > K",
                           "not (a or b) and c", "(a < b) == c", "if(t <= 5, pi, 0.1)", "(x + y)[A]"}) {
    EXPECT_EQ(to_text(as_written(text)), text);
  }
  EXPECT_EQ(to_text(as_written("((a*b)) + (c)")), "a*b + c");
}

TEST(Print, TextParsesToTheSameExpression) {
  Random random(2);
  for (int i = 0; i < 1000; ++i) {
    const Expr e = RandomExpressions(random, {known("x"), known("a"), known("t")}, local_operations())(5);
    // The syntax has no infinity or NaN, which folding constants can give.
    if (contains(e, [](const Expr& part) { return !std::isfinite(part->value); })) continue;
    ASSERT_EQ(expanded(to_text(e)), e);
  }
}

}  // namespace
}  // namespace archipel::test

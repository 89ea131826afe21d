// The functions that kernels write out, against the C library's in long double.
#include <cmath>
#include <functional>
#include <limits>
#include <numbers>

#include "codegen/shapes.hpp"

namespace archipel::test {
namespace {

using Numbers = std::vector<double>;

class Maths : public OnShape {
 protected:
  /// The operation on each row of the arguments, in the last lane. The other lanes hold `neighbour`.
  static Numbers results(Op op, const std::vector<Numbers>& arguments, double neighbour = 1) {
    const std::size_t rows = arguments.front().size();
    Program program;
    std::vector<Expr> fields;
    for (std::size_t i = 0; i < arguments.size(); ++i) fields.push_back(program.field(rows));
    Block block;
    block.set(fields.front(), apply(op, fields));
    const Kernel kernel = program.add(block, use());
    const Code code(program, shape());
    Lanes lanes(code);
    const std::size_t last = lanes.count() - 1;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      for (std::size_t lane = 0; lane < last; ++lane) write(lanes, fields[i], lane, Numbers(rows, neighbour));
      write(lanes, fields[i], last, arguments[i]);
    }
    lanes.run(kernel, lanes.all());
    return read(lanes, fields.front(), last);
  }

  static void expect_last_place(Op op, const std::vector<Numbers>& arguments,
                                const std::function<long double(long double, long double)>& exact, double units = 1) {
    const Numbers found = results(op, arguments);
    for (std::size_t row = 0; row < found.size(); ++row) {
      const long double expected = exact(arguments.front()[row], arguments.back()[row]);
      const double size = std::abs(static_cast<double>(expected));
      const double unit = std::nextafter(size, std::numeric_limits<double>::infinity()) - size;
      ASSERT_LE(std::abs(found[row] - expected), units * unit)
          << fmt::format("at {}, {}", arguments.front()[row], arguments.back()[row]);
    }
    EXPECT_EQ(results(op, arguments, 1e300), found) << "beside lanes that need the library";
  }
};

INSTANTIATE_TEST_SUITE_P(, Maths, all_shapes(), shape_name);

constexpr std::size_t samples = 2000;

/// Their logarithms are spread evenly.
Numbers sizes(Random& random, double least, double most) {
  Numbers numbers = random.numbers(samples, std::log(least), std::log(most));
  for (double& number : numbers) number = std::exp(number);
  return numbers;
}

Numbers joined(const std::vector<Numbers>& parts) {
  Numbers all;
  for (const Numbers& part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

TEST_P(Maths, TheTrigonometricFunctionsAreRightToTheLastPlace) {
  Random random(1);
  Numbers near_zeros = sizes(random, 1, 1e6);
  for (double& angle : near_zeros) angle = std::floor(angle) * (std::numbers::pi / 2);
  const Numbers angles = joined({random.numbers(samples, -7, 7), random.numbers(samples, -1e6, 1e6), near_zeros,
                                 sizes(random, 1e-300, 1), sizes(random, 1, 1e300)});
  expect_last_place(Op::sin, {angles}, [](long double x, long double) { return std::sin(x); });
  expect_last_place(Op::cos, {angles}, [](long double x, long double) { return std::cos(x); });
  // A quotient has the errors of both its parts, and a rounding of its own.
  expect_last_place(
      Op::tan, {angles}, [](long double x, long double) { return std::tan(x); }, 3);
}

TEST_P(Maths, TheLogarithmIsRightToTheLastPlace) {
  Random random(2);
  const Numbers numbers = joined(
      {random.numbers(samples, 0.5, 2), random.numbers(samples, 1 - 1e-9, 1 + 1e-9), sizes(random, 1e-320, 1e308)});
  expect_last_place(Op::log, {numbers}, [](long double x, long double) { return std::log(x); });
}

TEST_P(Maths, APowerIsRightToTheLastPlace) {
  Random random(3);
  const Numbers bases = joined({random.numbers(samples, 0.5, 2), sizes(random, 1e-18, 1e18),
                                sizes(random, 1e-300, 1e300), random.numbers(samples, 0.9, 1.1)});
  const Numbers exponents = joined({random.numbers(samples, -16, 16), random.numbers(samples, -17, 17),
                                    random.numbers(samples, -1, 1), random.numbers(samples, -500, 500)});
  expect_last_place(Op::power, {bases, exponents}, [](long double x, long double y) { return std::pow(x, y); });
}

TEST_P(Maths, AWholePowerOfAWholeNumberIsExact) {
  Numbers bases;
  Numbers exponents;
  Numbers powers;
  for (int base = 1; base <= 200; ++base) {
    double power = 1;
    for (int exponent = 0; exponent <= 16 && power < 0x1p53; ++exponent, power *= base) {
      bases.push_back(base);
      exponents.push_back(exponent);
      powers.push_back(power);
    }
  }
  EXPECT_EQ(results(Op::power, {bases, exponents}), powers);
}

}  // namespace
}  // namespace archipel::test

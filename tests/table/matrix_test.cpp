#include <gmock/gmock.h>

#include "support/refusal.hpp"
#include "table/table.hpp"

namespace archipel::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Matrix matrix_of(std::string_view text) { return Matrix(source_from_text("m.csv", text)); }

std::string joined(const std::vector<Matrix::Label>& labels) {
  std::string text;
  for (const Matrix::Label& label : labels) text += label.text;
  return text;
}

struct SavedNumbers {
  const char* by;
  const char* text;
  const char* row_labels = "";
  const char* column_labels = "";
};

using SavedMatrix = testing::TestWithParam<SavedNumbers>;

TEST_P(SavedMatrix, HoldsTheSameNumbers) {
  const Matrix matrix = matrix_of(GetParam().text);
  ASSERT_EQ(matrix.size(), 2);
  EXPECT_THAT((std::vector{matrix.at(0, 0), matrix.at(0, 1), matrix.at(1, 0), matrix.at(1, 1)}),
              ElementsAre(0, 0.5, 2, 3));
  EXPECT_EQ(joined(matrix.row_labels()), GetParam().row_labels);
  EXPECT_EQ(joined(matrix.column_labels()), GetParam().column_labels);
}

INSTANTIATE_TEST_SUITE_P(, SavedMatrix,
                         testing::ValuesIn(std::vector<SavedNumbers>{
                             {"bare", "0,0.5\n2,3\n"},
                             {"semicolons", "0;0,5\n2;3\n"},
                             {"numpy", "# made by savetxt\n0.000e+00 5.000e-01\n2.000e+00 3.000e+00\n"},
                             {"matlab", "   0.0000000e+00   5.0000000e-01\n   2.0000000e+00   3.0000000e+00\n"},
                             {"blanks_and_decimal_commas", "0,0 0,5\n2,0 3,0\n"},
                             {"title", "Connectivity\n0,0.5\n2,3\n"},
                             {"column_labels", "A,B\n0,0.5\n2,3\n", "", "AB"},
                             {"row_labels", "A,0,0.5\nB,2,3\n", "AB", ""},
                             {"both_labels", ",A,B\nA,0,0.5\nB,2,3\n", "AB", "AB"},
                             {"corner", "from/to,B,A\nA,0,0.5\nB,2,3\n", "AB", "BA"},
                             {"numbered", "site,7,9\n7,0,0.5\n9,2,3\n", "79", "79"},
                             {"numbered_in_two_orders", "site,9,7\n7,0,0.5\n9,2,3\n", "79", "97"},
                             {"r_write_csv", "\"\",\"V1\",\"V2\"\n\"1\",0,0.5\n\"2\",2,3\n", "12", "V1V2"},
                             {"r_write_table", "\"A\" \"B\"\n\"A\" 0 0.5\n\"B\" 2 3\n", "AB", "AB"},
                             {"pandas", ",0,1\n0,0.0,0.5\n1,2.0,3.0\n", "01", "01"}}),
                         [](const auto& given) { return std::string(given.param.by); });

TEST(Matrix, MustBeSquare) {
  EXPECT_THAT(refusal([] { return matrix_of("1,2,3,4\n5,6,7,8\n"); }), HasSubstr("2 rows and 4 columns"));
}

TEST(Matrix, ALostRowOrColumnDoesNotTurnNumbersIntoLabels) {
  EXPECT_THAT(refusal([] { return matrix_of("0,0.5,0.1\n0.2,0,0.3\n"); }), HasSubstr("2 rows and 3 columns"));
  EXPECT_THAT(refusal([] { return matrix_of("0,0\n1,0\n0,1\n"); }), HasSubstr("3 rows and 2 columns"));
}

TEST(Matrix, AGapInTheCornerDoesNotTurnNumbersIntoLabels) {
  for (const char* text : {",0.5,0.1\n0.2,,0.3\n0.4,0.6,\n", "NA,1,1\n1,NA,1\n1,1,NA\n"}) {
    const Matrix matrix = matrix_of(text);
    EXPECT_EQ(matrix.size(), 3) << text;
    EXPECT_THAT(refusal([&] { return matrix.at(0, 0); }), HasSubstr("missing value"));
  }
}

}  // namespace
}  // namespace archipel::test

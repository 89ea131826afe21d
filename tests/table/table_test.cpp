#include "table/table.hpp"

#include <gmock/gmock.h>

#include "support/random.hpp"
#include "support/refusal.hpp"
#include "table/labels.hpp"

namespace archipel::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

Table table_of(std::string_view text, DecimalMark mark = DecimalMark::unknown) {
  return Table(source_from_text("t.csv", text), Header(), mark);
}

std::size_t column_of(const Table& table, const std::string& name) {
  return Labels(table.names()).find(name).value().index;
}

std::vector<double> areas(std::string_view text, DecimalMark mark = DecimalMark::unknown) {
  const Table table = table_of(text, mark);
  return table.numbers(column_of(table, "area"));
}

std::string refusal_of_areas(std::string_view text) {
  return refusal([&] { return areas(text); });
}

struct Saved {
  const char* by;
  const char* text;
};

using SavedTable = testing::TestWithParam<Saved>;

TEST_P(SavedTable, HoldsTheSameSites) {
  const Table table = table_of(GetParam().text);
  ASSERT_EQ(table.rows(), 2);
  EXPECT_EQ(table.label(0, column_of(table, "site")), "Bodie");
  EXPECT_EQ(table.label(1, column_of(table, "site")), "Río Sur");
  EXPECT_THAT(table.numbers(column_of(table, "area")), ElementsAre(1.5, -20));
}

INSTANTIATE_TEST_SUITE_P(
    , SavedTable,
    testing::ValuesIn(std::vector<Saved>{
        {"plain", "site,area\nBodie,1.5\nRío Sur,-20\n"},
        {"no_last_line_end", "site,area\nBodie,1.5\nRío Sur,-20"},
        {"excel_utf8", "\xEF\xBB\xBFsite,area\r\nBodie,1.5\r\nRío Sur,-2.00E+01\r\n"},
        {"excel_french", "site;area\r\nBodie;1,5\r\nR\xEDo Sur;-20\r\n"},
        {"excel_separator_line", "sep=;\nsite;area\nBodie;1,5\nRío Sur;-20\n"},
        {"excel_empty_cells", "site,area,,\nBodie,1.5,,\n,,,\nRío Sur,-20,,\n,,,\n"},
        {"excel_title", "Survey of 2020,,\n,,\nsite,area,n\nBodie,1.5,1\nRío Sur,-20,2\n"},
        {"title_with_comma", "Sites, by area\n\nsite;area\nBodie;1,5\nRío Sur;-20\n"},
        {"title_above_three_columns", "Sites, by area\nsite,area,n\nBodie,1.5,1\nRío Sur,-20,2\n"},
        {"quoted_title", "\"Survey of 2020\"\n\"site\",\"area\"\n\"Bodie\",1.5\n\"Río Sur\",-20\n"},
        {"quoted_decimal_commas", "site,area\nBodie,\"1,5\"\nRío Sur,-20\n"},
        {"tabs", "site\tarea\nBodie\t1.5\nRío Sur\t-20\n"},
        {"tabs_and_commas", "site\tarea\nBodie\t1,5\nRío Sur\t-20,0\n"},
        {"bars", "site|area\nBodie|1.5\nRío Sur|-20\n"},
        {"r_write_csv", "\"\",\"site\",\"area\"\n\"1\",\"Bodie\",1.5\n\"2\",\"Río Sur\",-20\n"},
        {"r_write_table", "\"site\" \"area\"\n\"1\" \"Bodie\" 1.5\n\"2\" \"Río Sur\" -20\n"},
        {"pandas", ",site,area\n0,Bodie,1.5\n1,Río Sur,-20.0\n"},
        {"typed", "# sites\n\n Site , Area \nBodie,  +1.5\n\n# moved\nRío Sur , −20\n"},
        {"aligned", "site        area\nBodie        1.5\n\"Río Sur\"    -20\n"},
        {"column_named_hash", "#,site,area\n1,Bodie,1.5\n2,Río Sur,-20\n"},
        {"commas_after_rows", "site,area\nBodie,1.5,\nRío Sur,-20,\n"},
        {"year_for_title", "2020,,\nsite,area,n\nBodie,1.5,1\nRío Sur,-20,2\n"},
        {"second_column_on", ",Ponds,\n,site,area\n,Bodie,1.5\n,Río Sur,-20\n"},
        {"r_unquoted", "site\tarea\n1\tBodie\t1.5\n2\tRío Sur\t-20\n"},
        {"r_escaped_quotes",
         "\"site\" \"note\" \"area\"\n\"1\" \"Bodie\" \"5\\\" deep\" 1.5\n\"2\" \"Río Sur\" \"\\\"x\\\"\" -20\n"},
        {"notes", "site,note,area\nBodie,\"a, b; \"\"c\"\"\nd\",1.5\nRío Sur,5\" deep,-20\n"}}),
    [](const auto& given) { return std::string(given.param.by); });

TEST(Table, FindsTheHeaderThatHasTheWantedNames) {
  for (const char* text : {"Survey of ponds, 2020\nsite,area\nA,1\nB,2\n", "Pond survey\nsite area\nA 1\nB 2\n",
                           "Ponds;;\nYear;2020;\n;;\nSite;area;z\nA;1;1\nB;2;1\n"}) {
    const Table table(source_from_text("t.csv", text), {.wanted = {"site"}});
    EXPECT_THAT(table.numbers(column_of(table, "area")), ElementsAre(1, 2)) << text;
  }
  EXPECT_THAT(refusal([] {
                return Table(source_from_text("t.csv", "site,area,note\nA,1,x\nB,2\nC,3\nD,4\n"), {.wanted = {"site"}});
              }),
              AllOf(HasSubstr("t.csv:3:"), HasSubstr("2 cells")));
}

TEST(Table, TakesAHeaderFromACommentAboveNumbers) { EXPECT_THAT(areas("# x area\n1 10\n2 20\n"), ElementsAre(10, 20)); }

TEST(Table, AShortHeaderDoesNotShiftTheColumns) {
  for (const char* text : {"site,area,depth\nA,10,1,ok\nB,20,2,\n", "site,area\nA,1,5\nB,2,5\n",
                           "site area\nNorth Pond 10\nSouth Pond 20\n"})
    EXPECT_THAT(refusal_of_areas(text), AllOf(HasSubstr("t.csv:1:1"), HasSubstr("Give each column a name"))) << text;
}

TEST(Table, SaysWhereItMayHaveGuessedWrong) {
  for (const auto& [text, notice] : std::vector<std::pair<const char*, const char*>>{
           {"a,b,w\n1,2,1,5\n", "t.csv:1: the header is one name short"},
           {"site,area\nA,1\n#2,2\nC,3\n", "t.csv:3: a line that starts with '#'"},
           {"site,area\nA,1\n#2,2\n", "t.csv:3: a line that starts with '#'"},
           {"1,2\n3,4\n5,6\n", "t.csv:1: these numbers are taken as the names"},
           {"site,area,note\nA,1,wet\nB,2,\"\nC,3,\"\nD,4,dry\n", "t.csv:3: the quotes of this cell"},
           {"site\tarea\nA\t950\nB\t1.234\n", "t.csv:3: the mark in '1.234'"},
           {"site;area\nA;1,234\nB;950\n", "t.csv:2: the mark in '1,234'"},
           {"site,area,near\nA,\"1,234\",\"3,4\"\nB,950,1\n", "t.csv:2: the mark in '1,234'"}})
    EXPECT_THAT(table_of(text).notices(), ElementsAre(HasSubstr(notice))) << text;
  for (const char* text : {"site,area\nA,1.234\n# moved, 2020\nB,950\n", "site\tarea\nA\t1.234\nB\t2.500\n",
                           "site;area\nA;1,234\nB;2,5\nC;7\n"})
    EXPECT_THAT(table_of(text).notices(), testing::IsEmpty()) << text;
}

TEST(Table, MayHaveOneColumn) {
  EXPECT_THAT(areas("area\n1.5\n2\n"), ElementsAre(1.5, 2));
  EXPECT_THAT(areas("area\n1,5\n2,25\n3,5\n"), ElementsAre(1.5, 2.25, 3.5));
  EXPECT_EQ(table_of("site\nRío Sur\nLas Cruces\nEl Quisco\n").label(2, 0), "El Quisco");
}

TEST(Table, UndoesTheEscapingOfQuotes) {
  for (const std::string cell : {R"("say ""hi""")", R"("say \"hi\"")"})
    EXPECT_EQ(table_of("a,b\n" + cell + ",1\n").text(0, 0), "say \"hi\"") << cell;
  EXPECT_EQ(table_of("a,b\n\"C:\\\",\"x\"\n").text(0, 0), "C:\\");
}

TEST(Table, NeverGuessesBetweenThousandsAndDecimals) {
  const char* doubtful = "site,area\nA,\"1,234\"\nB,5\n";
  EXPECT_THAT(refusal_of_areas(doubtful), AllOf(HasSubstr("t.csv:2:4"), HasSubstr("decimal: comma")));
  EXPECT_THAT(areas(doubtful, DecimalMark::comma), ElementsAre(1.234, 5));
  EXPECT_THAT(refusal_of_areas("site;area\nA;1.234\nB;5\n"), HasSubstr("thousands"));
  EXPECT_THAT(refusal_of_areas("site,area\nA,\"−1,234\"\nB,\"+2,345\"\n"), HasSubstr("thousands"));
  EXPECT_THAT(areas("site;area\nA;1.234\nB;0.5\n"), ElementsAre(1.234, 0.5));
  EXPECT_THAT(refusal_of_areas("site;area\nA;1,5\nB;1.234\n"), HasSubstr("does not fit the decimal comma"));
}

TEST(Table, RefusesGapsAndTextAtTheirPlace) {
  for (const std::string gap : {"", "NA", "#N/A", "NaN", "\"NA\"", "#DIV/0!"}) {
    EXPECT_THAT(refusal_of_areas("site,area\nA,1\nB," + gap + "\n"),
                AllOf(HasSubstr(gap.starts_with('"') ? "t.csv:3:4" : "t.csv:3:3"), HasSubstr("missing value")));
  }
  EXPECT_THAT(refusal_of_areas("site,area\nA,1\nB,2 ha\n"), HasSubstr("'2 ha' in the column 'area' is not a number"));
  EXPECT_EQ(table_of("site,area\n\"NA\",1\n").label(0, 0), "NA");
}

TEST(Table, RefusesRaggedAndEmptyFiles) {
  EXPECT_THAT(refusal_of_areas("site,area\nA,1\nB,2,5\nC,3\n"), AllOf(HasSubstr("t.csv:3:"), HasSubstr("3 cells")));
  EXPECT_THAT(refusal_of_areas("site,area\nA,1\nB\nC,3\n"), AllOf(HasSubstr("t.csv:3:"), HasSubstr("1 cell")));
  for (const char* text : {"", "\n\n", "# nothing\n", "site,area\n"}) {
    EXPECT_THAT(refusal_of_areas(text), HasSubstr("no rows")) << text;
  }
}

TEST(Table, AnyTextIsRefusedOrGivesCellsThatLieWithinIt) {
  Random random(1);
  const std::vector<std::string> pieces{"a", "1", ".", ",", ",", ";", "\t", " ", "\"", "\n", "\n", "#", "é"};
  for (int i = 0; i < 3000; ++i) {
    std::string text;
    for (std::size_t count = random.below(16); count > 0; --count) text += random.among(pieces);
    refusal([&] {
      const Table table = table_of(text);
      ASSERT_EQ(table.names().size(), table.columns()) << text;
      const Place last = table.place(table.rows() - 1, table.columns() - 1);
      ASSERT_LE(last.offset + last.length, text.size()) << text;
    });
  }
}

TEST(Labels, MatchLooselyOnlyWhereThatIsUnambiguous) {
  const Labels labels({"Bodie", "007", "ab", "AB", "Bodie"});
  EXPECT_EQ(labels.find("7").value().index, 1);
  EXPECT_FALSE(labels.find("7").value().exact);
  EXPECT_EQ(labels.find("AB").value().index, 3);
  EXPECT_FALSE(labels.find("Ab"));
  EXPECT_FALSE(labels.find("70"));
  EXPECT_TRUE(Labels({"Río"}).find("RI\u0301O"));
  EXPECT_FALSE(Labels({"Río"}).find("Rio"));
  EXPECT_THAT(labels.repeats(), ElementsAre(4));
}

}  // namespace
}  // namespace archipel::test

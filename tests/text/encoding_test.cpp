#include "text/encoding.hpp"

#include <gmock/gmock.h>

#include "support/refusal.hpp"

namespace archipel::test {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

template <class Unit>
std::string bytes_of(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof(Unit); ++i) {
      bytes += static_cast<char>(static_cast<unsigned>(unit) >> (8 * (big_endian ? sizeof(Unit) - 1 - i : i)));
    }
  }
  return bytes;
}

TEST(Decode, TakesUnicodeWithOrWithoutAMark) {
  const std::string plain = "site,área\nÅland 🐟,2\n";
  const std::u16string_view utf16 = u"\uFEFFsite,área\r\nÅland 🐟,2\r\n";
  const std::u32string_view utf32 = U"\uFEFFsite,área\r\nÅland 🐟,2\r\n";
  EXPECT_EQ(decode("\xEF\xBB\xBF" + plain, "f").text, plain);
  for (const bool big_endian : {false, true}) {
    for (const std::size_t start : {0U, 1U}) {
      EXPECT_EQ(decode(bytes_of(utf16.substr(start), big_endian), "f").text, plain);
      EXPECT_EQ(decode(bytes_of(utf32.substr(start), big_endian), "f").text, plain);
    }
  }
}

TEST(Decode, ReadsWhatIsNotUnicodeAsWindows1252) {
  EXPECT_EQ(decode("Concepci\xF3n \x96 5\x80", "f").text, "Concepción – 5€");
}

TEST(Decode, ReadsACodePageThatIsNamed) {
  EXPECT_EQ(decode("Ch\xE1\x9D", "f", "windows-1250").text, "Cháť");
  EXPECT_EQ(decode("\xB1\xB1\xBE\xA9", "f", "gbk").text, "北京");
  EXPECT_EQ(decode("Hu\xEA", "f", "windows-1258").text, "Huê");
  EXPECT_EQ(decode("Río", "f", "windows-1251").text, "Río");
  EXPECT_THAT(refusal([] { return decode("a\nCh\xE1\x9D", "f"); }),
              HasSubstr("f:2: this line is neither in UTF-8 nor"));
}

TEST(Decode, RefusesAStrayByteRatherThanGarbleTheRest) {
  EXPECT_THAT(refusal([] { return decode("Åland\nRío\nR\xEDo", "f"); }), HasSubstr("f:3: this line is in another"));
}

TEST(Decode, EvensOutLineEndsAndSpaces) {
  EXPECT_EQ(decode("a\r\nb\rc\r\r\nd\n\x1A", "f").text, "a\nb\nc\nd\n");
  EXPECT_EQ(decode("r:\u20030.5\u200B", "f").text, "r: 0.5");
  EXPECT_EQ(decode("", "f").text, "");
}

TEST(Decode, KeepsCharactersWholeInALongText) {
  std::string latin;
  std::string utf8;
  for (int i = 0; i < 30000; ++i) {
    latin += "a\xE9";
    utf8 += "aé";
  }
  EXPECT_TRUE(decode(latin, "f").text == utf8);
  EXPECT_TRUE(decode(utf8, "f").text == utf8);
}

TEST(Decode, RefusesWhatIsNotText) {
  for (const std::string& bytes : {"PK\x03\x04\x14\0\x06\0workbook"s, "\x89HDF\r\n\x1A\n"s, "\x1F\x8B\x08\0"s}) {
    EXPECT_THAT(refusal([&] { return decode(bytes, "sites.csv"); }), HasSubstr("sites.csv: this is not a text file"));
  }
}

}  // namespace
}  // namespace archipel::test

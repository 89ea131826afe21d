#include "table/raster.hpp"

#include <gmock/gmock.h>

#include "support/refusal.hpp"

namespace archipel::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsNan;

const std::string header = "ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 2\n";

std::string refusal_of(const std::string& bytes) {
  return refusal([&] { return read_raster("m", bytes); });
}

TEST(AsciiGrid, IsReadAsProgramsWriteIt) {
  for (const std::string& text :
       {header + "1 2.5 -9999\n4 5 6", header + "1\n2.5\nnan 4 5\n6\n",
        header + "NODATA_value -3.4028234663852886e+38\n 1 2.5 -3.402823e+38 \n 4 5 6 \n",
        std::string("NROWS\t2\r\nNCOLS\t3\r\nXLLCENTER 11\r\nYLLCENTER 21\r\nCELLSIZE 2,0\r\nNODATA_VALUE 0\r\n"
                    "1 2,5 0\r\n4 5 6\r\n")}) {
    const Raster raster = read_raster("m", text);
    EXPECT_THAT(raster.values, ElementsAre(1, 2.5, IsNan(), 4, 5, 6)) << text;
    EXPECT_EQ(raster.columns, 3);
    EXPECT_EQ(raster.frame.x(0), 11);
    EXPECT_EQ(raster.frame.y(0), 23);
  }
}

TEST(AsciiGrid, MustHaveTheCellsThatItsHeaderPromises) {
  EXPECT_THAT(refusal_of(header + "1 2\n4 5 6\n"), AllOf(HasSubstr("m:7:1"), HasSubstr("5 cells")));
  EXPECT_THAT(refusal_of(header + "1 2 3\n4 5 6 7\n"), HasSubstr("7 cells"));
  EXPECT_THAT(refusal_of(header + "1 2\n3 4\n5 6\n"), HasSubstr("on 3 lines"));
  EXPECT_THAT(refusal_of(header + "1 2 3\n4 x 6\n"), HasSubstr("m:7:3: 'x' is not a number"));
  EXPECT_THAT(refusal_of("ncols 1\nnrows 1\n5\n"), HasSubstr("no 'cellsize'"));
  EXPECT_THAT(refusal_of("ncols 1e9\nnrows 1e9\n"), HasSubstr("past the limit"));
  EXPECT_THAT(refusal_of("site,area\nA,1\n"), HasSubstr("neither a GeoTIFF nor"));
}

/// Two rows of three bytes, as the TIFF standard lays them out.
std::string small_tiff() {
  std::string bytes("II*\0\x0E\0\0\0\x01\x02\x03\x04\x05\x06", 14);
  const auto put = [&](std::initializer_list<int> shorts) {
    for (const int value : shorts) bytes += {static_cast<char>(value % 256), static_cast<char>(value / 256)};
  };
  put({7});
  for (const auto& [tag, value] : {std::pair(256, 3), {257, 2}, {258, 8}, {262, 1}, {273, 8}, {279, 6}})
    put({tag, 3, 1, 0, value, 0});
  put({42113, 2, 2, 0, '5', 0, 0, 0});
  return bytes;
}

TEST(GeoTiff, IsReadOrRefusedWhicheverByteIsDamaged) {
  EXPECT_THAT(read_raster("m", small_tiff()).values, ElementsAre(1, 2, 3, 4, IsNan(), 6));
  for (std::size_t at = 0; at < small_tiff().size(); ++at) {
    std::string bytes = small_tiff();
    refusal_of(bytes.substr(0, at));
    bytes[at] ^= 0x11;
    refusal([&] {
      const Raster raster = read_raster("m", bytes);
      EXPECT_EQ(raster.values.size(), raster.rows * raster.columns);
    });
  }
}

}  // namespace
}  // namespace archipel::test

#include "text/source.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>

#include "support/refusal.hpp"

namespace archipel::test {
namespace {

std::string message_at(const Place& place, std::string_view cause, std::string_view hint = {}) {
  return error_at(place, cause, hint).what();
}

using testing::AllOf;
using testing::HasSubstr;

Place place_of(const SourcePtr& source, std::string_view word) {
  return {source, source->text.find(word), word.size()};
}

TEST(Message, ShowsTheLineWithThePlaceUnderlined) {
  const SourcePtr source = source_from_text("s.yaml", "model:\n  x: β*Ka - 1\nend\n");
  EXPECT_EQ(message_at(place_of(source, "Ka"), "unknown name", "did you mean 'K'? "),
            "s.yaml:2:8: unknown name\n"
            "  x: β*Ka - 1\n"
            "       ^~\n"
            "  did you mean 'K'?");
}

TEST(Message, MayPointAtAnyOffset) {
  const SourcePtr source = source_from_text("s", "ab\n\né");
  const std::vector<std::pair<std::size_t, std::string>> cases{{0, "s:1:1:"}, {2, "s:1:3:"}, {3, "s:2:1:"},
                                                               {4, "s:3:1:"}, {6, "s:3:2:"}, {99, "s:3:2:"}};
  for (const auto& [offset, start] : cases) {
    EXPECT_THAT(message_at({source, offset, 50}, "cause"), testing::StartsWith(start));
  }
  EXPECT_EQ(message_at({}, "cause", "mend"), "cause\n  mend");
}

TEST(Message, CutsALongLine) {
  const SourcePtr source = source_from_text("s", std::string(5000, 'a') + "HERE" + std::string(5000, 'b'));
  EXPECT_THAT(message_at(place_of(source, "HERE"), "cause"),
              AllOf(HasSubstr("s:1:5001:"), HasSubstr("aHEREb"), testing::SizeIs(testing::Lt(300))));
}

class Files : public testing::Test {
 protected:
  void SetUp() override {
    std::filesystem::create_directories(folder_);
    std::ofstream(folder_ / "sites.csv") << "abc";
  }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  std::filesystem::path folder_ = testing::TempDir() + "île 島 " + std::to_string(getpid());
};

TEST_F(Files, AreReadWithTheirChecksum) {
  const SourcePtr source = source_from_file(folder_ / "sites.csv", 3);
  EXPECT_EQ(source->text, "abc");
  EXPECT_EQ(source->folder, folder_);
  // The first example of the SHA-256 standard.
  EXPECT_EQ(source->sha256, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

TEST_F(Files, ThatCannotBeReadAreRefusedWithTheCause) {
  EXPECT_THAT(refusal([&] { return source_from_file(folder_ / "site.csv", 9); }),
              AllOf(HasSubstr("cannot read"), HasSubstr("did you mean 'sites.csv'?")));
  EXPECT_THAT(refusal([&] { return source_from_file(folder_, 9); }), HasSubstr("is a folder"));
  EXPECT_THAT(refusal([&] { return source_from_file(folder_ / "sites.csv", 2); }), HasSubstr("limit of 2 bytes"));
}

}  // namespace
}  // namespace archipel::test

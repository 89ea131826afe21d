#include "table/dates.hpp"

#include <gmock/gmock.h>

#include <archipel/calendar.hpp>
#include <numeric>

#include "support/refusal.hpp"

namespace archipel::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

std::vector<double> days(const std::vector<std::string>& dates, std::optional<DateOrder> order = {}) {
  std::string text = "date;n\n";
  for (const std::string& date : dates) text += date + ";1\n";
  std::vector<std::size_t> rows(dates.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::vector<double> times = read_dates(Table(source_from_text("t", text)), 0, rows, order).moments;
  const Calendar calendar(times.front());
  for (double& time : times) time = calendar.time_at(time);
  return times;
}

TEST(Dates, AreReadInTheirUsualSpellings) {
  for (const auto& dates : std::vector<std::vector<std::string>>{{"2020-02-28", "2020-03-01"},
                                                                 {"2020/2/28", "2020/3/1"},
                                                                 {"28/02/2020", "01/03/2020"},
                                                                 {"2/28/20", "3/1/20"},
                                                                 {"28.02.2020", "1.3.2020"},
                                                                 {"28-Feb-20", "1-Mar-20"},
                                                                 {"February 28, 2020", "MAR 1 2020"},
                                                                 {"12/31/99", "1/2/00"}}) {
    EXPECT_THAT(days(dates), ElementsAre(0, 2)) << dates[0];
  }
  EXPECT_THAT(days({"1900-02", "Mar 1900", "04/1900"}), ElementsAre(0, 28, 59));
}

TEST(Dates, MayHaveATimeAndAZone) {
  EXPECT_THAT(days({"2020-01-01 12:00 AM", "2020-01-01T06:00:00Z", "2020-01-01 12:00 pm", "2020-01-01 23:30+05:30"}),
              ElementsAre(0, 0.25, 0.5, 0.75));
}

TEST(Dates, TheirOrderIsNeverGuessed) {
  const std::vector<std::string> doubtful{"01/01/2021", "01/02/2021"};
  EXPECT_THAT(refusal([&] { return days(doubtful); }), AllOf(HasSubstr("t:3:1"), HasSubstr("dates: day-first")));
  EXPECT_THAT(days(doubtful, DateOrder::day_first), ElementsAre(0, 31));
  EXPECT_THAT(days(doubtful, DateOrder::month_first), ElementsAre(0, 1));
  EXPECT_THAT(refusal([] { return days({"20-03-13", "20-03-14"}); }), HasSubstr("year-first"));
}

TEST(Dates, MustExist) {
  for (const char* date : {"2021-02-29", "2021-13-01", "2021-03-01 25:00", "soon", "44197", "2021.5"})
    EXPECT_THAT(refusal([&] { return days({"2021-01-01", date}); }), HasSubstr("t:3:1: '")) << date;
  EXPECT_THAT(refusal([] { return days({"13/01/2021", "01/14/2021"}); }), HasSubstr("like those above"));
}

}  // namespace
}  // namespace archipel::test

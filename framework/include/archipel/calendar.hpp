// The dates of a scenario's times. A time counts the days from the calendar's start.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace archipel {

/// The Gregorian calendar, in UTC. A moment is a number of seconds since the beginning of 1970.
class Calendar {
 public:
  /// How much of a moment is written: 2020-03-31, 2020-03-31T14:30:00 or 2020-03-31T14:30:00.250.
  enum class Detail { day, second, millisecond };

  explicit Calendar(double start) : start_(start) {}
  /// Nothing if the text is no date that `time_of` reads.
  static std::optional<Calendar> starting_on(std::string_view date);

  /// The time of a date that has its year first or names its month, with or without a time of day.
  [[nodiscard]] std::optional<double> time_of(std::string_view date) const;
  [[nodiscard]] double time_at(double moment) const;

  /// The least detail that leaves nothing out.
  [[nodiscard]] Detail detail_of(double time) const;
  /// Whether the time falls in the years 1 to 9999. Any other is written as a number.
  [[nodiscard]] bool has_date(double time) const;
  [[nodiscard]] std::string date_of(double time, Detail detail) const;
  [[nodiscard]] std::string date_of(double time) const { return date_of(time, detail_of(time)); }
  /// As the CF conventions write them: "days since 2020-01-01 00:00:00".
  [[nodiscard]] std::string units() const;

  bool operator==(const Calendar& other) const = default;

 private:
  double start_;
};

/// The position of the colon in LOW:HIGH, or npos. The colons of a time of day are passed over.
std::size_t range_colon(std::string_view text);

}  // namespace archipel

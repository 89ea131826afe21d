// Streaming through a view. Only a page of each variable is in memory, so a walk in the order of storage reads a file
// of any size once.
#pragma once

#include <archipel/calendar.hpp>
#include <archipel/results/view.hpp>
#include <string>
#include <vector>

namespace archipel::results {

using Position = std::vector<std::size_t>;

/// Calls `visit` with every position in a shape, the last dimension changing fastest.
template <class Visit>
void walk(const std::vector<std::size_t>& shape, const Visit& visit) {
  for (const std::size_t size : shape) {
    if (size == 0) return;
  }
  for (Position at(shape.size());;) {
    visit(static_cast<const Position&>(at));
    std::size_t axis = at.size();
    while (axis > 0 && ++at[axis - 1] == shape[axis - 1]) at[--axis] = 0;
    if (axis == 0) return;
  }
}

std::vector<std::size_t> shape_of(const View& view, const Dimensions& dimensions);

template <class Visit>
void walk(const View& view, const Dimensions& dimensions, const Visit& visit) {
  walk(shape_of(view, dimensions), visit);
}

/// The values of a variable at positions along `walked`. It is the same all along a dimension that it lacks, and is
/// taken at the first position of one that is not walked.
class Cursor {
 public:
  Cursor(const View& view, const Variable& variable, const Dimensions& walked);
  /// The labels along a dimension.
  Cursor(const View& view, const std::string& dimension)
      : Cursor(view, view.file().coordinate(dimension), {dimension}) {}

  [[nodiscard]] const Variable& variable() const { return *variable_; }
  /// Whether it holds text, or whole numbers that stand for words.
  [[nodiscard]] bool has_words() const { return variable_->type == ResultReader::Type::text || !meanings_.empty(); }
  /// Whether it is a time axis with a calendar. Its numbers are days, and its texts are dates.
  [[nodiscard]] bool has_dates() const { return calendar_.has_value(); }

  double number(const Position& at) { return number_at(place(at)); }
  /// A word, a date, or the shortest text that reads back as the number.
  std::string text(const Position& at) { return text_at(place(at)); }
  // Where one dimension is walked.
  double number(std::size_t at) { return number_at(place(at)); }
  std::string text(std::size_t at) { return text_at(place(at)); }

  /// Equal places hold one and the same value.
  [[nodiscard]] std::size_t place(const Position& at) const {
    std::size_t sum = 0;
    for (const Term& term : terms_) sum += term.of(at[term.slot]);
    return sum;
  }

 private:
  struct Term {
    std::size_t slot;
    Picks picks;
    std::size_t first;
    std::size_t stride;

    [[nodiscard]] std::size_t of(std::size_t position) const { return (picks[position] - first) * stride; }
  };

  [[nodiscard]] std::size_t place(std::size_t at) const { return terms_.empty() ? 0 : terms_.front().of(at); }
  double number_at(std::size_t place) {
    if (place - page_first_ >= numbers_.size()) {
      numbers_ = file_.numbers(variable_->name, turn_to(place));
    }
    return numbers_[place - page_first_];
  }
  std::string text_at(std::size_t place);
  Calendar::Detail date_detail();
  ResultReader::Box turn_to(std::size_t place);

  ResultReader file_;
  std::shared_ptr<const ProgressReporter> progress_;
  const Variable* variable_;
  std::vector<std::string> meanings_;
  std::optional<Calendar> calendar_;
  std::optional<Calendar::Detail> date_detail_;
  ResultReader::Box bounds_;  ///< The least box that holds the view. Places count through it.
  std::vector<Term> terms_;
  std::size_t page_first_ = 0;
  std::vector<double> numbers_;
  std::vector<std::string> texts_;
};

/// The labels along a dimension, with no more digits than it takes to tell them apart.
std::vector<std::string> short_labels(const View& view, const std::string& dimension);

}  // namespace archipel::results

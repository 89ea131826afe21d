#include <fmt/format.h>

#include <algorithm>
#include <archipel/results/cursor.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <set>

namespace archipel::results {
namespace {

constexpr std::size_t page_values = 8192;

}  // namespace

std::vector<std::size_t> shape_of(const View& view, const Dimensions& dimensions) {
  std::vector<std::size_t> shape;
  shape.reserve(dimensions.size());
  for (const std::string& dimension : dimensions) shape.push_back(view.size(dimension));
  return shape;
}

Cursor::Cursor(const View& view, const Variable& variable, const Dimensions& walked)
    : file_(view.file()), progress_(view.progress()), variable_(&variable), bounds_(variable.dimensions.size()) {
  if (variable.type == ResultReader::Type::whole) meanings_ = split(variable.attribute("flag_meanings"), ' ');
  if (variable.attribute("units").starts_with("days since ")) calendar_ = calendar_of(file_);
  std::size_t stride = 1;
  for (std::size_t axis = bounds_.size(); axis-- > 0;) {
    const Picks picks = view.picks(variable.dimensions[axis]);
    if (picks.size() == 0) continue;
    const auto slot = static_cast<std::size_t>(std::ranges::find(walked, variable.dimensions[axis]) - walked.begin());
    const bool moves = slot < walked.size() && picks.size() > 1;
    bounds_[axis] = {picks[0], moves ? picks[picks.size() - 1] - picks[0] + 1 : 1};
    if (moves) terms_.push_back({slot, picks, picks[0], stride});
    stride *= bounds_[axis].count;
  }
}

/// A page is whole in the last dimensions, a stretch of the one before, and one index of the others.
ResultReader::Box Cursor::turn_to(std::size_t place) {
  progress_->poll();
  ResultReader::Box page = bounds_;
  page_first_ = 0;
  std::size_t stride = 1;
  for (std::size_t axis = page.size(); axis-- > 0;) {
    const std::size_t count = bounds_[axis].count;
    if (count == 0) throw std::out_of_range("a value was asked of an empty view");
    const std::size_t fitting = std::max<std::size_t>(page_values / stride, 1);
    const std::size_t first = place / stride % count / fitting * fitting;
    page[axis] = {bounds_[axis].first + first, std::min(fitting, count - first)};
    page_first_ += first * stride;
    stride *= count;
  }
  return page;
}

/// All the dates of a column are written alike, since pandas and R take the format from the first.
Calendar::Detail Cursor::date_detail() {
  if (date_detail_) return *date_detail_;
  std::size_t places = 1;
  for (const ResultReader::Stretch& stretch : bounds_) places *= stretch.count;
  Calendar::Detail detail = Calendar::Detail::day;
  for (std::size_t i = 0; i < places; ++i) detail = std::max(detail, calendar_->detail_of(number_at(i)));
  return date_detail_.emplace(detail);
}

std::string Cursor::text_at(std::size_t place) {
  if (variable_->type == ResultReader::Type::text) {
    if (place - page_first_ >= texts_.size()) texts_ = file_.texts(variable_->name, turn_to(place));
    return texts_[place - page_first_];
  }
  const double value = number_at(place);
  if (calendar_) return calendar_->date_of(value, date_detail());
  if (value >= 0 && value < static_cast<double>(meanings_.size())) return meanings_[static_cast<std::size_t>(value)];
  return number_text(value);
}

std::vector<std::string> short_labels(const View& view, const std::string& dimension) {
  Cursor cursor(view, dimension);
  std::vector<std::string> labels(view.size(dimension));
  const auto label = [&](std::size_t i, int digits) {
    const bool is_exact = cursor.has_words() || cursor.has_dates() ||
                          (std::abs(cursor.number(i)) < 1e9 && std::fmod(cursor.number(i), 1) == 0);
    return is_exact ? cursor.text(i) : fmt::format("{:.{}g}", cursor.number(i), digits);
  };
  for (int digits = 4; digits <= 17; ++digits) {
    for (std::size_t i = 0; i < labels.size(); ++i) labels[i] = label(i, digits);
    if (std::set(labels.begin(), labels.end()).size() == labels.size()) return labels;
  }
  for (std::size_t i = 0; i < labels.size(); ++i) labels[i] = cursor.text(i);
  return labels;
}

}  // namespace archipel::results

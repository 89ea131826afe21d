// The ESRI ASCII grid: a header of keys and numbers, then the cells row by row from the top.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>
#include <limits>
#include <map>

#include "table/raster.hpp"

namespace archipel {
namespace {

/// Only blanks part the cells, so a comma is a decimal mark. ArcGIS writes one where the locale has it.
std::optional<double> number_in(std::string_view word) {
  if (const auto value = parse_number(word)) return value;
  std::string plain = lower_case(word);
  if (plain == "nan" || plain == "-nan" || plain == "na" || plain == "inf" || plain == "-inf") return no_data;
  std::ranges::replace(plain, ',', '.');
  return parse_number(plain);
}

class GridReader {
 public:
  explicit GridReader(SourcePtr source) : source_(std::move(source)) { next(); }

  Raster read() {
    read_header();
    const double rows = size("nrows");
    const double columns = size("ncols");
    check_raster_size(source_->name, rows, columns);
    Raster raster{static_cast<std::size_t>(rows), static_cast<std::size_t>(columns), frame(rows)};
    read_cells(raster);
    return raster;
  }

 private:
  struct Entry {
    double value;
    Place place;
  };

  [[nodiscard]] Place here() const { return {source_, at_, word_.size()}; }

  void next() {
    const std::string_view text = source_->text;
    const auto is_blank = [](char c) { return c == ' ' || c == '\n' || c == '\t'; };
    starts_line_ = false;
    for (at_ += word_.size(); at_ < text.size() && (is_blank(text[at_]) || text[at_] == '#'); ++at_) {
      if (text[at_] == '#') at_ = std::min(text.find('\n', at_), text.size() - 1);
      starts_line_ = starts_line_ || text[at_] == '\n';
    }
    word_ = std::string_view(text.begin() + at_, std::find_if(text.begin() + at_, text.end(), is_blank));
  }

  double take_number() {
    const std::optional<double> value = number_in(word_);
    if (!value) refuse(here(), fmt::format("'{}' is not a number", word_), "Write numbers with spaces between them.");
    if (has_points_ && word_.find(',') != std::string_view::npos) {
      refuse(here(), fmt::format("'{}' has a comma, and other cells have decimal points", word_),
             "Use one decimal mark throughout, and no marks between thousands.");
    }
    next();
    return *value;
  }

  void read_header() {
    const std::vector<std::string> keys{"ncols",     "nrows",    "xllcorner", "yllcorner", "xllcenter",
                                        "yllcenter", "cellsize", "dx",        "dy",        "nodata_value"};
    while (!word_.empty() && !number_in(word_)) {
      const std::string key = lower_case(word_);
      const Place place = here();
      if (std::ranges::find(keys, key) == keys.end()) {
        refuse(place, fmt::format("unknown key '{}' in the header of a grid", word_),
               fmt::format("{}The keys are {}.", did_you_mean(key, keys), listed(keys)));
      }
      next();
      const double value = take_number();
      if (std::isnan(value) && key != "nodata_value") refuse(place, key + " has no value", "Give it a number.");
      if (!header_.emplace(key, Entry{value, place}).second)
        refuse(place, fmt::format("the key '{}' is repeated", key), "Keep one of them.");
    }
  }

  [[nodiscard]] const Entry& need(const std::string& key) const {
    if (const auto found = header_.find(key); found != header_.end()) return found->second;
    refuse({source_, 0, 0}, fmt::format("the header of this grid has no '{}'", key),
           "It needs ncols, nrows, xllcorner, yllcorner and cellsize, each with its number on a line of its own.");
  }

  [[nodiscard]] double positive(const std::string& key) const {
    const auto& [value, place] = need(key);
    if (value <= 0) refuse(place, fmt::format("{} is {}", key, value), "It must be above 0.");
    return value;
  }

  [[nodiscard]] double size(const std::string& key) const {
    const double value = positive(key);
    if (value != std::floor(value))
      refuse(need(key).place, fmt::format("{} is {}", key, value), "It must be a whole number.");
    return value;
  }

  [[nodiscard]] MapFrame frame(double rows) const {
    const bool square = !header_.contains("dx") && !header_.contains("dy");
    const double width = positive(square ? "cellsize" : "dx");
    const double height = positive(square ? "cellsize" : "dy");
    const auto corner = [&](const std::string& axis, double cell) {
      const std::string centre = axis + "llcenter";
      return header_.contains(centre) ? need(centre).value - cell / 2 : need(axis + "llcorner").value;
    };
    const double left = corner("x", width);
    const double bottom = corner("y", height);
    // The format has no unit. But tiny cells, at a place that could be on the globe, are hardly metres.
    const bool in_degrees =
        width <= 0.05 && std::abs(left) > 1 && std::abs(left) <= 360 && std::abs(bottom) > 1 && std::abs(bottom) <= 90;
    return {left, bottom + rows * height, width, height, in_degrees};
  }

  // The format lets lines break anywhere. But if there is a line for each row, or for each column, they must be the
  // rows.
  void read_cells(Raster& raster) {
    const double mark = header_.contains("nodata_value") ? need("nodata_value").value : -9999;
    std::size_t lines = 0;
    std::optional<Place> uneven;
    has_points_ = source_->text.find('.', at_) != std::string::npos;
    while (!word_.empty()) {
      lines += starts_line_ ? 1U : 0U;
      if (starts_line_ != (raster.values.size() % raster.columns == 0) && !uneven) uneven = here();
      const double value = take_number();
      raster.values.push_back(is_no_data(value, mark) ? no_data : value);
    }
    const bool turned = lines == raster.columns && lines > 1 && raster.rows > 1;
    if (raster.values.size() == raster.rows * raster.columns && !(uneven && (lines == raster.rows || turned))) return;
    refuse(uneven.value_or(here()),
           fmt::format("this grid has {} on {}, for {} of {}", counted(raster.values.size(), "cell"),
                       counted(lines, "line"), counted(raster.rows, "row"), counted(raster.columns, "cell")),
           "Give every row all its cells, or correct nrows and ncols.");
  }

  SourcePtr source_;
  std::size_t at_ = 0;
  std::string_view word_;
  bool starts_line_ = false;
  bool has_points_ = false;  ///< Among the cells.
  std::map<std::string, Entry> header_;
};

}  // namespace

Raster read_ascii_grid(const SourcePtr& source) { return GridReader(source).read(); }

}  // namespace archipel

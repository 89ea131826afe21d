// A column has a value for each patch or each class: it is a column of their table, or a measure. It can place, order,
// size or colour them in a figure.
#pragma once

#include "figures/request.hpp"

namespace archipel::figures {

/// "patch" or the dimension of the classes, or nothing if the variable is not a column.
std::string dimension_of_column(const ResultReader& file, const std::string& name);

/// The request with each column under its name in the result, so `area` and `patch.area` become `patch_area`.
Request with_full_names(Request request, const ResultReader& file);

/// Refuses a name that is not one and the same kind of column in all the sources.
void check_column(const Sources& sources, const std::string& name, std::string_view setting);

struct Column {
  /// Takes the mean over the other dimensions of the view.
  Column(const View& view, const std::string& name, const std::string& dimension);

  std::vector<double> numbers;     ///< At each position. In a column of text, they are indices of `words`.
  std::vector<std::string> words;  ///< In alphabetical order.

  /// For a scale. Empty unless it is a column of text.
  [[nodiscard]] std::vector<Tick> names() const;
};

/// Patches or classes in the rising order of a column. Those without a value come last.
struct Order {
  Order(const View& view, std::string by);

  std::string column;
  std::string dimension;
  std::vector<std::size_t> ranks;  ///< Of each position, from 0.
  bool shows_names = true;         ///< Otherwise the axis shows the ranks.
};

/// Discs whose areas are proportional to a column.
class DiscSizes {
 public:
  DiscSizes(const Sources& sources, std::string column, const std::string& dimension);

  /// The diameters in pixels, for each position.
  [[nodiscard]] std::vector<double> in(const View& view) const;
  void explain(Figure& figure) const;

 private:
  [[nodiscard]] double diameter(double value) const;

  std::string column_;
  std::string dimension_;
  double largest_ = 0;
};

}  // namespace archipel::figures

// Draws results, from files or from memory. Link with archipel::figures. It needs gnuplot on the PATH.
#pragma once

#include <archipel/caller.hpp>
#include <archipel/result_reader.hpp>
#include <archipel/results/statistics.hpp>
#include <optional>

namespace archipel {

/// What is empty is chosen to suit the result. The manual's page on figures explains each setting.
struct PlotSettings {
  /// In pixels of 1/96 inch.
  struct Size {
    double width = 0;
    double height = 0;
  };

  std::string kind{};
  std::vector<std::string> where{};
  std::vector<std::string> variables{};
  std::string x{};
  std::string y{};
  std::string colour{};
  std::vector<std::string> panels{};
  std::vector<std::string> over{};
  bool mean = false;
  bool log = false;  ///< For the values, whether they are heights or colours.
  bool log_x = false;
  bool log_y = false;
  results::Limits x_range{};
  results::Limits y_range{};
  results::Limits colour_range{};
  std::optional<std::string> title{};
  std::string x_label{};
  std::string y_label{};
  std::vector<std::string> labels{};  ///< The name of each result.
  std::optional<Size> size{};
  double dpi = 192;
  bool replace = false;  ///< Whether a file that exists may be replaced.
  Progress progress{};
  std::string sort{};     ///< A column by which the patches or classes are put in order along an axis.
  std::string size_by{};  ///< A column to which the areas of discs are proportional.
};

enum class ImageFormat { png, svg, pdf };

std::vector<std::string> figure_kinds();

/// The bytes of a figure of one result, or of up to four laid over each other.
std::string draw(const std::vector<ResultReader>& results, ImageFormat format, const PlotSettings& settings = {});

/// The same into a file, whose name ends in .png, .svg or .pdf.
void plot(const std::vector<ResultReader>& results, const std::filesystem::path& file,
          const PlotSettings& settings = {});

}  // namespace archipel

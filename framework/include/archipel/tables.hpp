// A result as a table in CSV, or as a map for a GIS. <archipel/results/pooling.hpp> gives the same statistics as
// numbers.
#pragma once

#include <archipel/caller.hpp>
#include <archipel/result_reader.hpp>
#include <ostream>

namespace archipel {

struct TableSettings {
  /// Each is NAME=VALUE, NAME=A,B or NAME=LOW:HIGH, and keeps only those values.
  std::vector<std::string> where{};
  /// If there are none: the recorded variables, or else the measures.
  std::vector<std::string> variables{};
  bool measures = false;  ///< The measures, in place of the recorded variables.
  bool pulses = false;    ///< Both sides of each pulse, in place of them.
  Progress progress{};
  /// For a map: the dimensions along which the mean is taken, such as the replicates.
  std::vector<std::string> mean_over{};
};

struct SummarySettings {
  std::vector<std::string> over{};  ///< The dimensions to summarise along.
  std::vector<double> quantiles{0.05, 0.25, 0.5, 0.75, 0.95};
  TableSettings table{};
};

/// Writes a row for each combination of the dimensions.
void export_csv(const ResultReader& result, std::ostream& out, const TableSettings& settings = {});

/// Writes the format that the ending names: .csv, .tif, .geojson or .gpkg. The last three are maps, with a band or a
/// column for each combination of the dimensions other than `patch`. A file that exists is refused, unless `replace`.
/// Gives the warnings.
std::vector<std::string> export_file(const ResultReader& result, const std::filesystem::path& path,
                                     const TableSettings& settings = {}, bool replace = false);

/// Writes the mean, the spread and the quantiles of each variable, and gives the warnings about values that it left
/// out.
std::vector<std::string> summarise(const ResultReader& result, std::ostream& out, const SummarySettings& settings);

}  // namespace archipel

// A result as a table in CSV. <archipel/results/pooling.hpp> gives the same statistics as numbers.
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
};

struct SummarySettings {
  std::vector<std::string> over{};  ///< The dimensions to summarise along.
  std::vector<double> quantiles{0.05, 0.25, 0.5, 0.75, 0.95};
  TableSettings table{};
};

/// Writes a row for each combination of the dimensions.
void export_csv(const ResultReader& result, std::ostream& out, const TableSettings& settings = {});

/// Writes the mean, the spread and the quantiles of each variable, and gives the warnings about values that it left
/// out.
std::vector<std::string> summarise(const ResultReader& result, std::ostream& out, const SummarySettings& settings);

}  // namespace archipel

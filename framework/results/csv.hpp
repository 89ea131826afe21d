#pragma once

#include <cstdio>
#include <string>
#include <string_view>
#include <vector>

#include "results/cursor.hpp"

namespace archipel::results {

/// Text as a cell. What a spreadsheet would take for a formula gets an apostrophe in front.
std::string text_cell(std::string_view text);
/// With every digit. NaN is an empty cell, which pandas, R and spreadsheets all take as missing.
std::string number_cell(double value);

/// A variable as cells, each of which is written out once however many rows in turn repeat it.
class CsvColumn {
 public:
  CsvColumn(const View& view, const Variable& variable, const Dimensions& walked) : cursor_(view, variable, walked) {}

  const std::string& operator()(const Position& at);

 private:
  Cursor cursor_;
  std::size_t place_ = static_cast<std::size_t>(-1);
  std::string cell_;
};

/// Failures are thrown as MachineError.
class CsvWriter {
 public:
  CsvWriter(std::FILE* out, const std::vector<std::string>& header);

  void add(std::string_view cell) { pending_.append(cell).push_back(','); }
  void end_row();
  void flush();

 private:
  std::FILE* out_;
  std::string pending_;
};

/// The variables that label the rows along these dimensions: their coordinates, and a sampled run's parameters.
Variables row_labels(const ResultReader& file, const Dimensions& dimensions);

/// A row for each combination of their dimensions: its labels, then each variable.
void write_rows(std::FILE* out, const View& view, const Variables& variables);

}  // namespace archipel::results

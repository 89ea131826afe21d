#pragma once

#include <archipel/results/cursor.hpp>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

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
  CsvWriter(std::ostream& out, const std::vector<std::string>& header);

  void add(std::string_view cell) { pending_.append(cell).push_back(','); }
  void end_row();
  void flush();

 private:
  std::ostream& out_;
  std::string pending_;
};

}  // namespace archipel::results

#include "results/csv.hpp"

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <cerrno>
#include <cmath>
#include <system_error>

namespace archipel::results {

std::string text_cell(std::string_view text) {
  const std::size_t start = text.find_first_not_of(" \t\r\n");
  const bool is_formula =
      start != std::string_view::npos && std::string_view("=+-@").find(text[start]) != std::string_view::npos;
  std::string cell = is_formula && !parse_number(text) ? "'" : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  // Spreadsheets also split at semicolons and tabs.
  return start != 0 || cell.find_first_of(",;\"'#\t\r\n") != std::string::npos ? '"' + cell + '"' : cell;
}

std::string number_cell(double value) {
  if (std::isfinite(value)) return number_text(value);
  return std::isnan(value) ? "" : value > 0 ? "Inf" : "-Inf";
}

const std::string& CsvColumn::operator()(const Position& at) {
  const std::size_t place = cursor_.place(at);
  if (place == place_) return cell_;
  const bool is_text = cursor_.has_words() || (cursor_.has_dates() && std::isfinite(cursor_.number(at)));
  cell_ = is_text ? text_cell(cursor_.text(at)) : number_cell(cursor_.number(at));
  place_ = place;
  return cell_;
}

CsvWriter::CsvWriter(std::ostream& out, const std::vector<std::string>& header) : out_(out) {
  for (const std::string& name : header) add(text_cell(name));
  end_row();
}

void CsvWriter::end_row() {
  constexpr std::size_t worth_writing = 1U << 16U;
  pending_.back() = '\n';
  if (pending_.size() >= worth_writing) flush();
}

void CsvWriter::flush() {
  if (!out_.write(pending_.data(), std::ssize(pending_)))
    throw MachineError("cannot write the table: " + std::generic_category().message(errno));
  pending_.clear();
}

}  // namespace archipel::results

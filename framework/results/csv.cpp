#include "results/csv.hpp"

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <cerrno>
#include <cmath>
#include <system_error>

#include "results/contents.hpp"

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
  if (place != place_) cell_ = cursor_.has_words() ? text_cell(cursor_.text(at)) : number_cell(cursor_.number(at));
  place_ = place;
  return cell_;
}

CsvWriter::CsvWriter(std::FILE* out, const std::vector<std::string>& header) : out_(out) {
  for (const std::string& name : header) add(text_cell(name));
  end_row();
}

void CsvWriter::end_row() {
  constexpr std::size_t worth_writing = 1U << 16U;
  pending_.back() = '\n';
  if (pending_.size() >= worth_writing) flush();
}

void CsvWriter::flush() {
  if (std::fwrite(pending_.data(), 1, pending_.size(), out_) != pending_.size())
    throw MachineError("cannot write the table: " + std::generic_category().message(errno));
  pending_.clear();
}

Variables row_labels(const ResultReader& file, const Dimensions& dimensions) {
  Variables labels;
  for (const std::string& dimension : dimensions) labels.push_back(&file.coordinate(dimension));
  if (holds(dimensions, "run")) std::ranges::copy(variables_in(file, Role::parameter), std::back_inserter(labels));
  return labels;
}

void write_rows(std::FILE* out, const View& view, const Variables& variables) {
  const Dimensions dimensions = dimensions_of(variables);
  Variables all = row_labels(view.file(), dimensions);
  for (const Variable* variable : variables) {
    if (std::ranges::count(all, variable) == 0) all.push_back(variable);
  }
  std::vector<std::string> header;
  std::vector<CsvColumn> columns;
  for (const Variable* variable : all) {
    header.push_back(variable->name.substr(variable->name.rfind('/') + 1));
    columns.emplace_back(view, *variable, dimensions);
  }
  // A run with fewer pulses than others is padded with pulses at no time.
  std::optional<Cursor> pulse_time;
  if (holds(dimensions, "pulse")) pulse_time.emplace(view, view.file().variable("pulses/time"), dimensions);
  CsvWriter writer(out, header);
  walk(view, dimensions, [&](const Position& at) {
    if (pulse_time && std::isnan(pulse_time->number(at))) return;
    for (CsvColumn& column : columns) writer.add(column(at));
    writer.end_row();
  });
  writer.flush();
}

}  // namespace archipel::results

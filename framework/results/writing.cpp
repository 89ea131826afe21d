#include "results/writing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/results/contents.hpp>
#include <archipel/results/pooling.hpp>
#include <cmath>

#include "results/csv.hpp"

namespace archipel::results {
namespace {

std::vector<std::string> header_for(const Variables& labels, const std::vector<double>& levels) {
  std::vector<std::string> own{"variable", "n",  "unfinished", "missing", "mean",
                               "sd",       "se", "ci_low",     "ci_high", "min"};
  for (const double level : levels) own.push_back(level == 0.5 ? "median" : fmt::format("q{:02.10g}", 100 * level));
  own.emplace_back("max");
  std::vector<std::string> header = names_of(labels);
  for (std::string& name : own) {
    while (holds(header, name)) name += '_';  // A parameter may be called n.
    header.push_back(name);
  }
  return header;
}

void add_cells(CsvWriter& writer, const Variable& variable, const Pool& pool) {
  const Moments& moments = pool.moments;
  const Limits chance = is_yes_or_no(variable) ? moments.chance() : Limits();
  writer.add(text_cell(variable.name));
  for (const std::size_t count : {moments.count(), pool.unfinished, pool.undefined}) writer.add(std::to_string(count));
  for (const double value :
       {moments.mean(), moments.deviation(), moments.standard_error(), chance.low, chance.high, moments.range().low})
    writer.add(number_cell(value));
  for (const double value : pool.quantiles) writer.add(number_cell(value));
  writer.add(number_cell(moments.range().high));
}

/// Tells the view's progress how many of the rows have been written.
class RowCounter {
 public:
  RowCounter(const View& view, std::size_t rows) : progress_(*view.progress()), rows_(static_cast<double>(rows)) {}

  void count() {
    constexpr std::size_t interval = 1024;  // Reading the clock takes as long as writing a short row.
    if (done_++ % interval == 0) progress_(static_cast<double>(done_) / rows_);
  }

 private:
  const ProgressReporter& progress_;
  double rows_;
  std::size_t done_ = 0;
};

}  // namespace

void write_rows(std::ostream& out, const View& view, const Variables& variables) {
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
  RowCounter rows(view, view.count(dimensions));
  walk(view, dimensions, [&](const Position& at) {
    rows.count();
    if (pulse_time && std::isnan(pulse_time->number(at))) return;
    for (CsvColumn& column : columns) writer.add(column(at));
    writer.end_row();
  });
  writer.flush();
}

std::vector<std::string> write_pools(std::ostream& out, const View& view, const Variables& variables,
                                     const Dimensions& over, const std::vector<double>& levels) {
  const Variables labels = row_labels(view.file(), without(dimensions_of(variables), over));
  CsvWriter writer(out, header_for(labels, levels));
  std::size_t total = 0;
  for (const Variable* variable : variables) total += view.count(without(variable->dimensions, over));
  RowCounter rows(view, total);
  std::vector<std::string> incomplete;
  for (const Variable* variable : variables) {
    std::vector<std::optional<CsvColumn>> columns(labels.size());
    for (std::size_t i = 0; i < labels.size(); ++i) {
      if (variable->has(labels[i]->dimensions.front()))
        columns[i].emplace(view, *labels[i], without(variable->dimensions, over));
    }
    for_each_pool(view, *variable, over, levels, [&](const Position& at, const Pool& pool) {
      for (std::optional<CsvColumn>& column : columns) writer.add(column ? std::string_view((*column)(at)) : "");
      add_cells(writer, *variable, pool);
      rows.count();
      writer.end_row();
      if (pool.undefined > 0 && !holds(incomplete, variable->name)) incomplete.push_back(variable->name);
    });
  }
  writer.flush();
  return incomplete;
}

}  // namespace archipel::results

// A result in memory.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "api/result_memory.hpp"
#include "api/warnings.hpp"
#include "store/file_layout.hpp"
#include "store/labels.hpp"

namespace archipel {
namespace {

std::size_t position_of(const std::string& name, const std::vector<std::string>& names, std::string_view noun) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end() && !name.empty()) return static_cast<std::size_t>(found - names.begin());
  std::vector<std::string> known = names;
  std::erase(known, "");
  throw InputError(fmt::format("the result has no {} '{}'", noun, name),
                   fmt::format("{}It has {}.", did_you_mean(name, known), known.empty() ? "none" : listed(known)));
}

Result::Table table_at(const std::vector<double>& values, std::size_t first, std::size_t rows, std::size_t columns) {
  return {&values.at(first), static_cast<Eigen::Index>(rows), static_cast<Eigen::Index>(columns)};
}

}  // namespace

void Result::Memory::finish(Summary summary) {
  summary_ = std::move(summary);
  append(warnings, summary_.messages(description));
}

std::size_t Result::Memory::find(const std::string& name, bool is_series) const {
  std::vector<std::string> names;
  for (const Array& array : arrays) {
    const bool suits = is_series ? array.slots > 0 : array.kind == Array::Kind::measure;
    names.push_back(suits ? array.path() : "");
  }
  return position_of(name, names, is_series ? "recorded variable" : "measure");
}

const std::vector<double>& Result::Memory::values_of(Array::Kind kind) const {
  return sink.values(static_cast<std::size_t>(std::ranges::find(arrays, kind, &Array::kind) - arrays.begin()));
}

const MemoryDataset& Result::Memory::dataset() const {
  std::call_once(is_labelled_, [&] {
    dataset_.draft = draft_;
    FileLayout(description, arrays, {}).define(dataset_, {}, [&](std::size_t array, const auto&... form) {
      dataset_.add_view(arrays[array].name, form..., sink.values(array));
    });
    dataset_.set_root_attributes(closing_attributes_of(description, summary_));
  });
  return dataset_;
}

ResultReader Result::reader() const { return ResultReader::of({memory_, &memory_->dataset()}); }

std::size_t Result::runs() const { return memory_->description.runs(); }
Status Result::status(std::size_t run) const {
  return static_cast<Status>(memory_->values_of(Array::Kind::status).at(run));
}
double Result::ended_at(std::size_t run) const { return memory_->values_of(Array::Kind::ended_at).at(run); }
const std::vector<std::string>& Result::warnings() const { return memory_->warnings; }

Eigen::ArrayXd Result::parameter(const std::string& name) const {
  const Description& description = memory_->description;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < description.varied(); ++i) names.push_back(description.input_name(i));
  const std::size_t axis = position_of(name, names, "swept parameter");
  return Eigen::ArrayXd::NullaryExpr(static_cast<Eigen::Index>(runs()), [&](Eigen::Index run) {
    return description.input(axis, static_cast<std::size_t>(run));
  });
}

Eigen::ArrayXd Result::times() const {
  const std::vector<double>& times = memory_->description.recording.times;
  return table_at(times, 0, times.size(), 1);
}

Result::Table Result::series(const std::string& name, std::size_t run, std::size_t species) const& {
  const std::size_t index = memory_->find(name, true);
  const Array& array = memory_->arrays[index];
  if (run >= runs() || species >= array.species_count())
    throw std::out_of_range("the result has no such run or species");
  return table_at(memory_->sink.values(index),
                  (run * array.species_count() + species) * array.slots * array.row_count(), array.slots,
                  array.row_count());
}

Result::Table Result::measure(const std::string& name) const& {
  const std::size_t index = memory_->find(name, false);
  return table_at(memory_->sink.values(index), 0, runs(), memory_->arrays[index].run_size());
}

}  // namespace archipel

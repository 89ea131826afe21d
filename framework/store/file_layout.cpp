#include "store/file_layout.hpp"

#include <algorithm>

#include "store/labels.hpp"

namespace archipel {
namespace {

/// Whether the value can only be 0 or 1.
bool is_yes_or_no(const Expr& e) {
  switch (e->op) {
    case Op::choose: return (is_yes_or_no(e[1]) || e[1] == 0.0 || e[1] == 1.0) && (e[2] == 0.0 || e[2] == 1.0);
    case Op::final:
    case Op::time_min:
    case Op::time_max:
    case Op::patch_min:
    case Op::patch_max:
    case Op::at_patch: return is_yes_or_no(e[0]);
    default: return is_condition(e->op);
  }
}

/// Marks a yes/no value, so that readers can tell it from a number that happens to be 0 or 1.
Attributes with_flags(Attributes attributes, const Array& array, const Description& description) {
  if (array.formula.empty()) return attributes;
  const auto& outputs = array.kind == Array::Kind::measure ? description.measures : description.recording.variables;
  if (std::ranges::all_of(outputs[array.source].values, is_yes_or_no))
    attributes.insert(attributes.end(), {{"flag_values", Values(std::vector{0.0, 1.0})}, {"flag_meanings", "no yes"}});
  return attributes;
}

Attributes attributes_of(const Array& array, const std::string& patch_columns, const Description& description) {
  if (array.kind == Array::Kind::pulse_time) return date_attributes(description);
  if (array.kind == Array::Kind::ended_at) return {{"long_name", "the time that the run reached"}};
  if (array.kind != Array::Kind::status)
    return {{"formula", array.formula}, {"coordinates", array.rows > 0 ? patch_columns : ""}};
  Attributes attributes = flag_attributes(status_names);
  attributes.insert(attributes.begin(), {"long_name", "how the run ended"});
  return attributes;
}

}  // namespace

FileLayout::FileLayout(const Description& description, const std::vector<Array>& arrays, const Shard& shard)
    : description_(description), arrays_(arrays), shard_(shard), runs_(shard.runs(description.runs())) {
  std::size_t held = 0;
  for (const RunRange& range : runs_.ranges()) {
    held += range.count;
    skipped_[range.end()] = range.end() - held;
  }
  for (const Array& array : arrays) paths_.push_back(array.path());
}

/// A shard's runs form no grid, so they lie along one dimension, under their numbers in the whole sweep.
std::vector<std::string> FileLayout::add_dimensions_of_runs(DatasetWriter& file) const {
  if (!shard_) return add_run_dimensions(file, description_);
  std::vector<std::int32_t> numbers;
  for (const RunRange& range : runs_.ranges()) {
    for (std::size_t run = range.first; run < range.end(); ++run) numbers.push_back(static_cast<std::int32_t>(run + 1));
  }
  file.add_dimension("run", std::move(numbers));
  return {"run"};
}

void FileLayout::define(DatasetWriter& file, const Origin& origin, const AddArray& add) const {
  // The paths of the inputs stay as they were first given, from whatever folder the work is taken up again.
  Attributes provenance = provenance_of(description_);
  for (auto& [name, value] : provenance) {
    if (origin.contains(name)) value = origin.at(name);
  }
  file.set_attributes(provenance);
  file.set_attributes({{"solver", solver_text(description_)}, {"shard", shard_.name()}});
  const auto add_arrays = [&](const std::string& slots, const Values& labels) {
    const std::vector<std::string> of_runs = add_dimensions_of_runs(file);
    add_species_dimension(file, description_);
    file.add_dimension(slots, labels);
    if (slots == "time") file.set_dimension_attributes(slots, date_attributes(description_));
    const std::string patch_columns = add_patch_dimension(file, description_.landscape, description_.recording.patches);
    for (std::size_t i = 0; i < arrays_.size(); ++i) {
      const Array& array = arrays_[i];
      if (array.is_of_pulses() != (slots == "pulse")) continue;
      std::vector<std::string> dimensions = of_runs;
      if (array.species > 0) dimensions.push_back(description_.class_name);
      if (array.slots > 0) dimensions.push_back(slots);
      if (array.rows > 0) dimensions.emplace_back("patch");
      const Values type =
          array.kind == Array::Kind::status ? Values(std::vector<std::int8_t>()) : Values(std::vector<double>());
      add(i, dimensions, type, with_flags(attributes_of(array, patch_columns, description_), array, description_));
    }
  };
  add_arrays("time", description_.recording.times);
  if (description_.recording.pulses) {
    file.begin_group("pulses");
    add_arrays("pulse", numbered(std::ranges::find(arrays_, Array::Kind::pulse_time, &Array::kind)->slots));
  }
}

void FileLayout::lay_out(const std::filesystem::path& path, ResumeManifest& manifest,
                         const std::function<void()>& before_closing) const {
  NetcdfWriter file(path, NetcdfWriter::Mode::create);
  define(file, manifest.origin, [&](std::size_t array, const auto&... form) {
    manifest.offsets[paths_[array]] = file.reserve_variable(arrays_[array].name, form...);
  });
  if (before_closing) before_closing();
  file.close();
  manifest.length = std::filesystem::file_size(path);
}

FileLayout::Stretch FileLayout::stretch(const ResumeManifest& manifest, std::size_t array, std::size_t first,
                                        std::size_t count) const {
  const std::size_t run_size = arrays_[array].run_size();
  const std::size_t width = arrays_[array].kind == Array::Kind::status ? 1 : sizeof(double);
  const std::size_t skipped = skipped_.upper_bound(first / run_size)->second;
  return {manifest.offsets.at(paths_[array]) + (first - skipped * run_size) * width, count * width};
}

std::vector<FileLayout::Stretch> FileLayout::frame(const ResumeManifest& manifest) const {
  std::vector<Stretch> taken{{manifest.length, 0}};
  const RunRange all{runs_.ranges().front().first, runs_.size()};
  for (std::size_t array = 0; array < arrays_.size(); ++array) taken.push_back(stretch(manifest, array, all));
  std::ranges::sort(taken, {}, &Stretch::offset);
  std::vector<Stretch> rest;
  std::uint64_t next = 0;
  for (const auto& [offset, size] : taken) {
    rest.push_back({next, offset - next});
    next = offset + size;
  }
  return rest;
}

}  // namespace archipel

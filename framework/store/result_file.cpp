#include "store/result_file.hpp"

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

Attributes attributes_of(const Array& array, const std::string& patch_columns) {
  if (array.kind == Array::Kind::ended_at) return {{"long_name", "the time that the run reached"}};
  if (array.kind != Array::Kind::status)
    return {{"formula", array.formula}, {"coordinates", array.rows > 0 ? patch_columns : ""}};
  Attributes attributes = flag_attributes(status_names);
  attributes.insert(attributes.begin(), {"long_name", "how the run ended"});
  return attributes;
}

}  // namespace

ResultFile::ResultFile(const std::filesystem::path& path, bool replace, const Description& description,
                       const std::vector<Array>& arrays)
    : description_(description),
      arrays_(arrays),
      file_(path, replace, bytes_of(arrays, description.runs()), description.provenance),
      offsets_(arrays.size()) {
  lay_out();
  file_.claim_space();
  const std::vector<double> pending(std::min<std::size_t>(description.runs(), 1U << 14U),
                                    static_cast<double>(Status::pending));
  for (std::size_t run = 0; run < description.runs(); run += pending.size()) {
    ResultFile::write(arrays.size() - 1, run,
                      std::span(pending).first(std::min(pending.size(), description.runs() - run)));
  }
}

void ResultFile::lay_out() {
  NetcdfWriter file(file_.path(), NetcdfWriter::Mode::create);
  file.describe(provenance_of(description_));
  file.describe({{"solver", solver_text(description_)}});
  const auto add_arrays = [&](const std::string& slots, const Values& labels) {
    const std::vector<std::string> of_runs = add_run_dimensions(file, description_);
    add_species_dimension(file, description_);
    file.add_dimension(slots, labels);
    const std::string patch_columns = add_patch_dimension(file, description_.landscape, description_.recording.patches);
    for (std::size_t i = 0; i < arrays_.size(); ++i) {
      const Array& array = arrays_[i];
      if (array.is_of_pulses() != (slots == "pulse")) continue;
      std::vector<std::string> dimensions = of_runs;
      if (array.species > 0) dimensions.emplace_back("species");
      if (array.slots > 0) dimensions.push_back(slots);
      if (array.rows > 0) dimensions.emplace_back("patch");
      const Values type =
          array.kind == Array::Kind::status ? Values(std::vector<std::int8_t>()) : Values(std::vector<double>());
      offsets_[i] = file.reserve_variable(array.name, dimensions, type,
                                          with_flags(attributes_of(array, patch_columns), array, description_));
    }
  };
  add_arrays("time", description_.recording.times);
  if (description_.recording.pulses) {
    file.begin_group("pulses");
    add_arrays("pulse", numbered(std::ranges::find(arrays_, Array::Kind::pulse_time, &Array::kind)->slots));
  }
  file.close();
}

void ResultFile::write(std::size_t array, std::size_t offset, std::span<const double> values) {
  if (arrays_[array].kind != Array::Kind::status)
    return file_.write(offsets_[array] + offset * sizeof(double), std::as_bytes(values));
  std::vector<std::byte> flags(values.size());
  std::ranges::transform(values, flags.begin(),
                         [](double value) { return static_cast<std::byte>(static_cast<int>(value)); });
  file_.write(offsets_[array] + offset, flags);
}

void ResultFile::finish(const Summary& summary) {
  std::string warnings;
  for (const std::string& message : summary.messages(description_)) warnings += message + "\n";
  if (summary.stiff_runs > 0 || !warnings.empty()) {
    NetcdfWriter file(file_.path(), NetcdfWriter::Mode::extend);
    file.describe({{"solver", solver_text(description_, summary.stiff_runs)}, {"warnings", warnings}});
    file.close();
  }
  file_.finish();
}

}  // namespace archipel

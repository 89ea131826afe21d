#include <fmt/format.h>

#include <archipel/results/contents.hpp>
#include <archipel/words.hpp>

namespace archipel::results {

Role role_of(const ResultReader& file, const Variable& variable) {
  const std::string name = variable.name.substr(variable.name.rfind('/') + 1);
  if (variable.dimensions == Dimensions{name}) return Role::coordinate;
  if (!variable.attribute("quantity").empty()) return Role::finding;
  if (!variable.attribute("column_of").empty()) return Role::class_trait;
  if (name.starts_with("patch_") && variable.dimensions == Dimensions{"patch"}) return Role::trait;
  if (name != variable.name) return variable.has("pulse") ? Role::pulse : Role::coordinate;
  if (!file.attribute("analysis").empty()) return Role::finding;
  if (name == "status" || name == "ended_at") return Role::ending;
  if (variable.has("time")) return Role::recorded;
  return variable.dimensions == Dimensions{"run"} && variable.attribute("formula").empty() ? Role::parameter
                                                                                           : Role::measure;
}

Variables variables_in(const ResultReader& file, Role role) {
  Variables found;
  for (const Variable& variable : file.variables()) {
    const bool is_repeat = role != Role::pulse && variable.name.find('/') != std::string::npos;
    if (!is_repeat && role_of(file, variable) == role) found.push_back(&variable);
  }
  return found;
}

Variables variables_named(const ResultReader& file, const std::vector<std::string>& names) {
  Variables found;
  found.reserve(names.size());
  for (const std::string& name : names) found.push_back(&file.variable(name));
  return found;
}

const Variable* own_variable(const ResultReader& file, std::string name) {
  const Variable* found = file.find(name);
  while (found != nullptr && found->type != ResultReader::Type::whole) found = file.find(name += '_');
  return found != nullptr && found->dimensions.size() == 1 ? found : nullptr;
}

bool is_yes_or_no(const Variable& variable) { return variable.attribute("flag_meanings") == "no yes"; }

std::string class_dimension(const ResultReader& file) {
  const std::string name = file.attribute("class_dimension");
  return name.empty() ? "species" : name;
}

Dimensions run_dimensions(const ResultReader& file) {
  if (const Variable* status = file.find("status")) return status->dimensions;
  const std::string analysis = file.attribute("analysis");
  return analysis == "threshold" || analysis == "invasion"
             ? without(file.dimensions(), {class_dimension(file), "patch"})
             : Dimensions{};
}

Dimensions swept_dimensions(const ResultReader& file) { return without(run_dimensions(file), {"run", "replicate"}); }

Variables row_labels(const ResultReader& file, const Dimensions& dimensions) {
  Variables labels;
  for (const std::string& dimension : dimensions) labels.push_back(&file.coordinate(dimension));
  if (holds(dimensions, "run")) std::ranges::copy(variables_in(file, Role::parameter), std::back_inserter(labels));
  return labels;
}

Endings::Endings(const View& view, const Dimensions& walked) {
  if (const Variable* status = view.file().find("status")) cursor_.emplace(view, *status, walked);
}

EndingCounts count_endings(const View& view) {
  const Dimensions dimensions = run_dimensions(view.file());
  Endings endings(view, dimensions);
  EndingCounts counts{};
  walk(view, dimensions, [&](const Position& at) { ++counts[static_cast<std::size_t>(endings(at))]; });
  return counts;
}

std::string extent_text(const View& view, const std::string& dimension) {
  constexpr std::size_t most_listed = 8;
  const std::size_t size = view.size(dimension);
  const auto label = [&](std::size_t at) {
    Cursor cursor(view.part(dimension, at), dimension);
    return cursor.has_words() || cursor.has_dates() ? cursor.text(0) : fmt::format("{:.10g}", cursor.number(0));
  };
  if (size == 0 || size > most_listed)
    return counted(size, "value") + (size == 0 ? "" : fmt::format(" from {} to {}", label(0), label(size - 1)));
  std::vector<std::string> labels(size);
  for (std::size_t i = 0; i < size; ++i) labels[i] = label(i);
  return joined(labels, ", ");
}

}  // namespace archipel::results

#include <fmt/format.h>

#include <archipel/caller.hpp>

namespace archipel {
namespace {

std::string setting_in_cpp(std::string_view name, std::string_view value) {
  std::string text = fmt::format("the setting '{}'", name);
  if (name == "fix") text = "Scenario::fix";
  if (name == "file" || name == "varied") text = fmt::format("the argument '{}'", name);
  return value.empty() ? text : fmt::format("{} ({})", text, value);
}

std::string call_in_cpp(std::string_view name) {
  return name == "show" ? "ResultReader::variables()" : fmt::format("archipel::{}()", name);
}

CallerNames& caller_names() {
  static CallerNames names{setting_in_cpp, call_in_cpp};
  return names;
}

}  // namespace

void set_caller_names(CallerNames names) { caller_names() = std::move(names); }

std::string setting_name(std::string_view name, std::string_view value) { return caller_names().setting(name, value); }

std::string call_name(std::string_view name) { return caller_names().call(name); }

}  // namespace archipel

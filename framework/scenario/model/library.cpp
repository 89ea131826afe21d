#include "scenario/model/library.hpp"

#include <fmt/format.h>

#include <archipel/caller.hpp>
#include <archipel/words.hpp>
#include <map>

namespace archipel {
namespace {

const std::map<std::string_view, std::string_view>& library() {
  static const std::map<std::string_view, std::string_view> models{
#include "models.inc"
  };
  return models;
}

}  // namespace

std::vector<std::string> library_names() {
  std::vector<std::string> names;
  for (const auto& [name, text] : library()) names.emplace_back(name);
  return names;
}

SourcePtr library_model(const std::string& name, const Place& named_at) {
  const auto found = library().find(name);
  if (found != library().end()) return source_from_text(fmt::format("<library>/{}.yaml", name), found->second);
  refuse(named_at, fmt::format("the library has no model '{}'", name),
         did_you_mean(name, library_names()) + call_name("models") + " lists them. A model file's name ends in .yaml.");
}

}  // namespace archipel

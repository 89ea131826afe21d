#include "figures/kinds/kinds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/results/geography.hpp>
#include <archipel/words.hpp>

namespace archipel::figures {
namespace {

void set_aside_shared(Source& source) {
  Variables spatial;
  Variables shared;
  for (const Variable* variable : source.variables)
    (results::is_same_in_all_patches(source.view.file(), *variable) ? shared : spatial).push_back(variable);
  if (spatial.empty()) return;
  source.variables = spatial;
  source.without_pattern = shared;
}

}  // namespace

Sources with_variables(Sources sources, const Request& request, const std::vector<results::Role>& roles,
                       const Dimensions& along) {
  const auto lacks_some = [&](const Variable* one) { return !results::without(along, one->dimensions).empty(); };
  for (Source& source : sources) {
    const ResultReader& file = source.view.file();
    source.variables = results::variables_named(file, request.variables);
    for (const Variable* variable : source.variables) {
      if (variable->type == ResultReader::Type::text || lacks_some(variable)) {
        refuse_kind(
            source, request,
            fmt::format("numbers{}{}, which {} is not", along.empty() ? "" : " along ", listed(along), variable->name),
            call_name("show") + " lists what the result holds.");
      }
    }
    for (const results::Role role : roles) {
      if (!source.variables.empty()) break;
      source.variables = results::variables_in(file, role);
      std::erase_if(source.variables, lacks_some);
      if (results::holds(along, "patch")) set_aside_shared(source);
    }
    if (source.variables.empty()) {
      refuse_kind(source, request, fmt::format("values{}{}", along.empty() ? "" : " along ", listed(along)),
                  "This result has none. Leave out " + setting_name("kind") + " to get the figure that suits it.");
    }
  }
  return sources;
}

bool has_places(const ResultReader& file) {
  return file.find("patch_row") != nullptr || results::geography_of(file).x != nullptr;
}

Sources at_the_end(Sources sources) {
  for (Source& source : sources) {
    if (source.view.has("time") && !source.view.is_narrowed("time"))
      source.view = source.view.part("time", source.view.size("time") - 1);
  }
  return sources;
}

Dimensions free_parameters(const Sources& sources, const Request& request) {
  const View& view = sources.front().view;
  Dimensions names = results::without(results::swept_dimensions(view.file()), {request.x, request.y, request.colour});
  names = results::without(results::without(names, request.panels), request.over);
  for (const Source& source : sources)
    std::erase_if(names, [&](const auto& name) { return source.view.size(name) < 2; });
  std::ranges::stable_sort(names, std::greater(), [&](const std::string& name) { return view.size(name); });
  return names;
}

void refuse_kind(const Source& source, const Request& request, std::string_view cause, std::string_view hint) {
  throw InputError({source.view.file().path().string()},
                   fmt::format("a figure of the kind '{}' needs {}", request.kind, cause), std::string(hint));
}

}  // namespace archipel::figures

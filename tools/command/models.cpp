#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "columns.hpp"
#include "commands.hpp"
#include "scenario/model/library.hpp"

namespace archipel {

int models_command(const std::string& name) {
  if (!name.empty()) {
    fmt::print("{}", library_model(name)->text);
    return done;
  }
  TextRows rows;
  for (const std::string& model : library_names()) {
    const Item root = parse_yaml(library_model(model));
    const Item* description = root.find("description");
    std::string text = description != nullptr ? description->text : "";
    std::ranges::replace(text, '\n', ' ');
    rows.push_back({model, std::string(trimmed(text.substr(0, std::min(text.find(". "), text.size()) + 1)))});
  }
  print_columns(rows, "");
  fmt::print("\n'archipel models NAME' prints one. A scenario uses it with 'model: NAME'.\n");
  return done;
}

}  // namespace archipel

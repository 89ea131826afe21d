#include "scenario/reading.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "text/limits.hpp"

namespace archipel {
namespace {

DecimalMark decimal_mark(const Keys& keys) {
  const Item* mark = keys.find("decimal");
  if (mark == nullptr) return DecimalMark::unknown;
  return mark->as_choice("'decimal'", {"point", "comma"}) == 0 ? DecimalMark::point : DecimalMark::comma;
}

}  // namespace

SourcePtr Reading::open(const Item& path, std::size_t most_bytes) {
  const std::filesystem::path& folder = path.place.source->folder;
  std::string name = path.as_text("the name of a file");
  std::error_code error;
  if (!std::filesystem::exists(folder / name, error)) std::ranges::replace(name, '\\', '/');  // As typed on Windows.
  SourcePtr source = source_from_file(folder / name, most_bytes, path.place);
  description.provenance.add(*source);
  return source;
}

Table Reading::table(const Keys& keys, std::string_view key) {
  return {open(*keys.find(key), limits::table_bytes), Table::Header::required, decimal_mark(keys)};
}

Matrix Reading::matrix(const Keys& keys, std::string_view key) {
  return Matrix(open(*keys.find(key), limits::table_bytes), decimal_mark(keys));
}

std::vector<const Item*> entries_of(const Item& item, std::string_view what, std::string_view example) {
  if (item.is(Item::Kind::mapping)) return {&item};
  if (item.as_list(what, example).size() > limits::entries)
    refuse(item.place, fmt::format("{} has more than {} entries", what, limits::entries),
           "Join entries that are alike: 'at' and 'in' take lists.");
  std::vector<const Item*> entries;
  for (const Item& entry : item.items) entries.push_back(&entry);
  return entries;
}

}  // namespace archipel

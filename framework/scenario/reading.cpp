#include "scenario/reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <numeric>

#include "table/packed/table_file.hpp"
#include "text/encoding.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

DecimalMark decimal_mark(const Keys& keys) {
  const Item* mark = keys.find("decimal");
  if (mark == nullptr) return DecimalMark::unknown;
  return mark->as_choice("'decimal'", {"point", "comma"}) == 0 ? DecimalMark::point : DecimalMark::comma;
}

bool is_transposed(const Keys& keys) {
  return keys.find("transposed") != nullptr && keys.find("transposed")->as_truth("'transposed'");
}

/// What the keys beside a table say about its columns.
Header header_named(const Keys& keys, const std::string& class_name) {
  Header header{.is_transposed = is_transposed(keys)};
  if (const Item* names = keys.find("header")) {
    for (const Item* name : names->one_or_more("'header'", "[age, people]"))
      header.given.push_back(name->as_text("a column"));
  }

  const auto note = [&](const Item* item) {
    if (item != nullptr && item->is(Item::Kind::text)) header.wanted.push_back(item->text);
  };
  for (const char* key : {"id", "from", "to", "patch", class_name.c_str()}) note(keys.find(key));
  header.ids = header.wanted;
  for (const char* key : {"weight", "time", "value"}) note(keys.find(key));
  for (const char* axis : {"x", "y", "lon", "lat"})
    note(keys.find("position") != nullptr ? keys.find("position")->find(axis) : nullptr);
  return header;
}

std::string code_page_notice(const SourcePtr& source) {
  const std::string_view text = source->text;
  const auto at =
      static_cast<std::size_t>(std::ranges::find_if(text, [](unsigned char c) { return c >= 0x80; }) - text.begin());
  constexpr std::string_view gaps = " ,;|\t\n\"";
  const std::size_t start = text.find_last_of(gaps, at) + 1;
  return fmt::format(
      "{}: this file is not in UTF-8, and is read as Windows-1252, which gives '{}'. If that is wrong, name its code "
      "page, "
      "as in 'encoding: windows-1250'.",
      Place{source, at}.line_name(), text.substr(start, text.find_first_of(gaps, at) - start));
}

}  // namespace

std::filesystem::path path_of(const Item& item) {
  const std::filesystem::path& folder = item.place.source->folder;
  std::string name = item.as_text("the name of a file");
  std::error_code error;
  if (!std::filesystem::exists(folder / name, error)) std::ranges::replace(name, '\\', '/');  // As typed on Windows.
  return folder / name;
}

std::vector<std::string> with_file_keys(std::vector<std::string> keys) {
  keys.insert(keys.end(), {"decimal", "encoding", "sheet", "transposed"});
  return keys;
}

std::vector<std::string> with_table_keys(std::vector<std::string> keys) {
  keys = with_file_keys(std::move(keys));
  keys.insert(keys.end(), {"skip_gaps", "where", "header"});
  return keys;
}

SourcePtr Reading::open(const Item& path, std::size_t most_bytes, const std::string& code_page) {
  SourcePtr source = source_from_file(path_of(path), most_bytes, path.place, code_page);
  description.provenance.add(*source);
  return source;
}

std::string Reading::bytes(const std::filesystem::path& path, const Place& named_at) {
  std::string bytes = read_bytes(path, limits::table_bytes, named_at);
  description.provenance.add({.name = path.string(), .sha256 = sha256_of(bytes)});
  return bytes;
}

SourcePtr Reading::open_table(const Keys& keys, std::string_view key) {
  const Item* encoding = keys.find("encoding");
  if (encoding != nullptr && !is_known_encoding(encoding->as_text("'encoding'"))) {
    refuse(encoding->place, fmt::format("unknown encoding '{}'", encoding->text),
           "Write a name such as windows-1250, windows-1251, macintosh, cp932 or gbk. 'iconv -l' lists them all.");
  }
  TableFileRequest request{encoding != nullptr ? encoding->text : ""};
  request.sheet.decimal_mark = decimal_mark(keys) == DecimalMark::comma ? ',' : '.';
  if (const Item* sheet = keys.find("sheet")) {
    request.sheet.name = sheet->as_text("'sheet'");
    request.sheet_place = sheet->place;
  }
  const std::filesystem::path path = path_of(*keys.find(key));
  SourcePtr source = table_source(path, bytes(path, keys.find(key)->place), request, description.warnings);
  if (source->is_guessed && !std::ranges::all_of(source->text, [](unsigned char c) { return c < 0x80; }))
    description.warnings.push_back(code_page_notice(source));
  return source;
}

Table Reading::table(const Keys& keys) {
  Table table = whole_table(keys);
  if (keys.find("skip_gaps") != nullptr) table.keep_rows(rows_to_keep(keys, table));
  return table;
}

Table Reading::whole_table(const Keys& keys) {
  Table table(open_table(keys, "table"), header_named(keys, description.class_name), decimal_mark(keys));
  keep_rows_where(*this, keys, table);
  std::ranges::copy(table.notices(), std::back_inserter(description.warnings));
  return table;
}

std::vector<std::size_t> Reading::rows_to_keep(const Keys& keys, const Table& table) {
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  const Item* skip = keys.find("skip_gaps");
  if (skip == nullptr) return rows;
  for (const Item* name : skip->one_or_more("'skip_gaps'", "[COLUMN, COLUMN]")) {
    const std::size_t column = scope.position(table, name->as_text("a column"), name->place);
    std::erase_if(rows, [&](std::size_t row) { return table.is_gap(row, column); });
  }
  if (rows.empty())
    refuse(skip->place, fmt::format("every row of {} has a missing value in these columns", table.source()->name),
           "Name fewer columns.");
  if (rows.size() < table.rows()) {
    description.warnings.push_back(fmt::format("{}: 'skip_gaps' leaves out {} of the {} of {}", skip->place.line_name(),
                                               table.rows() - rows.size(), counted(table.rows(), "row"),
                                               table.source()->name));
  }
  return rows;
}

std::size_t Reading::column(const Keys& keys, std::string_view key, const Table& table) {
  const Item& name = keys.need(key, fmt::format("Add '{}: COLUMN'. The columns are {}.", key, listed(table.names())));
  return scope.position(table, name.as_text(fmt::format("'{}'", key)), name.place);
}

Matrix Reading::matrix(const Keys& keys) {
  Matrix matrix(open_table(keys, "matrix"), decimal_mark(keys), is_transposed(keys));
  std::ranges::copy(matrix.table().notices(), std::back_inserter(description.warnings));
  return matrix;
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

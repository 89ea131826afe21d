// Excel's workbooks (ECMA-376, SpreadsheetML). A formula has the value that was saved with it.
#include <algorithm>
#include <archipel/calendar.hpp>
#include <archipel/words.hpp>
#include <map>

#include "table/packed/sheet.hpp"

namespace archipel {
namespace {

/// A date is a number of days, and only its format tells it from any other number.
bool is_date_format(std::string_view code) {
  std::string symbols;
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '"' || code[i] == '[') {
      i = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else {
      symbols += code[i];
    }
  }
  symbols = lower_case(symbols);
  if (symbols == "standard") return false;  // German for "General".
  // An m beside hours or seconds is the minutes.
  return symbols.find_first_of("yd") != std::string::npos || symbols.find("mmm") != std::string::npos;
}

/// The formats that the standard numbers, with those for East Asia.
bool is_built_in_date_format(double id) {
  return (id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 31) || (id >= 34 && id <= 36) ||
         (id >= 50 && id <= 58);
}

class XlsxReader {
 public:
  XlsxReader(XmlArchive& archive, const SheetRequest& request) : archive_(archive), request_(request) {}

  SheetReading read() {
    SheetReading reading;
    read_list_of_sheets(reading.names);
    read_styles();
    read_shared_strings();
    for (std::size_t i = 0; i < sheets_.size() && !reading.chosen; ++i) {
      if (request_.name ? reading.names[i] != *request_.name : sheets_[i].is_hidden) continue;
      const SheetText text = read_cells(parts_[sheets_[i].relation]);
      if (text.is_empty() && !request_.name) continue;
      reading.chosen = i;
      reading.csv = text.csv();
    }
    return reading;
  }

 private:
  struct Entry {
    std::string relation;
    bool is_hidden;
  };

  void read_list_of_sheets(std::vector<std::string>& names) {
    archive_.read("xl/workbook.xml", {.open = [&](const XmlTag& tag) {
                    if (tag.name == "workbookPr" && (tag["date1904"] == "1" || tag["date1904"] == "true"))
                      counts_from_1904_ = true;
                    if (tag.name != "sheet") return;
                    names.emplace_back(tag["name"]);
                    sheets_.push_back({std::string(tag["id"]), !tag["state"].empty() && tag["state"] != "visible"});
                  }});
    archive_.read("xl/_rels/workbook.xml.rels", {.open = [&](const XmlTag& tag) {
                    const std::string target(tag["Target"]);
                    const std::string part = target.starts_with('/') ? target.substr(1) : "xl/" + target;
                    parts_[std::string(tag["Id"])] = part;
                    if (tag["Type"].ends_with("/styles")) styles_part_ = part;
                    if (tag["Type"].ends_with("/sharedStrings")) strings_part_ = part;
                  }});
  }

  void read_styles() {
    if (!archive_.has(styles_part_)) return;
    std::map<std::string, bool> own_formats;
    bool is_in_cell_styles = false;
    const auto open = [&](const XmlTag& tag) {
      const std::string id(tag["numFmtId"]);
      if (tag.name == "numFmt") own_formats[id] = is_date_format(tag["formatCode"]);
      if (tag.name == "cellXfs") is_in_cell_styles = true;
      if (tag.name != "xf" || !is_in_cell_styles) return;
      is_date_style_.push_back(own_formats.contains(id) ? own_formats[id]
                                                        : is_built_in_date_format(parse_number(id).value_or(0)));
    };
    const auto close = [&](std::string_view name) { is_in_cell_styles = is_in_cell_styles && name != "cellXfs"; };
    archive_.read(styles_part_, {open, close});
  }

  /// Gathers the text of <v> and <t> in `value_`, without the hints at pronunciation in <rPh>.
  XmlVisitor gathering(const XmlVisitor& inner) {
    return {[this, inner](const XmlTag& tag) {
              if (tag.name == "rPh") is_in_hint_ = true;
              is_in_value_ = !is_in_hint_ && (tag.name == "v" || tag.name == "t");
              if (inner.open) inner.open(tag);
            },
            [this, inner](std::string_view name) {
              if (name == "rPh") is_in_hint_ = false;
              is_in_value_ = false;
              inner.close(name);
            },
            [this](std::string_view text) {
              if (is_in_value_) value_ += text;
            }};
  }

  void read_shared_strings() {
    if (!archive_.has(strings_part_)) return;
    archive_.read(strings_part_, gathering({.close = [&](std::string_view name) {
                    if (name != "si") return;
                    string_ends_.push_back(strings_.append(value_).size());
                    value_.clear();
                  }}));
  }

  [[nodiscard]] std::size_t whole_number(std::string_view text) const {
    constexpr double most = 1e9;
    const double number = parse_number(text).value_or(-1);
    if (number < 0 || number > most) archive_.fail_as_damaged();
    return static_cast<std::size_t>(number);
  }

  /// From 0, of a reference such as AB12.
  [[nodiscard]] std::size_t column_in(std::string_view reference) const {
    constexpr std::size_t most_letters = 3;
    const std::string_view symbols = reference.substr(0, reference.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ"));
    if (symbols.empty() || symbols.size() > most_letters) archive_.fail_as_damaged();
    std::size_t column = 0;
    for (const char letter : symbols) column = 26 * column + static_cast<std::size_t>(letter - 'A' + 1);
    return column - 1;
  }

  [[nodiscard]] std::string date_text(double days) const {
    constexpr double from_1900_to_1970 = 25569;
    constexpr double from_1904_to_1970 = 24107;
    constexpr double false_leap_day = 60;  // Excel has a 29 February 1900.
    const double origin = counts_from_1904_ ? from_1904_to_1970 : from_1900_to_1970 - (days < false_leap_day ? 1 : 0);
    return Calendar(0).date_of(days - origin);
  }

  [[nodiscard]] std::string cell_text(const SheetText& sheet, std::string_view type, std::size_t style) const {
    if (value_.empty()) return {};
    if (type == "b") return value_ == "0" || value_ == "false" ? "FALSE" : "TRUE";
    if (type == "s") {
      const std::size_t index = whole_number(value_);
      if (index >= string_ends_.size()) archive_.fail_as_damaged();
      const std::size_t start = index == 0 ? 0 : string_ends_[index - 1];
      return strings_.substr(start, string_ends_[index] - start);
    }
    if (!type.empty() && type != "n") return value_;
    const std::optional<double> days = parse_number(value_);
    return days && style < is_date_style_.size() && is_date_style_[style] ? date_text(*days) : sheet.number(value_);
  }

  SheetText read_cells(const std::string& part) {
    SheetText sheet(archive_.name(), request_.decimal_mark);
    std::size_t row = 0;  // From 1.
    std::size_t column = 0;
    std::size_t style = 0;
    std::string type;
    const auto open = [&](const XmlTag& tag) {
      if (tag.name == "row") {
        row = tag["r"].empty() ? row + 1 : whole_number(tag["r"]);
        column = 0;
      } else if (tag.name == "c") {
        if (!tag["r"].empty()) column = column_in(tag["r"]);
        style = tag["s"].empty() ? 0 : whole_number(tag["s"]);
        type = tag["t"];
        value_.clear();
      }
    };
    const auto close = [&](std::string_view name) {
      if (name != "c") return;
      if (row == 0 || !sheet.add(row - 1, column, cell_text(sheet, type, style))) archive_.fail_as_damaged();
      ++column;
    };
    archive_.read(part, gathering({open, close}));
    return sheet;
  }

  XmlArchive& archive_;
  const SheetRequest& request_;
  std::vector<Entry> sheets_;
  std::map<std::string, std::string> parts_;  ///< By the id of their relation.
  std::string styles_part_ = "xl/styles.xml";
  std::string strings_part_ = "xl/sharedStrings.xml";
  bool counts_from_1904_ = false;
  std::vector<bool> is_date_style_;
  std::string strings_;
  std::vector<std::size_t> string_ends_;
  std::string value_;
  bool is_in_value_ = false;
  bool is_in_hint_ = false;
};

}  // namespace

SheetReading read_xlsx(XmlArchive& archive, const SheetRequest& request) { return XlsxReader(archive, request).read(); }

}  // namespace archipel

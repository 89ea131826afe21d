// LibreOffice's workbooks (OpenDocument). All sheets are in one file, and equal rows or cells are stored once.
#include <algorithm>
#include <archipel/words.hpp>
#include <set>

#include "table/packed/gzip.hpp"
#include "table/packed/sheet.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

class OdsReader {
 public:
  OdsReader(XmlArchive& archive, const SheetRequest& request) : archive_(archive), request_(request) {}

  SheetReading read() {
    archive_.read("content.xml",
                  {[this](const XmlTag& tag) { open(tag); }, [this](std::string_view name) { close(name); },
                   [this](std::string_view text) {
                     if (takes_text()) text_ += text;
                   }});
    return std::move(reading_);
  }

 private:
  struct Repeated {
    std::size_t column;
    std::size_t count;
    std::string text;
  };

  static bool is_cell(std::string_view name) { return name == "table-cell" || name == "covered-table-cell"; }
  [[nodiscard]] bool takes_text() const { return is_in_paragraph_ && !has_value_ && skipped_depth_ == 0; }

  [[nodiscard]] std::size_t count_in(const XmlTag& tag, std::string_view attribute) const {
    const double count = tag[attribute].empty() ? 1 : parse_number(tag[attribute]).value_or(0);
    if (count < 1 || count > limits::table_bytes) archive_.fail_as_damaged();
    return static_cast<std::size_t>(count);
  }

  void open_sheet(const XmlTag& tag) {
    reading_.names.emplace_back(tag["name"]);
    const bool is_wanted =
        request_.name ? tag["name"] == *request_.name : !hiding_styles_.contains(std::string(tag["style-name"]));
    if (is_wanted && !reading_.chosen) sheet_.emplace(archive_.name(), request_.decimal_mark);
    row_ = 0;
  }

  void open_cell(const XmlTag& tag, const SheetText& sheet) {
    columns_ = count_in(tag, "number-columns-repeated");
    is_in_cell_ = true;
    text_.clear();
    // A formula that failed has the value 0, and shows the error as its text.
    for (const char** pair = tag.attributes; *pair != nullptr; pair += 2) {
      if (std::string_view(pair[0]).ends_with("value-type") && std::string_view(pair[1]) == "error") text_ = "#N/A";
    }
    const std::string_view type = tag["value-type"];
    if (text_.empty()) {
      if (type == "float" || type == "percentage" || type == "currency") text_ = sheet.number(tag["value"]);
      if (type == "date") text_ = tag["date-value"];
      // pandas leaves out this attribute, and then the paragraph says TRUE or FALSE.
      if (const std::string truth = lower_case(tag["boolean-value"]); type == "boolean" && !truth.empty())
        text_ = truth == "true" || truth == "1" ? "TRUE" : "FALSE";
      if (type == "string") text_ = tag["string-value"];
    }
    has_value_ = !text_.empty();
  }

  /// Comments and drawings may stand in a cell, beside its paragraphs.
  void open_in_cell(const XmlTag& tag) {
    if (skipped_depth_ > 0 || (!is_in_paragraph_ && tag.name != "p")) {
      ++skipped_depth_;
      return;
    }
    is_in_paragraph_ = true;
    const bool is_space = tag.name == "p" || tag.name == "s" || tag.name == "tab" || tag.name == "line-break";
    constexpr std::size_t most_spaces = 32;
    if (is_space && takes_text() && !text_.empty()) text_.append(std::min(count_in(tag, "c"), most_spaces), ' ');
  }

  void open(const XmlTag& tag) {
    if (is_in_cell_) return open_in_cell(tag);
    if (tag.name == "style") style_ = tag["name"];
    if (tag.name == "table-properties" && tag["display"] == "false") hiding_styles_.insert(style_);
    if (tag.name == "table") open_sheet(tag);
    if (!sheet_) return;
    if (is_cell(tag.name)) open_cell(tag, *sheet_);
    if (tag.name == "table-row") {
      rows_ = count_in(tag, "number-rows-repeated");
      column_ = 0;
      cells_.clear();
    }
  }

  void close_row(SheetText& sheet) {
    double bytes = 0;
    for (const Repeated& cell : cells_)
      bytes += static_cast<double>(cell.count) * static_cast<double>(cell.text.size() + 1);
    if (bytes * static_cast<double>(rows_) > limits::table_bytes) refuse_unpacked_size(archive_.name());
    for (std::size_t row = row_; row < row_ + rows_ && !cells_.empty(); ++row) {
      for (const auto& [first, count, text] : cells_) {
        for (std::size_t column = first; column < first + count; ++column) {
          if (!sheet.add(row, column, text)) archive_.fail_as_damaged();
        }
      }
    }
    row_ += rows_;
  }

  void close(std::string_view name) {
    if (!sheet_) return;
    if (skipped_depth_ > 0) {
      --skipped_depth_;
    } else if (name == "p") {
      is_in_paragraph_ = false;
    } else if (is_cell(name)) {
      if (!trimmed(text_).empty()) cells_.push_back({column_, columns_, text_});
      column_ += columns_;
      is_in_cell_ = false;
    } else if (name == "table-row") {
      close_row(*sheet_);
    } else if (name == "table") {
      if (request_.name || !sheet_->is_empty()) {
        reading_.chosen = reading_.names.size() - 1;
        reading_.csv = sheet_->csv();
      }
      sheet_.reset();
    }
  }

  XmlArchive& archive_;
  const SheetRequest& request_;
  SheetReading reading_;
  std::string style_;
  std::set<std::string> hiding_styles_;
  std::optional<SheetText> sheet_;  ///< While one that may be wanted is read.
  std::vector<Repeated> cells_;     ///< Of the present row.
  std::size_t row_ = 0;
  std::size_t rows_ = 1;  ///< That it stands for.
  std::size_t column_ = 0;
  std::size_t columns_ = 1;
  std::string text_;
  bool has_value_ = false;  ///< If so, the paragraphs only show it.
  bool is_in_cell_ = false;
  bool is_in_paragraph_ = false;
  std::size_t skipped_depth_ = 0;
};

}  // namespace

SheetReading read_ods(XmlArchive& archive, const SheetRequest& request) { return OdsReader(archive, request).read(); }

}  // namespace archipel

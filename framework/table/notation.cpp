#include "table/notation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "table/numerals.hpp"

namespace archipel {
namespace {

char other_mark(char mark) { return mark == '.' ? ',' : '.'; }
const char* mark_name(char mark) { return mark == '.' ? "point" : "comma"; }

/// How a column uses the point, or the comma.
struct MarkUse {
  const Cell* doubtful = nullptr;  ///< The first number like 1,234.
  bool is_plain_decimal = false;   ///< As in 1,5.
  bool is_implied = false;         ///< It is the decimal mark that goes with a number like 1.234.567 or 1 234,5.
  bool groups = false;             ///< As in 1,234,567 or 1,234.5.

  [[nodiscard]] bool is_decimal() const { return is_plain_decimal || is_implied; }
};

struct ColumnSurvey {
  MarkUse point;
  MarkUse comma;
  std::optional<bool> holds_numbers;
  bool has_small = false;  ///< A whole number below 1000, other than 0.
  bool has_t = false;
  bool has_f = false;
  bool is_logical = true;

  [[nodiscard]] MarkUse& use(char mark) { return mark == '.' ? point : comma; }
  [[nodiscard]] const MarkUse& use(char mark) const { return mark == '.' ? point : comma; }

  /// The decimal mark that its grouped numbers imply, unless another number contradicts them. Else 0.
  [[nodiscard]] char implied_mark() const {
    if (point.is_implied && !comma.is_decimal()) return '.';
    return comma.is_implied && !point.is_decimal() ? ',' : '\0';
  }
};

class Survey {
 public:
  Survey(const SourcePtr& source, Cutting& body, bool is_matrix)
      : source_(source), body_(body), columns_(is_matrix ? 1 : body.columns) {
    for (std::size_t i = 0; i < body.cells.size(); ++i) {
      const std::string_view text = body.cells[i].text_in(source->text);
      if (is_gap_word(text)) continue;
      const std::size_t position = i % body.columns;
      ColumnSurvey& column = columns_[is_matrix ? 0 : position];
      if (!column.holds_numbers) column.holds_numbers = is_matrix || is_value(text);
      note_truth(column, text, is_matrix && (i < body.columns || position == 0));
      note_marks(column, body.cells[i], text);
    }
    for (const ColumnSurvey& column : columns_) note_groups(column);
  }

  std::vector<Notation> notations(char given) {
    const char of_file = given != 0 ? given : mark_of_file();
    std::vector<Notation> all;
    for (const ColumnSurvey& column : columns_) {
      Notation notation{.decimal = given == 0 && column.implied_mark() != 0 ? column.implied_mark() : of_file,
                        .lone_mark_groups = given != 0,
                        .has_truth_letters = column.is_logical && column.has_t && column.has_f,
                        .holds_numbers = column.holds_numbers.value_or(false)};
      if (given == 0 && notation.decimal != 0) {
        notation.lone_mark_groups = judge_lone_marks(column, notation.decimal);
        warn_of_thousands(column, notation.decimal);
      }
      all.push_back(notation);
    }
    all.resize(body_.columns, Notation(all.front()));
    return all;
  }

 private:
  [[nodiscard]] char usual_mark() const { return body_.separator == ';' ? ',' : '.'; }

  static void note_truth(ColumnSurvey& column, std::string_view text, bool may_be_label) {
    if (!column.is_logical) return;
    const std::optional<double> truth = truth_letter(text) ? truth_letter(text) : truth_word(text);
    column.has_t = column.has_t || truth == 1;
    column.has_f = column.has_f || truth == 0;
    column.is_logical = truth || may_be_label;
  }

  void note_marks(ColumnSurvey& column, const Cell& cell, std::string_view text) {
    const auto at = std::ranges::find_if(text, [](char c) { return c == '.' || c == ','; });
    if (at == text.end()) {
      column.has_small = column.has_small || (text.size() <= 3 && text != "0" && parse_number(text));
      return;
    }
    MarkUse& use = column.use(*at);
    const std::optional<GroupedNumeral> grouped = grouped_numeral(text);
    if (!grouped) {
      use.is_plain_decimal = use.is_plain_decimal || is_plain_numeral(text);
      if (use.is_plain_decimal && first_sure_ == 0) first_sure_ = *at;
    } else if (grouped->is_doubtful) {
      if (use.doubtful == nullptr) use.doubtful = &cell;
      if (body_.separator == ',' && *at == '.' && first_sure_ == 0) first_sure_ = '.';
    } else {
      column.use(grouped->decimal).is_implied = true;
      use.groups = use.groups || grouped->between == *at;
    }
  }

  void note_groups(const ColumnSurvey& column) {
    const char mark = column.implied_mark();
    if (mark == 0 || column.holds_numbers != true) return;
    file_.use(mark).is_implied = true;
    if (column.use(other_mark(mark)).groups) file_.use(other_mark(mark)).groups = true;
  }

  [[nodiscard]] char sure_mark() const { return first_sure_ != 0 ? first_sure_ : file_.implied_mark(); }

  // One number that can only have a decimal mark settles the file, and so do grouped numbers. Failing that, the mark
  // that goes with the separator does, if it is the only one. Otherwise each doubtful number is refused when it is
  // used.
  [[nodiscard]] char mark_of_file() const {
    if (sure_mark() != 0) return sure_mark();
    const auto has_doubtful = [&](char mark) {
      return std::ranges::any_of(columns_, [&](const ColumnSurvey& one) { return one.use(mark).doubtful != nullptr; });
    };
    if (has_doubtful(other_mark(usual_mark()))) return 0;
    return has_doubtful(usual_mark()) ? usual_mark() : '.';
  }

  /// Whether the mark that is not the decimal one separates thousands where it stands alone. It might instead be the
  /// decimal mark of numbers that were pasted in from elsewhere, so the file must give a further sign.
  bool judge_lone_marks(const ColumnSurvey& column, char decimal) {
    const char mark = other_mark(decimal);
    const MarkUse& use = column.use(mark);
    if (use.doubtful == nullptr || use.is_decimal()) return false;
    if (use.groups) return true;
    const bool has_fractions = column.use(decimal).is_decimal() || column.use(decimal).doubtful != nullptr;
    const bool has_sign = file_.use(mark).groups || mark == body_.separator || (column.has_small && !has_fractions);
    if (!has_sign) return false;
    notice(*use.doubtful,
           fmt::format("is taken to separate thousands, because other numbers have a decimal {0}. If that is right, "
                       "add 'decimal: {0}'; if not, use one decimal mark throughout.",
                       mark_name(decimal)));
    return true;
  }

  // Numbers with three decimals are written so throughout, or come with others that have fewer. 950 beside 1.234 is
  // odd, and so is 1.234 if another column has 1.234.567.
  void warn_of_thousands(const ColumnSurvey& column, char decimal) {
    const MarkUse& use = column.use(decimal);
    if (has_warned_ || use.doubtful == nullptr || use.is_decimal()) return;
    has_warned_ = (column.has_small && sure_mark() != usual_mark()) || file_.use(decimal).groups;
    if (!has_warned_) return;
    notice(*use.doubtful,
           fmt::format("is taken as a decimal mark. If it separates thousands, remove it; if not, add 'decimal: {}'.",
                       mark_name(decimal)));
  }

  void notice(const Cell& cell, std::string_view reading) {
    constexpr std::size_t most_notices = 5;
    if (++notices_ > most_notices) return;
    body_.notices.push_back(fmt::format("{}: the mark in '{}' {}", Place{source_, cell.offset}.line_name(),
                                        cell.text_in(source_->text), reading));
  }

  const SourcePtr& source_;
  Cutting& body_;
  std::vector<ColumnSurvey> columns_;
  ColumnSurvey file_;    ///< What the grouped numbers of all columns show.
  char first_sure_ = 0;  ///< The mark of the first plain number that leaves no doubt.
  bool has_warned_ = false;
  std::size_t notices_ = 0;
};

}  // namespace

std::optional<double> Notation::read(std::string_view text) const {
  if (decimal != 0 || text.find_first_of(".,") == std::string_view::npos) {
    if (const auto plain = decimal == ',' ? with_decimal_comma(text) : parse_number(text)) return plain;
  }
  if (const std::optional<GroupedNumeral> grouped = grouped_numeral(text)) {
    const bool fits = grouped->decimal == 0 || grouped->decimal == decimal;
    return fits && (lone_mark_groups || !grouped->is_doubtful) ? std::optional(grouped->value) : std::nullopt;
  }
  return has_truth_letters && text.size() == 1 ? truth_letter(text) : truth_word(text);
}

std::vector<Notation> choose_notations(const SourcePtr& source, Cutting& body, bool is_matrix, DecimalMark given) {
  const char mark = given == DecimalMark::point ? '.' : ',';
  return Survey(source, body, is_matrix).notations(given == DecimalMark::unknown ? '\0' : mark);
}

}  // namespace archipel

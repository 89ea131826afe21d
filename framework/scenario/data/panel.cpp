#include "scenario/data/panel.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>
#include <limits>

#include "scenario/data/join.hpp"
#include "text/limits.hpp"
#include "text/memory.hpp"

namespace archipel {
namespace {

class PanelReader {
 public:
  PanelReader(Reading& reading, const Keys& keys, bool allows_gaps)
      : reading_(reading),
        keys_(keys),
        allows_gaps_(allows_gaps),
        skips_others_(keys.find("skip_others") != nullptr && keys.find("skip_others")->as_truth("'skip_others'")),
        table_(reading.whole_table(keys)),
        rows_(reading.rows_to_keep(keys, table_)) {}

  Panel read() && {
    panel_.file = table_.source()->name;
    choose_indices();
    join_rows();
    read_times();
    join_columns();
    make_room();
    fill();
    if (!allows_gaps_) check_all_are_there();
    return std::move(panel_);
  }

 private:
  /// The patches or the classes, as a column of ids or as the header names them.
  struct Index {
    Join join;
    std::optional<std::size_t> column;
    std::size_t stride;  ///< Among the values of one time.
  };

  /// A column of values, and what it adds to their positions.
  struct Source {
    std::size_t column;
    std::size_t offset;
  };

  [[nodiscard]] std::string class_key() const {
    return keys_.find("species") != nullptr ? "species" : reading_.description.class_name;
  }

  [[nodiscard]] bool has_times_in_header() const {
    return keys_.find("columns") != nullptr && keys_.find("columns")->text == "time";
  }

  void choose_indices() {
    const Description& description = reading_.description;
    const Item* wide = has_times_in_header() ? nullptr : keys_.find("columns");
    if (has_times_in_header())
      keys_.forbid({"value", "time"}, "with 'columns: time'",
                   "The header gives the times, and every cell below it is a value.");
    if (wide != nullptr && wide->as_text("'columns'") != "patch" &&
        !(description.species && reading_.scope.names_classes(wide->text))) {
      refuse(wide->place, fmt::format("the columns cannot stand for '{}'", wide->text),
             fmt::format("Write 'columns: time' or 'columns: patch'{}.",
                         description.species ? fmt::format(" or 'columns: {}'", description.class_name) : ""));
    }
    if (wide != nullptr)
      keys_.forbid({"value", wide->text == "patch" ? "patch" : class_key()},
                   fmt::format("with 'columns: {}'", wide->text),
                   "The header gives the ids, and every cell below it is a value.");
    if (!description.species)
      keys_.forbid({"species"}, "here, since there are no species", "Add a key such as 'species: {count: 3}'.");
    const auto add = [&](bool of_patches, const std::string& key, std::size_t& count) {
      const bool is_header = wide != nullptr && (wide->text == "patch") == of_patches;
      if (!is_header && keys_.find(key) == nullptr) return;
      const std::string help =
          is_header && keys_.find("time") == nullptr ? " If this column holds the times, name it under 'time'." : "";
      indices_.push_back({Join(reading_, of_patches, skips_others_, help),
                          is_header ? std::nullopt : std::optional(reading_.column(keys_, key, table_)),
                          panel_.width()});
      count = indices_.back().join.count();
    };
    add(true, "patch", panel_.patches);
    add(false, class_key(), panel_.classes);
    if (indices_.empty())
      keys_.forbid({"skip_others"}, "where nothing is joined by its id", "Add 'patch: COLUMN', or remove it.");
  }

  [[nodiscard]] bool has_id_column() const {
    return std::ranges::any_of(indices_, [](const Index& index) { return index.column.has_value(); });
  }

  /// Drops the rows that are passed over, and finds where the others go.
  void join_rows() {
    std::size_t kept = 0;
    for (const std::size_t row : rows_) {
      std::optional<std::size_t> offset = 0;
      for (Index& index : indices_) {
        if (!index.column || !offset) continue;
        const std::optional<std::size_t> member =
            index.join(table_.label(row, *index.column), table_.place(row, *index.column));
        offset = member ? std::optional(*offset + *member * index.stride) : std::nullopt;
      }
      if (!offset) continue;
      rows_[kept++] = row;
      offsets_.push_back(*offset);
    }
    if (kept == 0) refuse_unmatched("row");
    rows_.resize(kept);
  }

  [[noreturn]] void refuse_unmatched(std::string_view part) const {
    refuse(keys_.place(), fmt::format("no {} of {} has an id of this scenario", part, panel_.file),
           "Check that both use the same ids.");
  }

  [[nodiscard]] bool has_row_names() const {
    return table_.names().front().empty() || table_.names().front() == "row.names";
  }

  void read_times() {
    if (has_times_in_header()) {
      HeaderTimes header = read_header_times(reading_, keys_, table_, columns_in_use());
      for (std::size_t i = 0; i < header.columns.size(); ++i)
        sources_.push_back({header.columns[i], header.time.slots[i] * panel_.width()});
      panel_.time = std::move(header.time);
      return;
    }
    if (keys_.find("time") == nullptr && (has_id_column() || rows_.size() == 1)) return;
    const bool takes_row_names = keys_.find("time") == nullptr && !indices_.empty() && has_row_names();
    time_column_ = takes_row_names ? 0 : reading_.column(keys_, "time", table_);
    panel_.time = read_time_column(reading_, keys_, table_, *time_column_, rows_, !has_id_column());
  }

  /// Whether a column of a wide table is there for another purpose than its values.
  [[nodiscard]] std::vector<bool> columns_in_use() const {
    std::vector<bool> is_used(table_.columns());
    is_used.front() = has_row_names();
    if (time_column_) is_used[*time_column_] = true;
    for (const Index& index : indices_) {
      if (index.column) is_used[*index.column] = true;
    }
    if (const Item* where = keys_.find("where")) {
      for (const Item& name : where->keys) is_used[reading_.scope.position(table_, name.text, name.place)] = true;
    }
    return is_used;
  }

  /// A name that is repeated here, and not among the scenario's ids, is a second column for the same member.
  std::optional<std::size_t> join_column(Join& join, std::size_t column, const std::string& id) const {
    return join(join.knows(id) ? id : table_.names()[column], table_.header());
  }

  void join_columns() {
    if (has_times_in_header()) return;
    const auto header = std::ranges::find_if(indices_, [](const Index& index) { return !index.column; });
    if (header == indices_.end()) {
      sources_.push_back({reading_.column(keys_, "value", table_), 0});
      panel_.column = table_.names()[sources_.front().column];
      return;
    }
    const std::vector<bool> is_used = columns_in_use();
    const std::vector<std::string> ids = with_repeats_numbered(reading_, table_.names(), table_.header());
    std::vector<bool> is_taken(header->join.count());
    for (std::size_t column = 0; column < table_.columns(); ++column) {
      const std::optional<std::size_t> member =
          is_used[column] ? std::nullopt : join_column(header->join, column, ids[column]);
      if (!member) continue;
      if (is_taken[*member])
        refuse(table_.header(), fmt::format("{} has more than one column", header->join.name(*member)),
               "Keep one of them.");
      is_taken[*member] = true;
      sources_.push_back({column, *member * header->stride});
    }
    if (sources_.empty()) refuse_unmatched("column");
  }

  void make_room() {
    const std::size_t times = panel_.time ? panel_.time->times.size() : 1;
    const std::size_t count = times * panel_.width();
    const std::string what = fmt::format("{} series of {}", grouped(panel_.width()), counted(times, "time"));
    const char* hint =
        "Every series gets a value at every time that occurs in the table. Round the times, or use fewer.";
    if (count > limits::data_values)
      refuse(keys_.place(), fmt::format("{} are past the limit of {}", what, counted(limits::data_values, "value")),
             hint);
    require_memory(static_cast<double>(table_.bytes() + count * sizeof(double)),
                   fmt::format("{}: {}", panel_.file, what), hint);
    panel_.values = with_room<double>(count + panel_.width());  // A series may get one more time.
    panel_.values.resize(count, std::numeric_limits<double>::quiet_NaN());
  }

  [[nodiscard]] std::string entry_name(std::size_t entry) const {
    std::string series = panel_.series_name(reading_.description, entry % panel_.width());
    if (!panel_.time) return series;
    return fmt::format("{} at the time {}", series,
                       reading_.description.time_text(panel_.time->times[entry / panel_.width()]));
  }

  [[nodiscard]] std::string gaps_hint() const {
    return panel_.time ? "say what stands in for it, with 'gaps: 0', 'gaps: previous' or 'gaps: linear'"
                       : "give the value that stands in for it, as in 'gaps: 0'";
  }

  void fill() {
    std::vector<bool> has_row(panel_.values.size());
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const std::size_t first = (time_column_ ? panel_.time->slots[i] * panel_.width() : 0) + offsets_[i];
      const std::size_t entry = first + sources_.front().offset;
      if (has_row[entry]) {
        refuse(table_.place(rows_[i], sources_.front().column),
               fmt::format("this is a second row for {}", entry_name(entry)),
               fmt::format("Keep one of them, or choose among them with 'where: {{COLUMN: VALUE}}'.{}",
                           panel_.time ? "" : " For a series, add 'time: COLUMN'."));
      }
      has_row[entry] = true;
      for (const auto& [column, offset] : sources_) read_cell(rows_[i], column, panel_.values[first + offset]);
    }
  }

  void read_cell(std::size_t row, std::size_t column, double& value) const {
    if (const std::optional<double> number = table_.try_number(row, column)) {
      value = *number;
    } else if (!table_.is_gap(row, column)) {
      value = table_.number(row, column);
    } else if (!allows_gaps_) {
      const std::string& name = table_.names()[column];
      refuse(table_.place(row, column), fmt::format("the column '{}' has a missing value here", name),
             fmt::format("Fill it in, or {}.{}", gaps_hint(),
                         indices_.empty() ? fmt::format(" Or leave out such rows with 'skip_gaps: [{}]'.", name) : ""));
    }
  }

  void check_all_are_there() const {
    const auto is_absent = [](double value) { return std::isnan(value); };
    const auto absent = std::ranges::find_if(panel_.values, is_absent);
    if (absent == panel_.values.end()) return;
    const auto others = static_cast<std::size_t>(std::count_if(absent + 1, panel_.values.end(), is_absent));
    refuse(keys_.place(),
           fmt::format("{} has no value for {}{}", panel_.file,
                       entry_name(static_cast<std::size_t>(absent - panel_.values.begin())),
                       others > 0 ? fmt::format(", and lacks {}", counted(others, "other value")) : ""),
           fmt::format("Add it, or {}.", gaps_hint()));
  }

  Reading& reading_;
  const Keys& keys_;
  bool allows_gaps_;
  bool skips_others_;
  Table table_;
  std::vector<std::size_t> rows_;
  std::vector<std::size_t> offsets_;  ///< What the ids of each of those rows add to the positions of its values.
  std::vector<Index> indices_;
  std::optional<std::size_t> time_column_;
  std::vector<Source> sources_;
  Panel panel_;
};

}  // namespace

std::string Panel::series_name(const Description& description, std::size_t position) const {
  std::vector<std::string> parts;
  if (patches > 0) parts.push_back("patch " + description.landscape.patches.name(position % patches));
  if (classes > 0)
    parts.push_back(description.class_noun() + " " +
                    description.species.value().name(position / std::max<std::size_t>(patches, 1)));
  return parts.empty() ? "the series" : listed(parts);
}

std::vector<std::string> with_panel_keys(const Description& description, std::vector<std::string> keys) {
  keys.insert(keys.begin(),
              {"table", "time", "value", "patch", description.class_name, "columns", "dates", "skip_others"});
  if (description.class_name != "species") keys.emplace_back("species");
  return with_table_keys(std::move(keys));
}

Panel read_panel(Reading& reading, const Keys& keys, bool allows_gaps) {
  return PanelReader(reading, keys, allows_gaps).read();
}

}  // namespace archipel

// The section `links`.
#include <fmt/format.h>

#include <archipel/words.hpp>
#include <unordered_set>

#include "description/range_check.hpp"
#include "landscape/varying_links.hpp"
#include "scenario/reading.hpp"
#include "text/memory.hpp"

namespace archipel {
namespace {

/// Collects links as they are read.
class LinkList {
 public:
  LinkList(Reading& reading, const Keys& keys)
      : reading_(reading),
        keys_(keys),
        patches_(reading.listed_patches ? reading.listed_patches->all : reading.description.landscape.patches),
        two_way_(keys.find("two_way") != nullptr && keys.find("two_way")->as_truth("'two_way'")) {}

  void from_list(const Item& list) {
    const auto patch = [&](const Item& item) { return position(item.as_text("a patch"), item.place); };
    for (const Item& link : list.as_list("'list'", "[[A, B], [B, C, 0.5]]")) {
      const std::vector<Item>& parts = link.as_list("a link", "[FROM, TO], inside the list of links");
      if (parts.size() != 2 && parts.size() != 3)
        refuse(link.place, fmt::format("this link has {}", counted(parts.size(), "part")),
               "Write [FROM, TO] or [FROM, TO, WEIGHT].");
      const std::size_t from = patch(parts[0]);
      const std::size_t to = patch(parts[1]);
      if (parts.size() == 3) {
        add_written(from, to, parts[2]);
      } else {
        add(from, to, 1, parts.back().place);
      }
    }
  }

  void from_table() {
    const Table table = reading_.table(keys_);
    const std::size_t from = reading_.column(keys_, "from", table);
    const std::size_t to = reading_.column(keys_, "to", table);
    const bool weighted = keys_.find("weight") != nullptr;
    const std::size_t weight = weighted ? reading_.column(keys_, "weight", table) : from;
    make_room(table.rows(), table);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const auto patch = [&](std::size_t at) { return position(table.label(row, at), table.place(row, at)); };
      add(patch(from), patch(to), weighted ? table.number(row, weight) : 1, table.place(row, weight));
    }
  }

  void from_matrix(const Item& item) {
    const Item& source = keys_.need(
        "source",
        "Add 'source: rows' if entry (i, j) is the weight from i to j, or 'source: columns' if it is from j to i.");
    const bool by_rows = source.as_choice("'source'", {"rows", "columns"}) == 0;
    const auto entry = [&](std::size_t row, std::size_t column, double weight, const Place& place) {
      add(by_rows ? row : column, by_rows ? column : row, weight, place);
    };
    if (item.is(Item::Kind::list)) return from_rows(item, by_rows);
    const Matrix matrix = reading_.matrix(keys_);
    const auto [rows, columns] = matrix_order(reading_, matrix, patches_, "patch");
    std::size_t count = 0;
    for (std::size_t i = 0; i < rows.size() * rows.size(); ++i)
      count += matrix.is_zero(i / rows.size(), i % rows.size()) ? 0U : 1U;
    make_room(count, matrix.table());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t j = 0; j < columns.size(); ++j) {
        if (patch_of(rows[i]) && patch_of(columns[j])) entry(rows[i], columns[j], matrix.at(i, j), matrix.place(i, j));
      }
    }
  }

  std::shared_ptr<const Links> take() {
    const std::size_t patches = reading_.description.patches();
    if (!varying_.empty()) return std::make_shared<const Links>(listed_links(patches, links_, varying_, sign_));
    return std::make_shared<const Links>(patches, std::move(links_));
  }

 private:
  void make_room(std::size_t rows, const Table& table) {
    const std::size_t count = two_way_ ? 2 * rows : rows;
    Links::check_room(static_cast<double>(count), "Leave out the weakest links, or join patches.",
                      static_cast<double>(table.bytes() + count * sizeof(Link)));
    links_ = with_room<Link>(count);
  }

  std::size_t position(const std::string& label, const Place& place) {
    return reading_.scope.position(patches_, label, place, "patch");
  }

  /// Nothing for a row of the table of patches that is left out.
  [[nodiscard]] std::optional<std::uint32_t> patch_of(std::size_t row) const {
    return reading_.listed_patches ? reading_.listed_patches->patch_of[row] : static_cast<std::uint32_t>(row);
  }

  void from_rows(const Item& rows, bool by_rows) {
    keys_.forbid(with_file_keys(), "to a matrix that is written out");
    const auto entries_of = [&](const Item& list) -> const std::vector<Item>& {
      if (list.as_list("a row of the matrix", "[0, 1]").size() == patches_.count) return list.items;
      refuse(list.place,
             fmt::format("this has {}, for {}", counted(list.items.size(), "entry", "entries"),
                         counted(patches_.count, "patch", "patches")),
             "The matrix needs a row and a column for each patch.");
    };
    for (std::size_t i = 0; i < entries_of(rows).size(); ++i) {
      const std::vector<Item>& row = entries_of(rows.items[i]);
      for (std::size_t j = 0; j < row.size(); ++j) add_written(by_rows ? i : j, by_rows ? j : i, row[j]);
    }
  }

  /// A weight in the scenario itself may read a swept parameter.
  void add_written(std::size_t from, std::size_t to, const Item& item) {
    const std::string what = "the weight of a link";
    Scope& scope = reading_.scope;
    const Description& description = reading_.description;
    const Expr weight = description.varied() == 0 ? 0.0 : scope.expand(scope.read(item, Context::fixed_in_run(what)));
    if (!weight.varies(with_run)) return add(from, to, scope.number(item, what), item.place);
    if (checked_.insert(weight).second) {
      require(reading_, weight, {0, largest, "A weight must be a finite number, 0 or more."}, item.place, what);
      if (!is_surely_within(description, weight, {std::numeric_limits<double>::min(), largest, ""}))
        sign_ = LinkWeights::Sign::not_negative;
    }
    const std::optional<std::uint32_t> source = patch_of(from);
    const std::optional<std::uint32_t> target = patch_of(to);
    if (!source || !target) return;
    varying_.push_back({*source, *target, weight});
    if (two_way_ && from != to) varying_.push_back({*target, *source, weight});
  }

  void add(std::size_t from, std::size_t to, double weight, const Place& place) {
    if (weight < 0)
      refuse(place, fmt::format("a link has the weight {}", number_text(weight)), "A weight must be 0 or more.");
    const std::optional<std::uint32_t> source = patch_of(from);
    const std::optional<std::uint32_t> target = patch_of(to);
    if (weight == 0 || !source || !target) return;
    links_.push_back({*source, *target, weight});
    if (two_way_ && from != to) links_.push_back({*target, *source, weight});
  }

  Reading& reading_;
  const Keys& keys_;
  const Roster& patches_;
  bool two_way_;
  std::vector<Link> links_;
  std::vector<VaryingLink> varying_;
  std::unordered_set<Expr> checked_;
  LinkWeights::Sign sign_ = LinkWeights::Sign::positive;
};

}  // namespace

std::shared_ptr<const Links> read_links(Reading& reading, const Item& item) {
  const Keys keys(item, "'links'",
                  with_table_keys({"list", "table", "matrix", "kernel", "two_way", "from", "to", "weight", "source",
                                   "within", "touching"}));
  const std::string form = keys.one_of({"list", "table", "matrix", "kernel", "touching"});
  const std::string where = fmt::format("with '{}'", form);
  if (form != "table")
    keys.forbid({"from", "to", "weight", "skip_gaps", "where", "header"}, where, "It goes with 'table'.");
  if (form != "matrix") keys.forbid({"source"}, where, "It goes with 'matrix'.");
  if (form != "kernel") keys.forbid({"within"}, where, "It goes with 'kernel'.");
  if (form != "table" && form != "matrix") keys.forbid(with_file_keys(), where);
  if (form == "touching") {
    keys.forbid({"two_way"}, where, "These links already go in both directions. Remove it.");
    return std::make_shared<const Links>(read_touching_links(reading, *keys.find(form)));
  }
  if (form == "kernel") {
    keys.forbid({"two_way"}, where, "A kernel already gives links in both directions. Remove it.");
    return std::make_shared<const Links>(read_kernel_links(reading, keys));
  }
  LinkList links(reading, keys);
  if (form == "list") links.from_list(*keys.find(form));
  if (form == "table") links.from_table();
  if (form == "matrix") links.from_matrix(*keys.find(form));
  return links.take();
}

}  // namespace archipel

// The one set of names that states, parameters, definitions and measures share, and the reading of expressions in it.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "description/description.hpp"
#include "expression/rewrite.hpp"
#include "scenario/document/item.hpp"

namespace archipel {

/// Where an expression stands, and so what it may depend on.
struct Context {
  std::string what;  ///< "the derivative of x"
  unsigned may_vary = 0;
  bool by_patch = false;
  bool is_time = false;   ///< Whether it is a point in time, and so may well be a date.
  bool is_start = false;  ///< Whether its value matters only at the start of a run.

  static Context constant(std::string what) { return {std::move(what), with_others, false}; }
  static Context fixed_in_run(std::string what) { return {std::move(what), with_others | with_run, false}; }
  static Context time_in_run(std::string what) { return {std::move(what), with_others | with_run, false, true}; }
  static Context dynamic(std::string what) {
    return {std::move(what), with_others | with_run | with_replicate | during_run | with_species, true};
  }
  /// The same, and with fresh draws if it is worked out only at steps or firings.
  static Context drawing(std::string what, bool at_instants = true) {
    Context context = dynamic(std::move(what));
    context.may_vary |= at_instants ? with_fresh_draw : 0U;
    return context;
  }
  /// What a definition may depend on is checked where it is used.
  static Context definition(const std::string& name) {
    Context context = drawing("the definition of " + name);
    context.may_vary |= with_pair | with_records;
    return context;
  }
};

class Scope {
 public:
  enum class Kind { state, parameter, definition, measure, total };

  struct Entry {
    Item key;
    Kind kind;
    std::function<Expr()> make;  ///< Called at the first use, so names may be used ahead of their own line.
    std::optional<Expr> value{};
    bool is_read = false;
  };

  explicit Scope(Description& description) : description_(description) {}

  /// Refuses a name that is malformed, reserved or taken.
  void declare(const Item& key, Kind kind, std::function<Expr()> make);
  [[nodiscard]] Entry* find(const std::string& name);
  /// The entry that a key names, which must be of one of these kinds.
  Entry& need(const Item& key, const std::vector<Kind>& kinds, std::string_view where);
  [[nodiscard]] std::deque<Entry>& entries() { return entries_; }
  [[nodiscard]] std::vector<std::string> names(const std::vector<Kind>& kinds) const;
  /// The value, under its name.
  Expr value_of(Entry& entry);

  /// The expression as it is written.
  Expr read(const Item& item, const Context& context);
  /// Refuses a value that depends on more than the context allows.
  static void check(const Expr& e, const Place& place, const Context& context);
  /// With names written out, as one species sees it, and with `delay` on states alone.
  Expr expand(const Expr& e, std::size_t species = 0);
  [[nodiscard]] const std::optional<Calendar>& calendar() const { return description_.calendar; }
  [[nodiscard]] std::size_t species_count() const { return description_.species ? description_.species->count : 1; }

  double number(const Item& item, const std::string& what);
  double time(const Item& item, const std::string& what);
  double positive(const Item& item, const std::string& what);
  std::size_t whole(const Item& item, const std::string& what, std::size_t most);

  /// The position of a patch, species or column. A match that is not exact earns a notice.
  std::size_t position(const Roster& roster, const std::string& label, const Place& place, std::string_view noun);
  std::size_t position(const Table& table, const std::string& column, const Place& place);
  std::size_t patch(const Item& item) {
    return position(description_.landscape.patches, item.as_text("a patch"), item.place, "patch");
  }

  /// The position of a species or a class.
  std::size_t class_position(const std::string& label, const Place& place) {
    return position(description_.species.value(), label, place, description_.class_noun());
  }
  /// Whether a word stands for the species or classes, as `age` does in `age.index`. The word `species` always does.
  [[nodiscard]] bool names_classes(std::string_view word) const {
    return word == "species" || word == description_.class_name;
  }

  /// A column as text, in the sense of `Names::text`.
  std::optional<std::vector<double>> text_values(const Roster& roster, const std::string& member, const Place& place,
                                                 const std::optional<std::string>& wanted);
  /// `member` of each patch: its index, a trait of its cell, or a column. `owner` is the word before the point.
  std::vector<double> patch_values(const std::string& owner, const std::string& member, const Place& place);

  /// From now on, expressions may sum over the landscape's links.
  void open_links() { links_are_open_ = true; }
  [[nodiscard]] bool reads_links() const { return weighted_links_ != nullptr; }

  /// Gives the description what tells patches and runs apart in a draw.
  void address_draws();

  /// Each `delay` that has been read, and where.
  [[nodiscard]] const std::vector<std::pair<Expr, Place>>& delays() const { return delays_; }
  /// The same for the times from which measures start.
  [[nodiscard]] const std::vector<std::pair<Expr, Place>>& measure_starts() const { return measure_starts_; }

 private:
  class Reader;

  double constant(const Item& item, const Context& context);
  Expr member_of(const Roster& roster, const std::string& owner, const std::string& member, const Place& place);
  std::vector<double> values_of(const Roster& roster, const std::vector<Landscape::Trait>& traits,
                                const std::string& owner, const std::string& member, const Place& place);
  Expr incoming(const Expr& sent, const Place& place);
  Expr draw(const std::string& function, const std::vector<Expr>& args, const Place& place, const Context& context);
  void notice(const Place& place, const std::string& typed, const std::string& meant);

  Description& description_;
  std::deque<Entry> entries_;
  std::unordered_map<std::string, Entry*> by_name_;
  std::unordered_map<std::string, Expr> members_;
  std::unordered_map<std::string, double> text_codes_;
  std::vector<const Entry*> in_progress_;
  Expander expander_{1};
  std::vector<std::pair<Expr, Place>> delays_;
  std::vector<std::pair<Expr, Place>> measure_starts_;
  std::size_t notices_ = 0;
  bool links_are_open_ = false;
  std::shared_ptr<const Inflows> weighted_links_;
};

std::string_view noun_of(Scope::Kind kind);
bool is_reserved(const std::string& name);

/// Where a label stands that matches only because R has changed it or its counterpart. Refuses one that matches
/// several.
std::optional<std::size_t> position_through_r(const Labels& labels, const std::string& label, const Place& place,
                                              const std::string& noun);

}  // namespace archipel

#include "scenario/landscape/formula.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <map>

#include "expression/syntax.hpp"
#include "scenario/dates/written_dates.hpp"

namespace archipel {
namespace {

/// Items are worked out this many at a time, as the rows of the expression.
constexpr std::size_t chunk = 256;

}  // namespace

class Formula::Reader : public Names {
 public:
  Reader(Scope& scope, const Item& item, const Vocabulary& vocabulary, std::vector<Quantity>& quantities)
      : scope_(scope), item_(item), vocabulary_(vocabulary), quantities_(quantities) {}

  Expr name(const Word& word) override {
    if (const std::optional<Expr> own = quantity(word, {{}, word.offset})) return *own;
    if (scope_.find(std::string(word.text)) == nullptr && word.text != "t") unknown(word, std::string(word.text));
    Item alone = item_;
    alone.place = item_.place_of(word.offset, word.text.size());
    alone.text = word.text;
    Expr value = scope_.read(alone, {what(), with_run | with_others, true});
    if (value.varies(with_run) && !vocabulary_.swept.empty()) {
      throw SyntaxError(word, fmt::format("{} cannot depend on a swept parameter, as '{}' does", what(), word.text),
                        vocabulary_.swept);
    }
    if (value.by_patch())
      throw SyntaxError(word, fmt::format("{} cannot read '{}', which differs between patches", what(), word.text),
                        vocabulary_.names);
    return known_[alone.text] = value;
  }

  Expr member(const Word& owner, const Word& member) override {
    if (const std::optional<Expr> own = quantity(owner, member)) return *own;
    unknown(owner, fmt::format("{}.{}", owner.text, member.text));
  }

  std::optional<Expr> text(const Word& owner, const Word& member, const Word* wanted) override {
    if (!vocabulary_.find_text) return std::nullopt;
    Quantity found = vocabulary_.find_text(std::string(owner.text), std::string(member.text),
                                           item_.place_of(member.offset, member.text.size()),
                                           wanted != nullptr ? std::optional(std::string(wanted->text)) : std::nullopt);
    if (!found) return std::nullopt;
    quantities_.push_back(std::move(found));
    return symbol(Op::field, quantities_.size() - 1, chunk, fmt::format("{}.{}", owner.text, member.text));
  }

  std::size_t patch(const Word& label) override {
    throw SyntaxError(label, what() + " cannot pick a patch", vocabulary_.names);
  }

  Expr across(const Word& function, Op /*op*/, std::vector<Expr> /*args*/) override {
    throw SyntaxError(function, fmt::format("{} cannot contain {}", what(), function.text), vocabulary_.names);
  }

 private:
  [[nodiscard]] const std::string& what() const { return vocabulary_.what; }

  std::optional<Expr> quantity(const Word& name, const Word& member) {
    const std::string whole = fmt::format("{}{}{}", name.text, member.text.empty() ? "" : ".", member.text);
    if (const auto found = known_.find(whole); found != known_.end()) return found->second;
    Quantity found = vocabulary_.find(std::string(name.text), std::string(member.text),
                                      item_.place_of(member.offset, member.text.size()));
    if (!found) return std::nullopt;
    quantities_.push_back(std::move(found));
    return known_[whole] = symbol(Op::field, quantities_.size() - 1, chunk, whole);
  }

  [[noreturn]] void unknown(const Word& word, const std::string& name) const {
    throw SyntaxError(word, fmt::format("unknown name '{}' in {}", name, what()),
                      did_you_mean(name, scope_.names({Scope::Kind::parameter})) + vocabulary_.names);
  }

  Scope& scope_;
  const Item& item_;
  const Vocabulary& vocabulary_;
  std::vector<Quantity>& quantities_;
  std::map<std::string, Expr> known_;
};

Formula::Formula(Scope& scope, const Item& item, const Vocabulary& vocabulary) {
  Reader reader(scope, item, vocabulary, quantities_);
  try {
    const Expr written = parse_with_dates(item.as_text(vocabulary.what), reader, scope.calendar(), false);
    text_ = to_text(written);
    expression_ = scope.expand(written);
    evaluator_ = Evaluator(expression_);
  } catch (const SyntaxError& error) {
    refuse(item.place_of(error.offset, error.length), error.what(), error.hint);
  }
}

void Formula::evaluate(std::span<double> values) {
  for (std::size_t first = 0; first < values.size(); first += chunk) {
    const std::size_t count = std::min(chunk, values.size() - first);
    const std::span<const double> found = evaluator_(
        [&](const Node& leaf, std::size_t row) { return row < count ? quantities_[leaf.index](first + row) : 0; });
    for (std::size_t row = 0; row < count; ++row) values[first + row] = found[found.size() == 1 ? 0 : row];
  }
}

}  // namespace archipel

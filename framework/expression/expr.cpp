#include "expression/expr.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <mutex>
#include <utility>

namespace archipel {
namespace {

std::size_t hash_of(const Node& node) {
  auto hash = static_cast<std::size_t>(node.op);
  const auto mix = [&](std::size_t part) { hash = (std::rotl(hash, 23) ^ part) * 0x9E3779B97F4A7C15U; };
  mix(std::bit_cast<std::uint64_t>(node.value));
  mix(node.index);
  if (node.op == Op::weighted_sum) {
    for (const double weight : node.as<Weights>()) mix(std::bit_cast<std::uint64_t>(weight));
  } else {
    mix(std::hash<const void*>()(node.data.get()));
  }
  if (!node.name.empty()) mix(std::hash<std::string>()(node.name));
  for (const Expr& arg : node.args) mix(std::hash<Expr>()(arg));
  return hash;
}

bool same(const Node& a, const Node& b) {
  return a.op == b.op && std::bit_cast<std::uint64_t>(a.value) == std::bit_cast<std::uint64_t>(b.value) &&
         a.index == b.index && a.rows == b.rows && a.args == b.args && a.name == b.name &&
         (a.data == b.data || (a.op == Op::weighted_sum && a.as<Weights>() == b.as<Weights>()));
}

/// Every node that is alive, in a hash table whose chains run through the nodes. A node leaves with its last user.
class Registry {
 public:
  std::shared_ptr<const Node> find_or_add(Node node) {
    const std::size_t hash = hash_of(node);
    const std::scoped_lock lock(mutex_);
    for (const Entry* entry = chain_of(hash); entry != nullptr; entry = entry->next) {
      if (entry->hash != hash || !same(*entry, node)) continue;
      if (std::shared_ptr<const Node> alive = entry->self.lock()) return alive;
    }
    if (count_ == chains_.size()) grow();
    std::shared_ptr<Entry> added = std::make_shared<Entry>(std::move(node), *this, hash);
    added->self = added;
    link(*added);
    ++count_;
    return added;
  }

 private:
  struct Entry : Node {
    Entry(Node node, Registry& owner, std::size_t key) : Node(std::move(node)), registry(owner), hash(key) {}
    ~Entry() { registry.forget(*this); }
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;

    Registry& registry;
    std::size_t hash;
    Entry* next = nullptr;
    std::weak_ptr<const Node> self;
  };

  /// The high bits of a hash are the well mixed ones.
  Entry*& chain_of(std::size_t hash) { return chains_[hash >> std::countl_zero(chains_.size() - 1)]; }
  void link(Entry& entry) { entry.next = std::exchange(chain_of(entry.hash), &entry); }

  void grow() {
    for (Entry* entry : std::exchange(chains_, std::vector<Entry*>(4 * chains_.size()))) {
      while (entry != nullptr) link(*std::exchange(entry, entry->next));
    }
  }

  void forget(const Entry& dead) {
    const std::scoped_lock lock(mutex_);
    Entry** place = &chain_of(dead.hash);
    while (*place != &dead) place = &(*place)->next;
    *place = dead.next;
    --count_;
  }

  static constexpr std::size_t first_chains = 4096;  // A power of two, and enough for a small model.

  std::mutex mutex_;
  std::vector<Entry*> chains_ = std::vector<Entry*>(first_chains);
  std::size_t count_ = 0;
};

Registry& registry() {
  static auto* const instance = new Registry;  // Never destroyed, since static expressions may outlive it.
  return *instance;
}

/// 0 and 1 are asked for so often, as in `e == 0.0`, that they are kept at hand.
std::shared_ptr<const Node> constant_node(double value) {
  static const auto* const usual =
      new std::array{registry().find_or_add({.value = 0}), registry().find_or_add({.value = 1})};
  if (value == 0) return usual->front();
  return value == 1 ? usual->back() : registry().find_or_add({.value = value});
}

unsigned variation(const Node& node) {
  unsigned varies = 0;
  for (const Expr& arg : node.args) varies |= arg->varies;
  if (is_across_rows(node.op)) return varies | with_others;
  if (is_across_time(node.op)) return (varies & ~(during_run | with_others)) | with_history;
  switch (node.op) {
    case Op::time: return with_time;
    case Op::state:
    case Op::field: return with_state;
    case Op::draw_counter: return with_state | with_fresh_draw;
    case Op::uniform:
    case Op::exponential: return varies | with_replicate;
    case Op::input: return with_run;
    case Op::event_parameter: return with_events;
    case Op::callback:
    case Op::delay: return varies | with_past;
    case Op::increase: return varies | with_state | with_records;
    case Op::species_previous:
    case Op::by_species: return varies | with_species;
    case Op::by_pair: return varies | with_pair;
    case Op::species_sum:
      return (varies & ~(with_species | with_pair)) | ((varies & with_pair) != 0 ? with_species : 0U);
    default: return varies;
  }
}

std::size_t rows_of(const Node& node) {
  if (node.op == Op::link_sum) return node.as<Inflows>().starts.size() - 1;
  if (is_across_rows(node.op)) return 0;
  std::size_t rows = node.args.empty() || node.op == Op::callback ? node.rows : 0;
  for (const Expr& arg : node.args) rows = std::max(rows, arg->rows);
  return rows;
}

Expr one_of(const Expr& which, const std::vector<Expr>& values, std::size_t first, std::size_t end) {
  if (end - first == 1) return values[first];
  const std::size_t middle = (first + end) / 2;
  return choose(which < static_cast<double>(middle), one_of(which, values, first, middle),
                one_of(which, values, middle, end));
}

}  // namespace

Expr::Expr(double value) : node_(constant_node(value)) {}

double StepFunction::operator()(double at) const {
  return values[static_cast<std::size_t>(std::ranges::upper_bound(knots, at) - knots.begin())];
}

Elements::Elements(std::vector<double> numbers)
    : values(std::move(numbers)),
      last_position(static_cast<double>(values.size() - 1)),
      least(std::ranges::min(values)),
      most(std::ranges::max(values)) {}

Expr verbatim(Node node) {
  node.varies = variation(node);
  node.rows = rows_of(node);
  node.depth = 0;
  node.properties = traits_of(node.op).properties;
  for (const Expr& arg : node.args) {
    node.depth = std::max(node.depth, arg->depth + 1);
    node.properties |= arg->properties;
  }
  return Expr(registry().find_or_add(std::move(node)));
}

Expr apply(Op op, std::vector<Expr> args) { return simplified({.op = op, .args = std::move(args)}); }

Expr symbol(Op op, std::size_t index, std::size_t rows, std::string name) {
  return verbatim({.op = op, .index = index, .rows = rows, .name = std::move(name)});
}

Expr time_symbol() { return symbol(Op::time, 0, 0, "t"); }

Expr named(std::string name, const Expr& value) {
  return verbatim({.op = Op::named, .args = {value}, .name = std::move(name)});
}

Expr column(Column values) {
  const std::size_t rows = values.size();
  return verbatim({.op = Op::column, .rows = rows, .data = std::make_shared<Column>(std::move(values))});
}

Expr lookup(StepFunction function, const Expr& at) {
  return simplified({.op = Op::lookup, .args = {at}, .data = std::make_shared<StepFunction>(std::move(function))});
}

Expr element_of(std::shared_ptr<const Elements> elements, const Expr& position) {
  return simplified({.op = Op::element, .args = {position}, .data = std::move(elements)});
}

Expr link_sum(std::shared_ptr<const Inflows> inflows, const Expr& sent) {
  return with_sent(written_link_sum(std::move(inflows), sent), sent);
}

Expr written_link_sum(std::shared_ptr<const Inflows> inflows, const Expr& sent) {
  std::vector<Expr> args{sent};
  args.insert(args.end(), inflows->parameters.begin(), inflows->parameters.end());
  return verbatim({.op = Op::link_sum, .args = std::move(args), .data = std::move(inflows)});
}

Expr with_sent(const Expr& across, const Expr& sent) {
  Node node = *across;
  node.args.front() = sent;
  return simplified(std::move(node));
}

Expr over_rows(Op op, const Expr& e) {
  return simplified({.op = op, .args = {e}, .index = std::max<std::size_t>(e->rows, 1)});
}

Expr one_of(const Expr& which, const std::vector<Expr>& values) { return one_of(which, values, 0, values.size()); }

Expr joined_in_pairs(std::vector<Expr> terms, const std::function<Expr(const Expr&, const Expr&)>& join) {
  for (std::size_t stride = 1; stride < terms.size(); stride *= 2) {
    for (std::size_t i = 0; i + stride < terms.size(); i += 2 * stride) terms[i] = join(terms[i], terms[i + stride]);
  }
  return terms.front();
}

Expr sum_of(std::vector<Expr> terms) { return terms.empty() ? 0.0 : joined_in_pairs(std::move(terms), std::plus()); }

Expr any_of(std::vector<Expr> conditions) {
  conditions.emplace_back(0.0);  // This makes a truth of a single number, too.
  return joined_in_pairs(std::move(conditions), std::logical_or());
}

Expr weighted_sum(const Weights& weights, const std::vector<Expr>& terms) {
  Weights kept;
  std::vector<Expr> args;
  std::vector<Expr> written;
  double constant = 0;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (weights[i] == 0) continue;
    if (terms[i].is(Op::constant)) {
      constant += weights[i] * terms[i]->value;
    } else if (!std::isfinite(weights[i])) {
      written.push_back(weights[i] * terms[i]);
    } else {
      kept.push_back(weights[i]);
      args.push_back(terms[i]);
    }
  }
  if (args.size() >= least_weighted_terms) {
    written.push_back(verbatim(
        {.op = Op::weighted_sum, .args = std::move(args), .data = std::make_shared<Weights>(std::move(kept))}));
  } else {
    for (std::size_t i = 0; i < args.size(); ++i) written.push_back(kept[i] * args[i]);
  }
  return sum_of(std::move(written)) + constant;
}

bool changes_sign(const Expr& e) {
  if (e.is(Op::weighted_sum)) return std::ranges::min(e->as<Weights>()) < 0;
  return traits_of(e->op).has(OpTraits::changes_sign);
}

}  // namespace archipel

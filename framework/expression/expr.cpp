#include "expression/expr.hpp"

#include <algorithm>
#include <bit>
#include <mutex>
#include <unordered_map>

namespace archipel {
namespace {

std::size_t hash_of(const Node& node) {
  auto hash = static_cast<std::size_t>(node.op);
  const auto mix = [&](std::size_t part) { hash = (std::rotl(hash, 23) ^ part) * 0x9E3779B97F4A7C15U; };
  mix(std::bit_cast<std::uint64_t>(node.value));
  mix(node.index);
  mix(std::hash<const void*>()(node.data.get()));
  mix(std::hash<std::string>()(node.name));
  for (const Expr& arg : node.args) mix(std::hash<Expr>()(arg));
  return hash;
}

bool same(const Node& a, const Node& b) {
  return a.op == b.op && std::bit_cast<std::uint64_t>(a.value) == std::bit_cast<std::uint64_t>(b.value) &&
         a.index == b.index && a.rows == b.rows && a.data == b.data && a.args == b.args && a.name == b.name;
}

/// Every node that is alive. A node leaves with its last user.
class Registry {
 public:
  std::shared_ptr<const Node> find_or_add(Node node) {
    const std::size_t hash = hash_of(node);
    const std::scoped_lock lock(mutex_);
    for (auto [entry, end] = nodes_.equal_range(hash); entry != end; ++entry) {
      if (!same(*entry->second.node, node)) continue;
      if (auto alive = entry->second.owner.lock()) return alive;
    }
    std::shared_ptr<const Node> added(new Node(std::move(node)), [this, hash](const Node* dead) {
      forget(hash, dead);
      delete dead;
    });
    nodes_.emplace(hash, Entry{added.get(), added});
    return added;
  }

 private:
  struct Entry {
    const Node* node;
    std::weak_ptr<const Node> owner;
  };

  void forget(std::size_t hash, const Node* dead) {
    const std::scoped_lock lock(mutex_);
    const auto [first, end] = nodes_.equal_range(hash);
    const auto entry = std::find_if(first, end, [&](const auto& pair) { return pair.second.node == dead; });
    if (entry != end) nodes_.erase(entry);
  }

  std::recursive_mutex mutex_;  // The deleter runs under the lock if memory runs out while a node is added.
  std::unordered_multimap<std::size_t, Entry> nodes_;
};

Registry& registry() {
  static auto* const instance = new Registry;  // Never destroyed, since static expressions may outlive it.
  return *instance;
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

Expr::Expr(double value) : node_(registry().find_or_add({.value = value == 0 ? 0.0 : value})) {}

double StepFunction::operator()(double at) const {
  return values[static_cast<std::size_t>(std::ranges::upper_bound(knots, at) - knots.begin())];
}

Expr verbatim(Node node) {
  node.varies = variation(node);
  node.rows = rows_of(node);
  node.depth = 0;
  for (const Expr& arg : node.args) node.depth = std::max(node.depth, arg->depth + 1);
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

Expr link_sum(std::shared_ptr<const Inflows> inflows, const Expr& sent) {
  return simplified({.op = Op::link_sum, .args = {sent}, .data = std::move(inflows)});
}

Expr over_rows(Op op, const Expr& e) {
  return simplified({.op = op, .args = {e}, .index = std::max<std::size_t>(e->rows, 1)});
}

Expr one_of(const Expr& which, const std::vector<Expr>& values) { return one_of(which, values, 0, values.size()); }

Expr sum_of(std::vector<Expr> terms) {
  if (terms.empty()) return 0.0;
  for (std::size_t stride = 1; stride < terms.size(); stride *= 2) {
    for (std::size_t i = 0; i + stride < terms.size(); i += 2 * stride) terms[i] = terms[i] + terms[i + stride];
  }
  return terms.front();
}

}  // namespace archipel

#include "codegen/plan.hpp"

#include <algorithm>
#include <limits>
#include <map>

#include "expression/node_map.hpp"
#include "expression/rewrite.hpp"

namespace archipel {
namespace {

/// One pass for each depth of operations across rows and each number of rows, then those that write fields.
std::vector<Pass> passes_of(const Block& block) {
  std::vector<Expr> roots;
  std::map<std::pair<std::size_t, std::size_t>, Pass> passes;
  for (const auto& [field, value] : block.assignments) {
    roots.push_back(value);
    if (field.by_patch())
      passes[{std::numeric_limits<std::size_t>::max(), field->rows}].assignments.emplace_back(field, value);
  }
  for (const auto& [flag, condition] : block.marks) roots.push_back(condition);

  NodeMap<std::size_t> depths;
  for (const Expr& node : nodes_of(roots)) {
    std::size_t depth = 0;
    for (const Expr& arg : node->args) depth = std::max(depth, depths.at(arg));
    if (is_across_rows(node->op) && node[0].by_patch()) passes[{depth++, node[0]->rows}].across.push_back(node);
    depths.set(node, depth);
  }
  std::vector<Pass> ordered;
  for (auto& [key, pass] : passes) {
    pass.rows = key.second;
    ordered.push_back(std::move(pass));
  }
  return ordered;
}

class Scheduler {
 public:
  explicit Scheduler(Plan& plan) : plan_(plan) {}

  void fill(std::size_t at) {
    Pass& pass = plan_.passes[at];
    std::vector<Expr> roots;
    for (const Expr& node : pass.across) roots.push_back(node[0]);
    for (const auto& [field, value] : pass.assignments) roots.push_back(value);
    const auto is_given = [&](const Expr& e) { return !e.by_patch() || e.is(Op::link_sum) || home_.contains(e); };
    for (const Expr& node : nodes_of(roots, is_given)) place(node, at);
    for (const Expr& node : pass.across) {
      if (node.is(Op::link_sum) || node.is(Op::at_patch)) keep(node[0], at);
    }
  }

  /// Gives each kept value its rows, and takes them back after its last use.
  void allocate() {
    std::vector<std::vector<Expr>> expiring(plan_.passes.size());
    std::map<std::size_t, std::vector<std::size_t>> spare;
    for (std::size_t at = 0; at < plan_.passes.size(); ++at) {
      for (const Expr& node : plan_.passes[at].kept) {
        std::vector<std::size_t>& places = spare[node->rows];
        if (places.empty()) places.push_back(std::exchange(plan_.scratch_rows, plan_.scratch_rows + node->rows));
        plan_.scratch.emplace(node, places.back());
        places.pop_back();
        expiring[last_use_.at(node)].push_back(node);
      }
      for (const Expr& node : expiring[at]) spare[node->rows].push_back(plan_.scratch.at(node));
    }
  }

 private:
  void place(const Expr& node, std::size_t at) {
    Pass& pass = plan_.passes[at];
    if (!node.by_patch()) {
      pass.shared.push_back(node);
    } else if (home_.contains(node)) {
      pass.loaded.push_back(node);
      keep(node, at);
    } else {
      pass.computed.push_back(node);
      if (!node->args.empty()) home_.set(node, at);
      if (node.is(Op::link_sum)) node[0].by_patch() ? keep(node[0], at) : pass.shared.push_back(node[0]);
    }
  }

  void keep(const Expr& node, std::size_t until) {
    const std::size_t home = home_.contains(node) ? home_.at(node) : home_.set(node, until);
    if (last_use_.insert_or_assign(node, until).second) plan_.passes[home].kept.push_back(node);
  }

  Plan& plan_;
  NodeMap<std::size_t> home_;  ///< The pass that works a value out.
  std::unordered_map<Expr, std::size_t> last_use_;
};

}  // namespace

std::vector<Expr> Pass::reductions() const {
  std::vector<Expr> found = across;
  std::erase_if(found, [](const Expr& node) { return node.is(Op::link_sum) || node.is(Op::at_patch); });
  return found;
}

std::vector<Expr> Pass::sent() const {
  std::vector<Expr> found;
  for (const Expr& node : computed) {
    if (node.is(Op::link_sum) && node[0].by_patch()) found.push_back(node[0]);
  }
  return found;
}

Plan::Plan(const Block& block) : passes(passes_of(block)) {
  Scheduler scheduler(*this);
  for (std::size_t at = 0; at < passes.size(); ++at) scheduler.fill(at);
  scheduler.allocate();
}

}  // namespace archipel

#include "solver/stochastic/patch_evaluator.hpp"

#include <bit>
#include <numeric>

#include "expression/evaluate.hpp"

namespace archipel {
namespace {

/// Says whether that was a change. NaN is the same as itself here.
bool replace(double& known, double value) {
  return std::bit_cast<std::uint64_t>(std::exchange(known, value)) != std::bit_cast<std::uint64_t>(value);
}

double reduction_of(const Expr& node, const std::vector<double>& sent) {
  if (node.is(Op::at_patch)) return sent[node->index];
  return std::accumulate(sent.begin() + 1, sent.end(), sent.front(),
                         [&](double so_far, double next) { return reduced(node->op, so_far, next); });
}

}  // namespace

void PatchEvaluator::View::touch_all() {
  for (std::size_t patch = 0; patch < is_queued_.size(); ++patch) touch(patch);
}

PatchEvaluator::PatchEvaluator(Workspace& workspace, std::vector<Expr>& values, Block& block)
    : patches_(workspace.description.patches()) {
  values = Rewriter([&](const Expr& e, Rewriter& self) -> std::optional<Expr> {
    if (is_across_rows(e->op)) {
      const Coupling coupling{e, workspace.program.field(), workspace.program.field(),
                              e.is(Op::link_sum) ? std::make_shared<const Routes>(e->as<Inflows>()) : nullptr};
      block.set(coupling.sent, self(e[0]));
      return couplings_.emplace_back(coupling).value;
    }
    if (!e.by_patch() || !e->args.empty()) return std::nullopt;
    if (patches_ == 1) return e.is(Op::column) ? Expr(e->as<Column>().front()) : symbol(Op::field, e->index, 0);
    return copies_.emplace_back(e, workspace.program.field()).second;
  })(values);
}

std::vector<PatchEvaluator::Copies> PatchEvaluator::copies_for(const std::vector<std::vector<Expr>>& groups) const {
  NodeMap<Expr> sources;
  for (const auto& [source, field] : copies_) sources.set(field, source);
  std::vector<Copies> found;
  for (const std::vector<Expr>& values : groups) {
    Copies& copies = found.emplace_back();
    for (const Expr& node : nodes_of(values)) {
      if (const Expr* source = sources.find(node)) copies.emplace_back(*source, node);
    }
  }
  return found;
}

void PatchEvaluator::load_only_for(const Block& block) {
  std::vector<Expr> values;
  for (const auto& [field, value] : block.assignments) values.push_back(value);
  copies_ = copies_for({values}).front();
}

PatchEvaluator::View PatchEvaluator::blank_view() const {
  View view;
  view.is_queued_.resize(patches_);
  view.coupled_.assign(couplings_.size(), {std::vector<double>(patches_)});
  return view;
}

void PatchEvaluator::supply(const Lanes& lanes, std::size_t lane, const View& view) const {
  for (std::size_t i = 0; i < couplings_.size(); ++i) {
    double value = view.coupled_[i].reduced;
    if (couplings_[i].readers) {
      const auto& inflows = couplings_[i].node->as<Inflows>();
      const WeightsOfSum weights(couplings_[i].node, lanes, lane);
      for (std::size_t k = inflows.starts[view.patch_]; k < inflows.starts[view.patch_ + 1]; ++k)
        value += weights[k] * view.coupled_[i].sent[inflows.sources[k]];
    }
    lanes.at(couplings_[i].value, lane) = value;
  }
}

// A reduction waits until no patch does, so that many changes at once cost one pass.
void PatchEvaluator::pass_on(const Lanes& lanes, std::size_t lane, View& view) const {
  for (std::size_t i = 0; i < couplings_.size(); ++i) {
    if (!replace(view.coupled_[i].sent[view.patch_], lanes.at(couplings_[i].sent, lane))) continue;
    view.coupled_[i].is_stale = !couplings_[i].readers;
    if (!couplings_[i].readers) continue;
    for (const std::size_t reader : couplings_[i].readers->targets(view.patch_)) view.touch(reader);
  }
  for (std::size_t i = 0; i < couplings_.size(); ++i) {
    if (!view.is_settled()) return;
    View::CouplingValues& coupled = view.coupled_[i];
    if (std::exchange(coupled.is_stale, false) &&
        replace(coupled.reduced, reduction_of(couplings_[i].node, coupled.sent)))
      view.touch_all();
  }
}

}  // namespace archipel

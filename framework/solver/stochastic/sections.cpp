#include "solver/stochastic/sections.hpp"

#include <algorithm>

namespace archipel {
namespace {

std::size_t work_of(const std::vector<Expr>& parts) {
  std::size_t work = 0;
  for (const Expr& node : parts) work += node.is(Op::weighted_sum) ? node->args.size() : 1;
  return work;
}

}  // namespace

std::optional<Sections> Sections::of(const std::vector<Channel>& channels, std::size_t states) {
  // All rates at once run on every lane together, and the sections of an event on one lane. So they must be this many
  // times less work.
  constexpr std::size_t least_saving = 8;

  std::vector<Expr> rates;
  rates.reserve(channels.size());
  for (const Channel& channel : channels) rates.push_back(channel.rate);
  // A rate that changes between events is bounded over a window, and all bounds are renewed together.
  if (std::ranges::any_of(rates, [](const Expr& rate) { return rate.varies(with_time | with_past | with_fresh_draw); }))
    return std::nullopt;

  Sections sections;
  std::vector<std::size_t> works;
  std::vector<std::vector<std::size_t>> readers(states);
  std::vector<std::size_t> coupled;  // They read other patches, whose changes reach them in their own time.
  for (auto first = rates.begin(); first != rates.end();) {
    const std::size_t section = sections.all_.emplace_back(works.size());
    const auto end = first + std::min<std::ptrdiff_t>(size, rates.end() - first);
    const std::vector<Expr> parts = nodes_of({std::exchange(first, end), end});
    works.push_back(work_of(parts));
    for (const Expr& node : parts) {
      if (node.is(Op::state)) readers[node->index].push_back(section);
    }
    if (std::ranges::any_of(parts, [](const Expr& e) { return is_across_rows(e->op) && e.varies(with_state); }))
      coupled.push_back(section);
  }

  const std::size_t affordable = channels.size() * work_of(nodes_of(rates)) / least_saving;
  std::size_t work = 0;
  for (const Channel& channel : channels) {
    std::vector<std::size_t>& changed = sections.changed_.emplace_back(coupled);
    for (const Flow::Change& change : channel.changes)
      changed.insert(changed.end(), readers[change.state].begin(), readers[change.state].end());
    if (channel.counter) std::ranges::copy(readers[*channel.counter], std::back_inserter(changed));
    std::ranges::sort(changed);
    changed.erase(std::unique(changed.begin(), changed.end()), changed.end());
    for (const std::size_t section : changed) work += works[section];
    if (work > affordable) return std::nullopt;
  }
  return works.size() < least_saving ? std::nullopt : std::optional(std::move(sections));
}

void Sections::add_kernels(Program& program, const PatchEvaluator& evaluator, const std::vector<Expr>& rates,
                           const Expr& field) {
  std::vector<std::vector<Expr>> groups(all_.size());
  std::vector<Block> blocks(all_.size());
  for (std::size_t c = 0; c < rates.size(); ++c) {
    groups[c / size].push_back(rates[c]);
    blocks[c / size].set(symbol(Op::field, field->index + c, 0), rates[c]);
  }
  for (Block& block : blocks) kernels_.push_back(program.add(std::move(block)));
  copies_ = evaluator.copies_for(groups);
}

}  // namespace archipel

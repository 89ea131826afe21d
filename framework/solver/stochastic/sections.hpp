// The rates of a model with many channels, in sections that are worked out apart.
//
// An event changes a few states, and most rates read none of them. So each section of neighbouring channels is a kernel
// of its own, and an event renews only the sections that read what it changed. This is the dependency graph of Gibson
// and Bruck (2000).
#pragma once

#include <optional>
#include <vector>

#include "solver/core/runs.hpp"
#include "solver/core/workspace.hpp"
#include "solver/stochastic/channels.hpp"
#include "solver/stochastic/patch_evaluator.hpp"

namespace archipel {

class Sections {
 public:
  /// Smaller sections would cost more in calls than they save in rates.
  static constexpr std::size_t size = 4;

  /// Nothing where it is cheaper to work out all rates at once. That depends on the channels alone, as it must, since
  /// it decides how their rates are summed.
  static std::optional<Sections> of(const std::vector<Channel>& channels, std::size_t states);

  /// The rates have been through the evaluator. The kernels put each in its row of `field`.
  void add_kernels(Program& program, const PatchEvaluator& evaluator, const std::vector<Expr>& rates,
                   const Expr& field);

  void work_out(Runs& runs, std::size_t lane, std::size_t patch, std::size_t section) const {
    PatchEvaluator::load(runs.lanes, lane, patch, copies_[section]);
    runs.run(kernels_[section], only(lane));
  }
  /// The sections that an event of this channel may change. Without one, all.
  [[nodiscard]] const std::vector<std::size_t>& changed_by(std::optional<std::size_t> channel) const {
    return channel ? changed_[*channel] : all_;
  }

 private:
  std::vector<std::size_t> all_;
  std::vector<std::vector<std::size_t>> changed_;
  std::vector<Kernel> kernels_;
  std::vector<PatchEvaluator::Copies> copies_;
};

}  // namespace archipel

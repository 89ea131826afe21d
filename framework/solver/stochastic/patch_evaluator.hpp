// Expressions in one patch at a time.
//
// The host copies what they read in a patch to single fields, so an ordinary kernel can work on another patch in each
// lane. What they read from other patches is kept by the host too, so it knows which patches a change affects.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "codegen/lanes.hpp"
#include "migration/routes.hpp"
#include "solver/core/workspace.hpp"

namespace archipel {

class PatchEvaluator {
 public:
  /// What one lane knows.
  class View {
   public:
    [[nodiscard]] std::size_t patch() const { return patch_; }
    /// Queues a patch whose values must be worked out again.
    void touch(std::size_t patch) {
      if (is_queued_[patch] == 0) queue_.push_back(static_cast<std::uint32_t>(patch));
      is_queued_[patch] = 1;
    }
    void touch_all();
    [[nodiscard]] bool is_settled() const { return queue_.empty(); }

   private:
    friend class PatchEvaluator;
    struct CouplingValues {
      std::vector<double> sent;  ///< By each patch.
      double reduced = 0;
      bool is_stale = false;
    };

    std::size_t patch_ = 0;
    std::vector<std::uint32_t> queue_;
    std::size_t next_ = 0;
    std::vector<std::uint16_t> is_queued_;
    std::vector<CouplingValues> coupled_;  ///< For each coupling.
  };

  /// Replaces lowered expressions by their values in the current patch, and adds to the kernel that works them out.
  PatchEvaluator(Workspace& workspace, std::vector<Expr>& values, Block& block);

  /// From a column or a field with rows, to a single field.
  using Copies = std::vector<std::pair<Expr, Expr>>;

  /// What some of the values read of a patch, for a caller that works out only a few at a time.
  [[nodiscard]] std::vector<Copies> copies_for(const std::vector<std::vector<Expr>>& groups) const;
  /// From now on, `aim` loads only what this block reads.
  void load_only_for(const Block& block);
  static void load(const Lanes& lanes, std::size_t lane, std::size_t patch, const Copies& copies) {
    for (const auto& [source, field] : copies)
      lanes.at(field, lane) = source.is(Op::column) ? source->as<Column>()[patch] : lanes.rows(source, lane)[patch];
  }

  [[nodiscard]] View blank_view() const;
  [[nodiscard]] bool is_coupled() const { return !couplings_.empty(); }
  /// Loads the values of a patch into the lane. Call it before the kernel.
  void aim(const Lanes& lanes, std::size_t lane, View& view, std::size_t patch) const {
    view.patch_ = patch;
    load(lanes, lane, patch, copies_);
    if (!couplings_.empty()) supply(lanes, lane, view);
  }
  /// The same at the patch that has waited longest, or else at the same one.
  void aim(const Lanes& lanes, std::size_t lane, View& view) const {
    if (view.is_settled()) return aim(lanes, lane, view, view.patch_);
    const std::size_t patch = view.queue_[view.next_];
    view.is_queued_[patch] = 0;
    if (++view.next_ == view.queue_.size()) {
      view.queue_.clear();
      view.next_ = 0;
    }
    aim(lanes, lane, view, patch);
  }
  /// Call it after the kernel. It queues the patches that read what has changed here.
  void spread(const Lanes& lanes, std::size_t lane, View& view) const {
    if (!couplings_.empty()) pass_on(lanes, lane, view);
  }

 private:
  /// An operation across rows.
  struct Coupling {
    Expr node;
    Expr value;
    Expr sent;                              ///< Its argument.
    std::shared_ptr<const Routes> readers;  ///< For a sum over links. Every patch reads any other operation.
  };

  void supply(const Lanes& lanes, std::size_t lane, const View& view) const;
  void pass_on(const Lanes& lanes, std::size_t lane, View& view) const;

  std::size_t patches_;
  Copies copies_;
  std::vector<Coupling> couplings_;
};

}  // namespace archipel

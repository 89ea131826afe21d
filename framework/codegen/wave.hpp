// Passes that go over the rows together.
//
// A step on a coupled landscape is a dozen passes, each of which reads what the others left. Taken one by one, they are
// bound by memory. But where links are short, a pass can take a block of rows as soon as the pass before it is a few
// blocks further on. So the passes follow each other as a wave, and what they hand on lies in small rings of blocks,
// which stay in the cache.
//
// Each thread sends a wave over a stretch of its own. The earlier passes start before that stretch and end after it, so
// that no thread needs another's rings. A row's values are the same whoever works them out.
#pragma once

#include <unordered_map>
#include <vector>

#include "codegen/plan.hpp"

namespace archipel {

class Wave {
 public:
  /// Where a kept value lies.
  struct Place {
    std::size_t scratch = 0;     ///< Its first row in scratch memory.
    std::size_t slots = 0;       ///< The length of its ring, if it has one.
    std::size_t first_slot = 0;  ///< Among those of all rings.
    bool is_read_later = false;  ///< Then it must be copied from the ring to scratch memory.
  };

  /// Takes in as many passes from `first` on as can go together. `reaches` has the reach of each pass's links.
  Wave(const Plan& plan, std::size_t first, const std::vector<std::size_t>& reaches);

  [[nodiscard]] std::size_t first() const { return first_; }
  [[nodiscard]] std::size_t end() const { return first_ + lags_.size(); }
  /// By how many blocks the last pass follows the first.
  [[nodiscard]] std::size_t length() const { return lags_.back(); }
  [[nodiscard]] std::size_t slots() const { return slots_; }
  [[nodiscard]] Place place_of(const Plan& plan, const Expr& kept) const;

  /// Calls `visit(pass, block)` for all that the last pass needs on the blocks from `from` up to `to`, in a fit order.
  template <class Visit>
  void cross(std::size_t from, std::size_t to, const Visit& visit) const {
    for (std::size_t front = from - length(); front < to + length(); ++front) {
      for (std::size_t i = 0; i < lags_.size() && front + length() >= from + 2 * lags_[i]; ++i)
        visit(first_ + i, front - lags_[i]);
    }
  }

 private:
  [[nodiscard]] bool can_join(const Plan& plan, std::size_t reach) const;
  void make_rings(const Plan& plan, const std::vector<std::size_t>& reaches);

  std::size_t first_;
  std::vector<std::size_t> lags_{0};
  std::unordered_map<Expr, Place> rings_;
  std::size_t slots_ = 0;
};

}  // namespace archipel

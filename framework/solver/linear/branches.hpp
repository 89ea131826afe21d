// A tree of fronts, cut into branches for the threads.
#pragma once

#include <functional>
#include <vector>

#include "solver/linear/fronts.hpp"

namespace archipel::linear {

class Branches {
 public:
  using Visit = std::function<void(std::span<const Index> fronts)>;

  explicit Branches(const std::vector<Front>& fronts);

  /// Visits each branch after those that hang from it. It gets its fronts with children first.
  void upward(const Visit& visit) const;
  /// Visits each branch before those that hang from it. It must take its fronts from the last to the first.
  void downward(const Visit& visit) const;

 private:
  struct Branch {
    std::vector<Index> fronts;
    std::vector<Branch> children;
  };
  class Cutter;

  static void upward(const Branch& branch, const Visit& visit);
  static void downward(const Branch& branch, const Visit& visit);

  Branch trunk_;
};

}  // namespace archipel::linear

// The loops of a kernel.
//
// An operation across rows needs its argument in every row first, so it ends one pass over the rows and starts another.
// Everything else is worked out in the first pass that needs it, and kept in scratch memory if a later one needs it
// too. Fields are written last. A block with no such operation is one loop, and its values never leave the registers.
#pragma once

#include <unordered_map>
#include <vector>

#include "codegen/program.hpp"

namespace archipel {

struct Pass {
  std::size_t rows = 0;
  std::vector<Expr> shared;    ///< Single values that the loop reads.
  std::vector<Expr> loaded;    ///< Values that an earlier pass kept.
  std::vector<Expr> computed;  ///< In order.
  std::vector<Expr> kept;
  std::vector<Expr> across;  ///< Operations across rows whose argument this pass gives.
  std::vector<std::pair<Expr, Expr>> assignments;

  /// Those of `across` that join all rows into one value.
  [[nodiscard]] std::vector<Expr> reductions() const;
  /// The kept values that it sums over links.
  [[nodiscard]] std::vector<Expr> sent() const;
};

struct Plan {
  explicit Plan(const Block& block);

  std::vector<Pass> passes;
  std::unordered_map<Expr, std::size_t> scratch;  ///< The first row of each kept value.
  std::size_t scratch_rows = 0;
};

}  // namespace archipel

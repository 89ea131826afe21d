// A block on tapes, for registers that hold lanes. The passes of its plan stay as they are, and the host loops over the
// rows. Each pass has a tape for its single values and one for a row, and a last tape gives the single fields and
// flags.
#pragma once

#include <vector>

#include "codegen/plan.hpp"
#include "codegen/tape/tape.hpp"

namespace archipel {

class TapedBlock {
 public:
  TapedBlock(const Block& block, const Shape& shape, Interpreter& interpreter);

  /// They suffice for the block as machine code, too.
  [[nodiscard]] std::size_t scratch_rows() const;
  /// About how many nanoseconds machine code would save on one register of lanes.
  [[nodiscard]] std::size_t overhead() const;
  void run(double* memory, double* scratch, Mask* flags, Mask lanes, const void* context,
           std::size_t group_bytes) const;

 private:
  class Builder;

  // Scratch memory is counted in registers. It holds the kept values, the single values, and then the slots.
  struct TapedPass {
    std::size_t rows;
    Tape singles;
    Tape row;
    std::vector<std::pair<std::size_t, double>> totals;  ///< Each reduction, and the value that it starts from.
    std::vector<std::pair<std::size_t, std::size_t>> at_patches;  ///< A row of a kept value, and where it is copied to.
  };

  void run_register(double* scratch, Mask* flags, Tape::Frame frame) const;

  Shape shape_;
  std::vector<TapedPass> passes_;
  std::optional<Tape> finish_;
  std::vector<std::pair<Flag, std::size_t>> marks_;
  std::size_t first_slot_ = 0;
};

}  // namespace archipel

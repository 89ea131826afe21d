// A kernel for one lane with many rows. Registers hold neighbouring rows, and threads share out each wave of passes.
//
// Each pass is a function of its own, called on blocks of rows of a fixed size. What the blocks give to a reduction is
// joined in order, so the bits do not depend on the threads.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "codegen/code.hpp"
#include "codegen/link_sums.hpp"
#include "codegen/wave.hpp"

namespace archipel {

class Interpreter;
class Ir;

class RowKernel {
 public:
  static constexpr std::size_t least_rows = 8;

  using Stencils = std::unordered_map<const void*, std::shared_ptr<const LinkSums>>;

  RowKernel(const Block& block, const Shape& shape, std::string name, Stencils& stencils);

  [[nodiscard]] std::size_t scratch_rows() const { return plan_.scratch_rows + singles_.size(); }
  void emit(Ir& ir) const;
  void link(const std::function<Code::Function(const std::string&)>& find);
  /// Makes tapes, and gives about how many nanoseconds machine code would save on each run of the kernel.
  std::size_t record(Interpreter& interpreter);
  void run(double* memory, double* scratch, Mask* flags, const void* context, bool on_tape) const;

 private:
  class Writer;
  class Stretch;
  class TapedStage;

  struct Sum {
    Expr node;
    std::shared_ptr<const LinkSums> links;
    Wave::Place sent{};
  };

  /// A call's own memory is the arguments for the host, the totals of each reduction, each sum over links, and then the
  /// address of the block in each of `values`.
  struct Stage {
    std::vector<Expr> reductions;
    std::vector<Expr> values{};  ///< Those that the pass keeps, then those that it loads.
    std::vector<Wave::Place> places{};
    std::vector<Sum> sums{};
    Code::Function function = nullptr;
    std::shared_ptr<const TapedStage> taped{};
  };

  [[nodiscard]] std::size_t span() const { return shape_.width * shape_.depth; }
  [[nodiscard]] std::size_t totals_at(std::size_t reduction) const;
  [[nodiscard]] std::size_t sums_at(const Stage& stage, std::size_t sum) const {
    return totals_at(stage.reductions.size()) + sum * 2 * RowBlocks::size;
  }
  [[nodiscard]] std::size_t address_at(const Stage& stage, std::size_t value) const {
    return sums_at(stage, stage.sums.size()) + value;
  }
  std::size_t add_stage(const Pass& pass, Stencils& stencils);
  void add_wave(std::size_t first, const std::vector<std::size_t>& reaches);
  void run_wave(const Wave& wave, double* memory, double* scratch, const void* context, bool on_tape) const;

  const Block& block_;
  Shape shape_;
  std::string name_;
  Plan plan_;
  std::vector<Wave> waves_;
  std::vector<Stage> stages_;                      ///< One for each pass, then one for the single values.
  std::unordered_map<Expr, std::size_t> singles_;  ///< Where in scratch memory a value from across rows is left.
};

}  // namespace archipel

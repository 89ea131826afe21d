#include "codegen/along_rows.hpp"

#include <tbb/cache_aligned_allocator.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cstring>
#include <numeric>

#include "codegen/emitter.hpp"
#include "codegen/tape/taped_stage.hpp"
#include "expression/evaluate.hpp"
#include "platform/processor.hpp"

namespace archipel {
namespace {

double joined(const Expr& reduction, const double* first, std::size_t count) {
  return std::accumulate(first, first + count, neutral(reduction->op),
                         [&](double so_far, double next) { return reduced(reduction->op, so_far, next); });
}

template <class Vector>
void grow(Vector& vector, std::size_t size) {
  if (vector.size() < size) vector.resize(size);
}

}  // namespace

/// One thread's part in a wave. Blocks are numbered round and round, so that one can come before the first.
class RowKernel::Stretch {
 public:
  struct Call {
    double* memory;
    double* scratch;
    const void* context;
    double* totals;  ///< Of each reduction in each block.
    bool on_tape;
  };

  /// What a thread keeps from one wave to the next.
  struct Workspace {
    using Numbers = std::vector<double, tbb::cache_aligned_allocator<double>>;

    Numbers own;
    Numbers rings;
    std::vector<const double*> pieces;
  };

  Stretch(const RowKernel& kernel, const Wave& wave, const Call& call, Workspace& space)
      : kernel_(kernel),
        wave_(wave),
        call_(call),
        space_(space),
        blocks_{kernel.plan_.passes[wave.first()].rows},
        slot_rows_((blocks_.longest() + 7) / 8 * 8) {
    grow(space.rings, wave.slots() * slot_rows_);
    grow(space.pieces, blocks_.count() + 1);
  }

  void cross(std::size_t first, std::size_t end) {
    const FlushToZero flush_to_zero;
    const std::size_t from = first + blocks_.count();
    const std::size_t to = end + blocks_.count();
    wave_.cross(from, to, [&](std::size_t pass, std::size_t turn) {
      run(kernel_.stages_[pass], turn);
      if (turn >= from && turn < to) hand_on(pass, turn);
    });
  }

 private:
  [[nodiscard]] double* address(const Wave::Place& place, std::size_t turn) const {
    return place.slots == 0 ? call_.scratch + place.scratch + turn % blocks_.count() * RowBlocks::size
                            : &space_.rings[(place.first_slot + turn % place.slots) * slot_rows_];
  }

  Sent sent_to(const Sum& sum, std::size_t turn) {
    static constexpr double one = 1;
    const double** pieces = space_.pieces.data();
    if (sum.sent.slots == 0) {
      pieces[0] = sum.node[0].by_patch() ? call_.scratch + sum.sent.scratch : &one;
      return sum.node[0].by_patch() ? Sent::in_one_piece(pieces) : Sent::same_for_all(pieces);
    }
    for (std::size_t near = turn - sum.links->reach(); near <= turn + sum.links->reach(); ++near) {
      const std::size_t block = near % blocks_.count();
      pieces[block] = address(sum.sent, near);
      if (block + 1 == blocks_.count() && blocks_.longest() > RowBlocks::size)
        pieces[block + 1] = pieces[block] + RowBlocks::size;
    }
    return Sent::in_blocks(pieces);
  }

  void run(const Stage& stage, std::size_t turn) {
    const std::size_t block = turn % blocks_.count();
    const std::size_t first = block * RowBlocks::size;
    const std::size_t end = blocks_.end(block);
    Workspace::Numbers& own = space_.own;
    grow(own, kernel_.address_at(stage, stage.places.size()));
    for (std::size_t i = 0; i < stage.sums.size(); ++i) {
      const Sum& sum = stage.sums[i];
      const auto& inflows = sum.node->as<Inflows>();
      const double* weights = inflows.varying ? call_.memory + sum.node->index : inflows.weights.data();
      (*sum.links)(weights, sent_to(sum, turn), first, end, &own[kernel_.sums_at(stage, i)]);
    }
    for (std::size_t i = 0; i < stage.places.size(); ++i) {
      const double* const at = address(stage.places[i], turn);
      std::memcpy(&own[kernel_.address_at(stage, i)], &at, sizeof(double));
    }
    if (call_.on_tape) {
      stage.taped->run(kernel_, call_.memory, call_.scratch, own.data(), first, end, call_.context);
    } else {
      stage.function(call_.memory, call_.scratch, own.data(), first | end << 32U, call_.context, 0);
    }
  }

  /// Leaves what outlasts the wave.
  void hand_on(std::size_t pass, std::size_t turn) {
    const Stage& stage = kernel_.stages_[pass];
    const std::size_t block = turn % blocks_.count();
    const std::size_t first = block * RowBlocks::size;
    for (std::size_t i = 0; i < kernel_.plan_.passes[pass].kept.size(); ++i) {
      const Wave::Place& place = stage.places[i];
      if (place.is_read_later)
        std::copy_n(address(place, turn), blocks_.end(block) - first, call_.scratch + place.scratch + first);
    }
    for (std::size_t i = 0; i < stage.reductions.size(); ++i) {
      call_.totals[i * blocks_.count() + block] =
          joined(stage.reductions[i], &space_.own[kernel_.totals_at(i)], kernel_.span());
    }
  }

  const RowKernel& kernel_;
  const Wave& wave_;
  const Call& call_;
  Workspace& space_;
  RowBlocks blocks_;
  std::size_t slot_rows_;
};

RowKernel::RowKernel(const Block& block, const Shape& shape, std::string name, Stencils& stencils)
    : block_(block), shape_(shape), name_(std::move(name)), plan_(block) {
  std::vector<std::size_t> reaches;
  for (const Pass& pass : plan_.passes) reaches.push_back(add_stage(pass, stencils));
  for (std::size_t first = 0; first < plan_.passes.size(); first = waves_.back().end()) add_wave(first, reaches);
  stages_.emplace_back();
}

/// Gives the reach of its links.
std::size_t RowKernel::add_stage(const Pass& pass, Stencils& stencils) {
  if (pass.rows < least_rows || pass.rows >> 32U != 0)
    throw std::logic_error("these rows do not suit a kernel along rows");
  Stage& stage = stages_.emplace_back(Stage{pass.reductions(), pass.kept});
  stage.values.insert(stage.values.end(), pass.loaded.begin(), pass.loaded.end());
  for (const Expr& node : pass.across) {
    if (!node.is(Op::link_sum)) singles_.emplace(node, scratch_rows());
  }
  std::size_t reach = 0;
  for (const Expr& node : pass.computed) {
    if (!node.is(Op::link_sum)) continue;
    std::shared_ptr<const LinkSums>& links = stencils[node->data.get()];
    if (!links) links = std::make_shared<LinkSums>(node->as<Inflows>());
    stage.sums.push_back({node, links});
    if (node[0].by_patch()) reach = std::max(reach, links->reach());
  }
  return reach;
}

void RowKernel::add_wave(std::size_t first, const std::vector<std::size_t>& reaches) {
  const Wave& wave = waves_.emplace_back(plan_, first, reaches);
  for (std::size_t pass = first; pass < wave.end(); ++pass) {
    Stage& stage = stages_[pass];
    for (const Expr& value : stage.values) stage.places.push_back(wave.place_of(plan_, value));
    for (Sum& sum : stage.sums) {
      if (sum.node[0].by_patch()) sum.sent = wave.place_of(plan_, sum.node[0]);
    }
  }
}

std::size_t RowKernel::totals_at(std::size_t reduction) const {
  return most_host_args * shape_.width + reduction * span();
}

void RowKernel::run_wave(const Wave& wave, double* memory, double* scratch, const void* context, bool on_tape) const {
  const Pass& last = plan_.passes[wave.end() - 1];
  const std::vector<Expr>& reductions = stages_[wave.end() - 1].reductions;
  const std::size_t blocks = RowBlocks{last.rows}.count();
  thread_local std::vector<double> totals;
  totals.resize(blocks * reductions.size());
  const Stretch::Call call{memory, scratch, context, totals.data(), on_tape};

  // A wave does some work twice at each end of a stretch, so it has no more stretches than threads.
  std::size_t stretches = std::max<std::size_t>(blocks / std::max<std::size_t>(wave.length(), 8), 1);
  if (wave.length() > 0)
    stretches = std::min(stretches, static_cast<std::size_t>(tbb::this_task_arena::max_concurrency()));
  const auto work = [&](std::size_t i) {
    thread_local Stretch::Workspace space;
    Stretch(*this, wave, call, space).cross(blocks * i / stretches, blocks * (i + 1) / stretches);
  };
  stretches > 1 ? tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, stretches, work); }) : work(0);

  for (std::size_t i = 0; i < reductions.size(); ++i)
    scratch[singles_.at(reductions[i])] = joined(reductions[i], &totals[i * blocks], blocks);
  for (const Expr& node : last.across) {
    if (node.is(Op::at_patch)) scratch[singles_.at(node)] = scratch[plan_.scratch.at(node[0]) + node->index];
  }
}

std::size_t RowKernel::record(Interpreter& interpreter) {
  std::size_t overhead = 0;
  for (std::size_t stage = 0; stage < stages_.size(); ++stage) {
    stages_[stage].taped = std::make_shared<TapedStage>(*this, stage, interpreter);
    overhead += stages_[stage].taped->overhead(*this);
  }
  return overhead;
}

void RowKernel::run(double* memory, double* scratch, Mask* flags, const void* context, bool on_tape) const {
  for (const Wave& wave : waves_) run_wave(wave, memory, scratch, context, on_tape);
  if (on_tape) return stages_.back().taped->finish(*this, memory, scratch, flags, context);
  std::array<double, most_host_args * least_rows> own{};
  stages_.back().function(memory, scratch, own.data(), reinterpret_cast<std::uintptr_t>(flags), context, 0);
}

}  // namespace archipel

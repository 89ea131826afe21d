#include "codegen/lanes.hpp"

#include <utility>

namespace archipel {

Lanes::Lanes(const Code& code, const void* context)
    : code_(code),
      latest_(&code),
      context_(context),
      stride_(code.shape().group_lanes()),
      memory_(code.lane_bytes() + 1) {
  lay_out();
}

void Lanes::lay_out() {
  const std::size_t group_size = latest_->program().rows() * stride_;
  group_bytes_ = group_size * sizeof(double);
  starts_.resize(shape().lanes());
  for (std::size_t lane = 0; lane < starts_.size(); ++lane)
    starts_[lane] = memory_.get() + lane / stride_ * group_size + lane % stride_;
  scratch_ = memory_.get() + (group_size * shape().groups + 7) / 8 * 8;
  flags_.resize(latest_->program().flags());
}

void Lanes::extend(const Code& continuation) {
  if (latest_ == &continuation) return;
  const std::size_t scratch_bytes = code_.scratch_rows() * stride_ * sizeof(double);
  const ZeroedPages old = std::exchange(memory_, ZeroedPages(continuation.lane_bytes() + scratch_bytes + 1));
  latest_ = &continuation;
  lay_out();
  const std::size_t old_size = code_.program().rows() * stride_;
  for (std::size_t group = 0; group < shape().groups; ++group)
    std::copy_n(old.get() + group * old_size, old_size, starts_[group * stride_]);
}

std::vector<double> Lanes::contents(std::size_t lane, bool extended) const {
  const Program& program = (extended ? *latest_ : code_).program();
  const std::size_t rows = program.rows();
  std::vector<double> values(rows + program.flags() + 1, program.layout());
  for (std::size_t row = 0; row < rows; ++row) values[row] = starts_[lane][row * stride_];
  for (std::size_t i = 0; i < program.flags(); ++i) values[rows + i] = (flags_[i] & only(lane)) != 0 ? 1 : 0;
  return values;
}

bool Lanes::set_contents(std::size_t lane, const std::vector<double>& contents, bool extended) {
  const Program& program = (extended ? *latest_ : code_).program();
  const std::size_t rows = program.rows();
  if (contents.size() != rows + program.flags() + 1 || contents.back() != program.layout()) return false;
  for (std::size_t row = 0; row < rows; ++row) starts_[lane][row * stride_] = contents[row];
  for (std::size_t i = 0; i < program.flags(); ++i) set({i}, only(lane), contents[rows + i] != 0);
  return true;
}

}  // namespace archipel

#include "codegen/lanes.hpp"

namespace archipel {

Lanes::Lanes(const Code& code, const void* context)
    : code_(code),
      context_(context),
      stride_(code.shape().group_lanes()),
      memory_(code.lane_bytes() + 1),
      scratch_(memory_.get()),
      flags_(code.program().flags()) {
  const std::size_t group_size = code.program().rows() * stride_;
  for (std::size_t lane = 0; lane < code.shape().lanes(); ++lane)
    starts_.push_back(memory_.get() + lane / stride_ * group_size + lane % stride_);
  scratch_ += (group_size * code.shape().groups + 7) / 8 * 8;
}

std::vector<double> Lanes::contents(std::size_t lane) const {
  const std::size_t rows = code_.program().rows();
  std::vector<double> values(rows + flags_.size());
  for (std::size_t row = 0; row < rows; ++row) values[row] = starts_[lane][row * stride_];
  for (std::size_t i = 0; i < flags_.size(); ++i) values[rows + i] = (flags_[i] & only(lane)) != 0 ? 1 : 0;
  return values;
}

bool Lanes::set_contents(std::size_t lane, const std::vector<double>& contents) {
  const std::size_t rows = code_.program().rows();
  if (contents.size() != rows + flags_.size()) return false;
  for (std::size_t row = 0; row < rows; ++row) starts_[lane][row * stride_] = contents[row];
  for (std::size_t i = 0; i < flags_.size(); ++i)
    flags_[i] = (flags_[i] & ~only(lane)) | (contents[rows + i] != 0 ? only(lane) : 0);
  return true;
}

}  // namespace archipel

#include "kernel/lanes.hpp"

#include <cstring>
#include <new>

namespace archipel {

Lanes::Lanes(const Code& code, const void* context)
    : code_(code), context_(context), stride_(code.shape().group_lanes()), flags_(code.program().flags()) {
  constexpr std::size_t cache_line = 64;
  const std::size_t group_size = code.program().rows() * stride_;
  const std::size_t fields = group_size * code.shape().groups;
  const std::size_t bytes = ((fields + code.scratch_rows() * stride_) * sizeof(double) / cache_line + 1) * cache_line;
  memory_.reset(static_cast<double*>(std::aligned_alloc(cache_line, bytes)));
  if (!memory_) throw std::bad_alloc();
  std::memset(memory_.get(), 0, bytes);
  scratch_ = memory_.get() + fields;
  for (std::size_t lane = 0; lane < code.shape().lanes(); ++lane) {
    starts_.push_back(memory_.get() + lane / stride_ * group_size + lane % stride_);
  }
}

}  // namespace archipel

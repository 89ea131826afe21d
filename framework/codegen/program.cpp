#include "codegen/program.hpp"

#include <algorithm>
#include <stdexcept>

namespace archipel {

void Block::set(const Expr& field, const Expr& value) {
  if (!field.is(Op::field) || (value.by_patch() && value->rows != field->rows)) {
    throw std::logic_error("a value does not fit its field");
  }
  if (field != value) assignments.emplace_back(field, value);
}

void Block::set(const std::vector<Expr>& fields, const std::vector<Expr>& values) {
  for (std::size_t i = 0; i < fields.size(); ++i) set(fields[i], values[i]);
}

void Block::make_temporary() {
  for (const auto& [field, value] : assignments) temporaries.insert(field);
}

void Block::mark(Flag flag, const Expr& condition) {
  if (condition != 0.0) marks.emplace_back(flag, in_any_patch(condition));
}

Expr Program::field(std::size_t rows) {
  constexpr std::uint32_t fnv_prime = 16777619;
  layout_ = (layout_ ^ static_cast<std::uint32_t>(rows + flags_ + entries_.size() + 1)) * fnv_prime;
  return symbol(Op::field, std::exchange(rows_, rows_ + std::max<std::size_t>(rows, 1)), rows);
}

Kernel Program::add(Block block, Use use) {
  if (block.empty()) return {};
  entries_.push_back({std::move(block), use});
  return {first_kernel_ + entries_.size() - 1};
}

Program Program::continuation() const {
  Program next;
  next.rows_ = rows_;
  next.flags_ = flags_;
  next.first_kernel_ = first_kernel_ + entries_.size();
  next.layout_ = layout_;
  return next;
}

std::vector<Expr> slices(const Expr& field, std::size_t rows) {
  std::vector<Expr> parts;
  for (std::size_t first = 0; first < field->rows; first += rows)
    parts.push_back(symbol(Op::field, field->index + first, rows));
  return parts;
}

}  // namespace archipel

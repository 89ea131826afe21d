#include "codegen/tape/interpreter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "codegen/emitter.hpp"

namespace archipel {
namespace {

std::string symbol_of(const Operation& operation) {
  return fmt::format("operation{}_{}_{}", static_cast<int>(operation.kind), static_cast<int>(operation.op),
                     static_cast<int>(operation.slots));
}

/// Writes the function of one operation.
class OperationWriter {
 public:
  using Value = Ir::Value;
  using Values = Ir::Values;

  OperationWriter(Ir& ir, const Operation& operation, std::size_t width)
      : ir_(ir), operation_(operation), width_(width), parameters_(ir.begin_function(symbol_of(operation).c_str())) {}

  void write() {
    ir_.loop(
        parameters_[1], parameters_[2], {},
        [&](Value entry, Values none) {
          entry_ = entry;
          if (operation_.kind == Kind::store_first) {
            ir_.store_first(ir_.load(slot(0)), place());
          } else if (operation_.kind == Kind::store || operation_.kind == Kind::reduce) {
            update();
          } else {
            ir_.store(result(), slot(0));
          }
          return none;
        },
        operation_.words() * narrow_bytes);
    ir_.end_function();
  }

 private:
  using Kind = Operation::Kind;
  static constexpr std::size_t narrow_bytes = sizeof(std::uint32_t);
  static constexpr std::size_t wide_bytes = sizeof(std::uint64_t);

  Value beyond(Value address, std::size_t bytes) { return ir_.affine(address, ir_.whole(0), 0, bytes); }
  Value wide(std::size_t i) { return ir_.load_whole(beyond(entry_, i * wide_bytes)); }
  Value slot_named_at(Value address) { return ir_.affine(parameters_[0], ir_.load_whole(address, 32), 1); }
  Value slot(std::size_t i) {
    return slot_named_at(beyond(entry_, operation_.wide_words() * wide_bytes + i * narrow_bytes));
  }
  Value place() { return ir_.affine(parameters_[3], wide(0), 1); }

  Values arguments() {
    Values args;
    for (std::size_t i = 1; i < operation_.slots; ++i) args.push_back(ir_.load(slot(i)));
    return args;
  }

  Value result() {
    switch (operation_.kind) {
      case Kind::constant: return ir_.broadcast(entry_);
      case Kind::load: return ir_.load(place());
      case Kind::broadcast: return ir_.broadcast(place());
      case Kind::sum_links: return sum_links();
      case Kind::calculate: return ir_.apply(operation_.op, arguments());
      case Kind::draw: return ir_.draw(operation_.op, wide(0), {arguments()}).front();
      case Kind::weighted_sum: return sum_with_weights();
      default: throw std::logic_error("this operation has no machine code");
    }
  }

  // A register of one number is worked on only if it is active.
  void update() {
    Value at = place();
    Value value = ir_.load(slot(0));
    if (operation_.kind == Kind::reduce) value = ir_.reduce(operation_.op, ir_.load(at), value);
    if (width_ > 1) value = ir_.apply(Op::choose, {ir_.truths_of(parameters_[4], ir_.whole(0)), value, ir_.load(at)});
    ir_.store(value, at);
  }

  Value sum_links() {
    Value sent = place();
    Value row_bytes = wide(1);
    Value start = ir_.affine(wide(2), parameters_[4], sizeof(std::size_t));
    Value sources = wide(3);
    const bool varies = operation_.op == Op::field;
    Value weights = varies ? ir_.affine(parameters_[5], wide(4), 1) : wide(4);
    Value weight_bytes = varies ? wide(5) : nullptr;
    const auto add_link = [&](Value link, const Values& sum) {
      Value source = ir_.load_whole(ir_.affine(sources, link, narrow_bytes), 32);
      Value weight = varies ? ir_.load(ir_.affine(weights, ir_.product(link, weight_bytes), 1))
                            : ir_.broadcast(ir_.affine(weights, link, sizeof(double)));
      return Values{
          ir_.apply(Op::multiply_add, {weight, ir_.load(ir_.affine(sent, ir_.product(source, row_bytes), 1)), sum[0]})};
    };
    Value end = ir_.load_whole(beyond(start, sizeof(std::size_t)));
    return ir_.loop(ir_.load_whole(start), end, {ir_.constant(0)}, add_link).front();
  }

  Value sum_with_weights() {
    Value weights = wide(0);
    Value terms = wide(1);
    Value count = wide(2);
    Value line = ir_.affine(parameters_[0], wide(3), 1);
    const auto named_term = [&](Value first, std::size_t k) {
      return ir_.load(slot_named_at(ir_.affine(terms, first, narrow_bytes, k * narrow_bytes)));
    };
    const auto add_terms = [&](Value first, Values sums) {
      for (std::size_t k = 0; k < sums.size(); ++k) {
        Value weight = ir_.broadcast(ir_.affine(weights, first, sizeof(double), k * sizeof(double)));
        sums[k] = ir_.apply(Op::multiply_add, {weight, named_term(first, k), sums[k]});
      }
      return sums;
    };
    Value dealt = ir_.difference(count, ir_.bits(count, ir_.whole(0), PartialSums::count_bits));
    Values sums(PartialSums::count, ir_.constant(0));
    if (width_ == 1) {
      ir_.loop(ir_.whole(0), wide(4), {}, [&](Value i, Values none) {
        ir_.store(named_term(i, 0), ir_.affine(line, i, sizeof(double)));
        return none;
      });
      sums = ir_.dealt_products(weights, line, dealt, PartialSums::count);
    } else {
      sums = ir_.loop(ir_.whole(0), dealt, sums, add_terms, PartialSums::count);
    }
    return ir_.loop(dealt, count, {PartialSums::total(ir_, sums)}, add_terms).front();
  }

  Ir& ir_;
  Operation operation_;
  std::size_t width_;
  Values parameters_;
  Value entry_ = nullptr;
};

}  // namespace

std::size_t Operation::wide_words() const {
  switch (kind) {
    case Kind::calculate: return 0;
    case Kind::sum_links: return op == Op::field ? 6 : 5;
    case Kind::weighted_sum: return 5;
    default: return 1;
  }
}

bool Interpreter::is_incomplete() const {
  return std::ranges::any_of(functions_, [](const auto& entry) { return entry.second == nullptr; });
}

void Interpreter::emit(Ir& ir, std::size_t width) const {
  for (const auto& [operation, function] : functions_) {
    if (function == nullptr) OperationWriter(ir, operation, width).write();
  }
}

void Interpreter::link(const std::function<std::uintptr_t(const std::string&)>& find) {
  for (auto& [operation, function] : functions_) {
    if (function == nullptr)
      function = reinterpret_cast<Function>(find(symbol_of(operation)));  // NOLINT(performance-no-int-to-ptr)
  }
}

}  // namespace archipel

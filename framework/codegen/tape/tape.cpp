#include "codegen/tape/tape.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <numeric>
#include <span>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "codegen/emitter.hpp"
#include "expression/node_map.hpp"

namespace archipel {
namespace {

std::uint64_t wide_word(const void* address) { return reinterpret_cast<std::uintptr_t>(address); }
std::uint32_t narrow_word(std::size_t number) { return static_cast<std::uint32_t>(number); }

Operation::Kind kind_of_work(const Expr& node) {
  if (node.is(Op::constant)) return Operation::Kind::constant;
  switch (traits_of(node->op).kind) {
    case OpTraits::Kind::arithmetic:
    case OpTraits::Kind::estimate: return Operation::Kind::calculate;
    case OpTraits::Kind::linear: return Operation::Kind::weighted_sum;
    case OpTraits::Kind::random: return Operation::Kind::draw;
    case OpTraits::Kind::on_host: return Operation::Kind::ask_host;
    default: throw std::logic_error("a symbol reached a kernel before it was lowered");
  }
}

}  // namespace

/// Lists the work, puts it in order, and writes it down.
class Tape::Recorder {
 public:
  Recorder(Tape& tape, Interpreter& interpreter) : tape_(tape), interpreter_(interpreter) {}

  void record(const std::vector<Output>& outputs, const Locate& locate) {
    std::vector<Expr> roots;
    roots.reserve(outputs.size());
    for (const Output& output : outputs) roots.push_back(output.value);
    for (const Expr& node : nodes_of(roots, [&](const Expr& e) { return locate(e).has_value(); })) add(node, locate);
    const std::size_t values = items_.size();
    for (const auto& [value, place, reduction] : outputs)
      add_item({{place.access, reduction}, &*value, place}, std::span(&value, 1));
    for (const std::uint32_t item : order_of(values)) write(items_[item], item < values);
  }

 private:
  using Kind = Operation::Kind;

  struct Item {
    Operation operation;
    const Node* node;
    Place place{};
    std::uint32_t first_argument = 0;  ///< In `arguments_`.
    std::uint32_t arguments = 0;
    std::uint32_t readers = 0;  ///< Those that have not been written down yet.
    std::uint32_t slot = 0;
  };

  [[nodiscard]] std::span<const std::uint32_t> arguments_of(const Item& item) const {
    return std::span(arguments_).subspan(item.first_argument, item.arguments);
  }

  void add(const Expr& node, const Locate& locate) {
    numbers_.add(node);
    if (const std::optional<Place> place = locate(node)) {
      const bool reads_weights = place->access == Kind::sum_links && node->as<Inflows>().varying;
      return add_item({{place->access, reads_weights ? Op::field : Op::constant}, &*node, *place}, {});
    }
    const Kind kind = kind_of_work(node);
    const auto slots = static_cast<std::uint8_t>(kind == Kind::weighted_sum ? 1 : 1 + node->args.size());
    add_item({{kind, node->op, slots}, &*node}, node->args);
  }

  void add_item(Item item, std::span<const Expr> args) {
    item.first_argument = narrow_word(arguments_.size());
    item.arguments = narrow_word(args.size());
    for (const Expr& arg : args) ++items_[arguments_.emplace_back(narrow_word(numbers_.find(arg)))].readers;
    items_.push_back(item);
  }

  // The items come depth first, so few values are alive at a time. Within each window they are sorted by their height
  // above its start and then by their operation, which makes long stretches of work that does not wait on itself.
  [[nodiscard]] std::vector<std::uint32_t> order_of(std::size_t values) const {
    constexpr std::size_t window = 512;  // So many registers still fit in the first-level cache.
    std::vector<std::uint32_t> order(items_.size());
    std::iota(order.begin(), order.end(), 0);
    std::vector<std::uint32_t> heights(items_.size());
    const auto sort = [&](std::size_t first, std::size_t end) {
      std::ranges::sort(std::span(order).subspan(first, end - first), {}, [&](std::uint32_t i) {
        const auto& [operation, place] = std::tie(items_[i].operation, items_[i].place);
        // The rows of one matrix stay together.
        const std::uint32_t vector = operation.kind == Kind::weighted_sum ? arguments_of(items_[i]).front() : 0;
        return std::tuple(heights[i], operation.kind, operation.op, place.base, place.row_bytes, vector, i);
      });
    };
    for (std::size_t first = 0; first < values; first += window) {
      const std::size_t end = std::min(first + window, values);
      for (std::size_t i = first; i < end; ++i) {
        for (const std::uint32_t arg : arguments_of(items_[i])) {
          if (arg >= first) heights[i] = std::max(heights[i], heights[arg] + 1);
        }
      }
      sort(first, end);
    }
    sort(values, items_.size());
    return order;
  }

  void write(Item& item, bool has_result) {
    std::vector<std::uint32_t>& words = tape_.words_;
    Stretch& stretch = stretch_for(item);
    write_wide_words(item);
    for (const std::uint32_t arg : arguments_of(item)) {
      if (--items_[arg].readers == 0) spare_.push_back(items_[arg].slot);
    }
    if (has_result) {
      if (spare_.empty()) spare_.push_back(narrow_word(tape_.slots_++ * tape_.width_ * sizeof(double)));
      words.push_back(item.slot = spare_.back());
      spare_.pop_back();
    }
    if (item.operation.kind != Kind::weighted_sum) {
      for (const std::uint32_t arg : arguments_of(item)) words.push_back(items_[arg].slot);
    }
    stretch.end += narrow_word(item.operation.words());
    words.resize(stretch.end);
    ++tape_.overhead_;
  }

  Stretch& stretch_for(const Item& item) {
    constexpr std::size_t overhead_of_stretch = 4;  // A call through a pointer, and the end of a loop.
    const Operation& operation = item.operation;
    const std::uint32_t base = narrow_word(item.place.base);
    const std::uint32_t row_bytes = operation.kind == Kind::sum_links ? 0 : narrow_word(item.place.row_bytes);
    if (!tape_.stretches_.empty()) {
      Stretch& last = tape_.stretches_.back();
      if (last.operation == operation && last.base == base && last.row_bytes == row_bytes) return last;
    }
    tape_.overhead_ += overhead_of_stretch;
    const std::uint32_t first = narrow_word(tape_.words_.size() + tape_.words_.size() % 2);
    tape_.words_.resize(first);
    const Interpreter::Function* function =
        operation.kind == Kind::ask_host ? nullptr : interpreter_.require(operation);
    return tape_.stretches_.emplace_back(Stretch{function, first, first, base, row_bytes, operation});
  }

  void write_wide_words(const Item& item) {
    const Node& node = *item.node;
    switch (item.operation.kind) {
      case Kind::calculate: return;
      case Kind::constant: return write_wide({std::bit_cast<std::uint64_t>(node.value)});
      case Kind::draw: return write_wide({node.index});
      case Kind::ask_host: return write_wide({wide_word(&node)});
      case Kind::sum_links: {
        const auto& inflows = node.as<Inflows>();
        write_wide({item.place.offset, item.place.row_bytes, wide_word(inflows.starts.data()),
                    wide_word(inflows.sources.data())});
        if (!inflows.varying) return write_wide({wide_word(inflows.weights.data())});
        return write_wide({node.index * tape_.field_row_bytes_, tape_.field_row_bytes_});
      }
      case Kind::weighted_sum: return write_weighted_sum(item);
      default: return write_wide({item.place.offset});
    }
  }

  void write_weighted_sum(const Item& item) {
    const std::span<const std::uint32_t> args = arguments_of(item);
    std::vector<std::uint32_t> slots;
    for (const std::uint32_t arg : args) slots.push_back(items_[arg].slot);
    const std::vector<std::uint32_t>& terms = *tape_.term_lists_.insert(std::move(slots)).first;
    const bool is_lined_up = std::ranges::equal(std::exchange(lined_up_, args), args);
    if (tape_.width_ == 1 && args.size() > line_length_) {
      line_length_ = std::bit_ceil(args.size());
      line_ = std::exchange(tape_.slots_, tape_.slots_ + line_length_);
    }
    write_wide({wide_word(item.node->as<Weights>().data()), wide_word(terms.data()), terms.size(),
                line_ * sizeof(double), is_lined_up ? 0 : terms.size()});
  }

  void write_wide(std::initializer_list<std::uint64_t> values) {
    for (const std::uint64_t value : values) {
      for (const std::uint32_t half : std::bit_cast<std::array<std::uint32_t, 2>>(value)) tape_.words_.push_back(half);
    }
  }

  Tape& tape_;
  Interpreter& interpreter_;
  NodeNumbers numbers_;
  std::vector<Item> items_;
  std::vector<std::uint32_t> arguments_;
  std::vector<std::uint32_t> spare_;
  std::span<const std::uint32_t> lined_up_;  ///< The terms of the last weighted sum,
  std::size_t line_ = 0;                     ///< and the first of the slots for them.
  std::size_t line_length_ = 0;
};

Tape::Tape(const std::vector<Output>& outputs, const Locate& locate, const Shape& shape, Interpreter& interpreter)
    : width_(shape.width), field_row_bytes_(shape.group_lanes() * sizeof(double)), along_rows_(shape.along_rows) {
  Recorder(*this, interpreter).record(outputs, locate);
}

void Tape::run(const Frame& frame) const {
  for (const Stretch& stretch : stretches_) {
    if (stretch.function == nullptr) {
      ask_host_for(stretch, frame);
      continue;
    }
    (*stretch.function)(frame.slots, words_.data() + stretch.first, words_.data() + stretch.end,
                        frame.bases[stretch.base] + frame.row * stretch.row_bytes,
                        stretch.operation.kind == Operation::Kind::sum_links ? frame.row : frame.active, frame.fields);
  }
}

void Tape::ask_host_for(const Stretch& stretch, const Frame& frame) const {
  for (std::size_t at = stretch.first; at < stretch.end; at += stretch.operation.words()) {
    const Node* node = nullptr;
    std::memcpy(static_cast<void*>(&node), &words_[at], sizeof(std::uint64_t));
    const auto slot = [&](std::size_t i) { return frame.slots + words_[at + 2 + i] / sizeof(double); };
    for_each_lane(frame.active, [&](std::size_t i) {
      std::array<double, most_host_args> args{};
      for (std::size_t k = 0; k < node->args.size(); ++k) args[k] = slot(1 + k)[i];
      slot(0)[i] = along_rows_ ? ask_host(*node, frame.context, args.data(), 1, 0, frame.row + i)
                               : ask_host(*node, frame.context, args.data(), 1, frame.first_lane + i, frame.row);
    });
  }
}

}  // namespace archipel

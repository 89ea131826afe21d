#include "codegen/code.hpp"

#include <fmt/format.h>
#include <llvm-c/LLJIT.h>
#include <llvm-c/Target.h>
#include <llvm-c/TargetMachine.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <atomic>
#include <mutex>
#include <optional>

#include "codegen/along_rows.hpp"
#include "codegen/effort.hpp"
#include "codegen/emit.hpp"
#include "codegen/tape/taped_block.hpp"
#include "platform/signals.hpp"
#include "text/cancel_check.hpp"

namespace archipel {
namespace {

template <class Handle, void (*Dispose)(Handle)>
struct Disposer {
  void operator()(Handle handle) const { Dispose(handle); }
};
template <class Handle, void (*Dispose)(Handle)>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Disposer<Handle, Dispose>>;
using Message = Owned<char*, LLVMDisposeMessage>;
using Object = Owned<LLVMMemoryBufferRef, LLVMDisposeMemoryBuffer>;
using Machine = Owned<LLVMTargetMachineRef, LLVMDisposeTargetMachine>;

[[noreturn]] void fail(const char* message) {
  throw MachineError(fmt::format("the equations could not be compiled: {}", message));
}

void check(LLVMErrorRef error) {
  if (error != nullptr) fail(Owned<char*, LLVMDisposeErrorMessage>(LLVMGetErrorMessage(error)).get());
}

Machine make_machine(const Instructions& instructions, LLVMCodeGenOptLevel level) {
  static std::once_flag initialised;
  std::call_once(initialised, [] {
    LLVMInitializeNativeTarget();
    LLVMInitializeNativeAsmPrinter();
  });
  const Message triple(LLVMGetDefaultTargetTriple());
  LLVMTargetRef target = nullptr;
  char* error = nullptr;
  if (LLVMGetTargetFromTriple(triple.get(), &target, &error) != 0) fail(Message(error).get());
  return Machine(
      LLVMCreateTargetMachine(target, triple.get(), instructions.cpu, "", level, LLVMRelocPIC, LLVMCodeModelSmall));
}

std::string name_of(std::size_t entry) { return fmt::format("kernel{}", entry); }

/// Kernels that are compiled together, on one thread.
struct Unit {
  Use use = Use::often;
  std::vector<std::size_t> entries{};
  const Interpreter* interpreter = nullptr;  ///< Its missing functions are compiled too.
  std::size_t operations = 0;
  std::size_t scratch_rows = 0;
  Object object{};
};

/// Two units of about equal size for the kernels that matter, and one for the rest.
std::vector<Unit> divide(const Program& program, const std::vector<Effort>& efforts, const Interpreter& interpreter) {
  std::vector<std::pair<std::size_t, std::size_t>> by_size;
  for (std::size_t entry = 0; entry < efforts.size(); ++entry) {
    if (!efforts[entry].is_deferred) by_size.emplace_back(efforts[entry].operations, entry);
  }
  std::ranges::sort(by_size, std::greater());
  std::vector<Unit> units(3);
  units[2].use = Use::seldom;
  const auto lighter = [&]() -> Unit& {
    return units[tbb::this_task_arena::max_concurrency() > 1 && units[1].operations < units[0].operations ? 1 : 0];
  };
  for (const auto& [operations, entry] : by_size) {
    Unit& unit = program.entries()[entry].use == Use::seldom ? units[2] : lighter();
    unit.entries.push_back(entry);
    unit.operations += operations;
  }
  if (interpreter.is_incomplete()) lighter().interpreter = &interpreter;
  std::erase_if(units, [](const Unit& unit) { return unit.entries.empty() && unit.interpreter == nullptr; });
  return units;
}

void compile(Unit& unit, const Program& program, const Shape& shape, const std::vector<RowKernel>& row_kernels,
             const std::function<void()>& check_cancel) {
  const Machine machine =
      make_machine(shape.instructions, unit.use == Use::often ? LLVMCodeGenLevelLess : LLVMCodeGenLevelNone);
  const Owned<LLVMContextRef, LLVMContextDispose> context(LLVMContextCreate());
  const Owned<LLVMModuleRef, LLVMDisposeModule> module(LLVMModuleCreateWithNameInContext("kernels", context.get()));
  LLVMSetTarget(module.get(), Message(LLVMGetTargetMachineTriple(machine.get())).get());
  LLVMSetModuleDataLayout(
      module.get(), Owned<LLVMTargetDataRef, LLVMDisposeTargetData>(LLVMCreateTargetDataLayout(machine.get())).get());
  Ir ir(module.get(), shape);
  if (unit.interpreter != nullptr) unit.interpreter->emit(ir, shape.width);
  for (const std::size_t entry : unit.entries) {
    check_cancel();
    if (shape.along_rows) row_kernels[entry].emit(ir);
    const std::size_t rows = shape.along_rows ? row_kernels[entry].scratch_rows()
                                              : emit(ir, name_of(entry).c_str(), program.entries()[entry].block, shape);
    unit.scratch_rows = std::max(unit.scratch_rows, rows);
  }
  check_cancel();
  char* error = nullptr;
  LLVMMemoryBufferRef object = nullptr;
  if (LLVMTargetMachineEmitToMemoryBuffer(machine.get(), module.get(), LLVMObjectFile, &error, &object) != 0)
    fail(Message(error).get());
  unit.object.reset(object);
}

}  // namespace

/// Loads object code into this process.
class Code::Linker {
 public:
  Linker() { check(LLVMOrcCreateLLJIT(&jit_, nullptr)); }
  ~Linker() { LLVMConsumeError(LLVMOrcDisposeLLJIT(jit_)); }
  Linker(const Linker&) = delete;
  Linker& operator=(const Linker&) = delete;

  /// SSE2 has no instruction for floor and ceil, so its code calls the C library's.
  void allow_calls_to_process() {
    LLVMOrcDefinitionGeneratorRef process = nullptr;
    check(LLVMOrcCreateDynamicLibrarySearchGeneratorForProcess(&process, LLVMOrcLLJITGetGlobalPrefix(jit_), nullptr,
                                                               nullptr));
    LLVMOrcJITDylibAddGenerator(LLVMOrcLLJITGetMainJITDylib(jit_), process);
  }

  void add(Object object) {
    check(LLVMOrcLLJITAddObjectFile(jit_, LLVMOrcLLJITGetMainJITDylib(jit_), object.release()));
  }

  std::uintptr_t address_of(const std::string& name) {
    LLVMOrcExecutorAddress address = 0;
    check(LLVMOrcLLJITLookup(jit_, &address, name.c_str()));
    return address;
  }

  Function find(const std::string& name) {
    return reinterpret_cast<Function>(address_of(name));  // NOLINT(performance-no-int-to-ptr)
  }

  std::mutex mutex;  ///< For the threads that add deferred kernels.

 private:
  LLVMOrcLLJITRef jit_ = nullptr;
};

/// A kernel that starts on tapes.
struct Code::Deferred {
  std::optional<TapedBlock> taped;  ///< A kernel along rows holds its own tapes.
  double overhead = 0;              ///< The nanoseconds that the tapes lose on one register of lanes.
  double compile_time = 0;
  std::atomic<double> lost = 0;
  std::atomic<bool> is_claimed = false;  ///< By the thread that compiles it. The others go on with the tapes.
  std::atomic<bool> is_compiled = false;
  Function function = nullptr;
};

Code::Code(Program program, const Shape& shape)
    : program_(std::move(program)),
      shape_(shape),
      interpreter_(std::make_unique<Interpreter>()),
      functions_(program_.entries().size()),
      deferred_(program_.entries().size()) {
  const AbandonableWork compiling;
  const std::function<void()> check_cancel = CancelCheck::current();
  const std::vector<Effort> efforts = efforts_of(program_.entries(), shape_);
  RowKernel::Stencils stencils;
  for (std::size_t entry = 0; entry < efforts.size(); ++entry) {
    if (shape_.along_rows) row_kernels_.emplace_back(program_.entries()[entry].block, shape_, name_of(entry), stencils);
    if (efforts[entry].is_deferred) defer(entry, efforts[entry]);
  }
  std::vector<Unit> units = divide(program_, efforts, *interpreter_);
  if (units.empty()) return;
  tbb::this_task_arena::isolate([&] {
    tbb::parallel_for(std::size_t{0}, units.size(),
                      [&](std::size_t i) { compile(units[i], program_, shape_, row_kernels_, check_cancel); });
  });
  linker_ = std::make_unique<Linker>();
  linker_->allow_calls_to_process();
  for (Unit& unit : units) {
    scratch_rows_ = std::max(scratch_rows_, unit.scratch_rows);
    linker_->add(std::move(unit.object));
  }
  interpreter_->link([&](const std::string& name) { return linker_->address_of(name); });
  for (std::size_t entry = 0; entry < efforts.size(); ++entry) {
    if (!efforts[entry].is_deferred) functions_[entry] = link(entry);
  }
}

Code::~Code() = default;

void Code::defer(std::size_t entry, const Effort& effort) {
  Deferred& deferred = *(deferred_[entry] = std::make_unique<Deferred>());
  deferred.compile_time = effort.compile_time();
  if (shape_.along_rows) {
    deferred.overhead = static_cast<double>(row_kernels_[entry].record(*interpreter_));
    scratch_rows_ = std::max(scratch_rows_, row_kernels_[entry].scratch_rows());
  } else {
    const TapedBlock& taped = deferred.taped.emplace(program_.entries()[entry].block, shape_, *interpreter_);
    deferred.overhead = static_cast<double>(taped.overhead());
    scratch_rows_ = std::max(scratch_rows_, taped.scratch_rows());
  }
}

Code::Function Code::link(std::size_t entry) const {
  if (!shape_.along_rows) return linker_->find(name_of(entry));
  row_kernels_[entry].link([&](const std::string& name) { return linker_->find(name); });
  return nullptr;
}

bool Code::is_on_tape(Kernel kernel) const {
  const Deferred* const deferred = deferred_[kernel.index - program_.first_kernel()].get();
  return deferred != nullptr && !deferred->is_compiled;
}

// Threads may overwrite each other's count, which only puts the compiling off a little.
bool Code::stays_on_tape(std::size_t entry, Mask lanes) const {
  Deferred& deferred = *deferred_[entry];
  if (deferred.is_compiled.load(std::memory_order_acquire)) return false;
  const std::size_t registers = (static_cast<std::size_t>(std::popcount(lanes)) + shape_.width - 1) / shape_.width;
  const double lost =
      deferred.lost.load(std::memory_order_relaxed) + deferred.overhead * static_cast<double>(registers);
  deferred.lost.store(lost, std::memory_order_relaxed);
  if (lost < deferred.compile_time || deferred.is_claimed.exchange(true)) return true;
  Unit unit{.entries = {entry}};
  compile(unit, program_, shape_, row_kernels_, [] {});
  const std::scoped_lock lock(linker_->mutex);
  linker_->add(std::move(unit.object));
  deferred.function = link(entry);
  deferred.is_compiled.store(true, std::memory_order_release);
  return false;
}

void Code::run_indirectly(std::size_t entry, double* memory, double* scratch, Mask* flags, Mask lanes,
                          const void* context, std::size_t group_bytes) const {
  const bool on_tape = deferred_[entry] && stays_on_tape(entry, lanes);
  if (shape_.along_rows) {
    row_kernels_[entry].run(memory, scratch, flags, context, on_tape);
  } else if (on_tape) {
    deferred_[entry]->taped->run(memory, scratch, flags, lanes, context, group_bytes);
  } else {
    deferred_[entry]->function(memory, scratch, flags, lanes, context, group_bytes);
  }
}

}  // namespace archipel

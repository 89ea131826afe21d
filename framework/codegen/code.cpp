#include "codegen/code.hpp"

#include <fmt/format.h>
#include <llvm-c/LLJIT.h>
#include <llvm-c/Target.h>
#include <llvm-c/TargetMachine.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <mutex>

#include "codegen/along_rows.hpp"
#include "codegen/emit.hpp"
#include "expression/rewrite.hpp"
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
  std::size_t operations = 0;
  std::size_t scratch_rows = 0;
  Object object{};
};

std::size_t operations_in(const Block& block) {
  std::vector<Expr> roots;
  for (const auto& [field, value] : block.assignments) roots.push_back(value);
  for (const auto& [flag, condition] : block.marks) roots.push_back(condition);
  return nodes_of(roots).size();
}

/// Two units of about equal size for the kernels that matter, and one for the rest.
std::vector<Unit> divide(const Program& program) {
  std::vector<std::pair<std::size_t, std::size_t>> by_size;
  for (const Program::Entry& entry : program.entries())
    by_size.emplace_back(operations_in(entry.block), by_size.size());
  std::ranges::sort(by_size, std::greater());
  std::vector<Unit> units(3);
  units[2].use = Use::seldom;
  for (const auto& [operations, entry] : by_size) {
    const bool seldom = program.entries()[entry].use == Use::seldom;
    const bool second = tbb::this_task_arena::max_concurrency() > 1 && units[1].operations < units[0].operations;
    Unit& unit = seldom ? units[2] : units[second ? 1 : 0];
    unit.entries.push_back(entry);
    unit.operations += operations;
  }
  std::erase_if(units, [](const Unit& unit) { return unit.entries.empty(); });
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

  Function find(const std::string& name) {
    LLVMOrcExecutorAddress address = 0;
    check(LLVMOrcLLJITLookup(jit_, &address, name.c_str()));
    return reinterpret_cast<Function>(address);  // NOLINT(performance-no-int-to-ptr)
  }

 private:
  LLVMOrcLLJITRef jit_ = nullptr;
};

Code::Code(Program program, const Shape& shape) : program_(std::move(program)), shape_(shape) {
  const AbandonableWork compiling;
  const std::function<void()> check_cancel = CancelCheck::current();
  std::vector<Unit> units = divide(program_);
  if (units.empty()) return;
  RowKernel::Stencils stencils;
  for (std::size_t entry = 0; shape_.along_rows && entry < program_.entries().size(); ++entry)
    row_kernels_.emplace_back(program_.entries()[entry].block, shape_, name_of(entry), stencils);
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
  for (RowKernel& kernel : row_kernels_) kernel.link([&](const std::string& name) { return linker_->find(name); });
  for (std::size_t entry = 0; !shape_.along_rows && entry < program_.entries().size(); ++entry)
    functions_.push_back(linker_->find(name_of(entry)));
}

Code::~Code() = default;

void Code::run_along_rows(std::size_t entry, double* memory, double* scratch, Mask* flags, const void* context) const {
  row_kernels_[entry].run(memory, scratch, flags, context);
}

}  // namespace archipel

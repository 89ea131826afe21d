#include <fmt/format.h>

#include <archipel/compiled.hpp>
#include <archipel/progress.hpp>
#include <archipel/words.hpp>

#include "api/result_memory.hpp"
#include "api/warnings.hpp"
#include "description/range_check.hpp"
#include "scenario/declared_ranges.hpp"
#include "sweep/sweep.hpp"
#include "sweep/threads.hpp"
#include "text/cancel_check.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

Workload workload_of(const Description& description, const CompileSettings& settings) {
  constexpr std::size_t many = 1000;  // Enough to earn the code of a sweep, which runs one run about as fast.
  const std::size_t usual =
      description.patches() < many_patches ? std::max(many, description.runs()) : description.runs();
  return {settings.runs > 0 ? settings.runs : usual, thread_count(settings.threads)};
}

/// The description of one call.
Description with_values(Description description, const Eigen::ArrayXXd& values, std::size_t first_point) {
  Sample& sample = description.sample;
  if (values.cols() != std::ssize(sample.parameters) || values.rows() == 0) {
    throw InputError(
        fmt::format("the values have {} and {}, for {}", counted(static_cast<std::size_t>(values.rows()), "row"),
                    counted(static_cast<std::size_t>(values.cols()), "column"),
                    counted(sample.parameters.size(), "range")),
        "Give a column for each range, and a row for each point to run.");
  }
  const double points = static_cast<double>(values.rows()) + static_cast<double>(first_point);
  if (points * static_cast<double>(description.runs()) > limits::runs)
    throw InputError(fmt::format("this call is past the limit of {}", counted(limits::runs, "run")),
                     "Give fewer rows, or a lower first point.");
  sample.count = static_cast<std::size_t>(values.rows());
  sample.first_point = first_point;
  for (Eigen::Index column = 0; column < values.cols(); ++column)
    sample.parameters[static_cast<std::size_t>(column)].values.assign(values.col(column).begin(),
                                                                      values.col(column).end());
  return description;
}

}  // namespace

struct CompiledScenario::Code {
  std::shared_ptr<const Draft> draft;
  std::vector<Varied> ranges;
  std::size_t threads;
  std::vector<std::string> warnings{};
  std::unique_ptr<const CompiledModel> model{};
};

CompiledScenario::CompiledScenario(const Scenario& scenario, std::vector<Varied> ranges,
                                   const CompileSettings& settings) {
  Draft draft = with_range_sample(scenario.draft(), ranges);
  Description description = describe(draft);
  auto code = std::make_shared<Code>(Code{std::make_shared<const Draft>(std::move(draft)), std::move(ranges),
                                          settings.threads, untold_warnings(description, settings.warn)});
  const Workload workload = workload_of(description, settings);
  const ProgressReporter progress(settings.progress);
  const auto compile = [&] {
    const CancelCheck check([&] { progress.poll(); });
    code->model = std::make_unique<const CompiledModel>(std::move(description), workload);
  };
  with_threads(workload.threads, compile, settings.warn);
  code_ = std::move(code);
}

const std::vector<Varied>& CompiledScenario::ranges() const { return code_->ranges; }

Result CompiledScenario::run(const Eigen::ArrayXXd& values, const CallSettings& settings) const {
  const CompiledModel& model = *code_->model;
  Description call = with_values(model.description(), values, settings.first_point);
  InputGuard guard(model.description());
  const std::size_t runs = call.runs();
  for (std::size_t run = 0; run < runs; run += std::max<std::size_t>(call.chance.replicates, 1))
    guard([&](std::size_t which) { return call.input(which, run); });

  auto memory = std::make_shared<Result::Memory>(code_->draft, std::move(call), code_->warnings);
  const ProgressReporter progress(settings.progress);
  memory->finish(
      sweep(model, memory->description, memory->arrays, memory->sink, {code_->threads, std::cref(progress)}));
  return Result(std::move(memory));
}

}  // namespace archipel

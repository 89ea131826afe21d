#include "sweep/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <tuple>

#include "solver/stiff/choice.hpp"

namespace archipel {

void Summary::add(const Finding& finding) {
  const auto found = std::ranges::find_if(
      findings, [&](const Finding& known) { return known.diagnostic.cause == finding.diagnostic.cause; });
  if (found == findings.end()) return findings.push_back(finding);
  const std::size_t runs = found->runs + finding.runs;
  if (finding.first_run < found->first_run) *found = finding;
  found->runs = runs;
}

void Summary::add(std::size_t run, const Outcome& outcome) {
  ++endings.at(static_cast<std::size_t>(outcome.status));
  stiff_runs += outcome.was_stiff ? 1 : 0;
  ended_at = outcome.ended_at;
  for (const Outcome::Note& note : outcome.notes)
    add({*note.diagnostic, outcome.status == Status::failed && &note == &outcome.notes.back(), 1, run, note.time,
         note.entry});
}

void Summary::add(const Summary& other) {
  for (std::size_t i = 0; i < endings.size(); ++i) endings.at(i) += other.endings.at(i);
  stiff_runs += other.stiff_runs;
  steps += other.steps;
  for (const Finding& finding : other.findings) add(finding);
  if (other.last_states.empty()) return;
  ended_at = other.ended_at;
  last_states = other.last_states;
}

std::string endings_text(const EndingCounts& counts, Status from) {
  std::vector<std::string> parts;
  for (auto i = static_cast<std::size_t>(from); i < counts.size(); ++i) {
    if (counts.at(i) > 0) parts.push_back(counted(counts.at(i), status_names.at(i), status_names.at(i)));
  }
  return listed(parts);
}

std::vector<std::string> Summary::messages(const Description& description) const {
  std::vector<Finding> sorted = findings;
  std::ranges::sort(sorted, {}, [](const Finding& f) { return std::tie(f.first_run, f.time, f.diagnostic.cause); });
  std::vector<std::string> lines;
  for (const auto& [diagnostic, is_failure, runs, first_run, time, entry] : sorted) {
    const std::size_t patches = description.patches();
    std::string where = entry ? "for " + description.dynamics.states[*entry / patches].symbol->name + " " : "";
    if (entry && patches > 1) where += "in patch " + description.landscape.patches.name(*entry % patches) + " ";
    where += fmt::format("at t = {:.7g}", time);
    if (description.runs() > 1) where += " with " + description.run_name(first_run);
    if (runs > 1) where += ", and in " + counted(runs - 1, "other run");
    lines.push_back(
        fmt::format("{}{} ({}). {}", is_failure ? gave_up_text : "", diagnostic.cause, where, diagnostic.hint));
  }
  return lines;
}

std::string solver_text(const Description& description, std::size_t stiff_runs) {
  const SolverOptions& solver = description.solver;
  const MethodTraits& method = method_for(description);
  if (method.steps == MethodTraits::Steps::none) return std::string(method.title);
  if (!method.controls_error()) {
    return solver.step > 0 ? fmt::format("{}, step {:g}", method.title, solver.step)
                           : fmt::format("{}, steps set by the fastest rate", method.title);
  }
  std::string others;
  if (!method.is_implicit && stiff_runs > 0) {
    const std::string_view title = implicit_method_for(description).title;
    others = fmt::format(" and {} for {}", title.substr(0, title.find(" (")), counted(stiff_runs, "stiff run"));
  }
  return fmt::format("{}{}, rtol {:g}, atol {:g}", method.title, others, solver.rtol, solver.atol);
}

}  // namespace archipel

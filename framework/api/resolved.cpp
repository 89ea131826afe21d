#include <fmt/format.h>

#include <algorithm>
#include <archipel/resolved.hpp>
#include <archipel/words.hpp>
#include <limits>
#include <set>

#include "description/combinations.hpp"
#include "description/variation.hpp"
#include "expression/evaluate.hpp"
#include "store/result_source.hpp"
#include "store/resume/origin.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> likely_folders(const ResultReader& result) {
  const fs::path beside = result.path().parent_path();
  std::vector<fs::path> folders{beside, "."};
  for (const InputFile& input : files_in(result.attributes())) {
    const fs::path folder = input.path.parent_path();
    for (const fs::path& place : {folder, beside / folder}) {
      if (std::ranges::count(folders, place) == 0) folders.push_back(place);
    }
  }
  return folders;
}

Description without_lyapunov(Draft draft) {
  draft.computes_lyapunov = false;
  return describe(draft);
}

/// Evaluates some of the laws, each in one patch.
class FieldEvaluator {
 public:
  FieldEvaluator(const std::vector<Expr>& laws, std::vector<ResolvedScenario::Unknown> unknowns,
                 std::map<std::size_t, double> inputs)
      : unknowns_(std::move(unknowns)), inputs_(std::move(inputs)) {
    for (std::size_t i = 0; i < unknowns_.size(); ++i) {
      laws_.emplace_back(laws.at(unknowns_[i].state));
      positions_[{unknowns_[i].state, unknowns_[i].patch}] = i;
    }
  }

  void operator()(std::span<const double> values, std::span<double> result) {
    if (values.size() != unknowns_.size() || result.size() != unknowns_.size())
      throw std::out_of_range("a field takes and gives a value for each unknown");
    const Evaluator::Leaves leaves = [&](const Node& leaf, std::size_t patch) {
      if (leaf.op == Op::input) return inputs_.at(leaf.index);
      if (leaf.op == Op::state) return values[positions_.at({leaf.index, patch})];
      return std::numeric_limits<double>::quiet_NaN();  // A parameter that no event has set yet.
    };
    for (std::size_t i = 0; i < unknowns_.size(); ++i) {
      const std::span<const double> found = laws_[i](leaves);
      result[i] = found[found.size() == 1 ? 0 : unknowns_[i].patch];
    }
  }

 private:
  std::vector<ResolvedScenario::Unknown> unknowns_;
  std::map<std::size_t, double> inputs_;
  std::vector<Evaluator> laws_;
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> positions_;
};

}  // namespace

struct ResolvedScenario::Contents {
  Description description;
  std::vector<Expr> laws = laws_of(description);
};

ResolvedScenario::ResolvedScenario(const Scenario& scenario)
    : scenario_(scenario), contents_(std::make_shared<const Contents>(Contents{without_lyapunov(scenario.draft())})) {}

ResolvedScenario ResolvedScenario::of(const ResultReader& result) {
  std::string cause;
  const std::shared_ptr<const Draft>& held = result.source().draft;
  for (const fs::path& folder : held ? std::vector<fs::path>(1) : likely_folders(result)) {
    try {
      Draft draft = held ? *held : draft_in(result.attributes(), "the stored scenario", folder);
      draft.seed = result.seed();
      ResolvedScenario found{Scenario(std::make_shared<const Draft>(std::move(draft)))};
      const std::string changed = changed_file(result.attributes(), origin_of(found.contents_->description, {}));
      if (changed.empty()) return found;
      cause = fmt::format("'{}' has changed since the run", changed);
    } catch (const InputError& error) {
      if (cause.empty()) cause = split(error.what(), '\n').front();
    }
  }
  refuse_file(result.path(), "this needs the scenario, which cannot be rebuilt: " + cause,
              "Put the files that it names, as they were, beside the result.");
}

std::vector<std::string> ResolvedScenario::states() const {
  std::vector<std::string> names;
  for (const State& state : contents_->description.dynamics.states) names.push_back(state.symbol->name);
  return names;
}

std::size_t ResolvedScenario::patches() const { return contents_->description.patches(); }
const std::vector<std::size_t>& ResolvedScenario::recorded_patches() const {
  return contents_->description.recording.patches;
}

std::vector<std::pair<std::size_t, std::size_t>> ResolvedScenario::linked_pairs() const {
  const Description& description = contents_->description;
  std::set<std::shared_ptr<const Links>> all{description.landscape.links};
  for (const Migration& migration : description.migration) all.insert(migration.links);
  all.erase(nullptr);
  std::set<std::pair<std::size_t, std::size_t>> pairs;
  for (const auto& links : all) {
    const Inflows& inflows = *links->shares();
    for (std::size_t to = 0; to < description.patches(); ++to) {
      for (std::size_t k = inflows.starts[to]; k < inflows.starts[to + 1]; ++k) {
        const std::size_t from = inflows.sources[k];
        if (from != to) pairs.emplace(std::min(from, to), std::max(from, to));
      }
    }
  }
  return {pairs.begin(), pairs.end()};
}

bool ResolvedScenario::has_species() const { return contents_->description.species.has_value(); }
bool ResolvedScenario::is_map() const { return contents_->description.dynamics.is_map; }
bool ResolvedScenario::has_migration() const { return !contents_->description.migration.empty(); }
bool ResolvedScenario::has_events() const { return !contents_->description.events.empty(); }

bool ResolvedScenario::has_pulses() const {
  return std::ranges::any_of(contents_->description.migration,
                             [](const Migration& one) { return one.pulses.has_value(); });
}

bool ResolvedScenario::is_autonomous() const {
  const Description& description = contents_->description;
  const auto is_continuous_code = [](const Migration& one) { return one.custom && !one.pulses; };
  return description.dynamics.custom.empty() && std::ranges::none_of(description.migration, is_continuous_code) &&
         std::ranges::none_of(contents_->laws, [](const Expr& law) {
           return law.varies(with_time | with_past | with_replicate | with_fresh_draw);
         });
}

std::vector<std::string> ResolvedScenario::varied() const {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < contents_->description.varied(); ++i)
    names.push_back(contents_->description.input_name(i));
  return names;
}

std::vector<std::string> ResolvedScenario::varied_in_equations() const {
  std::vector<std::string> names;
  for (const std::size_t input : inputs_read_by(contents_->laws)) {
    if (input < contents_->description.varied()) names.push_back(contents_->description.input_name(input));
  }
  return names;
}

ResolvedScenario::Field ResolvedScenario::field(const std::vector<Unknown>& unknowns,
                                                const std::map<std::string, double>& parameters) const {
  if (!is_autonomous())
    throw InputError("these equations do not depend on the present state alone, so they have no field");
  std::set<std::size_t> entries;
  for (const auto& [state, patch] : unknowns) {
    if (state < contents_->laws.size() && patch < patches()) entries.insert(state * patches() + patch);
  }
  if (entries.size() != unknowns.size() || entries.size() != contents_->laws.size() * patches())
    throw InputError("the unknowns of a field must be every state in every patch, each once");
  std::map<std::size_t, double> inputs;
  for (const std::size_t input : inputs_read_by(contents_->laws)) {
    const std::string& name = contents_->description.input_name(input);
    if (!parameters.contains(name)) throw InputError(fmt::format("the field needs a value of {}", name));
    inputs[input] = parameters.at(name);
  }
  return FieldEvaluator(contents_->laws, unknowns, std::move(inputs));
}

}  // namespace archipel

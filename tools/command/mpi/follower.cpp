#include <archipel/error.hpp>
#include <chrono>
#include <mutex>

#include "../progress.hpp"
#include "ranks.hpp"
#include "text/packing.hpp"

namespace archipel {
namespace {

/// The leader has ended the sweep, and knows why.
struct Dismissed {};

/// The leader, as the threads of another rank see it.
class Remote : public RunSource, public Sink, public Checkpoints {
 public:
  explicit Remote(const Briefing& briefing) : briefing_(briefing) {}

  [[nodiscard]] std::size_t expected() const override { return briefing_.expected; }
  RunRange take(std::size_t most, std::size_t workers) override {
    RunRange range;
    unpack(ask({Errand::Kind::take, most, workers}), range.first, range.count);
    return range;
  }

  void write(std::size_t array, std::size_t offset, std::span<const double> values) override {
    constexpr std::size_t most_held = 1U << 16U;
    const std::scoped_lock lock(mutex_);
    outbox_.push_back({Errand::Kind::write, array, offset, {}, {values.begin(), values.end()}});
    held_ += values.size();
    if (held_ > most_held) post();
  }
  void mark_finished(const FinishedRuns& finished) override {
    tell({Errand::Kind::mark_finished, 0, 0, packed(finished)});
  }

  [[nodiscard]] const RunSet& inherited() const override { return briefing_.checkpoints; }
  std::string load(std::size_t run) override { return ask({Errand::Kind::load, run}); }
  void save(std::size_t run, const std::string& checkpoint) override { tell({Errand::Kind::save, run, 0, checkpoint}); }

  /// It really asks only now and then.
  bool may_go_on() {
    const auto now = std::chrono::steady_clock::now();
    if (now < ask_at_) return true;
    ask_at_ = now + std::chrono::milliseconds(500);
    bool answer = false;
    unpack(ask({Errand::Kind::go_on}), answer);
    return answer;
  }

  void leave(int signal, const std::string& error) {
    tell({Errand::Kind::leave, static_cast<std::size_t>(signal), 0, error});
  }

 private:
  void post() {
    World::send(0, packed(outbox_));
    outbox_.clear();
    held_ = 0;
  }

  void tell(Errand errand) {
    const std::scoped_lock lock(mutex_);
    outbox_.push_back(std::move(errand));
    post();
  }

  std::string ask(Errand errand) {
    const std::scoped_lock lock(mutex_);
    tell(std::move(errand));
    return World::receive(0);
  }

  const Briefing& briefing_;
  std::recursive_mutex mutex_;
  std::vector<Errand> outbox_;
  std::size_t held_ = 0;  ///< Values in the outbox.
  std::chrono::steady_clock::time_point ask_at_;
};

Description read_as_the_leader_did(const ScenarioOptions& scenario, const Origin& origin) {
  Draft draft = scenario.draft();
  draft.seed = seed_in(origin);
  Description description = describe(draft);
  if (const std::string other = difference(origin, origin_of(description, {})); !other.empty())
    throw InputError("rank 0 has " + other + "\n  Every machine must have the same files and the same program.");
  return description;
}

}  // namespace

void follow(const RunOptions& options, const Progress& signals) {
  Briefing briefing;
  unpack(World::broadcast({}), briefing);
  if (briefing.expected == 0) return;
  Remote leader(briefing);
  const auto watch = [&](double /*share*/) {
    signals.throw_if_interrupted();
    if (!leader.may_go_on()) throw Dismissed();
  };
  try {
    const Description description = read_as_the_leader_did(options.scenario, briefing.origin);
    sweep(description, arrays_of(description), leader,
          {options.threads, watch, &leader, &leader, options.checkpoint_seconds});
    signals.throw_if_interrupted();
    leader.leave(0, "");
  } catch (const Dismissed&) {
    leader.leave(0, "");
  } catch (const Interrupted& interrupted) {
    leader.leave(interrupted.signal, "");
  } catch (const std::bad_alloc&) {
    leader.leave(0, "there is not enough memory for this");
  } catch (const std::exception& error) {
    leader.leave(0, error.what());
  }
}

}  // namespace archipel

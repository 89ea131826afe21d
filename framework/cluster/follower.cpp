#include <archipel/error.hpp>
#include <chrono>
#include <mutex>

#include "cluster/messages.hpp"
#include "cluster/ranks.hpp"
#include "text/packing.hpp"

namespace archipel {
namespace {

/// The leader has ended the sweep, and knows why.
struct Dismissed {};

/// The leader, as the threads of another rank see it.
class Remote : public RunSource, public Sink, public Checkpoints {
 public:
  Remote(Communicator& world, const Briefing& briefing) : world_(world), briefing_(briefing) {}

  [[nodiscard]] std::size_t expected() const override { return briefing_.expected; }
  RunRange take(std::size_t most, std::size_t workers) override {
    RunRange range;
    unpack(ask({Request::Kind::take, most, workers}), range.first, range.count);
    return range;
  }

  void write(std::size_t array, std::size_t offset, std::span<const double> values) override {
    constexpr std::size_t most_held = 1U << 16U;
    const std::scoped_lock lock(mutex_);
    outbox_.push_back({Request::Kind::write, array, offset, {}, {values.begin(), values.end()}});
    held_ += values.size();
    if (held_ > most_held) post();
  }
  void mark_finished(const FinishedRuns& finished) override {
    tell({Request::Kind::mark_finished, 0, 0, packed(finished)});
  }

  [[nodiscard]] const RunSet& inherited() const override { return briefing_.checkpoints; }
  std::string load(std::size_t run) override { return ask({Request::Kind::load, run}); }
  void save(std::size_t run, const std::string& checkpoint) override {
    tell({Request::Kind::save, run, 0, checkpoint});
  }

  /// It really asks only now and then.
  bool may_go_on() {
    const auto now = std::chrono::steady_clock::now();
    if (now < ask_at_) return true;
    ask_at_ = now + std::chrono::milliseconds(500);
    bool answer = false;
    unpack(ask({Request::Kind::go_on}), answer);
    return answer;
  }

  void leave(bool is_cancelled, const std::string& error) {
    tell({Request::Kind::leave, is_cancelled ? 1U : 0U, 0, error});
  }

 private:
  void post() {
    world_.send(0, packed(outbox_));
    outbox_.clear();
    held_ = 0;
  }

  void tell(Request request) {
    const std::scoped_lock lock(mutex_);
    outbox_.push_back(std::move(request));
    post();
  }

  std::string ask(Request request) {
    const std::scoped_lock lock(mutex_);
    tell(std::move(request));
    return world_.receive(0);
  }

  Communicator& world_;
  const Briefing& briefing_;
  std::recursive_mutex mutex_;
  std::vector<Request> outbox_;
  std::size_t held_ = 0;  ///< Values in the outbox.
  std::chrono::steady_clock::time_point ask_at_;
};

Description read_as_the_leader_did(Draft draft, const Origin& origin) {
  draft.seed = seed_in(origin);
  Description description = describe(draft);
  if (const std::string other = difference(origin, origin_of(description, {})); !other.empty())
    throw InputError("rank 0 has " + other, "Every machine must have the same files and the same program.");
  return description;
}

}  // namespace

void withdraw(Communicator& cluster, const std::string& reason) {
  Briefing briefing;
  unpack(cluster.broadcast(packed(briefing)), briefing);
  if (briefing.expected > 0) Remote(cluster, briefing).leave(false, reason.empty() ? "it has withdrawn" : reason);
}

void follow(Communicator& world, Draft draft, const SweepOptions& options) {
  Briefing briefing;
  unpack(world.broadcast({}), briefing);
  if (briefing.expected == 0) return;
  Remote leader(world, briefing);
  const auto watch = [&](double share) {
    options.progress(share);
    if (!leader.may_go_on()) throw Dismissed();
  };
  try {
    const Description description = read_as_the_leader_did(std::move(draft), briefing.origin);
    sweep(description, arrays_of(description), leader,
          {options.threads, watch, &leader, &leader, options.checkpoint_seconds, options.warn});

    leader.leave(false, "");
  } catch (const Dismissed&) {
    leader.leave(false, "");
  } catch (const Cancelled&) {
    leader.leave(true, "");
  } catch (const std::bad_alloc&) {
    leader.leave(false, "there is not enough memory for this");
  } catch (const std::exception& error) {
    leader.leave(false, error.what());
  }
}

}  // namespace archipel

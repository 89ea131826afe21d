#include <fmt/format.h>

#include <archipel/error.hpp>
#include <atomic>
#include <future>
#include <thread>

#include "cluster/messages.hpp"
#include "cluster/ranks.hpp"
#include "platform/thread.hpp"
#include "text/packing.hpp"

namespace archipel {
namespace {

class Leader {
 public:
  Leader(Communicator& world, const Work& work)
      : world_(world), work_(work), queue_(work.runs, world.size()), followers_(world.size() - 1) {}

  Summary lead() {
    const Briefing briefing{origin_of(work_.description, {}), queue_.expected(),
                            work_.options.checkpoints->inherited()};
    world_.broadcast(packed(briefing));
    std::packaged_task<void()> serving([this] { serve([] {}); });
    std::future<void> server = serving.get_future();
    const Thread server_thread(std::ref(serving));
    SweepOptions options = work_.options;
    options.source = &queue_;
    options.progress = [this](double share) {
      throw_if_called_off();
      work_.options.progress(share);
    };
    if (!server_thread.has_started() && followers_ > 0) return serve_only(options);
    if (!server_thread.has_started()) serving();
    Summary summary;
    attempt([&] { summary = sweep(work_.description, work_.arrays, work_.sink, options); });
    while (server.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready)
      attempt([&] { options.progress(1); });
    server.get();
    throw_if_called_off();
    return summary;
  }

 private:
  /// Without a second thread, this rank leaves the runs to the others.
  Summary serve_only(const SweepOptions& options) {
    attempt([&] {
      if (options.warn) options.warn("rank 0 computes no runs, because of a limit on processes or memory");
    });
    serve([&] { attempt([&] { options.progress(0); }); });
    throw_if_called_off();
    return {};
  }

  /// A failure calls the sweep off, but the others are served until they have all left.
  template <class Step>
  bool attempt(const Step& step) {
    try {
      step();
      return true;
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (!is_called_off_) reason_ = std::current_exception();
      is_called_off_ = true;
      return false;
    }
  }

  void throw_if_called_off() const {
    if (is_called_off_) std::rethrow_exception(reason_);
  }

  /// MPI's own waiting would spin, and take a core from the runs.
  void serve(const std::function<void()>& poll) {
    constexpr std::chrono::microseconds shortest_nap(10);
    constexpr std::chrono::microseconds longest_nap(500);
    for (auto nap = shortest_nap; followers_ > 0; nap = std::min(2 * nap, longest_nap)) {
      for (std::optional<int> rank = world_.caller(); rank; rank = world_.caller()) {
        std::vector<Request> requests;
        unpack(world_.receive(*rank), requests);
        for (Request& request : requests) handle(*rank, request);
        nap = shortest_nap;
      }
      poll();
      std::this_thread::sleep_for(nap);
    }
  }

  void handle(int rank, Request& request) {
    switch (request.kind) {
      case Request::Kind::take: {
        const RunRange range = is_called_off_ ? RunRange() : queue_.take(request.first, request.second);
        return world_.send(rank, packed(range.first, range.count));
      }
      case Request::Kind::load:
        attempt([&] { request.bytes = work_.options.checkpoints->load(request.first); });
        return world_.send(rank, request.bytes);
      case Request::Kind::go_on: return world_.send(rank, packed(!is_called_off_));
      case Request::Kind::leave:
        --followers_;
        attempt([&] { throw_reason(rank, request); });
        return;
      default:
        // After a write has failed, no run may be vouched for.
        can_store_ = can_store_ && attempt([&] { store(request); });
    }
  }

  void store(const Request& request) const {
    if (request.kind == Request::Kind::write) return work_.sink.write(request.first, request.second, request.values);
    if (request.kind == Request::Kind::save) return work_.options.checkpoints->save(request.first, request.bytes);
    FinishedRuns finished;
    unpack(request.bytes, finished);
    work_.sink.mark_finished(finished);
  }

  static void throw_reason(int rank, const Request& leave) {
    if (leave.first != 0) throw Cancelled();
    if (!leave.bytes.empty()) throw MachineError(fmt::format("rank {}: {}", rank, leave.bytes));
  }

  Communicator& world_;
  const Work& work_;
  RunQueue queue_;
  std::size_t followers_;
  bool can_store_ = true;
  std::mutex mutex_;
  std::exception_ptr reason_;
  std::atomic<bool> is_called_off_ = false;
};

}  // namespace

Summary lead(Communicator& world, const Work& work) {
  Summary summary = Leader(world, work).lead();
  summary.processes = world.size();
  return summary;
}

}  // namespace archipel

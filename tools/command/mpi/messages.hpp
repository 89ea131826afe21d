// What the ranks say to each other. Rank 0 leads: it alone touches the result, so the ranks need no file system that
// can take writes from many machines. The others send it lists of errands, which it handles in order.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "store/origin.hpp"

namespace archipel {

/// What the leader tells all at the start.
struct Briefing {
  Origin origin;
  std::size_t expected = 0;  ///< Runs for each rank. 0 if there is no work.
  RunSet checkpoints;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(origin, expected, checkpoints);
  }
};

struct Errand {
  enum class Kind {
    write,          ///< Array, offset and values.
    mark_finished,  ///< A tally.
    save,           ///< Run and checkpoint.
    leave,          ///< The signal or the error that stopped the rank, if any.
    // These are answered.
    take,   ///< Most runs, and workers. Gives a range.
    load,   ///< Run. Gives its checkpoint.
    go_on,  ///< Gives whether to.
  };

  Kind kind = Kind::go_on;
  std::size_t first = 0;
  std::size_t second = 0;
  std::string bytes{};
  std::vector<double> values{};

  template <class Archive>
  void serialize(Archive& archive) {
    archive(kind, first, second, bytes, values);
  }
};

/// MPI, for as long as this lives. One thread at a time may use it.
class World {
 public:
  World();
  ~World();
  World(const World&) = delete;
  World& operator=(const World&) = delete;

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(size_); }
  /// The cores that this rank may use, but no more than its share of the machine.
  [[nodiscard]] std::size_t threads() const;

  /// Gives every rank the bytes of rank 0.
  static std::string broadcast(std::string bytes);
  static void send(int to, const std::string& bytes);
  static std::string receive(int from);
  /// A rank from which a message is waiting.
  static std::optional<int> caller();

 private:
  int rank_ = 0;
  int size_ = 1;
  int on_this_machine_ = 1;
};

}  // namespace archipel

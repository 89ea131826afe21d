// What the ranks say to each other. Rank 0 leads: it alone touches the result, so the ranks need no file system that
// can take writes from many machines. The others send it lists of requests, which it handles in order.
#pragma once

#include <string>
#include <vector>

#include "store/resume/origin.hpp"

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

struct Request {
  enum class Kind {
    write,          ///< Array, offset and values.
    mark_finished,  ///< The finished runs.
    save,           ///< Run and checkpoint.
    leave,          ///< Whether the rank was cancelled, and the error that stopped it, if any.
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

}  // namespace archipel

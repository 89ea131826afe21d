#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace archipel {

/// How the processes that share one sweep reach each other, for example by MPI. Each calls `run_to_file` with the same
/// scenario and its own communicator. Rank 0 leads, and it alone writes the file and gives the answer.
///
/// Only one thread at a time calls it. Messages between two ranks arrive in the order in which they were sent.
class Communicator {
 public:
  virtual ~Communicator() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual std::size_t size() const = 0;

  /// Every rank calls it, and gets the bytes of rank 0.
  virtual std::string broadcast(std::string bytes) = 0;
  virtual void send(int to, const std::string& bytes) = 0;
  /// Waits for the next message from that rank.
  virtual std::string receive(int from) = 0;
  /// A rank from which a message is waiting. It does not wait itself.
  virtual std::optional<int> caller() = 0;
};

/// A process calls this in place of `run_to_file` if it cannot take part, for example because it cannot load the
/// scenario. The others would wait for it for ever. Rank 0 sends them away, and any other rank makes rank 0 fail with
/// this reason.
void withdraw(Communicator& cluster, const std::string& reason);

}  // namespace archipel

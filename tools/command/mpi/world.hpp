
#pragma once

#include <archipel/cluster.hpp>
#include <optional>
#include <string>

namespace archipel {

/// MPI, for as long as this lives.
class World : public Communicator {
 public:
  World();
  ~World() override;
  World(const World&) = delete;
  World& operator=(const World&) = delete;

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] std::size_t size() const override { return static_cast<std::size_t>(size_); }
  /// The cores that this rank may use, but no more than its share of those that the job has on this machine.
  [[nodiscard]] std::size_t threads() const { return threads_; }

  std::string broadcast(std::string bytes) override;
  void send(int to, const std::string& bytes) override;
  std::string receive(int from) override;
  std::optional<int> caller() override;

 private:
  int rank_ = 0;
  int size_ = 1;
  std::size_t threads_ = 1;
};

}  // namespace archipel

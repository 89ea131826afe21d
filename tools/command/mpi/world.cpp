#include "world.hpp"

#include <mpi.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/host.hpp>

namespace archipel {
namespace {

/// MPI counts in ints, so a message goes in pieces. The last is the first that is shorter than this.
constexpr std::size_t piece_size = 1U << 30U;

/// The cores that any of these ranks is bound to.
host::CoreSet cores_of_ranks(MPI_Comm ranks) {
  std::string digits = host::allowed_cores().to_string();
  MPI_Allreduce(MPI_IN_PLACE, digits.data(), static_cast<int>(digits.size()), MPI_UNSIGNED_CHAR, MPI_MAX, ranks);
  return host::CoreSet(digits);
}

}  // namespace

World::World() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED)
    throw MachineError("this MPI library cannot be used from threads\n  Use another, or --shard in place of MPI.");
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  int on_this_machine = 1;
  MPI_Comm_size(machine, &on_this_machine);
  threads_ = host::share_of_cores(cores_of_ranks(machine), static_cast<std::size_t>(on_this_machine));
  MPI_Comm_free(&machine);
}

World::~World() { MPI_Finalize(); }

std::string World::broadcast(std::string bytes) {
  int size = static_cast<int>(bytes.size());
  MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
  bytes.resize(static_cast<std::size_t>(size));
  MPI_Bcast(bytes.data(), size, MPI_BYTE, 0, MPI_COMM_WORLD);
  return bytes;
}

void World::send(int to, const std::string& bytes) {
  for (std::size_t sent = 0; sent <= bytes.size(); sent += piece_size) {
    MPI_Send(&bytes[sent], static_cast<int>(std::min(bytes.size() - sent, piece_size)), MPI_BYTE, to, 0,
             MPI_COMM_WORLD);
  }
}

std::string World::receive(int from) {
  std::string bytes;
  for (std::size_t received = 0; received == bytes.size(); received += piece_size) {
    MPI_Status status;
    int size = 0;
    MPI_Probe(from, 0, MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, MPI_BYTE, &size);
    bytes.resize(received + static_cast<std::size_t>(size));
    MPI_Recv(&bytes[received], size, MPI_BYTE, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  return bytes;
}

std::optional<int> World::caller() {
  MPI_Status status;
  int is_waiting = 0;
  // A probe that finds nothing may itself be what brings a message in.
  for (int tries = 0; tries < 2 && is_waiting == 0; ++tries)
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &is_waiting, &status);
  return is_waiting != 0 ? std::optional(status.MPI_SOURCE) : std::nullopt;
}

}  // namespace archipel

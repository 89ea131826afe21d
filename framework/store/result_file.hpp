// A sweep's result in HDF5. The library only lays the file out, with each array in one piece. Threads then write
// straight to their places, so they never wait for each other, and the file's structure does not change while they do.
#pragma once

#include <vector>

#include "solver/layout.hpp"
#include "store/pending_file.hpp"
#include "sweep/sink.hpp"
#include "sweep/summary.hpp"

namespace archipel {

class ResultFile : public Sink {
 public:
  ResultFile(const std::filesystem::path& path, bool replace, const Description& description,
             const std::vector<Array>& arrays);

  void write(std::size_t array, std::size_t offset, std::span<const double> values) override;
  /// Gives the file its name.
  void finish(const Summary& summary);

 private:
  void lay_out();

  const Description& description_;
  const std::vector<Array>& arrays_;
  PendingFile file_;
  std::vector<std::uint64_t> offsets_;
};

}  // namespace archipel

#pragma once

#include <cstddef>
#include <memory>

namespace archipel {

/// The bytes that this process may hold: the least of the machine's memory and the limits of its job, container and
/// shell.
double usable_memory();

/// Asks that memory which has not been touched yet come in huge pages. Filling small ones is mostly page faults.
void prefer_huge_pages(void* start, std::size_t bytes);

/// Memory that starts as zeros on a page boundary. The pages that are never used take no room.
class ZeroedPages {
 public:
  /// Throws std::bad_alloc.
  explicit ZeroedPages(std::size_t bytes);

  [[nodiscard]] double* get() const { return start_.get(); }

 private:
  struct Unmap {
    void operator()(double* start) const;
    std::size_t bytes;
  };

  std::unique_ptr<double, Unmap> start_;
};

}  // namespace archipel

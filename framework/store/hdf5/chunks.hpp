// Compressed datasets. A chunk is a stretch of the array as it lies in memory, so an array can be compressed as a
// stream.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "store/hdf5/handle.hpp"

namespace archipel {

std::vector<hsize_t> chunk_for(const std::vector<hsize_t>& shape);

/// With the filters that every netCDF reader has.
void compress_in_chunks(hid_t creation_list, const std::vector<hsize_t>& chunk);

/// Fills a dataset chunk by chunk. `supply` gives the next so many bytes.
void write_chunks(hid_t dataset, const std::vector<hsize_t>& shape,
                  const std::function<void(std::span<std::byte>)>& supply);

}  // namespace archipel

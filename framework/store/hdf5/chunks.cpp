#include "store/hdf5/chunks.hpp"

#include <algorithm>

namespace archipel {
namespace {

/// Moves to the next chunk. Gives false after the last.
bool advance(std::vector<hsize_t>& corner, const std::vector<hsize_t>& chunk, const std::vector<hsize_t>& shape) {
  for (std::size_t i = shape.size(); i-- > 0;) {
    corner[i] += chunk[i];
    if (corner[i] < shape[i]) return true;
    corner[i] = 0;
  }
  return false;
}

}  // namespace

std::vector<hsize_t> chunk_for(const std::vector<hsize_t>& shape) {
  hsize_t room = 1U << 16U;  // Half of the megabyte that a reader's cache holds by default.
  std::vector<hsize_t> chunk(shape.size());
  for (std::size_t i = shape.size(); i-- > 0;) {
    chunk[i] = std::clamp<hsize_t>(room, 1, shape[i]);
    room /= shape[i];
  }
  return chunk;
}

void compress_in_chunks(hid_t creation_list, const std::vector<hsize_t>& chunk) {
  checked(H5Pset_chunk(creation_list, static_cast<int>(chunk.size()), chunk.data()));
  checked(H5Pset_shuffle(creation_list));
  checked(H5Pset_deflate(creation_list, 1));  // The low bytes of doubles are noise, which more effort cannot shrink.
}

void write_chunks(hid_t dataset, const std::vector<hsize_t>& shape,
                  const std::function<void(std::span<std::byte>)>& supply) {
  const std::vector<hsize_t> chunk = chunk_for(shape);
  const Handle type(H5Dget_type(dataset));
  const Handle space(H5Dget_space(dataset));
  std::vector<hsize_t> corner(shape.size());
  std::vector<hsize_t> extent(shape.size());
  std::vector<std::byte> bytes;
  do {
    std::size_t count = 1;
    for (std::size_t i = 0; i < shape.size(); ++i) count *= extent[i] = std::min(chunk[i], shape[i] - corner[i]);
    bytes.resize(count * H5Tget_size(type));
    supply(bytes);
    if (!shape.empty())
      checked(H5Sselect_hyperslab(space, H5S_SELECT_SET, corner.data(), nullptr, extent.data(), nullptr));
    const Handle memory(H5Screate_simple(static_cast<int>(shape.size()), extent.data(), nullptr));
    checked(H5Dwrite(dataset, type, memory, space, H5P_DEFAULT, bytes.data()));
  } while (advance(corner, chunk, shape));
}

}  // namespace archipel

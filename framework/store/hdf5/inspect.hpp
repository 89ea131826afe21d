// What an HDF5 file says about itself. Failures are thrown as Hdf5Error.
#pragma once

#include <archipel/result_reader.hpp>
#include <string>
#include <vector>

#include "store/hdf5/handle.hpp"

namespace archipel {

/// Those that hold text or numbers.
ResultReader::Attributes attributes_in(hid_t object);

/// The names in a group, in the order in which they were made if the file knows it. Links that lead elsewhere are left
/// out.
std::vector<std::string> members_of(hid_t group);

ResultReader::Variable variable_in(hid_t dataset, const std::string& name);

/// Texts of variable length, which `read` puts into a buffer of `count` pointers.
template <class Read>
std::vector<std::string> read_texts(std::size_t count, const Read& read) {
  std::vector<char*> pointers(count);
  checked(read(pointers.data()));
  std::vector<std::string> texts;
  texts.reserve(count);
  for (char* pointer : pointers) {
    texts.emplace_back(pointer != nullptr ? pointer : "");
    H5free_memory(pointer);
  }
  return texts;
}

}  // namespace archipel

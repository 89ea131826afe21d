#pragma once

#include "landscape/landscape.hpp"
#include "store/dataset.hpp"

namespace archipel {

/// Adds a group with the outlines of these patches, if they have any. It must be the last thing that is added.
void add_outlines(DatasetWriter& file, const Landscape& landscape, const std::vector<std::size_t>& patches);

}  // namespace archipel

// The models that are built into the program.
#pragma once

#include <string>
#include <vector>

#include "text/source.hpp"

namespace archipel {

/// In alphabetical order.
std::vector<std::string> library_names();

/// A name that is not in the library is refused at `named_at`.
SourcePtr library_model(const std::string& name, const Place& named_at = {});

}  // namespace archipel

#pragma once

#include <archipel/result_reader.hpp>

namespace archipel::figures {

/// Refuses to write over one of the results themselves.
void check_is_no_result(const std::filesystem::path& file, const std::vector<ResultReader>& results);

}  // namespace archipel::figures

// A web page about a result, which needs no other file, no script and no network. Link with archipel::report.
#pragma once

#include <archipel/caller.hpp>
#include <archipel/result_reader.hpp>

namespace archipel {

struct ReportSettings {
  bool replace = false;  ///< Whether a file that exists may be replaced.
  Progress progress{};
};

/// Its HTML.
std::string report_page(const ResultReader& result, const ReportSettings& settings = {});

/// The same into a file.
void report(const ResultReader& result, const std::filesystem::path& file, const ReportSettings& settings = {});

}  // namespace archipel

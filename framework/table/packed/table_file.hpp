#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "table/packed/sheet.hpp"
#include "text/source.hpp"

namespace archipel {

struct TableFileRequest {
  std::string code_page{};
  SheetRequest sheet{};
  Place sheet_place{};
};

/// The text of a table, from a text file or a workbook, either of which may be gzipped. The bytes tell the format.
/// The source has no checksum.
SourcePtr table_source(const std::filesystem::path& path, std::string bytes, const TableFileRequest& request,
                       std::vector<std::string>& notices);

}  // namespace archipel

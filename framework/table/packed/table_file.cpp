#include "table/packed/table_file.hpp"

#include <fmt/format.h>

#include <archipel/words.hpp>

#include "table/packed/gzip.hpp"
#include "text/encoding.hpp"

namespace archipel {
namespace {

SheetReading read_workbook(const std::string& name, std::string_view bytes, const SheetRequest& request) {
  XmlArchive archive(name, bytes);
  if (archive.has("xl/workbook.xml")) return read_xlsx(archive, request);
  if (archive.has("content.xml")) return read_ods(archive, request);
  refuse_file(name, "this zip archive is neither an .xlsx nor an .ods workbook",
              "Unpack it, or save the table as .xlsx, .ods or CSV.");
}

}  // namespace

SourcePtr table_source(const std::filesystem::path& path, std::string bytes, const TableFileRequest& request,
                       std::vector<std::string>& notices) {
  std::string name = path.string();
  bytes = without_gzip(std::move(bytes), name);
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
    refuse_file(name, "this is not a text file, but an old .xls workbook or one with a password",
                "Save it as .xlsx without a password, or as CSV.");
  }
  const std::optional<std::string>& wanted = request.sheet.name;
  if (bytes.starts_with("PK\3\4")) {
    SheetReading sheet = read_workbook(name, bytes, request.sheet);
    if (!sheet.chosen && wanted) {
      refuse(request.sheet_place, fmt::format("{} has no sheet '{}'", name, *wanted),
             fmt::format("{}Its sheets are {}.", did_you_mean(*wanted, sheet.names), listed(sheet.names)));
    }
    if (!sheet.chosen)
      refuse_file(name, "all the visible sheets of this workbook are empty", "Check that it has been saved.");
    const std::string& chosen = sheet.names[*sheet.chosen];
    if (sheet.names.size() > 1 && !wanted) {
      notices.push_back(fmt::format("{}: of the sheets {}, '{}' is read. To choose one, add 'sheet: NAME'.", name,
                                    listed(sheet.names), chosen));
    }
    if (sheet.names.size() > 1) name += fmt::format("[{}]", chosen);
    bytes = std::move(sheet.csv);
  } else if (wanted) {
    refuse(request.sheet_place, fmt::format("{} is not a workbook, so it has no sheets", name), "Remove 'sheet'.");
  }
  auto [text, is_guessed] = decode(bytes, name, request.code_page);
  return std::make_shared<Source>(Source{name, std::move(text), path.parent_path(), {}, is_guessed});
}

}  // namespace archipel

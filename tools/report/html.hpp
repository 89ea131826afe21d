// Pieces of a web page. Each takes plain text and gives markup, but for `section` and `page`, whose bodies are markup.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace archipel::html {

using Rows = std::vector<std::vector<std::string>>;

std::string element(std::string_view tag, std::string_view text);
/// What stands between two backticks is set as code.
std::string paragraph(std::string_view text);
/// Without a header, the first cell of each row heads it. Nothing if there are no rows.
std::string table(const std::vector<std::string>& header, const Rows& rows);
/// `width` is in CSS pixels.
std::string picture(std::string_view png, double width, std::string_view caption);
/// Nothing if the body is empty.
std::string section(std::string_view heading, const std::string& body);
std::string page(std::string_view title, const std::string& body);

}  // namespace archipel::html

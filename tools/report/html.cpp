#include "report/html.hpp"

#include <fmt/format.h>

#include <cstdint>

namespace archipel::html {
namespace {

constexpr std::string_view style = R"(
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 60rem; margin: 0 auto;
       padding: 1rem 1rem 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; }
h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #ccc; }
pre { background: #f4f4f2; padding: 0.7rem 0.9rem; font-size: 0.9rem; overflow-x: auto; }
.table { overflow-x: auto; margin: 1rem 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { text-align: left; vertical-align: top; padding: 0.2rem 1.4rem 0.2rem 0; border-bottom: 1px solid #e4e4e4; }
figure { margin: 1.5rem 0; break-inside: avoid; }
.picture { overflow-x: auto; }
img { max-width: 100%; }
figcaption, small { color: #555; font-size: 0.9rem; }
@media print { pre { white-space: pre-wrap; } img { min-width: 0 !important; } }
)";

std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos)
      result += fmt::format("&#{};", static_cast<int>(c));
    else
      result += c;
  }
  return result;
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::string_view three = bytes.substr(at, 3);
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < 3; ++i)
      bits = bits << 8U | (i < three.size() ? static_cast<unsigned char>(three[i]) : 0U);
    for (std::size_t i = 0; i < 4; ++i) text += i <= three.size() ? digits[bits >> (18 - 6 * i) & 63U] : '=';
  }
  return text;
}

}  // namespace

std::string element(std::string_view tag, std::string_view text) {
  return text.empty() && tag != "td" && tag != "th" ? "" : fmt::format("<{0}>{1}</{0}>\n", tag, escaped(text));
}

std::string paragraph(std::string_view text) {
  if (text.empty()) return {};
  std::string html;
  while (true) {
    const std::size_t open = text.find('`');
    const std::size_t close = open == std::string_view::npos ? open : text.find('`', open + 1);
    if (close == std::string_view::npos) return fmt::format("<p>{}{}</p>\n", html, escaped(text));
    html += fmt::format("{}<code>{}</code>", escaped(text.substr(0, open)),
                        escaped(text.substr(open + 1, close - open - 1)));
    text.remove_prefix(close + 1);
  }
}

std::string table(const std::vector<std::string>& header, const Rows& rows) {
  if (rows.empty()) return {};
  std::string html = "<div class=\"table\"><table>\n";
  for (std::size_t i = 0; i < header.size(); ++i) html += (i == 0 ? "<tr>" : "") + element("th", header[i]);
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      html += (i == 0 ? "<tr>" : "") + element(i == 0 && header.empty() ? "th" : "td", row[i]);
  }
  return html + "</table></div>\n";
}

std::string picture(std::string_view png, double width, std::string_view caption) {
  // Below half its size the lettering cannot be read, so on a phone a wide picture scrolls instead.
  return fmt::format(
      "<figure><div class=\"picture\"><img width=\"{:.0f}\" style=\"min-width: {:.0f}px\" alt=\"{}\" "
      "src=\"data:image/png;base64,{}\"></div>\n{}</figure>\n",
      width, width / 2, escaped(caption), base64(png), element("figcaption", caption));
}

std::string section(std::string_view heading, const std::string& body) {
  return body.empty() ? "" : fmt::format("<section>\n{}{}</section>\n", element("h2", heading), body);
}

std::string page(std::string_view title, const std::string& body) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src "
      "'unsafe-inline'\">\n"
      "{}<style>{}</style>\n</head>\n<body>\n<main>\n{}{}</main>\n</body>\n</html>\n",
      element("title", title), style, element("h1", title), body);
}

}  // namespace archipel::html

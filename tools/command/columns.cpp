#include "columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

namespace archipel {

void print_columns(const TextRows& rows, std::string_view indent) {
  std::vector<std::size_t> widths;
  for (const std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i + 1 < row.size(); ++i) widths[i] = std::max(widths[i], character_count(row[i]));
  }
  for (const std::vector<std::string>& row : rows) {
    std::string line(indent);
    for (std::size_t i = 0; i < row.size(); ++i)
      line.append(row[i]).append(i + 1 < row.size() ? widths[i] + 2 - character_count(row[i]) : 0, ' ');
    fmt::print("{}\n", line);
  }
}

}  // namespace archipel

#pragma once

#include <string>
#include <vector>

namespace archipel {

using TextRows = std::vector<std::vector<std::string>>;

/// Prints rows of text in aligned columns.
void print_columns(const TextRows& rows, std::string_view indent = "  ");

}  // namespace archipel

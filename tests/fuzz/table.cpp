// Any bytes are refused or read, as a table, as dates and as a matrix.
#include "table/table.hpp"

#include <cstdint>
#include <cstdlib>
#include <numeric>

#include "support/refusal.hpp"
#include "table/dates.hpp"

namespace archipel::test {
namespace {

void read_table(const SourcePtr& source) {
  const Table table(source, {.wanted = {"site"}});
  if (table.names().size() != table.columns()) std::abort();
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  for (std::size_t column = 0; column < std::min<std::size_t>(table.columns(), 4); ++column) {
    refusal([&] { return table.numbers(column); });
    refusal([&] { return read_dates(table, column, rows, {}); });
  }
}

void read_matrix(const SourcePtr& source) {
  const Matrix matrix(source);
  for (std::size_t i = 0; i < matrix.size() * matrix.size(); ++i)
    static_cast<void>(matrix.at(i / matrix.size(), i % matrix.size()));
}

}  // namespace
}  // namespace archipel::test

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer calls it.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  for (const auto read : {archipel::test::read_table, archipel::test::read_matrix})
    archipel::test::refusal([&] {
      read(archipel::source_from_text("fuzz", {reinterpret_cast<const char*>(data), size}));
    });
  return 0;
}

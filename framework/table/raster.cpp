#include "table/raster.hpp"

#include <fmt/format.h>

#include <archipel/words.hpp>
#include <cmath>

#include "text/limits.hpp"
#include "text/memory.hpp"

namespace archipel {

Raster read_raster(const std::string& name, std::string_view bytes, std::optional<std::size_t> band) {
  using namespace std::string_view_literals;
  for (const std::string_view mark : {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv}) {
    if (bytes.starts_with(mark)) return read_geotiff(name, bytes, band);
  }
  std::string head = lower_case(bytes.substr(0, 4096));
  std::erase(head, '\0');  // As UTF-16 has between its letters.
  if (head.find("ncols") == std::string::npos) {
    refuse_file(name, "this is neither a GeoTIFF nor an ESRI ASCII grid, which starts with 'ncols'",
                "Convert it, as with 'gdal_translate FILE map.tif'.");
  }
  if (band.value_or(1) != 1) refuse_file(name, "an ASCII grid has one band", "Remove 'band'.");
  return read_ascii_grid(source_from_text(name, bytes));
}

void check_raster_size(const std::string& name, double rows, double columns) {
  const std::string what = fmt::format("a raster of {} by {} cells", rows, columns);
  const char* hint = "Crop it, or make its cells larger.";
  if (rows * columns > limits::raster_cells)
    refuse_file(name, fmt::format("{} is past the limit of {}", what, counted(limits::raster_cells, "cell")), hint);
  require_memory(rows * columns * 2 * sizeof(double), name + ": " + what, hint);
}

bool is_no_data(double value, double mark) {
  return !std::isfinite(value) || value == mark || (std::abs(mark) > 1e30 && std::abs(value / mark - 1) < 1e-3);
}

}  // namespace archipel

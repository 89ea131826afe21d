// GeoTIFF, as GDAL reads it.
#include <fmt/format.h>
#include <tiff.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>
#include <cstring>
#include <limits>
#include <map>

#include "table/raster.hpp"
#include "table/tiff.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

enum Tag : std::uint32_t {
  pixel_scale = 33550,
  tie_points = 33922,
  transformation = 34264,
  geo_keys = 34735,
  gdal_metadata = 42112,
  gdal_no_data = 42113,
};

bool has_geo_key(const Tiff& tiff, std::uint16_t key, std::uint16_t value) {
  const std::vector<std::uint16_t> keys = tiff.shorts(geo_keys);
  for (std::size_t at = 4; at + 3 < keys.size(); at += 4) {
    if (keys[at] == key) return keys[at + 1] == 0 && keys[at + 3] == value;
  }
  return false;
}

/// Most files give just an EPSG code, and GDAL need not be loaded for those.
CoordinateSystem crs_in_keys(const Tiff& tiff) {
  enum Key : std::uint16_t {
    model = 1024,
    geographic = 2048,
    angular_unit = 2054,
    projected = 3072,
    linear_unit = 3076
  };
  constexpr std::uint16_t metre = 9001;
  constexpr std::uint16_t degree = 9102;
  constexpr std::uint16_t user_defined = 32767;
  const std::vector<std::uint16_t> entries = tiff.shorts(geo_keys);
  std::map<std::uint16_t, std::uint16_t> keys;
  for (std::size_t at = 4; at + 3 < entries.size(); at += 4) keys[entries[at]] = entries[at + 3];
  // The kind of raster, the citations and the size of the ellipsoid add nothing to a code.
  for (const int remark : {0, 1025, 1026, 2049, 2057, 2059, 3073}) keys.erase(static_cast<std::uint16_t>(remark));
  if (keys.empty()) return {};
  const auto take = [&](Key key) -> std::uint16_t {
    const auto entry = keys.extract(key);
    return entry ? entry.mapped() : std::uint16_t{0};
  };
  const bool is_projected = take(model) == 1;
  const std::uint16_t code = take(is_projected ? projected : geographic);
  const bool is_in_degrees = take(angular_unit) == degree || code == 4326;
  const bool has_usual_unit = is_projected ? take(linear_unit) == metre : is_in_degrees;
  if (code == 0 || code >= user_defined || !has_usual_unit || !keys.empty()) return {.is_unread = true};
  return {fmt::format("EPSG:{}", code), is_projected ? "m" : "degree"};
}

std::optional<MapFrame> frame_of(const Tiff& tiff, std::vector<std::string>& notices) {
  const std::vector<double> scale = tiff.doubles(pixel_scale);
  const std::vector<double> tie = tiff.doubles(tie_points);
  const std::vector<double> matrix = tiff.doubles(transformation);
  const char* hint = "Put it on a plain grid, as with 'gdalwarp FILE map.tif'.";
  MapFrame frame;
  if (scale.size() >= 2 && tie.size() >= 6) {
    // By the standard the rows would then run northwards, but writers that give this sign seldom mean that.
    if (scale[1] < 0)
      notices.emplace_back(
          "its pixel scale in y is negative. As in GDAL, the first row is still taken as the northern one");
    const double height = std::abs(scale[1]);
    frame = {tie[3] - tie[0] * scale[0], tie[4] + tie[1] * height, scale[0], height};
  } else if (matrix.size() == 16) {
    if (matrix[1] != 0 || matrix[4] != 0) tiff.fail("this map is rotated", hint);
    frame = {matrix[3], matrix[7], matrix[0], -matrix[5]};
  } else {
    return std::nullopt;
  }
  if (!std::isnormal(frame.cell_width * frame.cell_height) || !std::isfinite(frame.left + frame.top))
    tiff.fail("the cells of this map have no size or no place", hint);
  constexpr std::uint16_t model_type = 1024;
  constexpr std::uint16_t raster_type = 1025;
  frame.in_degrees = has_geo_key(tiff, model_type, 2);
  if (has_geo_key(tiff, raster_type, 2)) {  // The tie is to the centre of a cell.
    frame.left -= frame.cell_width / 2;
    frame.top += frame.cell_height / 2;
  }
  return frame;
}

/// Reads one of the samples in a row of bytes.
using SampleReader = double (*)(const unsigned char* row, std::size_t index);

template <class T>
double sample(const unsigned char* row, std::size_t index) {
  T value;
  std::memcpy(&value, row + index * sizeof(T), sizeof(T));
  return static_cast<double>(value);
}

template <unsigned Bits>
double packed(const unsigned char* row, std::size_t index) {
  return (unsigned{row[index * Bits / 8]} >> (8 - Bits - index * Bits % 8)) & ((1U << Bits) - 1);
}

SampleReader sample_reader(const Tiff& tiff) {
  struct Kind {
    std::size_t format;
    std::size_t bits;
    SampleReader read;
  };
  // clang-format off
  constexpr Kind kinds[]{
      {SAMPLEFORMAT_UINT, 1, packed<1>}, {SAMPLEFORMAT_UINT, 2, packed<2>}, {SAMPLEFORMAT_UINT, 4, packed<4>},
      {SAMPLEFORMAT_UINT, 8, sample<std::uint8_t>}, {SAMPLEFORMAT_INT, 8, sample<std::int8_t>},
      {SAMPLEFORMAT_UINT, 16, sample<std::uint16_t>}, {SAMPLEFORMAT_INT, 16, sample<std::int16_t>},
      {SAMPLEFORMAT_UINT, 32, sample<std::uint32_t>}, {SAMPLEFORMAT_INT, 32, sample<std::int32_t>},
      {SAMPLEFORMAT_UINT, 64, sample<std::uint64_t>}, {SAMPLEFORMAT_INT, 64, sample<std::int64_t>},
      {SAMPLEFORMAT_IEEEFP, 32, sample<float>}, {SAMPLEFORMAT_IEEEFP, 64, sample<double>}};
  // clang-format on
  const std::size_t format = tiff.short_tag(TIFFTAG_SAMPLEFORMAT);
  const std::size_t bits = tiff.short_tag(TIFFTAG_BITSPERSAMPLE);
  for (const Kind& kind : kinds) {
    if (kind.format == format && kind.bits == bits && tiff.short_tag(TIFFTAG_PHOTOMETRIC) != PHOTOMETRIC_YCBCR)
      return kind.read;
  }
  tiff.fail("its cells hold a kind of value that is not supported",
            "Convert it, as with 'gdal_translate -ot Float32 FILE map.tif'.");
}

/// The mark as a cell holds it, or NaN.
double no_data_mark(const Tiff& tiff) {
  const double mark = parse_number(trimmed(tiff.text(gdal_no_data))).value_or(no_data);
  const bool single = sample_reader(tiff) == sample<float> && std::abs(mark) <= std::numeric_limits<float>::max();
  return single ? static_cast<double>(static_cast<float>(mark)) : mark;
}

/// The cells of one band. A strip is a tile that is as wide as the map, and cut short at its foot.
class Band {
 public:
  Band(const Tiff& tiff, Raster& raster, std::size_t band, double mark)
      : tiff_(tiff),
        raster_(raster),
        mark_(mark),
        width_(tiff.is_tiled() ? tiff.long_tag(TIFFTAG_TILEWIDTH) : raster.columns),
        height_(std::min(raster.rows, tiff.long_tag(tiff.is_tiled() ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP))) {
    if (width_ == 0 || height_ == 0) tiff.fail_as_damaged();
    if (tiff.short_tag(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE) {
      first_block_ = band * ((raster.rows + height_ - 1) / height_) * ((raster.columns + width_ - 1) / width_);
    } else {
      stride_ = tiff.short_tag(TIFFTAG_SAMPLESPERPIXEL);
      offset_ = band;
    }
    row_bytes_ = (width_ * stride_ * tiff.short_tag(TIFFTAG_BITSPERSAMPLE) + 7) / 8;
    if (row_bytes_ > limits::table_bytes / height_)
      tiff.fail("it is stored in blocks that are too large", "Tile it: 'gdal_translate -co TILED=YES FILE map.tif'.");
  }

  void read() {
    // Left untouched until it is filled, so that a small file that claims to be large costs little.
    const auto room = std::make_unique_for_overwrite<unsigned char[]>(row_bytes_ * height_);
    std::size_t block = first_block_;
    for (std::size_t top = 0; top < raster_.rows; top += height_) {
      const std::size_t rows = std::min(height_, raster_.rows - top);
      for (std::size_t left = 0; left < raster_.columns; left += width_) {
        const bool stored = tiff_.read_block(block++, {room.get(), row_bytes_ * rows});
        raster_.values.resize((top + rows) * raster_.columns, std::isnan(mark_) ? 0 : no_data);
        if (!stored) continue;
        for (std::size_t row = 0; row < rows; ++row) copy_row(&room[row * row_bytes_], top + row, left);
      }
    }
  }

 private:
  void copy_row(const unsigned char* bytes, std::size_t row, std::size_t left) {
    for (std::size_t i = 0; i < std::min(width_, raster_.columns - left); ++i) {
      const double value = read_(bytes, i * stride_ + offset_);
      raster_.values[row * raster_.columns + left + i] = is_no_data(value, mark_) ? no_data : value;
    }
  }

  const Tiff& tiff_;
  Raster& raster_;
  SampleReader read_ = sample_reader(tiff_);
  double mark_;
  std::size_t width_;
  std::size_t height_;
  std::size_t first_block_ = 0;
  std::size_t stride_ = 1;
  std::size_t offset_ = 0;
  std::size_t row_bytes_ = 0;
};

bool asks_for_scaling(const Tiff& tiff) {
  const std::string metadata = tiff.text(gdal_metadata);
  const auto differs = [&](std::string_view role, double plain) {
    const std::size_t at = metadata.find(role);
    if (at == std::string::npos) return false;
    const std::string_view rest = std::string_view(metadata).substr(at + role.size());
    return parse_number(rest.substr(0, rest.find('<'))) != plain;
  };
  return differs("role=\"scale\">", 1) || differs("role=\"offset\">", 0);
}

/// Counted from 0. The extra samples are the last bands.
std::optional<std::size_t> alpha_band(const Tiff& tiff, std::size_t bands) {
  const std::vector<std::uint16_t> extras = tiff.shorts(TIFFTAG_EXTRASAMPLES);
  const auto alpha = std::ranges::find_if(
      extras, [](std::uint16_t kind) { return kind == EXTRASAMPLE_ASSOCALPHA || kind == EXTRASAMPLE_UNASSALPHA; });
  if (alpha == extras.end() || extras.size() >= bands) return std::nullopt;
  return bands - static_cast<std::size_t>(extras.end() - alpha);
}

/// Takes the data from the cells in which a band of the present image is 0. A partly transparent cell keeps its value.
void apply_mask(const Tiff& tiff, std::size_t band, std::string_view what, Raster& raster) {
  Raster mask{raster.rows, raster.columns};
  Band(tiff, mask, band, no_data).read();
  std::size_t hidden = 0;
  for (std::size_t i = 0; i < raster.values.size(); ++i) {
    if (mask.values[i] > 0 || std::isnan(raster.values[i])) continue;
    raster.values[i] = no_data;
    ++hidden;
  }
  if (hidden > 0) raster.notices.push_back(fmt::format("{} marks {} as having no data", what, counted(hidden, "cell")));
}

/// A mask follows its image, and has one band for all of the image's bands or one for each.
void read_other_images(Tiff& tiff, std::size_t band, Raster& raster) {
  constexpr int most = 32;
  for (int image = 0; image < most && tiff.next_image(); ++image) {
    const std::size_t kind = tiff.long_tag(TIFFTAG_SUBFILETYPE);
    if ((kind & FILETYPE_REDUCEDIMAGE) != 0) continue;
    if ((kind & FILETYPE_MASK) == 0) {
      raster.notices.emplace_back("only its first image is read");
      return;
    }
    const std::size_t masks = tiff.short_tag(TIFFTAG_SAMPLESPERPIXEL);
    if (tiff.long_tag(TIFFTAG_IMAGELENGTH) != raster.rows || tiff.long_tag(TIFFTAG_IMAGEWIDTH) != raster.columns ||
        (masks != 1 && masks <= band)) {
      tiff.fail("its mask does not have the size of the map",
                "Mark the cells without data by a value, as with 'gdalwarp -dstnodata VALUE FILE map.tif'.");
    }
    apply_mask(tiff, masks == 1 ? 0 : band, "its mask", raster);
  }
}

}  // namespace

Raster read_geotiff(const std::string& name, std::string_view bytes, std::optional<std::size_t> band) {
  Tiff tiff(name, bytes);
  Raster raster{tiff.long_tag(TIFFTAG_IMAGELENGTH), tiff.long_tag(TIFFTAG_IMAGEWIDTH)};
  check_raster_size(name, static_cast<double>(raster.rows), static_cast<double>(raster.columns));
  const std::size_t bands = tiff.short_tag(TIFFTAG_SAMPLESPERPIXEL);
  const std::optional<std::size_t> alpha = alpha_band(tiff, bands);
  if (band ? *band > bands : bands > (alpha ? 2 : 1))
    tiff.fail("it has " + counted(bands, "band"), fmt::format("Choose one with 'band', from 1 to {}.", bands));
  const std::optional<MapFrame> frame = frame_of(tiff, raster.notices);
  raster.frame = frame.value_or(MapFrame{.top = static_cast<double>(raster.rows)});
  if (frame) raster.crs = crs_in_keys(tiff);
  if (!frame) raster.notices.emplace_back("it has no coordinates, so its cells are taken to be 1 apart");
  if (asks_for_scaling(tiff))
    raster.notices.emplace_back("its scale and offset are not applied: patch.value is the number as it is stored");
  const std::size_t chosen = band.value_or(1) - 1;
  Band(tiff, raster, chosen, no_data_mark(tiff)).read();
  if (alpha && *alpha != chosen) apply_mask(tiff, *alpha, fmt::format("its alpha band (band {})", *alpha + 1), raster);
  read_other_images(tiff, chosen, raster);
  return raster;
}

}  // namespace archipel

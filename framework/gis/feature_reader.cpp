#include "gis/feature_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <array>
#include <cctype>
#include <cmath>
#include <limits>

#include "gis/crs.hpp"
#include "gis/gdal.hpp"
#include "table/packed/gzip.hpp"
#include "text/cancel_check.hpp"
#include "text/encoding.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

/// Attributes as the text and the cells of a table, so that messages can show a feature's row.
class AttributeTable {
 public:
  explicit AttributeTable(const FeatureRequest& request)
      : name_(request.path.string()), code_page_(request.code_page) {}

  void add_plain(std::string_view text) { add(text, false); }

  void add_text(std::string text) {
    std::ranges::replace_if(
        text, [](unsigned char c) { return c < ' '; }, ' ');
    const Decoded decoded = decode(text, name_, code_page_);
    if (decoded.is_guessed && guessed_.empty()) guessed_ = decoded.text;
    std::string escaped;
    for (const char c : decoded.text) escaped.append(c == '"' ? 1 : 0, '\\').push_back(c);
    add(escaped, true);
  }

  void end_row() {
    text_.back() = '\n';
    if (columns_ == 0) columns_ = cells_.size();
  }

  Table finish(std::vector<std::string>& notices) && {
    if (!guessed_.empty()) {
      notices.push_back(
          fmt::format("its text is not in UTF-8, and is read as Windows-1252, which gives '{}'. If that "
                      "is wrong, name its code page, as in 'encoding: windows-1250'",
                      guessed_));
    }
    return {std::make_shared<const Source>(Source{name_ + " (attributes)", std::move(text_)}),
            Cutting{',', columns_, std::move(cells_)}, DecimalMark::point};
  }

 private:
  void add(std::string_view text, bool is_quoted) {
    if (text_.size() + text.size() > limits::table_bytes) {
      refuse_file(name_, "its attributes are larger than the limit of " + byte_size(limits::table_bytes),
                  "Leave out the attributes that are not needed.");
    }
    const std::size_t quotes = is_quoted ? 1 : 0;
    text_.append(quotes, '"');
    cells_.push_back({static_cast<std::uint32_t>(text_.size()), static_cast<std::uint32_t>(text.size()), is_quoted});
    text_.append(text).append(quotes, '"').push_back(',');
  }

  std::string name_;
  std::string code_page_;
  std::string guessed_;
  std::string text_;
  std::vector<Cell> cells_;
  std::size_t columns_ = 0;
};

/// Adds the polygons of a geometry, and passes over its lines and points.
void gather_polygons(gdal::Handle geometry, Outline& outline) {
  const unsigned type = gdal::geometry_type(geometry);
  if (type == gdal::multi_polygon || type == gdal::collection) {
    for (int i = 0; i < gdal::part_count(geometry); ++i) gather_polygons(gdal::part(geometry, i), outline);
  }
  if (type != gdal::polygon || gdal::is_empty(geometry) != 0) return;
  MapPolygon& polygon = outline.emplace_back();
  for (int i = 0; i < gdal::part_count(geometry); ++i) {
    gdal::Handle line = gdal::part(geometry, i);
    MapRing ring;
    for (int k = 0; k < gdal::point_count(line); ++k) ring.push_back({gdal::x_of(line, k), gdal::y_of(line, k)});
    if (!ring.empty()) polygon.push_back(std::move(ring));
  }
}

/// Whether GeoJSON has a `crs` that does not speak of WGS 84. GDAL takes one that it does not know for WGS 84.
bool names_other_crs(std::string_view json) {
  constexpr std::string_view key = "\"crs\"";
  for (std::size_t at = json.find(key); at != std::string_view::npos; at = json.find(key, at + 1)) {
    const std::size_t value = json.find_first_not_of(": \t\r\n", at + key.size());
    if (value == std::string_view::npos || json[value] != '{') continue;
    const std::string text = lower_case(json.substr(value, json.find('}', value) - value));
    return std::ranges::none_of(std::array{"4326", "4979", "crs84", "crs:84", "wgs"},
                                [&](const char* word) { return text.find(word) != std::string::npos; });
  }
  return false;
}

/// How many features of a GeoJSON collection can have the type that they must have.
std::size_t count_typed_features(std::string_view json) {
  constexpr std::string_view type = "\"Feature\"";
  std::size_t count = 0;
  for (std::size_t at = json.find(type); at != std::string_view::npos; at = json.find(type, at + 1)) ++count;
  return count;
}

class FeatureReader {
 public:
  explicit FeatureReader(const FeatureRequest& request) : request_(request), table_(request) {}

  FeatureLayer read(std::string bytes) && {
    const gdal::Owned file = open(std::move(bytes));
    gdal::Handle layer = chosen_layer(file.get());
    read_header(layer);
    found_.crs = crs_from_handle(gdal::layer_crs(layer));
    if (session_.has_refused_download() && request_.needs_crs) {
      fail("its coordinate system is a link, and Archipel downloads nothing",
           "Name it beside the file's name, as in 'crs: EPSG:3067'.");
    }
    if (names_other_crs_ && request_.needs_crs && found_.crs.is_known() && epsg_code_of(found_.crs) == "4326")
      fail("its coordinate system is not a known one", "Name it beside the file's name, as in 'crs: EPSG:3067'.");
    read_rows(layer);
    // GDAL reads such a feature, but does not look at it when it decides which attributes are whole numbers.
    if (typed_features_ && *typed_features_ < found_.points.size())
      fail(R"(some of its features lack "type": "Feature")", "Add that to each, with exactly this spelling.");
    if (repaired_ > 0) {
      found_.notices.push_back(fmt::format("the polygons of {} cross themselves or each other, and have been repaired",
                                           counted(repaired_, "feature")));
    }
    if (!has_points_ && !has_polygons_)
      fail("it has no points or polygons", "Check that this is the file that you meant.");
    if (has_points_) found_.outlines.clear();
    if (has_polygons_) found_.points.clear();
    found_.table = std::move(table_).finish(found_.notices);
    return std::move(found_);
  }

 private:
  [[noreturn]] void fail(std::string_view cause, std::string_view hint) const {
    refuse_file(request_.path, cause, hint);
  }

  [[noreturn]] void fail_as_damaged() const {
    fail("this file is damaged" + (session_.error().empty() ? "" : ": " + session_.error()),
         "Save it again from your GIS.");
  }

  std::string add_shapefile(std::string bytes) {
    for (const std::string ending : {"shx", "dbf", "prj", "cpg"}) {
      std::string capitals = ending;
      std::ranges::transform(ending, capitals.begin(),
                             [](unsigned char c) { return static_cast<char>(std::toupper(c)); });
      std::error_code error;
      fs::path part = fs::path(request_.path).replace_extension(ending);
      if (!fs::exists(part, error)) part.replace_extension(capitals);
      if (fs::exists(part, error)) {
        session_.add_file("patches." + ending, request_.read(part));
      } else if (ending == "shx" || ending == "dbf") {
        fail(fmt::format("its part {} is missing", part.filename().replace_extension(ending).string()),
             "A shapefile is several files. Keep its .shp, .shx, .dbf and .prj in one folder.");
      }
    }
    return session_.add_file("patches.shp", std::move(bytes));
  }

  std::string add_geopackage(std::string bytes) {
    std::error_code error;
    if (const auto waiting = fs::file_size(request_.path.string() + "-wal", error); !error && waiting > 0)
      fail("another program has changes that are not yet in this file", "Close it in your GIS first.");
    // These two bytes say whether SQLite keeps a write-ahead log, which it cannot do in memory.
    constexpr std::size_t log_mode = 18;
    if (bytes.size() > log_mode + 2) bytes.replace(log_mode, 2, 2, '\1');
    return session_.add_file("patches.gpkg", std::move(bytes));
  }

  /// The format is told from the bytes, and only its own driver sees them.
  gdal::Owned open(std::string bytes) {
    using namespace std::string_view_literals;
    std::array<gdal::Text, 2> drivers{};
    std::array<gdal::Text, 2> options{};
    std::string path;
    if (bytes.starts_with("\0\0\x27\x0A"sv)) {
      drivers[0] = "ESRI Shapefile";
      if (!request_.code_page.empty()) options[0] = "ENCODING=";
      path = add_shapefile(std::move(bytes));
    } else if (bytes.starts_with("SQLite format 3")) {
      drivers[0] = "GPKG";
      path = add_geopackage(std::move(bytes));
    } else if (bytes.starts_with("PK\3\4")) {
      fail("this is a zip archive", "Unpack it, and name the .shp, .gpkg or .geojson in it.");
    } else {
      drivers[0] = "GeoJSON";
      options[0] = "DATE_AS_STRING=YES";
      const std::size_t start = bytes.find_first_not_of(" \t\r\n\xEF\xBB\xBF");
      if (start == std::string::npos || bytes[start] != '{') {
        fail("this is neither GeoJSON, nor the .shp of a shapefile, nor a GeoPackage",
             "Convert it, as with 'ogr2ogr patches.gpkg FILE'.");
      }
      names_other_crs_ = names_other_crs(bytes);
      if (bytes.find("\"features\"") != std::string::npos) typed_features_ = count_typed_features(bytes);
      path = session_.add_file("patches.geojson", bytes.substr(start));
    }
    gdal::Owned file = gdal::owned(
        gdal::open(path.c_str(), gdal::open_vector | gdal::open_verbose, drivers.data(), options.data(), nullptr),
        gdal::close);
    if (!file) fail_as_damaged();
    return file;
  }

  gdal::Handle chosen_layer(gdal::Handle file) const {
    std::vector<gdal::Handle> layers;
    std::vector<std::string> names;
    for (int i = 0; i < gdal::layer_count(file); ++i) {
      if (gdal::layer_type(gdal::layer(file, i)) == gdal::no_geometry) continue;
      layers.push_back(gdal::layer(file, i));
      names.push_back(gdal::text_of(gdal::layer_name(layers.back())));
    }
    if (layers.empty()) fail("it has no points or polygons", "Check that this is the file that you meant.");
    if (!request_.layer) {
      if (layers.size() == 1) return layers.front();
      fail(fmt::format("it has the layers {}", listed(names)), fmt::format("Choose one, as in 'layer: {}'.", names[0]));
    }
    const auto found = std::ranges::find(names, *request_.layer);
    if (found != names.end()) return layers[static_cast<std::size_t>(found - names.begin())];
    fail(fmt::format("it has no layer '{}'", *request_.layer),
         layers.size() == 1 ? "It has only one, so remove 'layer'."
                            : fmt::format("{}Its layers are {}.", did_you_mean(*request_.layer, names), listed(names)));
  }

  /// The key of a GeoPackage's table is one of its columns too.
  void read_header(gdal::Handle layer) {
    gdal::Handle fields = gdal::layer_fields(layer);
    std::vector<std::string> names;
    for (int i = 0; i < gdal::field_count(fields); ++i) {
      types_.push_back(gdal::field_type(gdal::field(fields, i)));
      names.push_back(gdal::text_of(gdal::field_name(gdal::field(fields, i))));
      found_.is_text_column.push_back(types_.back() == gdal::string_field);
    }
    const std::string key = gdal::text_of(gdal::key_column(layer));
    shows_key_ = names.empty() || (!key.empty() && std::ranges::count(names, key) == 0);
    if (shows_key_) {
      names.push_back(key);
      found_.is_text_column.push_back(false);
    }
    for (const std::string& name : names) table_.add_text(name);
    table_.end_row();
  }

  void read_rows(gdal::Handle layer) {
    const std::function<void()> check_cancelled = CancelCheck::current();
    for (;;) {
      session_.forget_error();
      const gdal::Owned feature = gdal::owned(gdal::next_feature(layer), gdal::destroy_feature);
      if (!session_.error().empty()) fail_as_damaged();
      if (!feature) return;
      if (found_.points.size() == limits::patches)
        fail("it is past the limit of " + counted(limits::patches, "patch", "patches"), "Use fewer.");
      read_attributes(feature.get());
      read_geometry(gdal::geometry_in(feature.get()));
      check_cancelled();
    }
  }

  void read_attributes(gdal::Handle feature) {
    for (int i = 0; i < std::ssize(types_); ++i) {
      const int type = types_[static_cast<std::size_t>(i)];
      if (gdal::has_value(feature, i) == 0 || type == gdal::binary_field) {
        table_.add_plain("");
      } else if (type == gdal::real_field) {
        const double value = gdal::number_in(feature, i);
        table_.add_plain(std::isnan(value) ? "" : number_text(value));
      } else if (type == gdal::integer_field || type == gdal::integer64_field) {
        table_.add_plain(gdal::text_of(gdal::text_in(feature, i)));
      } else {
        table_.add_text(gdal::text_of(gdal::text_in(feature, i)));
      }
    }
    if (shows_key_) table_.add_plain(std::to_string(gdal::feature_key(feature)));
    table_.end_row();
  }

  void read_geometry(gdal::Handle given) {
    constexpr double nowhere = std::numeric_limits<double>::quiet_NaN();
    MapPoint& point = found_.points.emplace_back(MapPoint{nowhere, nowhere});
    Outline& outline = found_.outlines.emplace_back();
    if (given == nullptr || gdal::is_empty(given) != 0) return;
    gdal::Owned geometry = gdal::owned(gdal::straightened(given, 0, nullptr), gdal::destroy_geometry);
    if (!geometry) fail_as_damaged();
    gdal::flatten(geometry.get());
    const unsigned type = gdal::geometry_type(geometry.get());
    if (type == gdal::point || (type == gdal::multi_point && gdal::part_count(geometry.get()) == 1)) {
      gdal::Handle only = type == gdal::point ? geometry.get() : gdal::part(geometry.get(), 0);
      point = {gdal::x_of(only, 0), gdal::y_of(only, 0)};
      has_points_ = true;
    } else {
      const std::string kind = lower_case(gdal::text_of(gdal::geometry_name(geometry.get())));
      gdal::close_rings(geometry.get());
      if (gdal::is_valid(geometry.get()) == 0) {
        geometry.reset(gdal::make_valid(geometry.get()));
        ++repaired_;
      }
      if (geometry) gather_polygons(geometry.get(), outline);
      if (outline.empty()) {
        fail(fmt::format("feature {} is a {} without an area", found_.points.size(), kind),
             "A patch must be one point, or polygons. Remove the feature, or replace it with its centroid.");
      }
      has_polygons_ = true;
    }
    if (has_points_ && has_polygons_) {
      fail(fmt::format("it has both points and polygons, from feature {} on", found_.points.size()),
           "Keep one kind, or replace the polygons with their centroids.");
    }
  }

  const FeatureRequest& request_;
  gdal::Session session_{"reading " + request_.path.string()};
  AttributeTable table_;
  FeatureLayer found_;
  std::vector<int> types_;
  bool names_other_crs_ = false;
  std::optional<std::size_t> typed_features_;
  bool shows_key_ = false;
  bool has_points_ = false;
  bool has_polygons_ = false;
  std::size_t repaired_ = 0;
};

}  // namespace

FeatureLayer read_feature_layer(const FeatureRequest& request) {
  std::string bytes = without_gzip(request.read(request.path), request.path.string());
  return FeatureReader(request).read(std::move(bytes));
}

}  // namespace archipel

// GeoJSON is written directly. GDAL's writer would round the numbers, and turn a text such as "[1]" into a list.
#include <fmt/format.h>

#include <archipel/words.hpp>
#include <cmath>

#include "gis/writers.hpp"

namespace archipel {
namespace {

std::string json_text(std::string_view text) {
  std::string json = "\"";
  for (const char c : text) {
    if (static_cast<unsigned char>(c) < ' ') {
      json += fmt::format("\\u{:04x}", static_cast<int>(c));
    } else {
      json.append(c == '"' || c == '\\' ? 1 : 0, '\\').push_back(c);
    }
  }
  return json + '"';
}

/// Readers tell the type of a field from its values, so a real number always has a point or an exponent.
std::string json_number(double value, bool is_whole) {
  if (!std::isfinite(value)) return "null";
  const std::string text = number_text(value);
  return is_whole || text.find_first_of(".e") != std::string::npos ? text : text + ".0";
}

void add_coordinates(std::string& json, const MapPoint& point) {
  fmt::format_to(std::back_inserter(json), "[{},{}]", point.x, point.y);
}

template <class Part>
void add_coordinates(std::string& json, const std::vector<Part>& parts) {
  json += '[';
  for (const Part& part : parts) {
    if (&part != &parts.front()) json += ',';
    add_coordinates(json, part);
  }
  json += ']';
}

void add_geometry(std::string& json, const FeatureOutput::Feature& feature, FeatureOutput::Shape shape) {
  if (shape == FeatureOutput::Shape::point) {
    json += R"({"type":"Point","coordinates":)";
    add_coordinates(json, feature.point);
  } else if (shape == FeatureOutput::Shape::polygon) {
    json += R"({"type":"Polygon","coordinates":)";
    add_coordinates(json, feature.outline.front());
  } else {
    json += R"({"type":"MultiPolygon","coordinates":)";
    add_coordinates(json, feature.outline);
  }
  json += '}';
}

}  // namespace

std::size_t write_geojson(std::ostream& out, const FeatureOutput& features, const std::string& epsg_code) {
  out << R"({"type":"FeatureCollection","name":)" << json_text(features.name);
  if (!epsg_code.empty())
    out << R"(,"crs":{"type":"name","properties":{"name":)" << json_text("urn:ogc:def:crs:EPSG::" + epsg_code) << "}}";
  out << R"(,"features":[)";
  std::vector<std::string> keys;
  keys.reserve(features.fields.size());
  for (const FeatureOutput::Field& field : features.fields)
    keys.push_back((keys.empty() ? "" : ",") + json_text(field.name) + ":");
  std::size_t infinite = 0;
  for (std::size_t i = 0; i < features.count && out; ++i) {
    const FeatureOutput::Feature feature = features.feature(i);
    std::string json = i == 0 ? "\n" : ",\n";
    json += R"({"type":"Feature","properties":{)";
    for (std::size_t k = 0; k < keys.size(); ++k) {
      json += keys[k];
      if (const double* number = std::get_if<double>(&feature.values[k])) {
        json += json_number(*number, features.fields[k].kind == FeatureOutput::Field::Kind::whole);
        infinite += std::isinf(*number) ? 1U : 0U;
      } else {
        json += json_text(std::get<std::string>(feature.values[k]));
      }
    }
    json += R"(},"geometry":)";
    add_geometry(json, feature, features.shape);
    out << json << '}';
  }
  out << "\n]}\n";
  return infinite;
}

}  // namespace archipel

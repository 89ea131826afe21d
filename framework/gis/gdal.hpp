// GDAL, which is loaded at its first use: it and the hundred libraries that it needs take longer to load than a small
// run takes. Its C interface has long been stable, so the functions are declared here, and the build needs no GDAL.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace archipel::gdal {

bool is_installed();
/// Without GDAL, it throws a MachineError that says what to install. `purpose` is the subject of that sentence.
void require(std::string_view purpose);

/// All calls of GDAL are made while one lives. It keeps GDAL's messages, and keeps GDAL off the network.
class Session {
 public:
  /// It requires GDAL.
  explicit Session(std::string_view purpose);
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// The first error that GDAL has reported, or nothing.
  [[nodiscard]] const std::string& error() const { return error_; }
  void forget_error() { error_.clear(); }
  /// Whether GDAL has asked to download something.
  [[nodiscard]] bool has_refused_download() const { return has_refused_download_; }

  /// Makes a file that only GDAL sees, and gives its path. GDAL is given no other input, so it reads nothing that
  /// lies beside a file, and exactly the bytes whose checksum is stored.
  std::string add_file(const std::string& name, std::string bytes);

 private:
  static void keep_error(int severity, int number, const char* message);
  static void* refuse_download(const char* address, const char* const* options, void* progress, void* progress_data,
                               void* write, void* write_data, void* session);

  std::unique_lock<std::recursive_mutex> lock_;
  std::string error_;
  bool has_refused_download_ = false;
  int had_network_ = 0;
  std::vector<std::pair<const char*, std::optional<std::string>>> earlier_options_;
  std::vector<std::pair<std::string, std::unique_ptr<std::string>>> files_;
};

void* symbol(const char* name);

template <class Signature>
class Function;

template <class Result, class... Arguments>
class Function<Result(Arguments...)> {
 public:
  constexpr explicit Function(const char* name) noexcept : name_(name) {}

  Result operator()(Arguments... arguments) const {
    if (address_ == nullptr) address_ = symbol(name_);
    return reinterpret_cast<Result (*)(Arguments...)>(address_.load())(arguments...);
  }

 private:
  const char* name_;
  mutable std::atomic<void*> address_ = nullptr;
};

using Handle = void*;
using Text = const char*;
using List = const char* const*;  ///< It ends with a null pointer.

struct Release {
  const Function<void(Handle)>* function;
  void operator()(Handle handle) const { (*function)(handle); }
};
using Owned = std::unique_ptr<void, Release>;
inline Owned owned(Handle handle, const Function<void(Handle)>& release) { return Owned(handle, Release{&release}); }

inline std::string text_of(Text text) { return text != nullptr ? text : ""; }

// GDAL's constants.
constexpr unsigned open_raster = 0x02, open_vector = 0x04, open_verbose = 0x40;
constexpr int float64 = 7, writing = 1;
constexpr int integer_field = 0, real_field = 2, string_field = 4, binary_field = 8, integer64_field = 12;
constexpr unsigned point = 1, polygon = 3, multi_point = 4, multi_polygon = 6, collection = 7, no_geometry = 100,
                   linear_ring = 101;

inline const Function<void(Handle)> free_memory{"VSIFree"};

// Files.
inline const Function<Handle(Text, unsigned, List, List, List)> open{"GDALOpenEx"};
inline const Function<Handle(Text)> driver{"GDALGetDriverByName"};
inline const Function<Handle(Handle, Text, int, int, int, int, List)> create{"GDALCreate"};
inline const Function<void(Handle)> close{"GDALClose"};
inline const Function<int(Handle, int)> start_transaction{"GDALDatasetStartTransaction"};
inline const Function<int(Handle)> commit_transaction{"GDALDatasetCommitTransaction"};

// Rasters.
inline const Function<Handle(Handle)> raster_crs{"GDALGetSpatialRef"};
inline const Function<int(Handle, Handle)> set_raster_crs{"GDALSetSpatialRef"};
inline const Function<int(Handle, double*)> set_transform{"GDALSetGeoTransform"};
inline const Function<Handle(Handle, int)> band{"GDALGetRasterBand"};
inline const Function<int(Handle, double)> set_no_data{"GDALSetRasterNoDataValue"};
inline const Function<void(Handle, Text)> set_description{"GDALSetDescription"};
inline const Function<int(Handle, Text, Text, Text)> set_metadata{"GDALSetMetadataItem"};
inline const Function<int(Handle, int, int, int, int, int, void*, int, int, int, int, int)> transfer{"GDALRasterIO"};
inline const Function<int(Handle)> flush_band{"GDALFlushRasterCache"};

// Layers.
inline const Function<int(Handle)> layer_count{"GDALDatasetGetLayerCount"};
inline const Function<Handle(Handle, int)> layer{"GDALDatasetGetLayer"};
inline const Function<Handle(Handle, Text, Handle, unsigned, List)> create_layer{"GDALDatasetCreateLayer"};
inline const Function<Text(Handle)> layer_name{"OGR_L_GetName"};
inline const Function<unsigned(Handle)> layer_type{"OGR_L_GetGeomType"};
inline const Function<Handle(Handle)> layer_crs{"OGR_L_GetSpatialRef"};
inline const Function<Text(Handle)> key_column{"OGR_L_GetFIDColumn"};
inline const Function<Handle(Handle)> layer_fields{"OGR_L_GetLayerDefn"};
inline const Function<Handle(Handle)> next_feature{"OGR_L_GetNextFeature"};
inline const Function<int(Handle, Handle, int)> add_field{"OGR_L_CreateField"};
inline const Function<int(Handle, Handle)> add_feature{"OGR_L_CreateFeature"};

// Fields and features.
inline const Function<int(Handle)> field_count{"OGR_FD_GetFieldCount"};
inline const Function<Handle(Handle, int)> field{"OGR_FD_GetFieldDefn"};
inline const Function<Handle(Text, int)> new_field{"OGR_Fld_Create"};
inline const Function<void(Handle)> destroy_field{"OGR_Fld_Destroy"};
inline const Function<Text(Handle)> field_name{"OGR_Fld_GetNameRef"};
inline const Function<int(Handle)> field_type{"OGR_Fld_GetType"};
inline const Function<Handle(Handle)> new_feature{"OGR_F_Create"};
inline const Function<void(Handle)> destroy_feature{"OGR_F_Destroy"};
inline const Function<long long(Handle)> feature_key{"OGR_F_GetFID"};
inline const Function<int(Handle, int)> has_value{"OGR_F_IsFieldSetAndNotNull"};
inline const Function<double(Handle, int)> number_in{"OGR_F_GetFieldAsDouble"};
inline const Function<Text(Handle, int)> text_in{"OGR_F_GetFieldAsString"};
inline const Function<void(Handle, int, double)> set_number{"OGR_F_SetFieldDouble"};
inline const Function<void(Handle, int, Text)> set_text{"OGR_F_SetFieldString"};
inline const Function<Handle(Handle)> geometry_in{"OGR_F_GetGeometryRef"};
inline const Function<int(Handle, Handle)> give_geometry{"OGR_F_SetGeometryDirectly"};

// Geometries.
inline const Function<Handle(unsigned)> new_geometry{"OGR_G_CreateGeometry"};
inline const Function<void(Handle)> destroy_geometry{"OGR_G_DestroyGeometry"};
inline const Function<unsigned(Handle)> geometry_type{"OGR_G_GetGeometryType"};
inline const Function<Text(Handle)> geometry_name{"OGR_G_GetGeometryName"};
inline const Function<int(Handle)> is_empty{"OGR_G_IsEmpty"};
inline const Function<int(Handle)> is_valid{"OGR_G_IsValid"};
inline const Function<Handle(Handle)> make_valid{"OGR_G_MakeValid"};
inline const Function<void(Handle)> flatten{"OGR_G_FlattenTo2D"};
inline const Function<void(Handle)> close_rings{"OGR_G_CloseRings"};
inline const Function<Handle(Handle, double, List)> straightened{"OGR_G_GetLinearGeometry"};
inline const Function<int(Handle)> part_count{"OGR_G_GetGeometryCount"};
inline const Function<Handle(Handle, int)> part{"OGR_G_GetGeometryRef"};
inline const Function<int(Handle, Handle)> give_part{"OGR_G_AddGeometryDirectly"};
inline const Function<int(Handle)> point_count{"OGR_G_GetPointCount"};
inline const Function<double(Handle, int)> x_of{"OGR_G_GetX"};
inline const Function<double(Handle, int)> y_of{"OGR_G_GetY"};
inline const Function<void(Handle, double, double)> add_point{"OGR_G_AddPoint_2D"};

// Coordinate systems.
inline const Function<Handle(Text)> new_crs{"OSRNewSpatialReference"};
inline const Function<Handle(Handle)> copy_crs{"OSRClone"};
inline const Function<void(Handle)> release_crs{"OSRRelease"};
inline const Function<int(Handle, Text)> crs_from_code{"OSRSetFromUserInput"};
inline const Function<int(Handle, Text)> crs_from_proj{"OSRImportFromProj4"};
inline const Function<int(Handle, char**)> crs_from_wkt{"OSRImportFromWkt"};
inline const Function<int(Handle, char**, List)> crs_to_wkt{"OSRExportToWktEx"};
inline const Function<int(Handle, Text)> drop_height{"OSRDemoteTo2D"};
inline const Function<void(Handle, int)> set_axis_order{"OSRSetAxisMappingStrategy"};
inline const Function<Text(Handle)> crs_name{"OSRGetName"};
inline const Function<Text(Handle, Text)> authority_name{"OSRGetAuthorityName"};
inline const Function<Text(Handle, Text)> authority_code{"OSRGetAuthorityCode"};
inline const Function<int(Handle)> is_geographic{"OSRIsGeographic"};
inline const Function<double(Handle, char**)> linear_unit{"OSRGetLinearUnits"};
inline const Function<double(Handle, char**)> angular_unit{"OSRGetAngularUnits"};
inline const Function<int(Handle, double*, double*, double*, double*, Text*)> area_of_use{"OSRGetAreaOfUse"};
inline const Function<Handle(Handle, Handle)> new_transformation{"OCTNewCoordinateTransformation"};
inline const Function<void(Handle)> destroy_transformation{"OCTDestroyCoordinateTransformation"};
inline const Function<int(Handle, int, double*, double*, double*, int*)> transform{"OCTTransformEx"};

}  // namespace archipel::gdal

#include "store/hdf5/netcdf.hpp"

#include <fmt/format.h>
#include <hdf5_hl.h>

#include <archipel/error.hpp>
#include <array>
#include <cerrno>
#include <limits>
#include <map>
#include <optional>
#include <system_error>

#include "store/hdf5/access.hpp"
#include "store/hdf5/chunks.hpp"
#include "store/hdf5/handle.hpp"

namespace archipel {
namespace {

constexpr unsigned in_order = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;

Handle text_type(std::size_t size) {
  Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, size));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

/// Values as HDF5 takes them.
struct Raw {
  explicit Raw(const Values& values) : type(type_of(values)) {
    std::visit(
        [&](const auto& all) {
          size = all.size();
          data = all.data();
        },
        values);
    if (const auto* texts = std::get_if<std::vector<std::string>>(&values)) {
      for (const std::string& text : *texts) pointers.push_back(text.c_str());
      data = pointers.data();
    }
  }

  static Handle type_of(const Values& values) {
    const std::array numbers{H5T_NATIVE_DOUBLE, H5T_NATIVE_INT32, H5T_NATIVE_INT8};
    return values.index() < numbers.size() ? Handle(H5Tcopy(numbers.at(values.index()))) : text_type(H5T_VARIABLE);
  }

  Handle type;
  hsize_t size = 0;
  const void* data = nullptr;
  std::vector<const char*> pointers;
};

void write_attributes(hid_t object, const Attributes& attributes) {
  for (const auto& [name, value] : attributes) {
    if (checked(H5Aexists(object, name.c_str())) > 0) checked(H5Adelete(object, name.c_str()));
    const auto write = [&, &key = name](const Handle& type, const Handle& space, const void* data) {
      checked(H5Awrite(Handle(H5Acreate2(object, key.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT)), type, data));
    };
    if (const auto* values = std::get_if<Values>(&value)) {
      const Raw raw(*values);
      write(raw.type, Handle(H5Screate_simple(1, &raw.size, nullptr)), raw.data);
    } else if (const auto& text = std::get<std::string>(value); !text.empty()) {
      write(text_type(text.size()), Handle(H5Screate(H5S_SCALAR)), text.c_str());
    }
  }
}

/// With no times in it, the same results make the same bytes.
Handle creation_list(hid_t kind) {
  Handle list(H5Pcreate(kind));
  checked(H5Pset_attr_creation_order(list, in_order));
  checked(H5Pset_obj_track_times(list, false));
  if (kind != H5P_DATASET_CREATE) checked(H5Pset_link_creation_order(list, in_order));
  return list;
}

void write_in_pieces(const Handle& dataset, hsize_t size, const std::function<double(std::size_t)>& value) {
  std::vector<double> piece;
  for (hsize_t first = 0; first < size; first += piece.size()) {
    const hsize_t count = std::min<hsize_t>(size - first, 1U << 15U);
    piece.resize(count);
    for (std::size_t i = 0; i < count; ++i) piece[i] = value(first + i);
    const Handle space(H5Dget_space(dataset));
    checked(H5Sselect_hyperslab(space, H5S_SELECT_SET, &first, nullptr, &count, nullptr));
    checked(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, Handle(H5Screate_simple(1, &count, nullptr)), space, H5P_DEFAULT,
                     piece.data()));
  }
}

Handle link_list() {
  Handle list(H5Pcreate(H5P_LINK_CREATE));
  checked(H5Pset_char_encoding(list, H5T_CSET_UTF8));
  return list;
}

}  // namespace

std::unique_lock<std::recursive_mutex> lock_hdf5() {
  static std::recursive_mutex mutex;
  static std::once_flag once;
  std::call_once(once, H5dont_atexit);  // Its clean-up crashes on a file that could not be closed.
  std::unique_lock lock(mutex);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  return lock;
}

struct NetcdfWriter::File {
  struct Dimension {
    Handle scale;
    hsize_t size;
  };

  template <class Work>
  auto attempt(const Work& work) {
    errno = 0;
    try {
      return work();
    } catch (const Hdf5Error& error) {
      throw MachineError(fmt::format("cannot write {}: {}", path.string(),
                                     errno != 0 ? std::generic_category().message(errno) : error.what()));
    }
  }

  [[nodiscard]] std::vector<hsize_t> shape_of(const std::vector<std::string>& axes) const {
    std::vector<hsize_t> shape;
    shape.reserve(axes.size());
    for (const std::string& axis : axes) shape.push_back(dimensions.at(axis).size);
    return shape;
  }

  Handle create(const std::string& name, const std::vector<hsize_t>& shape, const Raw& raw, bool has_gaps,
                const std::vector<hsize_t>& chunk = {}) {
    const Handle list = creation_list(H5P_DATASET_CREATE);
    if (!chunk.empty()) compress_in_chunks(list, chunk);
    const double gap = std::numeric_limits<double>::quiet_NaN();
    if (has_gaps) checked(H5Pset_fill_value(list, raw.type, &gap));
    if (chunk.empty()) checked(H5Pset_alloc_time(list, H5D_ALLOC_TIME_EARLY));
    if (raw.pointers.empty()) checked(H5Pset_fill_time(list, H5D_FILL_TIME_NEVER));
    const Handle space(shape.empty() ? H5Screate(H5S_SCALAR)
                                     : H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
    Handle dataset(H5Dcreate2(*group, name.c_str(), raw.type, space, link_list(), list, H5P_DEFAULT));
    if (has_gaps) write_attributes(dataset, {{"_FillValue", Values(std::vector{gap})}});
    if (raw.size > 0) checked(H5Dwrite(dataset, raw.type, H5S_ALL, H5S_ALL, H5P_DEFAULT, raw.data));
    return dataset;
  }

  void add_dimension(const std::string& name, std::size_t size, const Values& none,
                     const std::function<double(std::size_t)>& value) {
    attempt([&] {
      Handle scale = create(name, {hsize_t{size}}, Raw(none), false);
      write_in_pieces(scale, size, value);
      checked(H5DSset_scale(scale, name.c_str()));
      dimensions.emplace(name, Dimension{std::move(scale), size});
    });
  }

  Handle create(const std::string& name, const std::vector<std::string>& axes, const Values& values,
                const Attributes& attributes, const std::vector<hsize_t>& chunk = {}) {
    Handle dataset =
        create(name, shape_of(axes), Raw(values), std::holds_alternative<std::vector<double>>(values), chunk);
    for (unsigned i = 0; i < axes.size(); ++i) checked(H5DSattach_scale(dataset, dimensions.at(axes[i]).scale, i));
    write_attributes(dataset, attributes);
    return dataset;
  }

  std::unique_lock<std::recursive_mutex> lock = lock_hdf5();
  std::filesystem::path path;
  std::optional<Handle> handle;
  std::optional<Handle> group;
  std::map<std::string, Dimension> dimensions;
};

NetcdfWriter::NetcdfWriter(const std::filesystem::path& path, Mode mode) : file_(std::make_unique<File>()) {
  file_->path = path;
  file_->attempt([&] {
    const Handle access = access_without_locks();
    checked(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
    checked(H5Pset_alignment(access, 1U << 16U, 1U << 12U));
    file_->handle.emplace(mode == Mode::create
                              ? H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation_list(H5P_FILE_CREATE), access)
                              : H5Fopen(path.c_str(), H5F_ACC_RDWR, access));
    file_->group.emplace(H5Gopen2(*file_->handle, "/", H5P_DEFAULT));
  });
}

NetcdfWriter::~NetcdfWriter() = default;

void NetcdfWriter::begin_group(const std::string& name) {
  file_->dimensions.clear();
  file_->attempt([&] {
    file_->group.emplace(
        H5Gcreate2(*file_->handle, name.c_str(), link_list(), creation_list(H5P_GROUP_CREATE), H5P_DEFAULT));
  });
}

void NetcdfWriter::end_group() {
  file_->dimensions.clear();
  file_->attempt([&] { file_->group.emplace(H5Gopen2(*file_->handle, "/", H5P_DEFAULT)); });
}

void NetcdfWriter::set_attributes(const Attributes& attributes) {
  file_->attempt([&] { write_attributes(*file_->group, attributes); });
}

void NetcdfWriter::add_dimension(const std::string& name, const Values& labels) {
  file_->attempt([&] {
    const Raw raw(labels);
    Handle scale = file_->create(name, {raw.size}, raw, false);
    checked(H5DSset_scale(scale, name.c_str()));
    file_->dimensions.emplace(name, File::Dimension{std::move(scale), raw.size});
  });
}

void NetcdfWriter::set_dimension_attributes(const std::string& name, const Attributes& attributes) {
  file_->attempt([&] { write_attributes(file_->dimensions.at(name).scale, attributes); });
}

void NetcdfWriter::add_numbered_dimension(const std::string& name, std::size_t size) {
  file_->add_dimension(name, size, std::vector<std::int32_t>(),
                       [](std::size_t i) { return static_cast<double>(i + 1); });
}

void NetcdfWriter::add_dimension(const std::string& name, std::size_t size,
                                 const std::function<double(std::size_t)>& value) {
  file_->add_dimension(name, size, std::vector<double>(), value);
}

void NetcdfWriter::add_series(const std::string& name, const std::string& dimension,
                              const std::function<double(std::size_t)>& value) {
  file_->attempt([&] {
    write_in_pieces(file_->create(name, std::vector{dimension}, Values(std::vector<double>()), Attributes()),
                    file_->dimensions.at(dimension).size, value);
  });
}

void NetcdfWriter::add_variable(const std::string& name, const std::vector<std::string>& dimensions,
                                const Values& values, const Attributes& attributes) {
  file_->attempt([&] { file_->create(name, dimensions, values, attributes); });
}

std::uint64_t NetcdfWriter::reserve_variable(const std::string& name, const std::vector<std::string>& dimensions,
                                             const Values& none, const Attributes& attributes) {
  return file_->attempt([&] {
    const haddr_t offset = H5Dget_offset(file_->create(name, dimensions, none, attributes));
    if (offset == HADDR_UNDEF) throw Hdf5Error();
    return offset;
  });
}

void NetcdfWriter::add_compressed_variable(const std::string& name, const std::vector<std::string>& dimensions,
                                           const Values& none, const Attributes& attributes, const Supply& supply) {
  const std::vector<hsize_t> shape = file_->shape_of(dimensions);
  file_->attempt(
      [&] { write_chunks(file_->create(name, dimensions, none, attributes, chunk_for(shape)), shape, supply); });
}

void NetcdfWriter::close() {
  file_->attempt([&] { checked(H5Fflush(*file_->handle, H5F_SCOPE_GLOBAL)); });
  file_.reset();
}

}  // namespace archipel

#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/result_reader.hpp>
#include <archipel/words.hpp>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "store/inspect.hpp"
#include "store/labels.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse_result(const fs::path& path, std::string_view cause) {
  throw InputError(fmt::format("{}: {}", path.string(), cause));
}

[[noreturn]] void refuse_damaged(const fs::path& path) {
  refuse_result(path, "this file is damaged or cut short. Copy it again, or run its scenario again.");
}

Handle open_result(const fs::path& path) {
  std::error_code error;
  if (fs::exists(path, error) && !fs::is_regular_file(path, error))
    refuse_result(path, "this is not a plain file. Name a result, such as out.h5.");
  if (!std::ifstream(path))
    refuse_result(path,
                  fmt::format("this cannot be read: {}. Check its name.", std::generic_category().message(errno)));
  if (H5Fis_hdf5(path.c_str()) <= 0) {
    refuse_result(path, path.extension() == ".yaml" || path.extension() == ".yml"
                            ? "this is a scenario, not a result. 'archipel run' makes a result from it."
                            : "this is not a result, nor any HDF5 file. 'archipel run' makes results.");
  }
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_file_locking(access, false, true));  // Nothing writes to a result that has its name.
  checked(H5Pset_sieve_buf_size(access, 4096));       // A larger one reads most of the file for a thin slice of it.
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
}

void check_version(const fs::path& path, const std::string& version) {
  const double number = parse_number(version).value_or(0);
  if (number < 1) refuse_result(path, "this HDF5 file is not a result of Archipel. 'archipel run' makes results.");
  if (number > format_version) {
    refuse_result(
        path, fmt::format("this result has format {}, and this Archipel reads up to {}. Use a newer Archipel.", version,
                          format_version));
  }
}

std::string value_under(const ResultReader::Attributes& attributes, const std::string& key) {
  const auto found = attributes.find(key);
  return found == attributes.end() ? "" : found->second;
}

/// A box as HDF5 takes it.
struct Slab {
  Slab(hid_t dataset, const ResultReader::Variable& variable, const ResultReader::Box& box)
      : in_file(H5Dget_space(dataset)), in_memory(in_file) {
    std::vector<hsize_t> first(variable.shape.size());
    std::vector<hsize_t> counts(variable.shape.begin(), variable.shape.end());
    for (std::size_t axis = 0; axis < box.size(); ++axis) {
      if (box.size() != counts.size() || box[axis].first > counts[axis] ||
          box[axis].count > counts[axis] - box[axis].first)
        throw InputError(fmt::format("this box does not fit in {}({})", variable.name, listed(variable.dimensions)));
      first[axis] = box[axis].first;
      counts[axis] = box[axis].count;
    }
    for (const hsize_t count : counts) size *= count;
    if (box.empty()) return;
    checked(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, first.data(), nullptr, counts.data(), nullptr));
    in_memory = Handle(H5Screate_simple(static_cast<int>(counts.size()), counts.data(), nullptr));
  }

  Handle in_file;
  Handle in_memory;
  std::size_t size = 1;
};

}  // namespace

struct ResultReader::File {
  explicit File(fs::path where) : path(std::move(where)) {
    attempt([&] {
      const Handle root(H5Gopen2(open_result(path), "/", H5P_DEFAULT));
      attributes = attributes_in(root);
      check_version(path, value_under(attributes, "format_version"));
      add_members(root, "");
      check_shapes();
    });
  }
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() {
    const auto lock = lock_hdf5();
    datasets.clear();
  }

  template <class Work>
  std::invoke_result_t<Work> attempt(const Work& work) const {
    const auto lock = lock_hdf5();
    try {
      return work();
    } catch (const Hdf5Error&) {
      refuse_damaged(path);
    }
  }

  void add_members(hid_t group, const std::string& prefix) {
    for (const std::string& name : members_of(group)) {
      Handle member(H5Oopen(group, name.c_str(), H5P_DEFAULT));
      if (H5Iget_type(member) == H5I_GROUP && prefix.empty()) add_members(member, name + "/");
      if (H5Iget_type(member) != H5I_DATASET) continue;
      const Variable& variable = variables.emplace_back(variable_in(member, prefix + name));
      if (variable.dimensions == std::vector{name} && coordinates.emplace(name, datasets.size()).second)
        dimensions.push_back(name);
      datasets.push_back(std::move(member));
    }
  }

  void check_shapes() const {
    for (const Variable& variable : variables) {
      for (std::size_t axis = 0; axis < variable.shape.size(); ++axis) {
        const auto found = coordinates.find(variable.dimensions[axis]);
        if (found == coordinates.end() || variables[found->second].shape[0] != variable.shape[axis]) throw Hdf5Error();
      }
    }
  }

  [[nodiscard]] hid_t dataset(const Variable& variable, bool as_text) const {
    if ((variable.type == Type::text) != as_text)
      refuse_result(path,
                    fmt::format("'{}' holds {}", variable.name, as_text ? "numbers, not text" : "text, not numbers"));
    return datasets[static_cast<std::size_t>(&variable - variables.data())];
  }

  fs::path path;
  Attributes attributes;
  std::vector<std::string> dimensions;
  std::map<std::string, std::size_t> coordinates;
  std::vector<Variable> variables;
  std::vector<Handle> datasets;  ///< They keep the file open.
};

bool ResultReader::Variable::has(std::string_view dimension) const {
  return std::ranges::find(dimensions, dimension) != dimensions.end();
}

std::string ResultReader::Variable::attribute(const std::string& key) const { return value_under(attributes, key); }

ResultReader::ResultReader(const fs::path& path) : file_(std::make_shared<File>(path)) {}

const fs::path& ResultReader::path() const { return file_->path; }
std::string ResultReader::attribute(const std::string& key) const { return value_under(file_->attributes, key); }
const std::vector<std::string>& ResultReader::dimensions() const { return file_->dimensions; }
const std::vector<ResultReader::Variable>& ResultReader::variables() const { return file_->variables; }

const ResultReader::Variable& ResultReader::coordinate(const std::string& dimension) const {
  const auto found = file_->coordinates.find(dimension);
  if (found != file_->coordinates.end()) return variables()[found->second];
  refuse_result(path(), fmt::format("there is no dimension '{}'\n  {}The dimensions are {}.", dimension,
                                    did_you_mean(dimension, dimensions()), listed(dimensions())));
}

const ResultReader::Variable* ResultReader::find(std::string_view name) const {
  const auto found = std::ranges::find(variables(), name, &Variable::name);
  return found == variables().end() ? nullptr : &*found;
}

const ResultReader::Variable& ResultReader::variable(std::string_view name) const {
  if (const Variable* found = find(name)) return *found;
  std::vector<std::string> names;
  for (const Variable& other : variables()) {
    if (other.name.find('/') == std::string::npos) names.push_back(other.name);
  }
  refuse_result(path(), fmt::format("there is no '{}' in this result\n  {}It holds {}.", name,
                                    did_you_mean(name, names), listed(names)));
}

std::vector<double> ResultReader::numbers(std::string_view name, const Box& box) const {
  return file_->attempt([&] {
    const Variable& wanted = variable(name);
    const hid_t dataset = file_->dataset(wanted, false);
    const Slab slab(dataset, wanted, box);
    std::vector<double> values(slab.size);
    if (slab.size > 0)
      checked(H5Dread(dataset, H5T_NATIVE_DOUBLE, slab.in_memory, slab.in_file, H5P_DEFAULT, values.data()));
    return values;
  });
}

std::vector<std::string> ResultReader::texts(std::string_view name, const Box& box) const {
  return file_->attempt([&] {
    const Variable& wanted = variable(name);
    const hid_t dataset = file_->dataset(wanted, true);
    const Slab slab(dataset, wanted, box);
    const Handle type(H5Dget_type(dataset));
    return read_texts(slab.size, [&](char** to) {
      return slab.size == 0 ? 0 : H5Dread(dataset, type, slab.in_memory, slab.in_file, H5P_DEFAULT, to);
    });
  });
}

}  // namespace archipel

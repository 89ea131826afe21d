// Reads a result from HDF5.
#include <fmt/format.h>

#include <archipel/caller.hpp>
#include <archipel/words.hpp>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "store/hdf5/access.hpp"
#include "store/hdf5/inspect.hpp"
#include "store/labels.hpp"
#include "store/result_source.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;

/// In one line, since a script may go through many files.
[[noreturn]] void refuse_result(const fs::path& path, const std::string& cause, const std::string& remedy) {
  refuse_file(path, cause + ". " + remedy, "");
}

Handle open_result(const fs::path& path) {
  std::error_code error;
  if (fs::exists(path, error) && !fs::is_regular_file(path, error))
    refuse_result(path, "this is not a plain file", "Name a result, such as out.h5.");
  if (!std::ifstream(path))
    refuse_result(path, "this cannot be read: " + std::generic_category().message(errno), "Check its name.");
  if (H5Fis_hdf5(path.c_str()) <= 0) {
    if (path.extension() == ".yaml" || path.extension() == ".yml")
      refuse_result(path, "this is a scenario, not a result", call_name("run") + " makes a result from it.");
    refuse_result(path, "this is not a result, nor any HDF5 file", call_name("run") + " makes results.");
  }
  const Handle access = access_without_locks();
  checked(H5Pset_sieve_buf_size(access, 4096));  // A larger one reads most of the file for a thin slice of it.
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
}

void check_version(const fs::path& path, const std::string& version) {
  const double number = parse_number(version).value_or(0);
  if (number < 1)
    refuse_result(path, "this HDF5 file is not a result of Archipel", call_name("run") + " makes results.");
  if (number > format_version) {
    refuse_result(path,
                  fmt::format("this result has format {}, and this Archipel reads up to {}", version, format_version),
                  "Use a newer Archipel.");
  }
}

/// A box as HDF5 takes it.
struct Slab {
  Slab(hid_t dataset, const ResultReader::Box& box) : in_file(H5Dget_space(dataset)), in_memory(in_file) {
    if (box.empty()) return;
    std::vector<hsize_t> first;
    std::vector<hsize_t> counts;
    for (const ResultReader::Stretch& stretch : box) {
      first.push_back(stretch.first);
      counts.push_back(stretch.count);
    }
    checked(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, first.data(), nullptr, counts.data(), nullptr));
    in_memory = Handle(H5Screate_simple(static_cast<int>(counts.size()), counts.data(), nullptr));
  }

  Handle in_file;
  Handle in_memory;
};

class FileSource : public ResultReader::Source {
 public:
  explicit FileSource(const fs::path& where) {
    path = where;
    attempt([&] {
      const Handle root(H5Gopen2(open_result(path), "/", H5P_DEFAULT));
      attributes = attributes_in(root);
      check_version(path, value_under(attributes, "format_version"));
      add_members(root, "");
      check_shapes();
    });
  }
  FileSource(const FileSource&) = delete;
  FileSource& operator=(const FileSource&) = delete;
  ~FileSource() override {
    const auto lock = lock_hdf5();
    datasets_.clear();
  }

  [[nodiscard]] std::vector<double> numbers(std::size_t variable, const ResultReader::Box& box) const override {
    std::vector<double> values(size_of(box));
    attempt([&] {
      const Slab slab(datasets_[variable], box);
      checked(
          H5Dread(datasets_[variable], H5T_NATIVE_DOUBLE, slab.in_memory, slab.in_file, H5P_DEFAULT, values.data()));
    });
    return values;
  }

  [[nodiscard]] std::vector<std::string> texts(std::size_t variable, const ResultReader::Box& box) const override {
    std::vector<std::string> values;
    attempt([&] {
      const Slab slab(datasets_[variable], box);
      const Handle type(H5Dget_type(datasets_[variable]));
      values = read_texts(size_of(box), [&](char** to) {
        return H5Dread(datasets_[variable], type, slab.in_memory, slab.in_file, H5P_DEFAULT, to);
      });
    });
    return values;
  }

 private:
  template <class Work>
  void attempt(const Work& work) const {
    const auto lock = lock_hdf5();
    try {
      work();
    } catch (const Hdf5Error&) {
      refuse_result(path, "this file is damaged or cut short", "Copy it again, or run its scenario again.");
    }
  }

  void add_members(hid_t group, const std::string& prefix) {
    for (const std::string& name : members_of(group)) {
      Handle member(H5Oopen(group, name.c_str(), H5P_DEFAULT));
      if (H5Iget_type(member) == H5I_GROUP && prefix.empty()) add_members(member, name + "/");
      if (H5Iget_type(member) != H5I_DATASET) continue;
      add(variable_in(member, prefix + name));
      datasets_.push_back(std::move(member));
    }
  }

  void check_shapes() const {
    for (const ResultReader::Variable& variable : variables) {
      if (is_of_outlines(variable)) continue;
      for (std::size_t axis = 0; axis < variable.shape.size(); ++axis) {
        const auto found = coordinates.find(variable.dimensions[axis]);
        if (found == coordinates.end() || variables[found->second].shape[0] != variable.shape[axis]) throw Hdf5Error();
      }
    }
  }

  std::vector<Handle> datasets_;  ///< They keep the file open.
};

}  // namespace

std::shared_ptr<const ResultReader::Source> open_result_file(const fs::path& path) {
  const auto lock = lock_hdf5();  // A source that is refused half-way closes its datasets outside `attempt`.
  return std::make_shared<const FileSource>(path);
}

}  // namespace archipel

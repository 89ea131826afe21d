#include "store/resume/manifest.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <archipel/caller.hpp>

#include "store/hdf5/access.hpp"
#include "store/pending_file.hpp"
#include "text/packing.hpp"

namespace archipel {
namespace {

constexpr const char* manifest_attribute = "ledger";

std::string seal_of(std::string_view bytes) {
  constexpr int format = 1;
  return fmt::format("{:04}{:08x}", format, crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

/// The bytes of each attribute that holds a text of fixed length, or the manifest.
herr_t gather(hid_t group, const char* name, const H5A_info_t* info, void* texts) noexcept {
  try {
    const Handle attribute(H5Aopen(group, name, H5P_DEFAULT));
    const Handle type(H5Aget_type(attribute));
    const bool is_text = H5Tget_class(type) == H5T_STRING && H5Tis_variable_str(type) == 0;
    if (!is_text && (H5Tget_class(type) != H5T_INTEGER || std::string_view(name) != manifest_attribute)) return 0;
    std::string& bytes = (*static_cast<Origin*>(texts))[name];
    bytes.resize(info->data_size);
    return H5Aread(attribute, type, bytes.data());
  } catch (const std::exception&) {
    return -1;
  }
}

bool lies_as_written(hid_t file, const ResumeManifest& manifest) {
  return std::ranges::all_of(manifest.offsets, [&](const auto& array) {
    return H5Dget_offset(Handle(H5Dopen2(file, array.first.c_str(), H5P_DEFAULT))) == array.second;
  });
}

/// A compressed `status` has no one place, and belongs to a whole result.
bool has_pending_runs(hid_t file, const std::filesystem::path& path) {
  if (H5Lexists(file, "status", H5P_DEFAULT) <= 0) return false;
  const Handle status(H5Dopen2(file, "status", H5P_DEFAULT));
  const haddr_t offset = H5Dget_offset(status);
  const hsize_t size = offset == HADDR_UNDEF ? 0 : H5Dget_storage_size(status);
  const File bytes(path, File::Mode::read);
  std::vector<std::byte> flags;
  for (hsize_t done = 0; done < size; done += flags.size()) {
    flags.resize(std::min<hsize_t>(size - done, 1U << 20U));
    bytes.read(offset + done, flags);
    if (std::ranges::count(flags, static_cast<std::byte>(Status::pending)) > 0) return true;
  }
  return false;
}

}  // namespace

std::string sealed(const std::string& bytes) { return bytes + seal_of(bytes); }

std::optional<std::string> unsealed(std::string bytes) {
  const std::size_t size = bytes.size() - std::min(bytes.size(), seal_of({}).size());
  if (bytes.substr(size) != seal_of(std::string_view(bytes).substr(0, size))) return {};
  bytes.resize(size);
  return bytes;
}

Attribute ResumeManifest::attribute() const {
  const std::string bytes = sealed(packed(*this));
  return {manifest_attribute, Values(std::vector<std::int8_t>(bytes.begin(), bytes.end()))};
}

std::optional<FileHeader> header_of(const std::filesystem::path& path) {
  const auto lock = lock_hdf5();
  try {
    const Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access_without_locks()));
    FileHeader header;
    checked(H5Aiterate2(file, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, gather, &header.texts));
    if (!header.texts.contains("archipel_version")) return {};
    if (!header.texts.contains(manifest_attribute)) {
      header.is_cut_short = has_pending_runs(file, path);
      return header;
    }
    const std::optional<std::string> bytes = unsealed(header.texts[manifest_attribute]);
    if (bytes) unpack(*bytes, header.manifest.emplace());
    if (!bytes || !lies_as_written(file, *header.manifest))
      refuse_file(path, "another program has rewritten this file",
                  "Use it as Archipel left it, or run it again with " + setting_name("replace") + ".");
    return header;
  } catch (const Hdf5Error&) {
    return {};
  }
}

}  // namespace archipel

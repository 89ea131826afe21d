#include "gis/gdal.hpp"

#include <fmt/format.h>

#include <archipel/error.hpp>
#include <array>
#include <cstdlib>

#include "platform/shared_library.hpp"

namespace archipel::gdal {
namespace {

/// GDAL 3.4, which is libgdal.so.30, is the first that can be kept off the network. Each minor version adds one.
constexpr int oldest_library = 30;
constexpr int newest_library = 50;
constexpr const char* newest_function = "OSRSetPROJEnableNetwork";

std::optional<SharedLibrary> find_library() {
  std::vector<std::string> names;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing here changes the environment.
  if (const char* chosen = std::getenv("ARCHIPEL_GDAL"); chosen != nullptr && *chosen != '\0') {
    names.emplace_back(chosen);
  } else {
    names.emplace_back("libgdal.so");
    for (int n = newest_library; n >= oldest_library; --n) names.push_back(fmt::format("libgdal.so.{}", n));
  }
  for (const std::string& name : names) {
    const SharedLibrary found = SharedLibrary::load(name.c_str());
    if (found.symbol(newest_function) != nullptr) return found;
  }
  return std::nullopt;
}

const std::optional<SharedLibrary>& library() {
  static const std::optional<SharedLibrary> loaded = find_library();
  return loaded;
}

std::recursive_mutex& session_mutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

/// None of these formats can name another file to open, as VRT and the descriptions of web services do.
void register_drivers() {
  for (const char* name : {"GDALRegister_GTiff", "RegisterOGRGeoJSON", "RegisterOGRShape", "RegisterOGRGeoPackage"})
    Function<void()>{name}();
}

constexpr std::array<std::pair<Text, Text>, 4> session_options{{
    {"SPATIALITE_LOAD", "NO"},  // A view in a GeoPackage could call its functions, some of which download.
    {"CPL_VSIL_CURL_ALLOWED_FILENAME", "none"},
    {"GDAL_PAM_ENABLED", "NO"},     // No .aux.xml beside an output.
    {"OGR_SQLITE_JOURNAL", "OFF"},  // An output that fails is removed anyway.
}};

using ErrorHandler = void (*)(int, int, Text);
using Downloader = void* (*)(Text, List, void*, void*, void*, void*, void*);

const Function<void(ErrorHandler, void*)> push_error_handler{"CPLPushErrorHandlerEx"};
const Function<void()> pop_error_handler{"CPLPopErrorHandler"};
const Function<void*()> error_handler_data{"CPLGetErrorHandlerUserData"};
const Function<int(Downloader, void*)> push_downloader{"CPLHTTPPushFetchCallback"};
const Function<int()> pop_downloader{"CPLHTTPPopFetchCallback"};
const Function<int()> may_download_grids{"OSRGetPROJEnableNetwork"};
const Function<void(int)> let_download_grids{newest_function};
const Function<Text(Text, Text)> thread_option{"CPLGetThreadLocalConfigOption"};
const Function<void(Text, Text)> set_thread_option{"CPLSetThreadLocalConfigOption"};
const Function<void*(std::size_t, std::size_t)> allocate{"CPLCalloc"};
const Function<char*(Text)> copy_text{"CPLStrdup"};
const Function<Handle(Text, char*, unsigned long long, int)> file_from_memory{"VSIFileFromMemBuffer"};
const Function<int(Handle)> close_file{"VSIFCloseL"};
const Function<int(Text)> remove_file{"VSIUnlink"};

/// GDAL's CPLHTTPResult.
struct Download {
  int status;
  char* content_type;
  char* error;
  int length;
  int room;
  unsigned char* data;
  char** headers;
  int part_count;
  void* parts;
};

}  // namespace

bool is_installed() { return library().has_value(); }

void* symbol(const char* name) {
  const std::optional<SharedLibrary>& loaded = library();
  if (void* found = loaded ? loaded->symbol(name) : nullptr) return found;
  throw MachineError(
      fmt::format("the installed GDAL has no function {}\n  Install a complete GDAL 3.4 or later.", name));
}

void require(std::string_view purpose) {
  if (!is_installed()) {
    throw MachineError(fmt::format(
        "{} needs GDAL 3.4 or later, which was not found\n  Install it: 'sudo apt-get install gdal-bin' on Debian or "
        "Ubuntu, or 'conda install -c conda-forge libgdal-core'. If it is in an unusual place, set ARCHIPEL_GDAL to "
        "the path of libgdal.so.",
        purpose));
  }
}

Session::Session(std::string_view purpose) : lock_(session_mutex()) {
  require(purpose);
  register_drivers();
  push_error_handler(keep_error, this);
  push_downloader(refuse_download, this);
  had_network_ = may_download_grids();
  let_download_grids(0);
  for (const auto& [key, value] : session_options) {
    const Text earlier = thread_option(key, nullptr);
    earlier_options_.emplace_back(key, earlier != nullptr ? std::optional<std::string>(earlier) : std::nullopt);
    set_thread_option(key, value);
  }
}

// The program that calls Archipel may use GDAL itself, so all is left as it was.
// NOLINTNEXTLINE(bugprone-exception-escape): every GDAL that is accepted has these functions.
Session::~Session() {
  for (const auto& [path, bytes] : files_) remove_file(path.c_str());
  for (const auto& [key, value] : earlier_options_) set_thread_option(key, value ? value->c_str() : nullptr);
  let_download_grids(had_network_);
  pop_downloader();
  pop_error_handler();
}

std::string Session::add_file(const std::string& name, std::string bytes) {
  const auto& [path, kept] = files_.emplace_back(fmt::format("/vsimem/archipel-{}/{}", fmt::ptr(this), name),
                                                 std::make_unique<std::string>(std::move(bytes)));
  close_file(file_from_memory(path.c_str(), kept->data(), kept->size(), 0));
  return path;
}

void Session::keep_error(int severity, int /*number*/, const char* message) {
  constexpr int failure = 3;
  auto& session = *static_cast<Session*>(error_handler_data());
  if (severity < failure || !session.error_.empty()) return;
  session.error_ = text_of(message);
  const std::string folder = fmt::format("/vsimem/archipel-{}/", fmt::ptr(&session));
  for (std::size_t at = session.error_.find(folder); at != std::string::npos; at = session.error_.find(folder))
    session.error_.erase(at, folder.size());
}

// If this gave no result, GDAL would go on to download the file itself.
void* Session::refuse_download(const char* /*address*/, const char* const* /*options*/, void* /*progress*/,
                               void* /*progress_data*/, void* /*write*/, void* /*write_data*/, void* session) {
  static_cast<Session*>(session)->has_refused_download_ = true;
  auto* result = static_cast<Download*>(allocate(1, sizeof(Download)));
  result->status = 1;
  result->error = copy_text("Archipel downloads nothing");
  return result;
}

}  // namespace archipel::gdal

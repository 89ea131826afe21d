#include "platform/shared_library.hpp"

#include <dlfcn.h>

namespace archipel {

SharedLibrary SharedLibrary::load(const char* name) { return SharedLibrary(dlopen(name, RTLD_NOW)); }

SharedLibrary SharedLibrary::holding(const void* address) {
  Dl_info info{};
  return SharedLibrary(dladdr(address, &info) != 0 ? dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : nullptr);
}

void* SharedLibrary::symbol(const char* name) const { return handle_ != nullptr ? dlsym(handle_, name) : nullptr; }

}  // namespace archipel

#pragma once

namespace archipel {

/// A shared library, which stays loaded until the process ends.
class SharedLibrary {
 public:
  /// Loads it by the name that the linker would use. If it is not installed, it has no symbols.
  static SharedLibrary load(const char* name);
  /// The one that is loaded already and holds this address.
  static SharedLibrary holding(const void* address);

  /// Null if there is none of this name.
  [[nodiscard]] void* symbol(const char* name) const;

 private:
  explicit SharedLibrary(void* handle) : handle_(handle) {}

  void* handle_;
};

}  // namespace archipel

// How the library speaks to whoever calls it: progress, warnings, and the names that messages give to settings.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace archipel {

/// Is told the share of the work that is done, from 0 to 1, or NaN where the amount of work cannot be known in advance.
/// It returns whether to go on; after `false` the call throws `Cancelled`. It is called at most 100 times a second,
/// from any thread of the work, but never from two at once.
using Progress = std::function<bool(double share)>;

/// Is told each warning about the input as soon as that has been read, and so before long work begins.
using Warn = std::function<void(const std::string& message)>;

/// Hints in messages mention settings and calls. A front end says here what its users know them as, so that the command
/// can name its flag where a C++ program is told of the setting 'replace'.
struct CallerNames {
  /// `name` is the member or argument in C++. `value`, if it is not empty, is a value for it.
  std::function<std::string(std::string_view name, std::string_view value)> setting;
  /// `name` is the function in C++.
  std::function<std::string(std::string_view name)> call;
};

/// Call it once, before anything else of the library. Without it, messages use the names of C++.
void set_caller_names(CallerNames names);

std::string setting_name(std::string_view name, std::string_view value = {});
std::string call_name(std::string_view name);

}  // namespace archipel

#include <archipel/error.hpp>
#include <archipel/words.hpp>

namespace archipel {
namespace {

/// "file:line:column: cause", then the excerpt, then the hint. What is not known is left out.
std::string message_of(const InputError::Location& location, const std::string& cause, const std::string& hint) {
  std::string message = location.file;
  for (const std::size_t number : {location.line, location.column}) {
    if (number > 0) message += ":" + std::to_string(number);
  }
  message += (message.empty() ? "" : ": ") + cause;
  if (!location.excerpt.empty()) message += "\n" + location.excerpt;
  if (!trimmed(hint).empty()) message.append("\n  ").append(trimmed(hint));
  return message;
}

}  // namespace

InputError::InputError(const std::string& cause, const std::string& hint) : InputError(Location(), cause, hint) {}

InputError::InputError(const Location& location, const std::string& cause, const std::string& hint)
    : std::runtime_error(message_of(location, cause, hint)),
      details_(std::make_shared<const Details>(Details{location, cause, std::string(trimmed(hint))})) {}

}  // namespace archipel

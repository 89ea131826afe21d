#pragma once

#include <archipel/error.hpp>
#include <string>

namespace archipel::test {

/// The message of the InputError that the action throws, or "accepted".
template <class Action>
std::string refusal(const Action& action) {
  try {
    static_cast<void>(action());
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace archipel::test

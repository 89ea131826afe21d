#pragma once

#include <stdexcept>

namespace archipel {

/// The scenario, a file that it names or an option is wrong. The message gives the place, the cause and the mend.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The input is sound, but the machine could not do the work: no room on the disk, too little memory.
class MachineError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace archipel

#pragma once

#include <hdf5.h>

#include <mutex>
#include <stdexcept>
#include <utility>

namespace archipel {

/// A call to HDF5 failed. The caller knows what that means for the user.
class Hdf5Error : public std::runtime_error {
 public:
  Hdf5Error() : std::runtime_error("HDF5 reported an error") {}
};

template <class Result>
Result checked(Result result) {
  if (result < 0) throw Hdf5Error();
  return result;
}

/// Owns any kind of HDF5 identifier.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle(const Handle& other) : id_(other.id_) { H5Iinc_ref(id_); }
  Handle& operator=(Handle other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)

 private:
  hid_t id_;
};

/// HDF5 takes one caller at a time. This also silences its own error reports.
std::unique_lock<std::recursive_mutex> lock_hdf5();

}  // namespace archipel

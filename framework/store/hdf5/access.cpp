#include "store/hdf5/access.hpp"

namespace archipel {
namespace {

/// The environment overrides HDF5's property for locking. So this is a copy of the ordinary driver that cannot lock.
/// HDF5 shows a driver's table of functions only through an open file.
hid_t register_driver_without_locks() {
  const Handle ordinary(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_fapl_sec2(ordinary));
  H5FD_t* const file = H5FDopen("/dev/null", H5F_ACC_RDONLY, ordinary, HADDR_UNDEF);
  if (file == nullptr) throw Hdf5Error();
  H5FD_class_t driver = *file->cls;
  H5FDclose(file);
  driver.terminate = nullptr;
  driver.lock = nullptr;
  driver.unlock = nullptr;
  return checked(H5FDregister(&driver));
}

}  // namespace

Handle access_without_locks() {
  static hid_t driver = H5I_INVALID_HID;
  if (H5Iis_valid(driver) <= 0) driver = register_driver_without_locks();
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_driver(access, driver, nullptr));
  return access;
}

}  // namespace archipel

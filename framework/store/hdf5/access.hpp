#pragma once

#include "store/hdf5/handle.hpp"

namespace archipel {

/// The properties with which every file is opened. With them HDF5 takes no locks, whatever HDF5_USE_FILE_LOCKING says.
/// A writer has a lock of its own, and nothing writes to a result that has its name. Call it under `lock_hdf5`.
Handle access_without_locks();

}  // namespace archipel

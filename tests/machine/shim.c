// Loaded with LD_PRELOAD, it imitates other machines. Each variable of the environment turns on one imitation:
//   SHIM_LOG=FILE      notes each write, sync and rename in that file
//   SHIM_BAD_SYNC=N    the Nth sync of a file reports lost writes, once
//   SHIM_NO_LOCKS=N    every lock fails with that errno
//   SHIM_SMB=1         a lock bars the process's other descriptors from the bytes that it covers
//   SHIM_THREADS=N     only that many threads can start
//   SHIM_CORES=N       the machine has that many cores
//   SHIM_STALL=ENDING  makes the file `stalled` and waits for ever, on opening a file whose name ends so, or with
//                      "code" on making memory executable
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int fail_with(int error) {
  errno = error;
  return -1;
}

static int number_in(const char* variable) { return getenv(variable) ? atoi(getenv(variable)) : -1; }

static void note(const char* call, const char* path, long offset, long size, int first_byte) {
  if (!getenv("SHIM_LOG")) return;
  const int log = REAL(open)(getenv("SHIM_LOG"), O_WRONLY | O_CREAT | O_APPEND, 0666);
  dprintf(log, "%s\t%s\t%ld\t%ld\t%d\n", call, path, offset, size, first_byte);
  close(log);
}

static void note_descriptor(const char* call, int descriptor, long offset, long size, int first_byte) {
  char link[64], path[PATH_MAX] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  if (readlink(link, path, sizeof path - 1) > 0) note(call, path, offset, size, first_byte);
}

static struct {
  int descriptor;
  off_t start;
} lock = {-1, 0};

static int is_barred(int descriptor, off_t end) {
  struct stat locked, used;
  return getenv("SHIM_SMB") && descriptor != lock.descriptor && end > lock.start &&
         fstat(lock.descriptor, &locked) == 0 && fstat(descriptor, &used) == 0 && locked.st_ino == used.st_ino;
}

int flock(int descriptor, int operation) {
  if (getenv("SHIM_NO_LOCKS")) return fail_with(number_in("SHIM_NO_LOCKS"));
  if (REAL(flock)(descriptor, operation) != 0) return -1;
  lock.descriptor = operation & LOCK_UN ? -1 : descriptor;
  lock.start = 0;
  return 0;
}

int fcntl(int descriptor, int command, ...) {
  va_list rest;
  va_start(rest, command);
  struct flock* range = va_arg(rest, struct flock*);
  va_end(rest);
  if (command == F_SETLK || command == F_OFD_SETLK) {
    if (getenv("SHIM_NO_LOCKS")) return fail_with(number_in("SHIM_NO_LOCKS"));
    lock.descriptor = descriptor;
    lock.start = range->l_start;
  }
  return REAL(fcntl)(descriptor, command, range);
}

ssize_t pread(int descriptor, void* bytes, size_t size, off_t offset) {
  if (is_barred(descriptor, offset + (off_t)size)) return fail_with(EACCES);
  return REAL(pread)(descriptor, bytes, size, offset);
}

ssize_t pwrite(int descriptor, const void* bytes, size_t size, off_t offset) {
  if (is_barred(descriptor, offset + (off_t)size)) return fail_with(EACCES);
  note_descriptor("write", descriptor, offset, (long)size, size > 0 ? *(const unsigned char*)bytes : 0);
  return REAL(pwrite)(descriptor, bytes, size, offset);
}

ssize_t pread64(int descriptor, void* bytes, size_t size, off64_t offset) {
  return pread(descriptor, bytes, size, offset);
}

ssize_t pwrite64(int descriptor, const void* bytes, size_t size, off64_t offset) {
  return pwrite(descriptor, bytes, size, offset);
}

int fsync(int descriptor) {
  note_descriptor("sync", descriptor, 0, 0, 0);
  return REAL(fsync)(descriptor);
}

int fdatasync(int descriptor) {
  static atomic_int syncs;
  return ++syncs == number_in("SHIM_BAD_SYNC") ? fail_with(EIO) : fsync(descriptor);
}

int rename(const char* from, const char* to) {
  note("rename", from, 0, 0, 0);
  return REAL(rename)(from, to);
}

int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*work)(void*), void* argument) {
  static atomic_int threads;
  if (getenv("SHIM_THREADS") && ++threads > number_in("SHIM_THREADS")) return EAGAIN;
  return REAL(pthread_create)(thread, attributes, work, argument);
}

long sysconf(int name) {
  return name == _SC_NPROCESSORS_ONLN && getenv("SHIM_CORES") ? number_in("SHIM_CORES") : REAL(sysconf)(name);
}

static void stall_at(const char* name) {
  const char* ending = getenv("SHIM_STALL");
  if (!ending || strlen(name) < strlen(ending) || strcmp(name + strlen(name) - strlen(ending), ending) != 0) return;
  close(creat("stalled", 0666));
  for (;;) pause();
}

int mprotect(void* start, size_t size, int access) {
  if (access & PROT_EXEC) stall_at("code");
  return REAL(mprotect)(start, size, access);
}

FILE* fopen64(const char* path, const char* mode) {
  stall_at(path);
  return REAL(fopen64)(path, mode);
}

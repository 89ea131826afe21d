# shellcheck shell=bash
# What the scripts in tools/ share. They source it from the project's root.

say() { printf '==> %s\n' "$*" >&2; }

fail() {
  printf '%s: %s\n' "${0##*/}" "$*" >&2
  exit 1
}

# The lines of packages.txt under the given jobs.
packages_for() {
  awk -v jobs=" $* " '
    /^\[/ { wanted = index(jobs, " " substr($1, 2, length($1) - 2) " "); next }
    wanted && NF && !/^#/ && !seen[$0]++
  ' tools/support/packages.txt
}

first_installed() {
  local package
  for package; do
    if dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null | grep -x installed >/dev/null; then
      echo "$package"
      return
    fi
  done
  return 1
}

first_offered() {
  local package
  for package; do
    if LC_ALL=C apt-cache policy "$package" | grep 'Candidate: [^(]' >/dev/null; then
      echo "$package"
      return
    fi
  done
  return 1
}

apt_get() {
  local as_root=()
  ((EUID == 0)) || as_root=(sudo)
  # A machine that has just booted may still be running its own updates, hence the wait for the lock.
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300 -o Acquire::Retries=3 "$@"
}

# Installs what the given jobs need and the machine lacks. If it lacks nothing, neither root nor a network is needed.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    say "This system has no apt. Going on as if it had its own forms of the packages in tools/support/packages.txt"
    return
  fi
  local line package choices missing=() chosen=()
  while read -ra choices; do
    first_installed "${choices[@]}" >/dev/null || missing+=("${choices[*]}")
  done < <(packages_for "$@")
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)) && ! command -v sudo >/dev/null; then
    fail "packages are missing and there is no sudo. As root, run: apt-get install ${missing[*]%% *}"
  fi
  say "Installing ${missing[*]%% *}"
  apt_get update || say "Some package lists could not be updated; trying those at hand"
  for line in "${missing[@]}"; do
    read -ra choices <<<"$line"
    package=$(first_offered "${choices[@]}") ||
      fail "apt does not offer ${line// / or }. Archipel needs Debian 12 or later, or Ubuntu 24.04 or later with universe."
    chosen+=("$package")
  done
  apt_get install --yes --no-install-recommends --no-remove "${chosen[@]}"
}

# Points CMake at the LLVM of packages.txt, since a plain `llvm-config` may be too new or lack its libraries.
choose_llvm() {
  local choices package
  read -ra choices < <(packages_for build | grep '^llvm-')
  if package=$(first_installed "${choices[@]}"); then
    export CMAKE_PROGRAM_PATH="${CMAKE_PROGRAM_PATH:+$CMAKE_PROGRAM_PATH:}/usr/lib/${package%-dev}/bin"
  fi
}

# Makes the machine ready for the given jobs, of which `build` is one.
prepare() {
  install_packages "$@"
  choose_llvm
  export CMAKE_BUILD_PARALLEL_LEVEL="${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
}

# The release build with all of the project's code in it.
configure_everything() {
  cmake --preset release -DARCHIPEL_TESTS=ON -DARCHIPEL_STRICT=ON -DARCHIPEL_BENCHMARKS=ON
}

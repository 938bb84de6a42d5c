# shellcheck shell=bash
# The Debian and Ubuntu packages that each task needs, and the function that installs them.

# shellcheck disable=SC2034  # the scripts that source this file use the lists
{
  run_packages=(g++ cmake ninja-build libeigen3-dev libboost-dev libxsimd-dev libcli11-dev)
  test_packages=("${run_packages[@]}" libgtest-dev libgmock-dev libbenchmark-dev
    libopenmpi-dev openmpi-bin libmetis-dev python3-matplotlib python3-meshio locales)
  clang_packages=(clang-16 libomp-16-dev)
  sanitizer_packages=("${clang_packages[@]}" libclang-rt-16-dev llvm-16)
}

# Installs those of its arguments that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu. Install your system's equivalents of: $*" >&2
    echo "Then: cmake --preset release && cmake --build --preset release" >&2
    return 1
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) != installed* ]]; then
      missing+=("$package")
    fi
  done
  if ((${#missing[@]} == 0)); then return 0; fi
  echo "Installing: ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null || ! sudo -p "Password of %u, to install packages: " true; then
      echo "Packages are missing, and sudo is not available to you. Have root run:" >&2
      echo "    apt-get update && apt-get install ${missing[*]}" >&2
      echo "and then repeat this command. docs/installation.md has the way without root." >&2
      return 1
    fi
    as_root=(sudo)
  fi
  # One unreachable source fails the update, yet the others may hold all that is needed.
  "${as_root[@]}" apt-get update -qq >&2 || echo "Trying with the package lists at hand." >&2
  if ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --no-install-recommends "${missing[@]}" >&2; then
    echo "apt-get could not install the packages. Mend what it reports, and repeat this command." >&2
    return 1
  fi
}

#!/usr/bin/env bash
# Installs what is missing, builds in build/release, and runs the flutter example or the tests.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=cmake/packages.sh
source "$root/cmake/packages.sh"

# prepare PACKAGE... finds what would stop the build before anything is installed.
prepare() {
  if ! mkdir -p "$root/build/release" 2>/dev/null || [[ ! -w $root/build/release ]]; then
    echo "You cannot write to $root/build/release: copy the checkout to a folder of yours." >&2
    exit 1
  fi
  provide_packages "$root/build/packages" "$@"
  if [[ -d $root/build/packages/usr ]]; then
    export CMAKE_PREFIX_PATH=$root/build/packages/usr${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}
  fi
}

# Standard output is left to the results, and the working folder to the user's relative paths.
build() (
  cd "$root"
  cmake --preset release --log-level=WARNING >/dev/null
  cmake --build --preset release "$@" >&2
)

case "${1:-}" in
  run)
    prepare "${run_packages[@]}"
    build --target airfoil_flutter
    exec "$root/build/release/examples/airfoil_flutter" "${@:2}"
    ;;
  test)
    prepare "${test_packages[@]}"
    build
    cd "$root"
    exec ctest --preset release --parallel "$(nproc)" "${@:2}"
    ;;
  *)
    echo "usage: $0 run [airfoil_flutter's options] | test [ctest's options]" >&2
    exit 2
    ;;
esac

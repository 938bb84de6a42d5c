# shellcheck shell=bash
# Shared by .ci/run and .ci/full, from the top of the tree.

source cmake/packages.sh
export COUPLET_WERROR=ON

# run_parts "ALL" [PART...] calls the function part_PART for each part, or for ALL if none is given.
run_parts() {
  local all=$1 part start parts=("${@:2}")
  if ((${#parts[@]} == 0)); then read -ra parts <<<"$all"; fi
  for part in "${parts[@]}"; do
    if ! declare -F "part_$part" >/dev/null; then
      echo "There is no part \"$part\". Choose from: $all" >&2
      exit 2
    fi
  done
  for part in "${parts[@]}"; do
    echo "== $part"
    start=$SECONDS
    "part_$part"
    echo "== $part passed in $((SECONDS - start)) s"
  done
}

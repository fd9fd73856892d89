#!/usr/bin/env bash
# run.sh BUILD_DIR RELEASE_DIR [CMAKE_FLAG...]
# Installs a build, compiles a release's list of C++ names against it, and builds and runs that release's examples.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cmake --install "$1" --prefix "$scratch/prefix" >/dev/null
cmake -S "$(dirname "${BASH_SOURCE[0]}")" -B "$scratch/build" --log-level=WARNING \
  -DCMAKE_PREFIX_PATH="$scratch/prefix" -DRELEASE="$(realpath "$2")" "${@:3}"
cmake --build "$scratch/build"
ctest --test-dir "$scratch/build" --output-on-failure --no-tests=error

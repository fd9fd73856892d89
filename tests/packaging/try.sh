#!/usr/bin/env bash
# Uses Surefoot from outside the checkout, by each of the routes named after the build folder.
# The routes through git take the last commit.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$1
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH

# consume "EXAMPLE..." CMAKE_FLAG...
consume() {
  local examples example
  read -ra examples <<<"$1"
  shift
  rm -rf consumer
  cp -r "$root/tests/packaging/consumer" .
  cp "$root"/examples/*.cpp consumer
  cmake -S consumer -B consumer/build -G Ninja --log-level=WARNING "$@"
  cmake --build consumer/build --parallel "$(nproc)" --target "${examples[@]}"
  for example in "${examples[@]}"; do "consumer/build/$example"; done
  if ldd consumer/build/pose_graph | grep -E 'opencv|libcu'; then
    echo "A program that uses neither loads OpenCV or CUDA." >&2
    exit 1
  fi
}

installed() {
  [[ -d prefix ]] || cmake --install "$build" --prefix prefix >/dev/null
  consume "$1" -DCMAKE_PREFIX_PATH="$scratch/prefix" "${@:2}"
}

# in_new_environment REQUIREMENT
in_new_environment() {
  rm -rf venv
  python3 -m venv venv
  venv/bin/pip install --quiet --disable-pip-version-check "$1"
  for example in pose_graph registration loop_closure; do venv/bin/python "$root/examples/$example.py"; done
  if [[ -d $build/gpusim ]]; then
    LD_LIBRARY_PATH=$build/gpusim venv/bin/python -c \
      'import surefoot as s; assert s.check_backend(s.Context(s.ContextOptions(s.Backend.cuda))).usable'
  fi
}

for route in "$@"; do
  echo "== $route"
  case $route in
  native) installed "pose_graph partial_factor" -DCMAKE_CXX_FLAGS="-O1 -march=native" ;;
  clang) installed "pose_graph partial_factor loop_closure" -DCMAKE_CXX_COMPILER="$CLANG" ;;
  deb)
    cpack --config "$build/CPackConfig.cmake" -B package >/dev/null
    if dpkg-deb --field package/*.deb Depends | grep -E 'opencv|cuda|libcu'; then
      echo "The package demands OpenCV or CUDA." >&2
      exit 1
    fi
    dpkg-deb --extract package/*.deb unpacked
    unpacked/usr/bin/surefoot --version
    consume "pose_graph loop_closure" -DCMAKE_PREFIX_PATH="$scratch/unpacked/usr"
    ;;
  fetch) # The wheel builds every GPU architecture.
    consume "pose_graph loop_closure" -DGIT_URL="file://$root" -DGIT_TAG="$(git -C "$root" rev-parse HEAD)" \
      -DSUREFOOT_CUDA_ARCHITECTURES=75
    ;;
  wheel)
    git clone --quiet "$root" clone
    "$root/.venv/bin/pip" wheel --quiet --disable-pip-version-check --no-deps ./clone -w wheels
    rm -rf clone
    in_new_environment wheels/*.whl
    ;;
  git-url) in_new_environment "git+file://$root" ;;
  *) echo "There is no route $route." >&2 && exit 2 ;;
  esac
done

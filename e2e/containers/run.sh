#!/usr/bin/env bash
# npm run test:containers: builds the image, and tests the compose files in real containers.
# CONTAINER_ENGINE chooses docker or podman. By default it is Docker if that runs here.
set -euo pipefail
cd "$(dirname "$0")/../.."
export COMPOSE_PROJECT_NAME=spindl-test

fail() {
  echo "$*" >&2
  exit 1
}

# Docker's daemon publishes ports on the machine itself, so those of the compose files must be free.
with_docker() {
  trap 'docker compose -f docker-compose.yml -f docker-compose.replicas.yml down --volumes' EXIT
  docker compose build
  node_modules/.bin/vitest run --project containers "$@"
}

check_podman() {
  local missing=()
  [ "$(id -u)" -eq 0 ] && command -v dpkg-query >/dev/null ||
    fail "These tests need Docker with its compose plugin, or else root on Debian, for Podman."
  for package in $(cat e2e/containers/debian-packages.txt); do
    [ "$(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
  [ ${#missing[@]} -eq 0 ] || fail "Without Docker, these tests need: apt-get install ${missing[*]}"
  command -v micromamba >/dev/null ||
    fail "Without Docker, these tests need micromamba on PATH, for conda-forge's Node, PostgreSQL and docker-compose."
}

# However a step ends, the kernel ends its processes and drops its mounts and networks with their namespaces.
start_step() {
  setpriv --pdeathsig KILL unshare --mount --net --pid --fork --kill-child --mount-proc \
    bash e2e/containers/podman.sh "$@" &
  step=$!
}

# The build fetches packages. slirp4netns makes its connections for it, so the machine gets no bridge or rule.
connect_step() {
  while [ "$(readlink "/proc/$step/ns/net")" = "$(readlink /proc/self/ns/net)" ]; do sleep 0.05; done
  setpriv --pdeathsig KILL slirp4netns --configure --mtu 65520 --disable-host-loopback "$step" tap0 &>"$scratch/slirp.log" &
}

clean_up() {
  jobs -pr | xargs --no-run-if-empty kill -KILL
  wait 2>/dev/null
  rm -rf --one-file-system "$scratch"
}

with_podman() {
  export PATH=$PATH:/usr/sbin cache=${XDG_CACHE_HOME:-$HOME/.cache}/spindl-tests
  export CCACHE_DIR=${CCACHE_DIR:-$cache/ccache}
  check_podman
  mkdir -p "$cache"
  exec 9>"$cache/containers.lock"
  flock --nonblock 9 || fail "Another run of these tests is using $cache."
  scratch=$(mktemp -d)
  export scratch
  trap clean_up EXIT
  start_step build_images
  connect_step
  wait "$step"
  start_step run_tests "$@"
  wait "$step"
}

command -v "${CHROMIUM_PATH:-chromium}" chromium-browser google-chrome >/dev/null ||
  fail "These tests need chromium on PATH, or its place in CHROMIUM_PATH."

has_docker() { docker compose version &>/dev/null && docker info &>/dev/null; }
export CONTAINER_ENGINE=${CONTAINER_ENGINE:-$(has_docker && echo docker || echo podman)}
case $CONTAINER_ENGINE in
  docker | podman) "with_$CONTAINER_ENGINE" "$@" ;;
  *) fail "CONTAINER_ENGINE is docker or podman, not $CONTAINER_ENGINE." ;;
esac

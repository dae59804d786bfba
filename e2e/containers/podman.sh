#!/usr/bin/env bash
# The two steps of run.sh under Podman. Each runs in namespaces of its own, with the folders $cache and $scratch.
set -euo pipefail
stand_ins=e2e/containers/stand-ins

# Podman reads none of the machine's settings, and sees none of its containers.
configure() {
  local store=$1 more_images=${2:-}
  export CONTAINERS_CONF=$scratch/containers.conf CONTAINERS_STORAGE_CONF=$scratch/storage.conf
  # crun refuses a machine with both versions of cgroups, and Podman's own limits may exceed this shell's.
  cat >"$CONTAINERS_CONF" <<EOF
[containers]
default_ulimits = ["nofile=$(ulimit -Hn):$(ulimit -Hn)", "nproc=4096:4096"]
log_driver = "k8s-file"
[network]
network_backend = "netavark"
network_config_dir = "$scratch/networks"
[engine]
runtime = "runc"
cgroup_manager = "cgroupfs"
events_logger = "file"
lock_type = "file"
static_dir = "$scratch/$step-state"
tmp_dir = "$scratch/$step-tmp"
EOF
  cat >"$CONTAINERS_STORAGE_CONF" <<EOF
[storage]
driver = "overlay"
graphroot = "$store"
runroot = "$scratch/$step-run"
[storage.options]
additionalimagestores = [$more_images]
EOF
}

# The "host" is this step's network namespace.
build() {
  podman build --network host --pull-never --layers --format docker --ulimit "nofile=$(ulimit -Hn)" --ulimit nproc=4096 "$@"
}

from_conda() {
  micromamba create --yes --quiet --root-prefix "$cache/conda" --channel conda-forge "$@"
}

make_stand_ins() {
  local context=$scratch/stand-ins
  cp -r "$stand_ins" "$context"
  cp /etc/ssl/certs/ca-certificates.crt "$context/authorities.crt"
  from_conda --prefix "$context/node" --relocate-prefix /usr/local nodejs=22
  from_conda --prefix "$context/postgres" --relocate-prefix /usr/local postgresql=17
  mkdir -p "$cache/debs"
  debootstrap --variant=minbase --cache-dir="$cache/debs" bookworm "$scratch/debian" >/dev/null
  chroot "$scratch/debian" sh -c 'apt-get clean && apt-get update -qq'
  tar -C "$scratch/debian" -c . | podman import --quiet - localhost/debian
  build --quiet --target haproxy --tag docker.io/library/haproxy:3.2 "$context"
  build --quiet --target postgres --tag docker.io/library/postgres:17 "$context"
  build --quiet --target node-slim --tag docker.io/library/node:22-bookworm-slim "$context"
  build --quiet --target node --tag docker.io/library/node:22-bookworm "$context"
}

# slirp4netns answers for the machine's resolver, which may be on a loopback that this namespace cannot reach.
await_network() {
  timeout 20 sh -c 'until ip route | grep -q default; do sleep 0.1; done' || { cat "$scratch/slirp.log" >&2 && exit 1; }
  echo "nameserver 10.0.2.3" >"$scratch/resolv.conf"
  mkdir -p "$(dirname "$(realpath -m /etc/resolv.conf)")"
  [ -e /etc/resolv.conf ] || touch "$(realpath -m /etc/resolv.conf)"
  mount --bind "$scratch/resolv.conf" /etc/resolv.conf
}

build_images() {
  await_network
  configure "$cache/images"
  [ -x "$cache/compose/bin/docker-compose" ] || from_conda --prefix "$cache/compose" docker-compose
  local recipe
  recipe=$cache/images/made-from-$(cat "$stand_ins"/* | sha256sum | cut -c1-16)
  if [ ! -e "$recipe" ]; then
    echo "Making stand-ins for the base images, in $cache. That takes a few minutes, once."
    make_stand_ins
    touch "$recipe"
  fi
  # Each run leaves the layers of its build, which the next may use.
  podman image prune --force --filter until=168h >/dev/null
  mkdir -p "$CCACHE_DIR" "$cache/npm"
  build --volume "$CCACHE_DIR:/ccache" --volume "$cache/npm:/root/.npm" --tag "localhost/$COMPOSE_PROJECT_NAME" .
}

run_tests() {
  configure "$scratch/containers" "\"$cache/images\""
  export DOCKER_HOST=unix://$scratch/podman.sock DOCKER_CONFIG=$scratch/docker COMPOSE=$cache/compose/bin/docker-compose
  podman system service --time 0 "$DOCKER_HOST" 2> >(grep --line-buffered -v 'systemd connection\|syslog' >&2) &
  until [ -S "$scratch/podman.sock" ]; do kill -0 $! && sleep 0.1 || exit 1; done
  # Podman leaves health checks to systemd's timers, which do not reach into these namespaces.
  while sleep 1; do
    for id in $(podman ps --quiet --filter health=starting); do podman healthcheck run "$id" || true; done
  done &>/dev/null &
  node_modules/.bin/vitest run --project containers "$@"
}

step=$1
shift
# Podman and its network tools keep some state there, whatever their settings.
for folder in /run /var/lib/containers; do mkdir -p "$folder" && mount -t tmpfs tmpfs "$folder"; done
ip link set lo up
"$step" "$@"

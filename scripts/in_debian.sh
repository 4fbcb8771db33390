#!/bin/bash
# Run a command on another Debian release, and so on another QGIS: 12 has QGIS 3.22, 13 has QGIS 3.40.
#
#     scripts/in_debian.sh 13 python3 -m pytest test/plugin
#
# The root (about 3 GB) is made on first use and cached. The command runs as the calling user, and sees the
# checkout, ../shared, /tmp and the current directory at their usual paths.
set -euo pipefail
# shellcheck source-path=SCRIPTDIR
source "$(dirname "${BASH_SOURCE[0]}")/debian.sh"

# Runs as root in a mount namespace of its own, so that no mount outlives the command.
# Arguments: root, user:group, directory, the folders to show, "--", the command.
mount_and_run() {
    set -euo pipefail
    local root=$1 user=$2 directory=$3
    shift 3
    mount -t proc proc "$root/proc"
    while [[ $1 != -- ]]; do
        mkdir -p "$root$1"
        mount --rbind "$1" "$root$1"
        shift
    done
    shift
    exec chroot --userspec="$user" "$root" env --chdir="$directory" "$@"
}

in_root() {
    as_root unshare --mount --propagation private bash -c "$(declare -f mount_and_run); mount_and_run \"\$@\"" \
        in_debian "$root" "$@"
}

bootstrap() {
    install_packages debootstrap debian-archive-keyring
    echo "Making a Debian $release root in $root. This takes a few minutes, once." >&2
    as_root rm -rf --one-file-system "$root"
    as_root unshare --mount --propagation private debootstrap --variant=minbase "$suite" "$root" >/dev/null ||
        fail "debootstrap failed; see $root/debootstrap/debootstrap.log."
    # Packages must not start their services from inside the root.
    printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin "$root/usr/sbin/policy-rc.d"
    as_root touch "$root/.bootstrapped"
}

furnish() {
    echo "Installing QGIS in the Debian $release root." >&2
    as_root cp --dereference --remove-destination /etc/resolv.conf /etc/hosts "$root/etc/"
    in_root 0:0 / /dev -- DEBIAN_FRONTEND=noninteractive LC_ALL=C.UTF-8 TMPDIR=/tmp sh -ec '
        dpkg --force-unsafe-io --configure --pending
        apt-get -qq update
        apt-get -qq -o Dpkg::Options::=--force-unsafe-io install --no-install-recommends "$@"
        apt-get clean' furnish "${TEST_PACKAGES[@]}" </dev/null >/dev/null
    echo "${TEST_PACKAGES[*]}" | as_root tee "$root/.packages" >/dev/null
}

# Each stamp is written last, so an interrupted step is done again.
prepare_root() {
    mkdir -p "$CACHE"
    {
        flock 9
        [[ -e $root/.bootstrapped ]] || bootstrap
        [[ $(cat "$root/.packages" 2>/dev/null) == "${TEST_PACKAGES[*]}" ]] || furnish
    } 9>"$root.lock"
}

run() {
    local here name folders=(/dev /tmp "$CHECKOUT") settings=()
    here=$(pwd -P)
    [[ $here =~ ^/((usr|etc|var|bin|sbin|lib|lib64)|(usr|etc|bin|sbin|lib|lib64)/.*)?$ ]] &&
        fail "Run this from another directory: $here would hide part of the Debian $release root."
    [[ -d $CHECKOUT/../shared ]] && folders+=("$(dirname "$CHECKOUT")/shared")
    # The host's other settings, PATH and PYTHONPATH above all, describe another system.
    for name in CI TERM "${!OPENBLAS_@}" "${!PYTEST_@}" "${!QGIS_@}" "${!QT_@}"; do
        [[ -v $name ]] && settings+=("$name=${!name}")
    done
    home=$(mktemp -d /tmp/fieldstat-home.XXXXXX)
    trap 'rm -rf "$home"' EXIT
    in_root "$(id -u):$(id -g)" "$here" "${folders[@]}" "$here" -- env -i \
        PATH=/usr/sbin:/usr/bin HOME="$home" XDG_RUNTIME_DIR="$home" LANG=C.UTF-8 \
        PYTHONDONTWRITEBYTECODE=1 QT_QPA_PLATFORM=offscreen "${settings[@]}" "$@"
}

(($# >= 2)) || fail "Usage: $0 12|13 COMMAND..."
case $1 in
12 | bookworm) release=12 suite=bookworm ;;
13 | trixie) release=13 suite=trixie ;;
*) fail "The release must be 12 or 13, not $1." ;;
esac
shift
root=$CACHE/debian-$release
prepare_root
run "$@"

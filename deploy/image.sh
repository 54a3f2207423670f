# shellcheck shell=bash
# For scripts/containers: the base image and the runtime image.

PULLED_BASE=debian:12-slim
MADE_BASE=recxl-base:12

has_image() {
    docker image inspect "$1" >/dev/null 2>&1
}

# Without --one-file-system, a /proc that an interrupted debootstrap left mounted would be entered.
bootstrap_base() (
    echo "Making the base image $MADE_BASE with debootstrap. That needs root." >&2
    install_missing debootstrap debian-archive-keyring
    work=$(mktemp -d "${TMPDIR:-/var/tmp}/recxl-base-XXXXXX")
    trap 'as_root rm -rf --one-file-system "$work"' EXIT
    root=$work/root
    quietly as_root debootstrap --variant=minbase bookworm "$root" ${RECXL_MIRROR:+"$RECXL_MIRROR"}
    as_root cp deploy/base/dpkg.cfg "$root/etc/dpkg/dpkg.cfg.d/container"
    as_root cp deploy/base/apt.conf "$root/etc/apt/apt.conf.d/container"
    as_root tar --create --numeric-owner --directory "$root" --exclude-from deploy/base/left-out . |
        docker import - "$MADE_BASE" >/dev/null
)

# Sets `base`.
choose_base() {
    base=${RECXL_BASE:-}
    if [[ -z $base ]]; then
        if has_image "$PULLED_BASE"; then
            base=$PULLED_BASE
        elif has_image "$MADE_BASE"; then
            base=debootstrap
        elif docker pull --quiet "$PULLED_BASE" >/dev/null; then
            base=$PULLED_BASE
        else
            echo "$PULLED_BASE cannot be pulled." >&2
            base=debootstrap
        fi
    fi
    if [[ $base == debootstrap ]]; then
        base=$MADE_BASE
        has_image "$base" || bootstrap_base
    fi
}

# build_image TAG
build_image() {
    choose_base
    if has_image "$1"; then
        echo "Bringing the image $1 up to date." >&2
    else
        echo "Building the image $1 on $base. That takes a minute or two." >&2
    fi
    quietly docker build --force-rm --file deploy/Dockerfile --build-arg "BASE=$base" --tag "$1" .
}

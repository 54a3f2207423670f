# shellcheck shell=bash
# For scripts/containers: the base image, the runtime image, and one with a run's input files.
: "${caller_folder:?}"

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

# stage_input PATH FOLDER copies a file for add_inputs, and sets `staged` to its name in the image.
stage_input() {
    local path=$1 place
    [[ $path == /* ]] || path=$caller_folder/$path
    [[ -f $path ]] || refuse "$1 is not a file"
    place=$(mktemp -d "$2/XXXX")
    install -m 755 -- "$path" "$place"
    chmod 755 "$place"
    staged=/inputs/${place##*/}/${path##*/}
}

# stage_inputs FOLDER ARGUMENT... adds to `options` and `program` the arguments before and after
# `--`, with each file that they name replaced by its copy.
stage_inputs() {
    local folder=$1
    shift
    while (($# > 0)) && [[ $1 != -- ]]; do
        case $1 in
        --config=*) set -- --config "${1#*=}" "${@:2}" ;;
        --trace) set -- --set trace.enabled=on "${@:2}" ;;
        -P?*) set -- -P "${1#-P}" "${@:2}" ;;
        esac
        options+=("$1")
        if [[ ($1 == --config || $1 == -P) && $# -gt 1 ]]; then
            shift
            stage_input "$1" "$folder"
            options+=("$staged")
        fi
        shift
    done
    for argument in "${@:2}"; do
        if (cd "$caller_folder" && [[ -f $argument ]]); then
            stage_input "$argument" "$folder"
            argument=$staged
        elif ((${#program[@]} == 0)) && [[ -z ${RECXL_IMAGE:-} ]]; then
            stage_input "$(type -P -- "$argument" || echo "$argument")" "$folder"
            argument=$staged
        fi
        program+=("$argument")
    done
}

# add_inputs IMAGE FOLDER TAG
add_inputs() {
    printf 'FROM %s\nCOPY . /inputs\n' "$1" | quietly docker build --file - --tag "$3" "$2"
}

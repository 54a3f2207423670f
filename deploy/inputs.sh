# shellcheck shell=bash
# For scripts/containers: puts the files that a run's arguments name into an image.
: "${private:?}" "${caller_folder:?}"

# The time of each copy, by which `collect` tells the files that a program has written.
STAGED_AT=@86400

# stage FILE PLACE
stage() {
    local path=$1
    [[ $path == /* ]] || path=$caller_folder/$path
    [[ -f $path ]] || refuse "$1 is not a file"
    (umask 022 && mkdir -p "$private/staged/"{inputs,files} &&
        install -D -m 755 -- "$path" "$private/staged/$2") || refuse "cannot copy $1"
    touch --date "$STAGED_AT" "$private/staged/$2"
}

# stage_apart FILE makes a read-only copy, and sets `staged` to its name in the image.
stage_apart() {
    staged=/inputs/$((${#options[@]} + ${#program[@]}))/${1##*/}
    stage "$1" "$staged"
}

# A program can see its arguments, so they stay as they are wherever that is possible.
stage_for_program() {
    staged=$1
    if [[ $1 == /* || /$1 == */../* ]]; then
        stage_apart "$1"
    else
        stage "$1" "files/$1"
    fi
}

is_callers_file() {
    (cd "$caller_folder" && [[ -f $1 ]])
}

# stage_program PROGRAM [ARG]... sets `program` to these as the containers get them, and
# `executable` to what starts a CN. An image of the user's may have the program already.
stage_program() {
    local argument
    staged=$1 executable=$1
    if is_callers_file "$1"; then
        stage_for_program "$1"
        executable=$staged
        [[ $executable == */* ]] || executable=./$executable
    elif [[ -z ${RECXL_IMAGE:-} ]]; then
        [[ $1 != */* ]] || refuse "$1 is not a file"
        stage "$(type -P -- "$1" || echo "$1")" "files/$1"
        executable=./$1
    fi
    program=("$staged")
    for argument in "${@:2}"; do
        staged=$argument
        ! is_callers_file "$argument" || stage_for_program "$argument"
        program+=("$staged")
    done
}

# stage_arguments ARGUMENT... adds those before `--` to `options`, in the form that the switch takes.
stage_arguments() {
    while (($# > 0)) && [[ $1 != -- ]]; do
        case $1 in
        --config=*) set -- --config "${1#*=}" "${@:2}" ;;
        --trace) set -- --set trace.enabled=on "${@:2}" ;;
        -P?*) set -- -P "${1#-P}" "${@:2}" ;;
        --out | --out=*) refuse "--out goes with finish, not with up" ;;
        --replay* | --dry-run) refuse "containers take no ${1%%=*}; use recxl run" ;;
        esac
        options+=("$1")
        if [[ ($1 == --config || $1 == -P) && $# -gt 1 ]]; then
            shift
            stage_apart "$1"
            options+=("$staged")
        fi
        shift
    done
    (($# < 2)) || stage_program "${@:2}"
}

has_staged() {
    [[ -d $private/staged ]]
}

# add_staged IMAGE TAG. Docker fills each container's volume from the image's /data.
add_staged() {
    printf 'FROM %s\nCOPY inputs /inputs\nCOPY --chown=10001:10001 files /data/files\n' "$1" |
        quietly docker build --file - --tag "$2" "$private/staged"
}

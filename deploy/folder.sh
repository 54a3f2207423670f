# shellcheck shell=bash
# For scripts/containers: makes a run's folder from what the containers hold, and checks it.
: "${image:?}" "${caller_folder:?}" "${STAGED_AT:?}"

# copy_out CONTAINER DIR
copy_out() {
    docker cp "$1:/data/." "$2" >/dev/null
    [[ ! -d $2/files ]] || find "$2/files" -type f ! -newermt "$STAGED_AT" -delete
    if [[ $(containers switch) == *$1* ]]; then
        docker logs "$1" >"$2/output.txt" 2>"$2.log"
    else
        docker logs "$1" &>"$2.log"
    fi
}

# folder_collect DIR adds what this engine's containers hold. It overwrites nothing that was there.
folder_collect() (
    mkdir -p -- "$1"
    parts=$(mktemp -d "$1/.parts-XXXX")
    trap 'rm -rf -- "$parts"' EXIT
    mapfile -t all < <(containers)
    for container in "${all[@]}"; do
        copy_out "$container" "$parts/$container"
    done
    mapfile -d '' files < <(find "$parts" -mindepth 2 ! -type d -printf '%P\0')
    for file in "${files[@]}"; do
        [[ ! -e $1/${file#*/} ]] || refuse "$1 already has ${file#*/}; name another folder"
    done
    mkdir -p -- "$1/journals" "$1/logs"
    for file in "${files[@]}"; do
        mkdir -p -- "$(dirname "$1/${file#*/}")"
        mv --backup=numbered -- "$parts/$file" "$1/${file#*/}"
    done
    for container in "${all[@]}"; do
        node=$(node_in "$container")
        cat "$parts/$container.log" >>"$1/logs/${node:-$container}.log"
    done
)

# folder_check DIR [STATUS] runs the image's checker, saves its verdict, and prints the summary.
# With the switch's exit status, a run that has no journals is no error, and ends with that.
folder_check() {
    local status=0 check="recxl check --save ." shown=${1#"$caller_folder"/} own
    if (($# > 1)) && grep -q '^  "journals": \[\]' "$1/result.json"; then
        check="exit $2"
    fi
    mkdir -p -- "$1/journals"
    tar --create --directory "$1" result.json journals |
        docker run --rm --interactive --network none --workdir /data "$image" sh -c "
            tar -xm --no-overwrite-dir || exit 3
            ($check) >/dev/null
            status=\$?
            [ \$status != 2 ] || exit 2
            recxl status . | sed -n '/^result /d; /^verdict /,\$p' >&2
            cat result.json
            exit \$status" >"$1/.checked" || status=$?
    if [[ ! -s $1/.checked ]]; then
        rm -- "$1/.checked"
        return $status
    fi
    mv -- "$1/.checked" "$1/result.json"
    printf '%-12s%s\n' result "$shown/result.json" >&2
    ((status != 3)) || printf '%-12s%s\n' logs "$shown/logs/" >&2
    # As under `recxl run`, a program's own status takes the place of 0, and of 3 if it crashed.
    own=$(sed -nE 's/^ *"exit_status": ([1-9][0-9]*).*/\1/p' "$1/result.json")
    if ((status == 0)) || grep -q '^  "verdict": "failed"' "$1/result.json"; then
        status=${own:-$status}
    fi
    return "$status"
}

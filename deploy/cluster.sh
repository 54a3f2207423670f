# shellcheck shell=bash
# For scripts/containers: starts the cluster `name` from compose.yaml, and takes it down again.
: "${name:?}" "${image:?}" "${private:?}" "${caller_folder:?}"

# containers [FILTER] prints those of the cluster that are on this engine, by Compose or by Swarm.
containers() {
    local label
    for label in com.docker.compose.project com.docker.stack.namespace; do
        docker ps --all --quiet --filter "label=$label=$name" ${1:+--filter "$1"}
    done
}

# Sets `switch` to that container.
find_switch() {
    switch=$(containers label=recxl.role=switch | sed -n 1p)
    [[ -n $switch ]] || refuse "this engine has no switch of a cluster named $name"
}

is_running() {
    [[ $(docker inspect --format '{{.State.Running}}' "$1") == true ]]
}

# node_in CONTAINER prints the name that it last joined under, if any.
node_in() {
    docker logs "$1" 2>&1 | sed -nE 's/^[0-9:.]+ (\w+): (joined|listening on) .*/\1/p' | sed -n '$p'
}

# Compose splits a command as a shell does, and expands nothing in it.
quote() {
    local word
    for word in "$@"; do
        printf "'%s' " "${word//\'/\'\\\'\'}"
    done
}

compose() {
    local tool=(docker compose)
    if ! docker compose version >/dev/null 2>&1; then
        command -v docker-compose >/dev/null || install_missing docker-compose
        tool=(docker-compose)
    fi
    quietly "${tool[@]}" --file deploy/compose.yaml --project-name "$name" "$@"
}

# setting KEY prints its value in `config`.
setting() {
    sed -n "s/^$1 = //p" <<<"$config"
}

# Compose numbers the containers, and the switch names the nodes. This makes the two agree.
name_containers() {
    local container node switch_ran
    for container in $(containers); do
        until switch_ran=$(is_running "$switch" && is_running "$container" && echo yes || true) &&
            node=$(node_in "$container") && [[ -n $node || -z $switch_ran ]]; do
            sleep 0.1
        done
        [[ -z $node ]] || docker rename "$container" "$name-$node"
    done
}

# cluster_up ARGUMENT... takes those of `recxl run`. The caller sees to cluster_remove on failure.
cluster_up() {
    local image=$image
    options=() program=()
    # The containers' user must be able to read the token, so the folder is what keeps others out.
    install -d -m 700 "$private"
    install -d -m 755 "$private/inputs"
    head -c 32 /dev/urandom | base64 >"$private/token"
    chmod 644 "$private/token"
    stage_inputs "$private/inputs" "$@"
    [[ -n ${RECXL_IMAGE:-} ]] || build_image "$image"
    if [[ -n $(ls "$private/inputs") ]]; then
        add_inputs "$image" "$private/inputs" "recxl-inputs:$name"
        image=recxl-inputs:$name
    fi

    # Only its errors count: it warns of the workload's properties, which are not its business.
    config=$(docker run --rm --network none "$image" recxl config "${options[@]}" \
        2>"$private/said") || refuse "$(sed 's/^recxl: //' "$private/said")"
    [[ $(setting engine) == daemons ]] || refuse "containers need --engine daemons"
    if ((${#program[@]} > 0)); then
        options+=(-- "${program[@]}")
    elif [[ -z $(setting workload) ]]; then
        options+=(--workload ledger)
    fi
    echo "Starting a switch, $(setting mns) MNs and $(setting cns) CNs, each in a container." >&2
    RECXL_IMAGE=$image RECXL_TOKEN_FILE=$private/token RECXL_OPTIONS=$(quote "${options[@]}") \
    RECXL_CNS=$(setting cns) RECXL_MNS=$(setting mns) \
    RECXL_CN=${program[0]:+$(quote "${program[0]}") --recxl-node} compose up --detach
    find_switch
    name_containers
}

# cluster_collect DIR adds what this engine's containers hold to a run's folder.
cluster_collect() {
    local container node
    mkdir -p -- "$1/logs"
    for container in $(containers); do
        node=$(node_in "$container")
        docker cp "$container:/data/." "$1" >/dev/null
        docker logs "$container" >>"$1/output.txt" 2>>"$1/logs/${node:-$container}.log"
    done
    rmdir --ignore-fail-on-non-empty -- "$1/files"
}

# check_folder DIR [STATUS] runs the image's checker, saves its verdict, and prints the summary.
# With the switch's exit status, a run that has no journals is no error, and ends with that.
check_folder() {
    local status=0 check="recxl check --save ." own
    [[ -f $1/result.json ]] || fail "$1 has no result, as its switch did not end the run"
    if (($# > 1)) && grep -q '^  "journals": \[\]' "$1/result.json"; then
        check="exit $2"
    fi
    tar --create --directory "$1" result.json journals |
        docker run --rm --interactive --network none --workdir /data "$image" sh -c "
            tar -xm --no-overwrite-dir || exit 3
            ($check) >/dev/null
            status=\$?
            recxl status . | sed -n '/^result /d; /^verdict /,\$p' >&2
            cat result.json
            exit \$status" >"$1/.checked" || status=$?
    if [[ -s $1/.checked ]]; then
        mv -- "$1/.checked" "$1/result.json"
    fi
    rm -f -- "$1/.checked"
    printf '%-12s%s\n' result "${1#"$caller_folder"/}/result.json" >&2
    own=$(sed -nE 's/^ *"exit_status": ([0-9]+).*/\1/p' "$1/result.json")
    return $((status == 0 ? ${own:-0} : status))
}

cluster_remove() {
    containers | xargs --no-run-if-empty docker rm --force --volumes >/dev/null
    docker network ls --quiet --filter "label=com.docker.compose.project=$name" |
        xargs --no-run-if-empty docker network rm >/dev/null
    ! has_image "recxl-inputs:$name" || docker rmi "recxl-inputs:$name" >/dev/null
    rm -rf -- "$private"
}

# shellcheck shell=bash
# For scripts/containers: starts the cluster `name` from compose.yaml, and takes it down again.
: "${name:?}" "${image:?}" "${private:?}"

# namesakes [FILTER] prints this engine's containers of any Compose project or stack of that name.
namesakes() {
    local label
    for label in com.docker.compose.project com.docker.stack.namespace; do
        docker ps --all --quiet --filter "label=$label=$name" ${1:+--filter "$1"}
    done
}

# containers [ROLE] prints those of them that are the cluster's.
containers() {
    namesakes "label=recxl.role${1:+=$1}"
}

# Sets `switch` to that container.
find_switch() {
    switch=$(containers switch | sed -n 1p)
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

# ask_image ARGUMENT... runs recxl, and refuses as it does. Its warnings are left in `said`.
ask_image() {
    docker run --rm --network none "$image" recxl "$@" 2>"$private/said" ||
        refuse "$(sed 's/^recxl: //' "$private/said")"
}

# Sets `config`, and completes `options`. Bad input is refused before any daemon has started.
settle_options() {
    config=$(ask_image config "${options[@]}") || exit
    [[ $(setting engine) == daemons ]] || refuse "containers need --engine daemons"
    if ((${#program[@]} > 0)); then
        options+=(-- "${program[@]}")
    elif [[ -z $(setting workload) ]]; then
        options+=(--workload ledger)
    fi
    ask_image run --dry-run "${options[@]}"
    cat "$private/said" >&2
}

# cluster_up ARGUMENT... takes those of `recxl run`. The caller sees to cluster_remove on failure.
cluster_up() {
    local image=$image
    options=() program=() executable=
    # The containers' user must be able to read the token, so the folder is what keeps others out.
    install -d -m 700 "$private"
    head -c 32 /dev/urandom | base64 >"$private/token"
    chmod 644 "$private/token"
    stage_arguments "$@"
    [[ -n ${RECXL_IMAGE:-} ]] || build_image "$image"
    if has_staged; then
        add_staged "$image" "recxl-inputs:$name"
        image=recxl-inputs:$name
    fi
    settle_options
    echo "Starting a switch, $(setting mns) MNs and $(setting cns) CNs, each in a container." >&2
    RECXL_IMAGE=$image RECXL_TOKEN_FILE=$private/token RECXL_OPTIONS=$(quote "${options[@]}") \
    RECXL_CNS=$(setting cns) RECXL_MNS=$(setting mns) \
    RECXL_CN=${executable:+$(quote "$executable") --recxl-node} compose up --detach
    find_switch
    name_containers
}

cluster_remove() {
    containers | xargs --no-run-if-empty docker rm --force --volumes >/dev/null
    docker network ls --quiet --filter label=recxl.role \
        --filter "label=com.docker.compose.project=$name" |
        xargs --no-run-if-empty docker network rm >/dev/null
    ! has_image "recxl-inputs:$name" || docker rmi "recxl-inputs:$name" >/dev/null
    rm -rf -- "$private"
}

# shellcheck shell=bash
# Bash completion for recxl and the daemons. It asks the programs for their commands, options,
# keys and values. Where it offers nothing, bash offers file names.

# _recxl_names PROGRAM SECTION [COMMAND] prints the first column of a section of the help.
_recxl_names() {
    "$1" "${@:3}" --help 2>/dev/null | sed -n "/^$2:/,/^\$/s/^  \([^ ]*\) .*/\1/p"
}

# _recxl_keys RECXL prints a line for each key: its name, and its choices if it has any.
_recxl_keys() {
    "$1" config 2>/dev/null | awk '
        /^\[/ { section = substr($0, 2, length($0) - 2) }
        /^#/ { choices = match($0, /\([a-z0-9_|]*\|[a-z0-9_]*\)$/) ? substr($0, RSTART) : ""
               gsub(/[(|)]/, " ", choices) }
        /^[a-z]/ { print section "." $1, choices }'
}

# _recxl_values RECXL OPTION prints what may follow the option. It fails if it knows nothing.
_recxl_values() {
    local key
    case $2 in
    --workload) _recxl_names "$1" Workloads run ;;
    --set) _recxl_keys "$1" | sed 's/ .*/=/' ;;
    --protocol | --placement) key=cluster.${2#--} ;;
    --engine | --transport) key=run.${2#--} ;;
    --clock) key=clock.mode ;;
    --check | --steer) key=check.enabled ;;
    *.*) key=$2 ;;
    *) return 1 ;;
    esac
    [[ -z ${key-} ]] || _recxl_keys "$1" | awk -v key="$key" '$1 == key { $1 = ""; print }'
}

_recxl() {
    local program=${1/#\~/$HOME} typed=$2 before=$3 recxl words="" command=()
    recxl=${program%"${program##*/}"}recxl
    [[ $program != *recxl ]] || command=("${COMP_WORDS[1]}")
    # Bash makes a word of an equals sign.
    [[ $typed != = ]] || typed=""
    [[ $before != = ]] || before=${COMP_WORDS[COMP_CWORD - 2]}
    COMPREPLY=()

    if [[ " ${COMP_WORDS[*]:0:COMP_CWORD} " == *" -- "* ]]; then
        return
    elif [[ $program == *recxl && ($COMP_CWORD == 1 || $before == help) ]]; then
        words="$(_recxl_names "$program" Commands) --help --version"
    elif [[ $typed == -* ]]; then
        words=$("$program" "${command[@]}" --help 2>/dev/null | grep -v '^  [a-z ]' |
            grep -oE -- '(--[a-z][a-z-]*|^  -[A-Za-z])' | sort -u)
    else
        words=$(_recxl_values "$recxl" "$before")
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$typed")
    [[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace 2>/dev/null
    return 0
}

complete -o default -F _recxl recxl cn_daemon mn_daemon switch_daemon

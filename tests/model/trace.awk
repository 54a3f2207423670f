# Retells rumur's counterexample, a line for each step. Reads the model, and then rumur's output.

function field(m, unit, size) { return int(m / constant[unit]) % size }

function node(id) {
    if (id == constant["SWITCH_ID"]) return "switch"
    return id < constant["CNS"] ? "cn" id : "mn" (id - constant["CNS"])
}

function message(m,    text) {
    text = kinds[m % 32] " " node(field(m, "SRC", 8)) " -> " node(field(m, "DST", 8))
    if (field(m, "EPOCH", 4) > 0) text = text ", epoch " field(m, "EPOCH", 4)
    if (kinds[m % 32] ~ /VAL|VERS|MEM_WR|CMP_|LOG_DUMP/)
        text = text ", line " field(m, "LINE", 2) ", version " field(m, "VERSION", 16)
    return text
}

FNR == NR {
    name = substr($1, 1, length($1) - 1)
    if ($1 ~ /^MSG_.*:$/ && $2 ~ /^[0-9]+;/) kinds[$2 + 0] = substr(name, 5)
    else if ($1 ~ /^[A-Z_]+:$/) constant[name] = $3 == "<<" ? 2 ^ ($4 + 0) : $2 + 0
    next
}

/^Startstate/ { print "     " $0 }

/^Rule/ {
    step = $0
    gsub(/^Rule |"| fired\.$/, "", step)
    if (match(step, /, slot: [0-9]+/))
        step = substr(step, 1, RSTART - 1) " " message(fabric[substr(step, RSTART + 8)])
    sub(/^act, /, "", step)
    printf "%4d %s\n", ++steps, step
}

/^fabric/ { split($0, part, /[^0-9]+/); fabric[part[2]] = part[3] }

steps && /^(journal|infos|logs).*\.data:/ { sub(/:/, " = "); print "         " $0 }

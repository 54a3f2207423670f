/*
 * The rules of docs/protocol.md, by the names that comments use. tests/safeguards turns each off,
 * to show that some test then fails. It mostly does so from outside, by wrapping a function. The
 * few rules that no call separates from their surroundings are marked SAFEGUARD(NAME), which is the
 * constant `true` in every other build.
 */
#pragma once

#include <stdbool.h>

enum safeguard {
    SAFEGUARD_NONE,
    SAFEGUARD_VERSIONS,
    SAFEGUARD_DRAIN,
    SAFEGUARD_WHOLE_FRAMES,
    SAFEGUARD_VALIDATED_ONLY,
    SAFEGUARD_MERGE,
    SAFEGUARD_SAVED_LOGS,
    SAFEGUARD_BYTE_MASKS,
    SAFEGUARD_SEQUENCE,
    SAFEGUARD_SPILL,
    SAFEGUARD_PUSH_BACK,
    SAFEGUARD_RESERVE,
    SAFEGUARD_EARLY_DUMP,
    SAFEGUARD_DROP_ONE_PERIOD,
    SAFEGUARD_AWAIT_RELEASE,
    SAFEGUARD_PAUSE,
    SAFEGUARD_FLUSH,
    SAFEGUARD_PARK,
    SAFEGUARD_PLACEMENT_EPOCH,
    SAFEGUARD_RESEND,
    SAFEGUARD_SAVE_LOG,
    SAFEGUARD_WRITE_BACK,
    SAFEGUARD_RECOVERY_EPOCH,
    SAFEGUARD_NEW_MANAGER,
    SAFEGUARD_FENCE,
    SAFEGUARD_NEW_LIFE,
    SAFEGUARD_DEAD_THREADS,
    SAFEGUARD_REMOTE_FLUSH,
    SAFEGUARDS
};

#ifdef RECXL_SAFEGUARD_SWITCHES
extern enum safeguard safeguard_off;
#define SAFEGUARD(name) (safeguard_off != SAFEGUARD_##name)
#else
#define SAFEGUARD(name) true
#endif

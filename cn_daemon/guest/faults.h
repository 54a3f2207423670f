/*
 * All the ways in which a program ends badly. Each is reported to the switch with its cause. If the
 * process just died, the cluster would take a bug in the program for a CN's failure, and recover.
 */
#pragma once

#include "cn_daemon/guest/state.h"

void faults_catch(void);

/* From a thread. These end the run as `failed`. */
_Noreturn void fault_stop(const char *format, ...) PRINTF_LIKE(1);
_Noreturn void fault_segmentation(uintptr_t address);
/* Returns only if the address, which is in some thread's slot, belongs to this CN. */
void fault_check_slot(uintptr_t address);

/* Sends the switch a note of text: a NOTE_FAULT, a NOTE_GAVE_UP or a NOTE_WAITING. */
void fault_note(struct host *host, enum note_kind kind, const char *format, ...) PRINTF_LIKE(3);
/* From a thread. It ends the run as `stuck`. */
_Noreturn void fault_abandon(const char *format, ...) PRINTF_LIKE(1);

/* The host has run out of something. */
_Noreturn void fault_end_process(const char *format, ...) PRINTF_LIKE(1);

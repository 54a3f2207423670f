/* All the ways in which a program ends badly. None may pass for the death of a node. */
#pragma once

#include "cn_daemon/guest/state.h"

void faults_catch(void);

/* From a thread. These end the run as `failed`. */
_Noreturn void fault_stop(const char *format, ...) PRINTF_LIKE(1);
_Noreturn void fault_segmentation(uintptr_t address);
/* Returns only if the address, which is in some thread's slot, belongs to this CN. */
void fault_check_slot(uintptr_t address);

/* These end the run as `stuck`. The second is for a thread. */
void fault_give_up(struct host *host, const char *format, ...) PRINTF_LIKE(2);
_Noreturn void fault_abandon(const char *format, ...) PRINTF_LIKE(1);

/* The host has run out of something. */
_Noreturn void fault_end_process(const char *format, ...) PRINTF_LIKE(1);

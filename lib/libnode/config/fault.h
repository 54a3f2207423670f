/* Lists of faults as text: "cn2@50us, manager@InitRecov". */
#pragma once

#include "libnode/config/config.h"

/* Adds to the list, which may hold some of the new faults after a failure. */
bool fault_list_parse(struct fault_list *list, const char *text, struct error *error);
void fault_list_format(const struct fault_list *list, struct buffer *text);

#include "libnode/ids.h"

#include <stdio.h>
#include <strings.h>

struct node_name node_name(unsigned id)
{
    struct node_name name = {"switch"};
    if (is_cn(id)) {
        snprintf(name.text, sizeof name.text, "cn%u", id);
    } else if (is_mn(id)) {
        snprintf(name.text, sizeof name.text, "mn%u", id - FIRST_MN);
    }
    return name;
}

bool node_parse(const char *name, unsigned *id)
{
    for (unsigned candidate = 0; candidate < NODE_IDS; candidate++) {
        if (strcasecmp(name, node_name(candidate).text) == 0) {
            *id = candidate;
            return true;
        }
    }
    return false;
}

struct host_name host_name_of(const char *text)
{
    struct host_name name = {""};
    for (size_t i = 0; i + 1 < sizeof name.text && text[i] != '\0'; i++) {
        name.text[i] = (char)(text[i] > ' ' && text[i] < 0x7f ? text[i] : '?');
    }
    return name;
}

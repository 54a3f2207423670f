/*
 * The depend clause. The unfinished siblings that name one address queue there in the order of
 * their creation, as at a readers' and writers' lock. mutexinoutset and inoutset count as writing,
 * which orders more tasks than they ask for, and no fewer.
 */
#include "tools/recxl-cc/support/openmp/tasks.h"

enum {
    KIND_IN = 1,
    KIND_ALL_MEMORY = 0x80,
};

struct dependence {
    struct dependence *earlier;
    struct dependence *later;
    struct location *location;
    struct task *task;
    bool writes;
    bool is_met;
};

struct location {
    struct location *next;
    const struct task *parent;
    uintptr_t address;
    struct dependence *first;
    struct dependence *last;
};

static struct location **find(struct location **buckets, const struct task *parent,
                              uintptr_t address)
{
    struct location **link = &buckets[(address + (uintptr_t)parent) % DEPENDENCE_BUCKETS];
    while (*link != NULL && ((*link)->parent != parent || (*link)->address != address)) {
        link = &(*link)->next;
    }
    return link;
}

static bool may_go(const struct dependence *dependence)
{
    const struct dependence *earlier = dependence->earlier;
    return earlier == NULL || (!dependence->writes && !earlier->writes && earlier->is_met);
}

static void add(struct location **link, struct task *task, uintptr_t address, bool writes)
{
    if (*link == NULL) {
        *link = allocate(sizeof **link);
        (*link)->parent = task->parent;
        (*link)->address = address;
    }
    struct location *location = *link;
    if (location->last != NULL && location->last->task == task) {
        location->last->writes |= writes;
        return;
    }
    struct dependence *added = &task->dependences[task->dependence_count++];
    *added = (struct dependence){location->last, NULL, location, task, writes, false};
    *(location->last != NULL ? &location->last->later : &location->first) = added;
    location->last = added;
}

void dependences_add(struct location **buckets, struct task *task,
                     NOT_KEPT const struct depend_item *items, int count)
{
    if (count > 0) {
        task->dependences = allocate((size_t)count * sizeof *task->dependences);
    }
    for (int i = 0; i < count; i++) {
        if (items[i].kind & KIND_ALL_MEMORY) {
            recxl_sys_refuse("omp_all_memory in an OpenMP depend clause");
        }
        add(find(buckets, task->parent, items[i].address), task, items[i].address,
            items[i].kind != KIND_IN);
    }
    for (uint32_t i = 0; i < task->dependence_count; i++) {
        task->dependences[i].is_met = may_go(&task->dependences[i]);
        task->obstacles += !task->dependences[i].is_met;
    }
}

void dependences_remove(struct location **buckets, struct task *task,
                        void (*release)(struct task *))
{
    for (uint32_t i = 0; i < task->dependence_count; i++) {
        const struct dependence *done = &task->dependences[i];
        struct location *location = done->location;
        *(done->earlier != NULL ? &done->earlier->later : &location->first) = done->later;
        *(done->later != NULL ? &done->later->earlier : &location->last) = done->earlier;
        for (struct dependence *at = done->later; at != NULL && !at->is_met && may_go(at);
             at = at->later) {
            at->is_met = true;
            if (--at->task->obstacles == 0) {
                release(at->task);
            }
        }
        if (location->first == NULL) {
            *find(buckets, location->parent, location->address) = location->next;
            free(location);
        }
    }
    free(task->dependences);
}

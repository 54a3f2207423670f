/*
 * What -lnuma links: libnuma as on a machine with one node, which has every core and all memory.
 * The types are declared here, so that ReCXL builds without libnuma's headers.
 */
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "tools/recxl-cc/support/support.h"

enum {
    LONG_BITS = 64,
    LOCAL_DISTANCE = 10,
    GET_ALLOWED_NODES = 4, /* MPOL_F_MEMS_ALLOWED */
};

struct bitmask {
    unsigned long size;
    unsigned long *words;
};

/* NOLINTBEGIN(misc-use-internal-linkage) */
struct bitmask *numa_all_nodes_ptr, *numa_nodes_ptr, *numa_no_nodes_ptr, *numa_all_cpus_ptr;
int numa_exit_on_error, numa_exit_on_warn;

unsigned numa_bitmask_nbytes(const struct bitmask *mask)
{
    return (unsigned)((mask->size + LONG_BITS - 1) / LONG_BITS * sizeof *mask->words);
}

struct bitmask *numa_bitmask_alloc(unsigned bits)
{
    struct bitmask *mask = calloc(1, sizeof *mask + (bits / LONG_BITS + 1) * sizeof *mask->words);
    if (mask != NULL) {
        *mask = (struct bitmask){bits, (unsigned long *)(mask + 1)};
    }
    return mask;
}

int numa_bitmask_isbitset(const struct bitmask *mask, unsigned bit)
{
    return bit < mask->size && (mask->words[bit / LONG_BITS] >> bit % LONG_BITS & 1);
}

struct bitmask *numa_bitmask_setbit(struct bitmask *mask, unsigned bit)
{
    if (bit < mask->size) {
        mask->words[bit / LONG_BITS] |= 1UL << bit % LONG_BITS;
    }
    return mask;
}

struct bitmask *numa_bitmask_clearbit(struct bitmask *mask, unsigned bit)
{
    if (bit < mask->size) {
        mask->words[bit / LONG_BITS] &= ~(1UL << bit % LONG_BITS);
    }
    return mask;
}

struct bitmask *numa_bitmask_clearall(struct bitmask *mask)
{
    memset(mask->words, 0, numa_bitmask_nbytes(mask));
    return mask;
}

static struct bitmask *with_first(struct bitmask *mask, unsigned long bits)
{
    numa_bitmask_clearall(mask);
    for (unsigned bit = 0; bit < bits; bit++) {
        numa_bitmask_setbit(mask, bit);
    }
    return mask;
}

struct bitmask *numa_bitmask_setall(struct bitmask *mask)
{
    return with_first(mask, mask->size);
}

unsigned numa_bitmask_weight(const struct bitmask *mask)
{
    unsigned weight = 0;
    for (unsigned bit = 0; bit < mask->size; bit++) {
        weight += (unsigned)numa_bitmask_isbitset(mask, bit);
    }
    return weight;
}

struct bitmask *numa_allocate_nodemask(void)
{
    return numa_bitmask_alloc(LONG_BITS);
}

struct bitmask *numa_allocate_cpumask(void)
{
    return numa_bitmask_alloc(recxl_sys_cores());
}

struct bitmask *numa_get_mems_allowed(void)
{
    return with_first(numa_allocate_nodemask(), 1);
}

__attribute__((constructor(101))) static void make_masks(void)
{
    numa_all_nodes_ptr = numa_nodes_ptr = numa_get_mems_allowed();
    numa_no_nodes_ptr = numa_allocate_nodemask();
    numa_all_cpus_ptr = numa_bitmask_setall(numa_allocate_cpumask());
}

struct bitmask *numa_parse_nodestring(const char *text)
{
    bool is_valid = strcmp(text, "0") == 0 || strcmp(text, "0-0") == 0 || strcmp(text, "all") == 0;
    return is_valid ? numa_get_mems_allowed() : NULL;
}

int numa_num_configured_nodes(void)
{
    return 1;
}

int numa_node_of_cpu(int cpu)
{
    return (unsigned)cpu < recxl_sys_cores() ? 0 : support_fail(EINVAL);
}

int numa_node_to_cpus(int node, struct bitmask *mask)
{
    if (node != 0 || mask->size < recxl_sys_cores()) {
        return support_fail(ERANGE);
    }
    with_first(mask, recxl_sys_cores());
    return 0;
}

int numa_distance(int from, int to)
{
    return from == 0 && to == 0 ? LOCAL_DISTANCE : 0;
}

long long numa_node_size64(int node, long long *free_bytes)
{
    if (free_bytes != NULL) {
        *free_bytes = node == 0 ? (long long)(recxl_sys_heap_bytes() - LOAD(recxl_heap_used)) : -1;
    }
    return node == 0 ? (long long)recxl_sys_heap_bytes() : -1;
}

int numa_run_on_node(int node)
{
    return node == 0 || node == -1 ? 0 : support_fail(EINVAL);
}

void *numa_alloc(size_t size)
{
    void *block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return block != MAP_FAILED ? block : NULL; /* NOLINT(performance-no-int-to-ptr) */
}

void *numa_alloc_onnode(size_t size, int node)
{
    if (node != 0) {
        recxl_sys_warn("numa_alloc_onnode() names a node other than 0, which is the only one");
    }
    return numa_alloc(size);
}

long mbind(void *start, unsigned long size, int mode, const unsigned long *nodes)
{
    (void)start, (void)size, (void)mode;
    return nodes != NULL && *nodes != 0 && (*nodes & 1) == 0 ? support_fail(EINVAL) : 0;
}

long set_mempolicy(int mode, const unsigned long *nodes)
{
    return mbind(NULL, 0, mode, nodes);
}

long get_mempolicy(int *mode, unsigned long *nodes, unsigned long bits, void *address, int flags)
{
    (void)address;
    if (mode != NULL) {
        *mode = 0; /* the default policy, or node 0 */
    }
    if (nodes != NULL && bits > 1) {
        with_first(&(struct bitmask){bits - 1, nodes}, (flags & GET_ALLOWED_NODES) != 0);
    }
    return 0;
}

long move_pages(int process, unsigned long count, void **pages, const int *nodes, int *status)
{
    (void)process, (void)pages;
    for (unsigned long i = 0; i < count; i++) {
        if (nodes != NULL && nodes[i] != 0) {
            return support_fail(ENODEV);
        }
        status[i] = 0;
    }
    return 0;
}
/* NOLINTEND(misc-use-internal-linkage) */

ALSO(free, numa_bitmask_free);
ALSO(munmap, numa_free);
ALSO(getpagesize, numa_pagesize);
ALSO(move_pages, numa_move_pages);
ALSO(numa_node_size64, numa_node_size);
ALSO(numa_alloc, numa_alloc_local);
ALSO(numa_alloc, numa_alloc_interleaved);
ALSO(numa_alloc, numa_alloc_interleaved_subset);
ALSO(numa_get_mems_allowed, numa_get_membind);
ALSO(numa_get_mems_allowed, numa_get_run_node_mask);
ALSO(numa_num_configured_nodes, numa_num_task_nodes);
ALSO(recxl_sys_cores, numa_num_configured_cpus);
ALSO(recxl_sys_cores, numa_num_possible_cpus);
ALSO(recxl_sys_cores, numa_num_task_cpus);
ALSO(support_succeed, numa_available);
ALSO(support_succeed, numa_max_node);
ALSO(support_succeed, numa_preferred);
ALSO(support_succeed, numa_bind);
ALSO(support_succeed, numa_run_on_node_mask);
ALSO(support_succeed, numa_set_preferred);
ALSO(support_succeed, numa_set_localalloc);
ALSO(support_succeed, numa_set_membind);
ALSO(support_succeed, numa_set_interleave_mask);
ALSO(support_succeed, numa_set_bind_policy);
ALSO(support_succeed, numa_set_strict);
ALSO(support_succeed, numa_interleave_memory);
ALSO(support_succeed, numa_setlocal_memory);
ALSO(support_succeed, numa_tonode_memory);
ALSO(support_succeed, numa_tonodemask_memory);

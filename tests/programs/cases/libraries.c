/* Libraries that recxl-cc replaces, and the C library's own ways to exit. */
#include <err.h>
#include <error.h>
#include <sys/mman.h>
#include <unistd.h>

#include "case.h"

struct bitmask;
extern struct bitmask *numa_all_nodes_ptr;
int numa_available(void);
int numa_max_node(void);
int numa_num_configured_cpus(void);
int numa_node_of_cpu(int cpu);
int numa_run_on_node(int node);
int numa_node_to_cpus(int node, struct bitmask *mask);
struct bitmask *numa_allocate_cpumask(void);
unsigned numa_bitmask_weight(const struct bitmask *mask);
void *numa_alloc_onnode(size_t size, int node);
void numa_free(void *block, size_t size);

static void one_node(void)
{
    int cpus = (int)sysconf(_SC_NPROCESSORS_ONLN);
    struct bitmask *mask = numa_allocate_cpumask();
    CHECK(numa_available() == 0 && numa_max_node() == 0 && numa_num_configured_cpus() == cpus);
    CHECK(numa_node_of_cpu(cpus - 1) == 0 && numa_node_of_cpu(cpus) == -1);
    CHECK(numa_run_on_node(0) == 0 && numa_run_on_node(1) == -1);
    CHECK(numa_node_to_cpus(0, mask) == 0 && (int)numa_bitmask_weight(mask) == cpus);
    CHECK(numa_bitmask_weight(numa_all_nodes_ptr) == 1);
    char *block = numa_alloc_onnode(100, 0);
    CHECK(block != NULL && block[99] == 0);
    numa_free(block, 100);
}

static void say_status(int status, void *text)
{
    printf("%s %d\n", (const char *)text, status);
}

static void *give_up(void *is_error)
{
    on_exit(say_status, "cleaned up after");
    if (is_error != NULL) {
        error(7, 0, "bad %s", "input");
    }
    errx(7, "bad %s", "input");
}

static void with_errx(void)
{
    join(spawn(give_up, NULL));
}

static void with_error(void)
{
    join(spawn(give_up, ""));
}

static void *protect(void *unused)
{
    CHECK(mprotect(valloc(1), 1, PROT_READ) == 0);
    return unused;
}

static void protects(void)
{
    in_threads(3, protect);
}

int main(int argc, char **argv)
{
    CASE(one_node)
    CASE(with_errx)
    CASE(with_error)
    CASE(protects)
    return EXIT_FAILURE;
}

#include "cn_daemon/guest/setup.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/faults.h"
#include "cn_daemon/guest/libc_heap.h"
#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/scheduler.h"
#include "cn_daemon/guest/streams.h"
#include "libnode/config/program.h"
#include "libnode/config/units.h"

#define PRESENT_OR_SWAPPED (UINT64_C(3) << 62)

enum {
    ZERO_PAGES_PER_STEP = 16384
};

static bool main_is_done_setting_up;

uint64_t setup_map(uint64_t limit_bytes, struct error *error)
{
    uint64_t data_bytes = (uint64_t)(recxl_data_end - recxl_data_start);
    uint64_t least_bytes = data_bytes + STACK_BYTES + MIB;
    limit_bytes -= limit_bytes % PAGE_BYTES;
    uint64_t heap_bytes = limit_bytes - data_bytes - REGION_TABLE_BYTES;
    if (limit_bytes < least_bytes) {
        error_set(error,
                  "the program's globals and main's stack need %s of CXL memory; raise memory.size",
                  human_bytes(least_bytes).text);
        return 0;
    }
    if (now.heap_bytes == 0 &&
        !map_zeroes(SHARED_HEAP, heap_bytes, PROT_NONE, MAP_FIXED_NOREPLACE)) {
        error_set(error, "cannot reserve %s of addresses for the heap: %s",
                  human_bytes(limit_bytes).text, strerror(errno));
        return 0;
    }
    now.data_bytes = data_bytes;
    now.heap_bytes = heap_bytes;
    return limit_bytes;
}

static char *libc_heap_strdup(const char *text)
{
    return memcpy(libc_heap_alloc(strlen(text) + 1), text, strlen(text) + 1);
}

static char **make_arguments(const struct properties *properties)
{
    char **argv = libc_heap_alloc((properties->count + 1) * sizeof *argv);
    size_t count = 0;
    for (char *argument; (argument = program_argument(properties, count)) != NULL; count++) {
        argv[count] = libc_heap_strdup(argument);
        free(argument);
    }
    argv[count] = NULL;
    if (count > 0) {
        program_invocation_name = argv[0];
        program_invocation_short_name = basename(argv[0]);
    }
    return argv;
}

/* The environment starts on this process's own stack, which a thread on another CN cannot reach. */
static void move_environment(void)
{
    size_t count = 0;
    while (environ[count] != NULL) {
        count++;
    }
    char **moved = libc_heap_alloc((count + 1) * sizeof *moved);
    for (size_t i = 0; i <= count; i++) {
        moved[i] = i < count ? libc_heap_strdup(environ[i]) : NULL;
    }
    environ = moved;
    libc_heap_start_afresh();
}

/* -1 unless the kernel says that a page which is certainly in use is there. */
static int open_page_map(void)
{
    int page_map = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
    uint64_t entry = 0;
    off_t offset = (off_t)((uintptr_t)&entry / PAGE_BYTES * sizeof entry);
    if (page_map >= 0 &&
        (pread(page_map, &entry, sizeof entry, offset) < 0 || (entry & PRESENT_OR_SWAPPED) == 0)) {
        close(page_map);
        return -1;
    }
    return page_map;
}

/* A page of the heap that is neither in the host's memory nor in its swap has never been written.
 */
static bool is_untouched(int page_map, uintptr_t page)
{
    static uint64_t entries[PAGE_BYTES];
    static uintptr_t first;
    static size_t count;
    uintptr_t number = page / PAGE_BYTES;
    if (page < SHARED_HEAP) {
        return false;
    }
    if (number - first >= count) {
        ssize_t got = pread(page_map, entries, sizeof entries, (off_t)(number * sizeof *entries));
        first = number;
        count = got > 0 ? (size_t)got / sizeof *entries : 0;
    }
    return count > 0 && (entries[number - first] & PRESENT_OR_SWAPPED) == 0;
}

/* Sends the pages to the MNs. Their memory starts as zeroes, so pages of zeroes are left out. */
static void write_image(struct recxl_setup *image, uintptr_t start, uintptr_t end)
{
    static const uint8_t ZEROES[PAGE_BYTES];
    size_t zero_pages = 0;
    int page_map = open_page_map();
    for (uintptr_t page = start - start % PAGE_BYTES; page < end; page += PAGE_BYTES) {
        recxl_addr address;
        shared_address(page, &address);
        if (!is_untouched(page_map, page) && memcmp(pointer_to(page), ZEROES, PAGE_BYTES) != 0) {
            recxl_setup_write(image, address, pointer_to(page), PAGE_BYTES);
        } else if (++zero_pages % ZERO_PAGES_PER_STEP == 0) {
            host_pause_setup(image);
        }
    }
    if (page_map >= 0) {
        close(page_map);
    }
}

void setup_run(struct host *host, struct recxl_setup *image)
{
    if (host->id != LIBC_CN) {
        fault_note(host, NOTE_GAVE_UP, "the main thread died with cn0, during the set-up");
        return;
    }
    if (!map_zeroes(LIBC_HEAP, LIBC_HEAP_BYTES, PROT_READ | PROT_WRITE, MAP_FIXED_NOREPLACE) ||
        !streams_hand_over() ||
        mprotect(pointer_to(SHARED_HEAP), now.heap_bytes, PROT_READ | PROT_WRITE) != 0) {
        fault_end_process("cannot prepare the program's memory and streams: %s", strerror(errno));
    }
    char **argv = make_arguments(host->properties);
    move_environment();
    struct task *task = task_create(host, thread_create(handle_of(host, 0), argv));
    struct cpu cpu = {.host = host, .task = task};
    while (!main_is_done_setting_up) {
        if (task->state == TASK_READY) {
            context_run(&cpu);
        }
        host_pause_setup(image);
    }
    if (!host->is_over) {
        write_image(image, (uintptr_t)recxl_data_start, (uintptr_t)recxl_data_end);
        write_image(image, task->thread->escape_top, HEAP_START + recxl_heap_used);
    }
    task_make_ready(host, task);
}

void setup_end(void)
{
    if (!now.is_timed) {
        memory_sync();
        main_is_done_setting_up = true;
        context_switch_out(TASK_READY);
    }
}

/* Mapping over it also gives the host its pages back. */
void setup_close_memory(void)
{
    if (!now.is_timed &&
        !(map_zeroes(SHARED_HEAP, now.heap_bytes, PROT_NONE, MAP_FIXED) &&
          map_zeroes((uintptr_t)recxl_data_start, now.data_bytes, PROT_NONE, MAP_FIXED))) {
        fault_end_process("cannot close the shared addresses: %s", strerror(errno));
    }
    now.is_timed = true;
}

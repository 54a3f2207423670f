#include "cn_daemon/guest/mappings.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/sysmacros.h>

#include "cn_daemon/guest/faults.h"
#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/written.h"

struct mappings mappings;

static struct mapping *insert(size_t index, struct mapping mapping)
{
    mappings.all =
        mem_grow(mappings.all, &mappings.capacity, mappings.count + 1, sizeof *mappings.all);
    struct mapping *at = &mappings.all[index];
    memmove(at + 1, at, (mappings.count++ - index) * sizeof *at);
    *at = mapping;
    return at;
}

/* Returns the index of the first mapping at or above the address. */
static size_t split(uintptr_t address)
{
    size_t i = 0;
    while (i < mappings.count && mappings.all[i].end <= address) {
        i++;
    }
    if (i < mappings.count && mappings.all[i].start < address) {
        struct mapping upper = mappings.all[i];
        upper.offset += address - upper.start;
        upper.file = upper.file != NULL ? upper.file + (address - upper.start) : NULL;
        upper.start = mappings.all[i].end = address;
        insert(++i, upper);
    }
    return i;
}

/* Returns how many bytes of the range are in the list. */
static size_t for_range(uintptr_t start, size_t bytes, void (*act)(struct mapping *))
{
    size_t found = 0;
    for (size_t i = split(start), end = split(start + bytes); i < end; i++) {
        found += mappings.all[i].end - mappings.all[i].start;
        act(&mappings.all[i]);
    }
    return found;
}

static void save(struct mapping *mapping)
{
    mapping_save(mapping, mapping->start, mapping->end);
}

/* Its pages are cleared when they are next used, which most never are. */
static void release(struct mapping *mapping)
{
    save(mapping);
    if (mapping->users > 1) {
        mapping->users--;
    } else if (mapping->users == 1) {
        if (mapping->file != NULL) {
            munmap(mapping->file, mapping->end - mapping->start);
        }
        *mapping = (struct mapping){mapping->start, mapping->end, .is_used = true};
    }
}

static void clear(struct mapping *mapping)
{
    if (mapping->users > 0) {
        recxl_sys_refuse("MAP_FIXED over a part of a file that is mapped twice");
    }
    if (mapping->is_used) {
        mapping_clear(mapping->start, mapping->end);
        written_forget(mapping->start, mapping->end, SINCE_CLEARED | SINCE_SAVED);
    }
}

/* 0 if the heap is full. */
static uintptr_t find_room(size_t bytes)
{
    uintptr_t start = 0;
    uintptr_t end = 0;
    FOR_EACH_MAPPING(at)
    {
        if (at->users == 0) {
            start = at->start == end ? start : at->start;
            end = at->end;
        }
        if (end - start >= bytes) {
            return start;
        }
    }
    start = (uintptr_t)recxl_program_take_pages(bytes);
    if (start != 0) {
        insert(split(start), (struct mapping){.start = start, .end = start + bytes});
    }
    return start;
}

static bool overlaps_in_file(const struct mapping *a, const struct mapping *b)
{
    return a->file != NULL && b->file != NULL && a->is_shared && b->is_shared &&
           a->inode == b->inode && a->device == b->device &&
           a->offset < b->offset + (b->end - b->start) &&
           b->offset < a->offset + (a->end - a->start);
}

/* A store through one copy would not reach the other. */
static void refuse_second_copy(const struct mapping *mapping)
{
    FOR_EACH_MAPPING(at)
    {
        if (overlaps_in_file(at, mapping) && (at->is_writable || mapping->is_writable) &&
            at->start - at->offset != mapping->start - mapping->offset) {
            fault_stop("maps the same bytes of a file at two addresses, to write them, which is "
                       "not supported; unmap the first, or let it cover the second");
        }
    }
}

/* Where the whole of `wanted` is mapped already, or 0. */
static uintptr_t find_twin(const struct mapping *wanted)
{
    uintptr_t origin = 0;
    size_t covered = 0;
    FOR_EACH_MAPPING(at)
    {
        if (overlaps_in_file(at, wanted) && (covered == 0 || at->start - at->offset == origin)) {
            origin = at->start - at->offset;
            covered += min_u64(at->end - origin, wanted->offset + wanted->end - wanted->start) -
                       max_u64(at->offset, wanted->offset);
        }
    }
    return covered == wanted->end - wanted->start ? origin + wanted->offset : 0;
}

static void join_twin(const struct mapping *wanted)
{
    for (size_t i = split(wanted->start), end = split(wanted->end); i < end; i++) {
        struct mapping *at = &mappings.all[i];
        uint8_t *file = wanted->file + (at->start - wanted->start);
        munmap(wanted->can_save ? at->file : file, at->end - at->start);
        at->file = wanted->can_save ? file : at->file;
        at->can_save |= wanted->can_save;
        at->is_writable |= wanted->is_writable;
        at->users++;
    }
}

static void occupy(const struct mapping *wanted)
{
    size_t bytes = wanted->end - wanted->start;
    for_range(wanted->start, bytes, release);
    if (for_range(wanted->start, bytes, clear) != bytes) {
        recxl_sys_refuse("mmap() at a fixed address outside an earlier mapping");
    }
    size_t first = split(wanted->start);
    size_t end = split(wanted->end);
    mappings.all[first] = *wanted;
    memmove(&mappings.all[first + 1], &mappings.all[end], (mappings.count - end) * sizeof *wanted);
    mappings.count -= end - first - 1;
    if (wanted->file != NULL) {
        mapping_load(wanted);
        written_forget(wanted->start, wanted->end, SINCE_SAVED);
    }
}

/* The host's mmap judges the descriptor and the offset. /dev/zero is no file. */
static bool open_file(struct mapping *wanted, int fd, off_t offset)
{
    struct stat about;
    size_t bytes = wanted->end - wanted->start;
    wanted->can_save =
        wanted->is_shared && (wanted->is_writable || (fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDWR);
    uint8_t *file =
        mmap(NULL, bytes, PROT_READ | (wanted->can_save ? PROT_WRITE : 0), MAP_SHARED, fd, offset);
    if (file == MAP_FAILED || fstat(fd, &about) != 0) {
        return false;
    }
    if (S_ISCHR(about.st_mode) && about.st_rdev == makedev(1, 5)) {
        wanted->can_save = false;
        return munmap(file, bytes) == 0;
    }
    if (!S_ISREG(about.st_mode)) {
        fault_stop("maps a device, which is not supported; map a plain file, which is CXL memory");
    }
    mappings.has_had_files = true;
    mappings_check_size(fd);
    mappings_before_read(fd, offset, bytes);
    wanted->file = file;
    wanted->device = about.st_dev;
    wanted->inode = about.st_ino;
    wanted->offset = (uint64_t)offset;
    wanted->file_bytes = (uint64_t)about.st_size;
    return true;
}

static bool place(struct mapping *wanted, uintptr_t fixed)
{
    size_t bytes = wanted->end - wanted->start;
    uintptr_t twin = fixed == 0 ? find_twin(wanted) : 0;
    wanted->start = fixed != 0 ? fixed : twin != 0 ? twin : find_room(bytes);
    wanted->end = wanted->start + bytes;
    if (wanted->start == 0) {
        recxl_sys_warn(
            "a call of mmap() or malloc() has failed, since the heap has no room for that much");
        if (wanted->file != NULL) {
            munmap(wanted->file, bytes);
        }
        errno = ENOMEM;
        return false;
    }
    refuse_second_copy(wanted);
    (twin != 0 ? join_twin : occupy)(wanted);
    return true;
}

void *recxl_sys_map(void *fixed, size_t bytes, bool is_shared, bool is_writable, int fd,
                    off_t offset)
{
    struct mapping wanted = {.end = bytes, .users = 1, .is_shared = is_shared};
    wanted.is_writable = is_writable;
    recxl_sys_enter_libc();
    bool ok = (fd < 0 || open_file(&wanted, fd, offset)) && place(&wanted, (uintptr_t)fixed);
    recxl_sys_leave_libc();
    return ok ? pointer_to(wanted.start) : MAP_FAILED;
}

static void allow_writes(struct mapping *mapping)
{
    if (mapping->file != NULL && mapping->is_shared && !mapping->can_save) {
        recxl_sys_refuse("mprotect() to write to a file that is open only for reading");
    }
    mapping->is_writable = mapping->users > 0;
    refuse_second_copy(mapping);
}

static void discard(struct mapping *mapping)
{
    if (mapping->users > 0 && !mapping->is_shared) {
        mapping_clear(mapping->start, mapping->end);
        if (mapping->file != NULL) {
            mapping_load(mapping);
        }
    }
}

size_t recxl_sys_change_pages(void *start, size_t bytes, enum page_change change)
{
    static void (*const ACTS[])(struct mapping *) = {
        [PAGES_UNMAP] = release,
        [PAGES_SAVE] = save,
        [PAGES_ALLOW_WRITES] = allow_writes,
        [PAGES_DISCARD] = discard,
    };
    recxl_sys_enter_libc();
    size_t found = for_range((uintptr_t)start, bytes, ACTS[change]);
    recxl_sys_leave_libc();
    return found;
}

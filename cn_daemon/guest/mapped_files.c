/* Keeps files and their mappings the same. */
#include <errno.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "cn_daemon/guest/mappings.h"
#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/scheduler.h"
#include "cn_daemon/guest/written.h"

enum {
    PAGES_PER_STEP = 4096
};

/* Work that takes no model time must not keep the daemon from answering. */
static void pause_at_times(void)
{
    static unsigned pages;
    if (++pages % PAGES_PER_STEP == 0) {
        scheduler_end_step();
    }
}

static void clear_page(const void *unused, uintptr_t page)
{
    (void)unused;
    recxl_fill(pointer_to(page), 0, PAGE_BYTES);
}

void mapping_clear(uintptr_t start, uintptr_t end)
{
    if (now.is_timed) {
        written_visit(start, end, SINCE_CLEARED, clear_page, NULL);
    } else {
        madvise(pointer_to(start), end - start, MADV_DONTNEED);
    }
}

/* Beyond the file's end an access would raise SIGBUS, where a system call only fails. */
static bool is_readable(const void *bytes)
{
    int errno_before = errno;
    /* Any eight bytes are a set of signals, and this changes nothing as its `how` is invalid. */
    bool is =
        syscall(SYS_rt_sigprocmask, -1, bytes, NULL, sizeof(uint64_t)) != 0 && errno == EINVAL;
    errno = errno_before;
    return is;
}

static uint8_t *in_file(const struct mapping *mapping, uintptr_t address)
{
    return mapping->file + (address - mapping->start);
}

/* The program may have closed its descriptor, so this searches for the end of the last page. */
static uintptr_t end_of_file(const struct mapping *mapping)
{
    uintptr_t low = mapping->start;
    for (uintptr_t high = mapping->end; low < high;) {
        uintptr_t middle = (low + (high - low) / 2) & -PAGE_BYTES;
        if (is_readable(in_file(mapping, middle))) {
            low = middle + PAGE_BYTES;
        } else {
            high = middle;
        }
    }
    return low;
}

static void copy_in(const struct mapping *mapping, uintptr_t at, size_t size)
{
    recxl_copy(pointer_to(at), in_file(mapping, at), size);
    for (uintptr_t page = at & -PAGE_BYTES; !now.is_timed && page < at + size; page += PAGE_BYTES) {
        written_note(page);
    }
}

void mapping_load(const struct mapping *mapping)
{
    static const uint8_t ZEROES[PAGE_BYTES];
    for (uintptr_t page = mapping->start, end = end_of_file(mapping); page < end;
         page += PAGE_BYTES) {
        if (memcmp(in_file(mapping, page), ZEROES, PAGE_BYTES) != 0) {
            copy_in(mapping, page, PAGE_BYTES);
        }
        pause_at_times();
    }
}

/* A page that has not changed is not written, so a file keeps its holes. */
static void save_page(const void *mapping, uintptr_t page)
{
    _Alignas(LINE_BYTES) uint8_t copy[PAGE_BYTES];
    uint8_t *bytes = in_file(mapping, page);
    const void *from =
        now.is_timed ? recxl_copy(copy, pointer_to(page), PAGE_BYTES) : pointer_to(page);
    if (memcmp(bytes, from, PAGE_BYTES) != 0) {
        memcpy(bytes, from, PAGE_BYTES);
        if (!now.is_timed) {
            written_note(page);
        }
    }
    pause_at_times();
}

void mapping_save(const struct mapping *mapping, uintptr_t start, uintptr_t end)
{
    if (mapping->can_save && mapping->is_writable) {
        written_visit(start, min_u64(end, end_of_file(mapping)), SINCE_SAVED, save_page, mapping);
    }
}

/* The address of a place in the file, or the mapping's nearer end. */
static uintptr_t address_of(const struct mapping *mapping, uint64_t offset)
{
    return mapping->start + min_u64(max_u64(offset, mapping->offset) - mapping->offset,
                                    mapping->end - mapping->start);
}

static uintptr_t page_above(uintptr_t address)
{
    return (address + PAGE_BYTES - 1) & -PAGE_BYTES;
}

/* POSIX leaves it open whether a private mapping follows its file. Linux's does until written. */
static bool follows(const struct mapping *mapping, const struct stat *about)
{
    return mapping->file != NULL && mapping->inode == about->st_ino &&
           mapping->device == about->st_dev && (mapping->is_shared || !mapping->is_writable);
}

static bool may_be_mapped(int fd, struct stat *about)
{
    return mappings.has_had_files && fstat(fd, about) == 0 && S_ISREG(about->st_mode);
}

static uint64_t place_of(int fd, off_t offset, size_t moved)
{
    return offset >= 0 ? (uint64_t)offset : (uint64_t)lseek(fd, 0, SEEK_CUR) - moved;
}

void mappings_check_size(int fd)
{
    struct stat about;
    if (!may_be_mapped(fd, &about)) {
        return;
    }
    FOR_EACH_MAPPING(at)
    {
        if (!follows(at, &about)) {
            continue;
        }
        uintptr_t cut = address_of(at, (uint64_t)about.st_size);
        uintptr_t old_end = address_of(at, at->file_bytes);
        if (cut < old_end) {
            recxl_fill(pointer_to(cut), 0, page_above(cut) - cut);
            mapping_clear(page_above(cut), page_above(old_end));
        }
        at->file_bytes = (uint64_t)about.st_size;
    }
}

void mappings_before_read(int fd, off_t offset, size_t size)
{
    struct stat about;
    if (!may_be_mapped(fd, &about)) {
        return;
    }
    uint64_t first = place_of(fd, offset, 0);
    uint64_t last = min_u64(first + min_u64(size, INT64_MAX), (uint64_t)about.st_size);
    FOR_EACH_MAPPING(at)
    {
        if (follows(at, &about) && address_of(at, first) < address_of(at, last)) {
            mapping_save(at, address_of(at, first) & -PAGE_BYTES, page_above(address_of(at, last)));
        }
    }
}

void mappings_after_write(int fd, off_t offset, size_t size)
{
    struct stat about;
    if (!may_be_mapped(fd, &about)) {
        return;
    }
    /* With O_APPEND, Linux takes no notice of the offset. */
    uint64_t first =
        fcntl(fd, F_GETFL) & O_APPEND ? (uint64_t)about.st_size - size : place_of(fd, offset, size);
    FOR_EACH_MAPPING(at)
    {
        if (follows(at, &about)) {
            uintptr_t start = address_of(at, first);
            copy_in(at, start, address_of(at, first + size) - start);
            at->file_bytes = (uint64_t)about.st_size;
        }
    }
}

void mappings_save_all(void)
{
    recxl_sys_enter_libc();
    FOR_EACH_MAPPING(at)
    {
        mapping_save(at, at->start, at->end);
    }
    recxl_sys_leave_libc();
}

int recxl_sys_resize(int fd, off_t size)
{
    recxl_sys_enter_libc();
    mappings_check_size(fd);
    int result = ftruncate(fd, size);
    mappings_check_size(fd);
    recxl_sys_leave_libc();
    return result;
}

void recxl_sys_save_file(int fd)
{
    mappings_before_read(fd, 0, SIZE_MAX);
}

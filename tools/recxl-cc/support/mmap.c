/* mmap and its kin. The runtime keeps the mappings; these check the arguments as Linux does. */
#include <sys/mman.h>

#include "tools/recxl-cc/support/support.h"

static size_t whole_pages(size_t size)
{
    return (size + PAGE - 1) / PAGE * PAGE;
}

static bool is_bad_range(const void *start, size_t size)
{
    return (uintptr_t)start % PAGE != 0 || size > SIZE_MAX / 2;
}

/* An address that is only a hint is not taken. MAP_SYNC succeeds, as on a DAX file system. */
void *mmap(void *address, size_t size, int access, int flags, int fd, off_t offset)
{
    bool is_file = (flags & MAP_ANONYMOUS) == 0;
    void *fixed = flags & MAP_FIXED ? address : NULL;
    if ((access & PROT_EXEC) || (flags & (MAP_FIXED_NOREPLACE | MAP_32BIT))) {
        recxl_sys_refuse("mmap() with PROT_EXEC, MAP_FIXED_NOREPLACE or MAP_32BIT");
    }
    if (size == 0 || is_bad_range(fixed, size) || (flags & MAP_TYPE) == 0 || (is_file && fd < 0)) {
        errno = size > SIZE_MAX / 2 ? ENOMEM : is_file && fd < 0 ? EBADF : EINVAL;
        return MAP_FAILED; /* NOLINT(performance-no-int-to-ptr) */
    }
    return recxl_sys_map(fixed, whole_pages(size), (flags & MAP_TYPE) != MAP_PRIVATE,
                         (access & PROT_WRITE) != 0, is_file ? fd : -1, offset);
}

ALSO(mmap, mmap64);

int munmap(void *start, size_t size)
{
    if (size == 0 || is_bad_range(start, size)) {
        return support_fail(EINVAL);
    }
    recxl_sys_change_pages(start, whole_pages(size), PAGES_UNMAP);
    return 0;
}

int msync(void *start, size_t size, int flags)
{
    if (is_bad_range(start, size) || ((flags & MS_SYNC) && (flags & MS_ASYNC))) {
        return support_fail(EINVAL);
    }
    recxl_sys_change_pages(start, whole_pages(size), PAGES_SAVE);
    return 0;
}

int mprotect(void *start, size_t size, int access)
{
    if (is_bad_range(start, size)) {
        return support_fail(EINVAL);
    }
    if (access & PROT_EXEC) {
        recxl_sys_refuse("mprotect() with PROT_EXEC");
    }
    if (access & PROT_WRITE) {
        recxl_sys_change_pages(start, whole_pages(size), PAGES_ALLOW_WRITES);
    } else {
        recxl_sys_warn("mprotect() protects nothing, so an access that it forbids will succeed");
    }
    return 0;
}

/* Any other advice leaves the bytes as they are, or may. */
int madvise(void *start, size_t size, int advice)
{
    if (is_bad_range(start, size)) {
        return support_fail(EINVAL);
    }
    if (advice == MADV_REMOVE) {
        recxl_sys_refuse("madvise(MADV_REMOVE)");
    }
    if (advice == MADV_DONTNEED &&
        recxl_sys_change_pages(start, whole_pages(size), PAGES_DISCARD) < size) {
        recxl_sys_refuse("madvise(MADV_DONTNEED) on memory that mmap() did not return");
    }
    return 0;
}

ALSO(support_succeed, mlock);
ALSO(support_succeed, mlock2);
ALSO(support_succeed, mlockall);
ALSO(support_succeed, munlock);
ALSO(support_succeed, munlockall);
ALSO(support_succeed, posix_madvise);

/* Mappings of files and of memory. Each case holds natively too. */
#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#include "case.h"

#define PAGE ((size_t)4096)
#define GIB ((size_t)1 << 30)
#define BOTH (PROT_READ | PROT_WRITE)

static char *pool;

static char *map(size_t size, int access, int flags, int fd, size_t offset)
{
    char *start = mmap(NULL, size, access, flags, fd, (off_t)offset);
    CHECK(start != MAP_FAILED); /* NOLINT(performance-no-int-to-ptr) */
    return start;
}

static int new_file(const char *name, size_t size)
{
    int fd = open(name, O_RDWR | O_CREAT | O_TRUNC, 0600);
    CHECK(fd >= 0 && ftruncate(fd, (off_t)size) == 0);
    return fd;
}

static char byte_at(int fd, size_t offset)
{
    char byte = -1;
    CHECK(pread(fd, &byte, 1, (off_t)offset) == 1);
    return byte;
}

static void *write_own_page(void *number)
{
    pool[*(int *)number * PAGE + 1] = (char)('a' + *(int *)number);
    return NULL;
}

static void agree_once(void)
{
    int fd = new_file("pool", 4 * PAGE);
    char *view = map(GIB, BOTH, MAP_SHARED, fd, 0);
    const volatile char *part = map(PAGE, PROT_READ, MAP_SHARED, fd, PAGE);
    view[PAGE] = 1;
    CHECK(part[0] == 1 && byte_at(fd, PAGE) == 1);
    view[PAGE] = 2;
    CHECK(pwrite(fd, "xy", 2, PAGE + 1) == 2 && part[0] == 2 && part[2] == 'y');
    CHECK(munmap((void *)part, PAGE) == 0 && byte_at(fd, PAGE) == 2);

    struct iovec halves[] = {{"ab", 2}, {"cd", 2}};
    CHECK(pwritev(fd, halves, 2, 9 * PAGE - 1) == 4 && strcmp(view + 9 * PAGE - 1, "abcd") == 0);
    CHECK(ftruncate(fd, 9 * PAGE) == 0 && ftruncate(fd, 10 * PAGE) == 0);
    CHECK(strcmp(view + 9 * PAGE - 1, "a") == 0);

    FILE *stream = fopen("pool", "r+");
    view[0] = 's';
    CHECK(stream != NULL && fgetc(stream) == 's' && fseek(stream, 0, SEEK_END) == 0);
    CHECK(fputs("end", stream) >= 0 && fclose(stream) == 0);
    CHECK(strcmp(view + 10 * PAGE, "end") == 0);

    char *copy = map(PAGE, BOTH, MAP_PRIVATE, fd, 0);
    CHECK(copy[0]++ == 's' && byte_at(fd, 0) == 's');
    view[2] = 'u';
    CHECK(munmap(view, GIB) == 0 && byte_at(fd, 2) == 'u' && close(fd) == 0);
}

/* In the set-up, across its end, and after it. */
static void agree(void)
{
    agree_once();
    int fd = new_file("shared", THREADS * PAGE + 2);
    CHECK(pwrite(fd, "z", 1, THREADS * PAGE) == 1);
    pool = map((THREADS + 1) * PAGE, BOTH, MAP_SHARED, fd, 0);
    pool[THREADS * PAGE] = 0;
    in_threads(THREADS, write_own_page);
    for (int i = 0; i < THREADS; i++) {
        CHECK(byte_at(fd, i * PAGE + 1) == 'a' + i);
    }
    CHECK(byte_at(fd, THREADS * PAGE) == 0);
    agree_once();
    fd = open("pool", O_RDONLY);
    CHECK((intptr_t)mmap(NULL, PAGE, BOTH, MAP_SHARED, fd, 0) == -1 && errno == EACCES);
}

static void *write_and_linger(void *unused)
{
    memcpy(pool, "kept", sizeof "kept");
    usleep(1000);
    return unused;
}

/* The file is left to the exit, and the writer may have died by then. */
static void left_open(void)
{
    int fd = new_file("left", 4);
    pool = map(PAGE, BOTH, MAP_SHARED, fd, 0);
    close(fd);
    join(spawn(write_and_linger, NULL));
}

/* It maps more in all than the heap has. */
static void reuse(void)
{
    for (int round = 0; round < 80; round++) {
        pool = map(GIB, BOTH, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        CHECK(pool[1] == 0 && pool[PAGE + 1] == 0 && pool[GIB - 1] == 0);
        pool[GIB - 1] = 1;
        if (round % 20 == 2) {
            in_threads(2, write_own_page);
            CHECK(madvise(pool, PAGE, MADV_DONTNEED) == 0 && pool[1] == 0 && pool[PAGE + 1] == 'b');
        }
        CHECK(munmap(pool, PAGE) == 0 && munmap(pool + PAGE, GIB - PAGE) == 0);
    }
    char *reserved = map(2 * PAGE, BOTH, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    reserved[0] = reserved[PAGE] = 1;
    CHECK(mmap(reserved, PAGE, BOTH, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == reserved);
    CHECK(reserved[0] == 0 && reserved[PAGE] == 1);
}

int main(int argc, char **argv)
{
    CASE(agree)
    CASE(left_open)
    CASE(reuse)
    return EXIT_FAILURE;
}

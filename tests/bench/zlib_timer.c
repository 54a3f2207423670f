/* Preloaded into a process, adds up its time inside zlib, and prints that on its way out. */
#include <dlfcn.h>
#include <stdio.h>
#include <time.h>
#include <zlib.h>

static double total_s;

static double cpu_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static int timed(const char *name, z_streamp stream, int flush)
{
    int (*real)(z_streamp, int) = (int (*)(z_streamp, int))dlsym(RTLD_NEXT, name);
    double start_s = cpu_s();
    int status = real(stream, flush);
    total_s += cpu_s() - start_s;
    return status;
}

int deflate(z_streamp strm, int flush)
{
    return timed("deflate", strm, flush);
}

int inflate(z_streamp strm, int flush)
{
    return timed("inflate", strm, flush);
}

__attribute__((destructor)) static void report(void)
{
    fprintf(stderr, "zlib_s %f\n", total_s);
}

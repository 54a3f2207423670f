#include "tools/recxl-cc/driver/imports.h"

#include <string.h>

#include "cn_daemon/guest/hooks.h"
#include "tools/common/words.h"

#define PROCESSES                                                                            \
    "fork vfork _Fork clone daemon exec[lv]* fexecve system popen posix_spawn posix_spawnp " \
    "forkpty wait wait[34] waitpid waitid wordexp"

/* They would act on one CN's process, or wait in the kernel, or the support library lacks them. */
#define REFUSED                                                                                  \
    "dlopen dlmopen getcontext setcontext makecontext swapcontext initstate setstate lcong48 "   \
    "killpg tgkill gsignal ssignal sigqueue sigset sighold sigrelse sigignore siginterrupt "     \
    "*sigpause sigblock sig[gs]etmask sigstack bsd_signal sysv_signal signalfd "                 \
    "ualarm timer_create timerfd_* clock_settime clock_adjtime settimeofday adjtime* ftime "     \
    "brk sbrk mremap remap_file_pages mincore pkey_* process_vm_* shm[!_]* "                     \
    "sem[cgot]* msg[cgrs]* pipe pipe2 mkfifo* socket socketpair eventfd epoll_* inotify_* mq_* " \
    "aio_* lio_* getaddrinfo_a splice tee vmsplice copy_file_range p*v2 __p*poll_chk "           \
    "cuserid ptsname getpass l64a q[ef]cvt getmntent getut* "                                    \
    "pthread_* *pthread_*_defer *pthread_*_restore sem_* thrd_* mtx_* cnd_* tss_*"

/* These are in the C library, and have no state but the caller's arguments and thread-local data.
 */
#define STATELESS                                                                                 \
    "str[cnprs]* strl* strto* strverscmp strxfrm strerror* __xpg_strerror_r strfrom* stp* mem* "  \
    "rawmemchr __mem* __st[rp]* wc[srt]* wmem* __wc* __wmem* mb* btowc index rindex bzero bcopy " \
    "explicit_bzero ffs* is[acdgilnpsuwx][!t]* isb* isw* __is[finsw]* to[ualw]* __to* __ctype_* " \
    "ato[fil]* *sprintf* *snprintf* *swprintf* *sscanf* *swscanf* [efg]cvt_r gcvt *abs *div "     \
    "bsearch lfind ldexp* frexp* modf* scalb* copysign* finite* __finite* __signbit* __fpclass* " \
    "rand_r *48_r *random_r *state_r [ejn]rand48 hton[ls] ntoh[ls] inet_[pn]to[np] *basename "    \
    "dirname difftime getpagesize *jmp* __errno_location __stack_chk_fail* __chk_fail "           \
    "__fortify_fail __tls_get_addr _dl_* __x86_* abort *locale *nl_langinfo* localeconv "         \
    "pthread_*attr_[!n]* sig?*set sigismember __sched_cpucount __fdelt_chk gettext dgettext"

#define STATEFUL_ALL_THE_SAME "memfd_create mbind *asprintf* strptime*"

static const struct {
    const char *name;
    const char *hook;
} HOOKS[] = {{"memcpy", "recxl_copy"}, {"memmove", "recxl_copy"}, {"memset", "recxl_fill"}};

void import_redirect(const char *name, struct buffer *stubs, struct buffer *renames)
{
    const char *hook = NULL;
    for (size_t i = 0; i < COUNT_OF(HOOKS); i++) {
        hook = strcmp(name, HOOKS[i].name) == 0 ? HOOKS[i].hook : hook;
    }
    bool is_explicit = strncmp(name, LIBC_PREFIX, strlen(LIBC_PREFIX)) == 0;
    if (hook == NULL && !is_explicit && word_matches(name, STATELESS) &&
        !word_matches(name, STATEFUL_ALL_THE_SAME)) {
        return;
    }
    buffer_printf(renames, "%s recxl.%s\n", name, name);
    if (hook != NULL) {
        buffer_printf(stubs, ".section " RUN_AHEAD_SECTION ", \"ax\"\n.quad %#lx, %#lx\n",
                      RUN_AHEAD_MARKER, RUN_AHEAD_MARKER);
    }
    buffer_printf(stubs, ".globl recxl.%s\nrecxl.%s:\n", name, name);
    if (hook != NULL) {
        buffer_printf(stubs, "jmp %s\n.text\n", hook);
    } else if (word_matches(name, REFUSED " " PROCESSES)) {
        buffer_printf(stubs, "mov $1f, %%edi\njmp recxl_sys_refuse%s\n1: .string \"%s\"\n",
                      word_matches(name, PROCESSES) ? "_process" : "", name);
    } else {
        buffer_printf(stubs, "mov $%s, %%r11d\njmp recxl_call_libc\n",
                      name + (is_explicit ? strlen(LIBC_PREFIX) : 0));
    }
}

/* The C library, on shared data and from other nodes. Each case prints what a native build does. */
#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <math.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "case.h"

struct pair {
    int key;
    int order;
};

static char name[64];
static char block[100000];
static struct stat about;
static FILE *opened_by_main;
static char **arguments;
static int constructed;

static void *use_files(void *unused)
{
    char *line = NULL;
    size_t room = 0;
    int number = 0;
    CHECK(getline(&line, &room, opened_by_main) > 0 && fscanf(opened_by_main, "%d", &number) == 1);
    printf("%s%d %d\n", line, number, fileno(opened_by_main));
    free(line);
    FILE *file = fopen(name, "w+");
    memset(block, 'x', sizeof block);
    CHECK(file != NULL && fwrite(block, 1, sizeof block, file) == sizeof block);
    CHECK(fseek(file, 0, SEEK_SET) == 0);
    memset(block, 0, sizeof block);
    CHECK(fread(block, 1, sizeof block, file) == sizeof block && block[sizeof block - 1] == 'x');
    CHECK(fclose(file) == 0 && stat(name, &about) == 0);
    int fd = open(name, O_RDWR);
    CHECK(fd >= 0 && pwrite(fd, name, 4, 50000) == 4 &&
          read(fd, block, sizeof block) == sizeof block);
    const char *mapped = mmap(NULL, sizeof block, PROT_READ, MAP_PRIVATE, fd, 0);
    printf("%ld %.6s %.6s\n", (long)about.st_size, block + 49999, mapped + 49999);
    DIR *folder = opendir(".");
    CHECK(folder != NULL);
    for (const struct dirent *entry; (entry = readdir(folder)) != NULL;) {
        number += strcmp(entry->d_name, name) == 0;
    }
    closedir(folder);
    printf("%d %d\n", number, unlink(name));
    return unused;
}

static void files(void)
{
    opened_by_main = tmpfile();
    CHECK(opened_by_main != NULL);
    fputs("first line\n17\n", opened_by_main);
    CHECK(fseek(opened_by_main, 0, SEEK_SET) == 0);
    snprintf(name, sizeof name, "%s.txt", "scratch");
    join(spawn(use_files, NULL));
}

static int by_key(const void *a, const void *b)
{
    return ((const struct pair *)a)->key - ((const struct pair *)b)->key;
}

static void *use_state(void *unused)
{
    static struct pair pairs[300];
    static double sine;
    static time_t then = 1000000000;
    char *text = NULL;
    for (int i = 0; i < 300; i++) {
        pairs[i] = (struct pair){rand() % 7, i};
    }
    qsort(pairs, 300, sizeof *pairs, by_key);
    for (int i = 0; i < 300; i += 37) {
        printf("%d:%d ", pairs[i].key, pairs[i].order);
    }
    printf("%.9f\n", drand48());
    printf("%ld\n", mrand48());
    CHECK(asprintf(&text, "%s and %.3f", strtok(NULL, ","), strtod(block + 20, NULL)) > 0);
    sincos(1.0, &sine, &(double){0});
    printf("%s %s %c %.9f %s", text, getenv("FROM_MAIN"), toupper(text[0]), sine,
           asctime(gmtime(&then))); /* NOLINT(bugprone-unsafe-functions) */
    printf("%d %d %d %d %d %d %d %d %.1f %Lg %d\n", 1, 2, 3, 4, 5, 6, 7, 8, 9.0, 10.0L, optind);
    free(text);
    return unused;
}

static void state(void)
{
    srand(4000000000U);
    srand48(7);
    setenv("FROM_MAIN", "kept", 1);
    optind = 9;
    snprintf(block, 20, "one,two,three");
    snprintf(block + 20, 20, "2.5e3");
    puts(strtok(block, ","));
    join(spawn(use_state, NULL));
    printf("%d\n", rand());
    puts(strtok(NULL, ","));
}

static void *print_lines(void *unused)
{
    for (int i = 0; i < 5; i++) {
        flockfile(stdout);
        printf("%s", name);
        usleep(3);
        printf(" and more\n");
        funlockfile(stdout);
    }
    return unused;
}

static void printing(void)
{
    snprintf(name, sizeof name, "one piece");
    in_threads(THREADS, print_lines);
}

__attribute__((constructor)) static void construct(void)
{
    constructed++;
}

static void say_goodbye(void)
{
    printf("goodbye, with no newline");
}

static void *echo_and_exit(void *unused)
{
    for (int i = 2; arguments[i] != NULL; i++) {
        printf("[%s]\n", arguments[i]);
    }
    for (int c; (c = getchar()) != EOF;) {
        putchar(c);
    }
    fprintf(stderr, "constructed %d time\n", constructed);
    exit(7);
    return unused;
}

static void outside(void)
{
    FILE *log = fopen("set-up.log", "a");
    CHECK(log != NULL);
    fputs("once\n", log); /* left for exit to flush */
    atexit(say_goodbye);  /* NOLINT(*unix.Stream) */
    join(spawn(echo_and_exit, NULL));
}

int main(int argc, char **argv)
{
    arguments = argv;
    CASE(files)
    CASE(state)
    CASE(printing)
    CASE(outside)
    return EXIT_FAILURE;
}

/*
 * Stands in for the paper's programs in tests/report/test_campaign.py, and acts by its own name.
 * As barnes it fails on 4 CNs. As streamcluster it gives up before its region, and exits with 0.
 */
#include <pthread.h>
#include <recxl.h>
#include <stdio.h>
#include <string.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): PARSEC chose the names */
void __parsec_roi_begin(void);
void __parsec_roi_end(void);
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static volatile long cells[256];

static void *fill(void *count)
{
    for (size_t i = 0; i < *(size_t *)count; i++) {
        cells[i] = 1;
    }
    return NULL;
}

int main(int argc, char **argv)
{
    const char *name = strrchr(argv[0], '/') + 1;
    for (int i = 1; i < argc; i++) {
        printf("%s ", argv[i]);
    }
    for (int letter; (letter = getchar()) != EOF;) {
        putchar(letter);
    }
    if (strcmp(name, "streamcluster") == 0) {
        return 0;
    }
    size_t count = strlen(name) * recxl_node_count();
    pthread_t thread;
    __parsec_roi_begin();
    pthread_create(&thread, NULL, fill, &count);
    pthread_join(thread, NULL);
    __parsec_roi_end();
    fill(&count);
    return strcmp(name, "barnes") == 0 && recxl_node_count() == 4;
}

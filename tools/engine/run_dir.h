/* A run's folder; docs/running.md lists what it holds. */
#pragma once

#include "libnode/config/options.h"
#include "libtransport/folder.h"

/*
 * Makes `wanted`, or with NULL a new folder under runs/, with its inner folders and an empty
 * OUTPUT_FILE. Refuses one in which a run would overwrite anything. Returns the path, to be freed,
 * or NULL.
 */
char *run_dir_create(const char *wanted, const struct config *config, struct error *error);

/* An empty folder under runs/, named for the time and the workload. To be freed. */
char *run_dir_make_new(const char *workload, struct error *error);
/* Removes the folder with "", or a part such as "/journals". It follows no link. */
void run_dir_remove(const char *dir, const char *part);
/* The file as text_decode gives it. */
bool run_dir_read(const char *dir, const char *name, struct buffer *text, struct error *error);
/* Reads the run's configuration over that of `options`, and adds its properties. */
bool run_dir_load_inputs(const char *dir, struct options *options, struct error *error);
/* The switch's address, which is empty after a failure. */
bool run_dir_address(const char *dir, struct formatted *address, struct error *error);

/*
 * A result, which is written whole or not at all. A file is drafted beside its place and then
 * renamed. Standard output, a device or a pipe is written directly.
 */
#ifndef GKUTM_CLIENT_OUTPUT_H
#define GKUTM_CLIENT_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    const char *path; /* NULL for standard output */
    char *draft;      /* or NULL */
    FILE *stream;     /* of a device or a pipe: NULL until the first write */
} Output;

/* Fails at once if a file cannot be written. `path` is NULL or "-" for standard output. */
void prepare_output(const char *path, Output *output);
void write_output(Output *output, const char *bytes, size_t count);
void finish_output(Output *output);

/* Removes the drafts of the outputs that are not finished. A signal handler may call it. */
void remove_drafts(void);

/* Whether both exist, and are one file. Either may be NULL. */
bool are_same_file(const char *a, const char *b);

#endif

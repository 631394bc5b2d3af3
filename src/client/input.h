/* The list, from a file, from standard input or from --point. It is read a piece at a time. */
#ifndef GKUTM_CLIENT_INPUT_H
#define GKUTM_CLIENT_INPUT_H

#include <stdio.h>

#include "client/options.h"

#define MAX_LIST_BYTES ((size_t)256 << 20)

typedef struct {
    FILE *stream;
    const char *name;
    size_t size; /* 0 where it is not known, as of a pipe */
    size_t bytes_read;
    char *piece;
    size_t length; /* of the piece */
    bool at_end;   /* the piece is the last */
} Input;

/* Also reads the first piece. */
void open_input(const Options *options, Input *input);
void read_next_piece(Input *input);
/* Adds all the rest to the piece. */
void read_to_end(Input *input);

#endif

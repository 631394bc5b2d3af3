#include "client/input.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/messages.h"

#define PIECE_BYTES ((size_t)1 << 20)

static void check_size(size_t bytes)
{
    if (bytes > MAX_LIST_BYTES)
        fail("point file is too large: the limit is %zu MiB; split it into several files",
             MAX_LIST_BYTES >> 20);
}

static void append_piece(Input *input)
{
    char *piece = realloc(input->piece, input->length + PIECE_BYTES);

    if (piece == NULL)
        fail("out of memory");
    input->piece = piece;

    size_t count = fread(piece + input->length, 1, PIECE_BYTES, input->stream);

    if (ferror(input->stream))
        fail("cannot read %s: %s", input->name, strerror(errno));
    input->length += count;
    input->bytes_read += count;
    input->at_end = count < PIECE_BYTES;
    check_size(input->bytes_read);
}

void read_next_piece(Input *input)
{
    input->length = 0;
    append_piece(input);
}

void read_to_end(Input *input)
{
    while (!input->at_end)
        append_piece(input);
}

void open_input(const Options *options, Input *input)
{
    struct stat facts;

    if (options->point != NULL) {
        *input = (Input){.piece = text_of("%s", options->point),
                         .length = strlen(options->point),
                         .at_end = true};
        return;
    }
    if (options->file == NULL && isatty(STDIN_FILENO))
        misuse("give a file, or --point, or - to type the points");
    if (options->file == NULL || strcmp(options->file, "-") == 0)
        *input = (Input){.stream = stdin, .name = "standard input"};
    else
        *input = (Input){.stream = fopen(options->file, "rb"), .name = options->file};
    if (input->stream == NULL)
        fail("cannot read %s: %s", input->name, strerror(errno));
    if (fstat(fileno(input->stream), &facts) == 0 && S_ISREG(facts.st_mode))
        input->size = (size_t)facts.st_size;
    check_size(input->size);
    read_next_piece(input);
}

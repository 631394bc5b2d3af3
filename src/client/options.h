/* The command line. Most options are only handed on, as arguments of the server's function. */
#ifndef GKUTM_CLIENT_OPTIONS_H
#define GKUTM_CLIENT_OPTIONS_H

#include <stdbool.h>

#define MAX_ARGUMENTS 32

typedef struct {
    const char *name, *value;
} Argument;

typedef enum { ASK_IF_NEEDED, ASK_NEVER, ASK_ALWAYS } PasswordPrompt;

/* A text is NULL where its option was not given. */
typedef struct {
    Argument arguments[MAX_ARGUMENTS];
    int argument_count;
    const char *file;
    const char *point; /* the values of --point, as the one line of a list */
    const char *output, *plot;
    const char *dbname, *host, *port, *username;
    PasswordPrompt password;
    bool fit, quiet;
} Options;

/* Ends the program after --help, and for a wrong command line. */
void read_options(int count, char **words, Options *options);

/* A later value replaces an earlier one. */
void set_argument(Options *options, const char *name, const char *value);
/* NULL if it is not set. */
const char *argument(const Options *options, const char *name);

#endif

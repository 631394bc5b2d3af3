/* All that the client writes to standard error: errors, the server's messages, and progress. */
#ifndef GKUTM_CLIENT_MESSAGES_H
#define GKUTM_CLIENT_MESSAGES_H

#include <stdbool.h>

#include <libpq-fe.h>

/* These end the program with the status 1, and with 2 for a wrong command line. */
_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void misuse(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A formatted text that lasts as long as the program. */
char *text_of(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A notice or an error of the server, without the statement, which the user has never seen. */
void print_server_message(const PGresult *message);

/*
 * Progress is one line that rewrites itself. It appears only on a terminal, and only once the work
 * has taken a second. Returns whether it may appear.
 */
bool allow_progress(void);
/* `percent` is negative where it is not known. */
void set_progress(const char *step, int percent);
void refresh_progress(void);
void clear_progress(void);

#endif

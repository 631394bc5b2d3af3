/* The one connection, and its one transaction. Any error of the server ends the program. */
#ifndef GKUTM_CLIENT_SERVER_H
#define GKUTM_CLIENT_SERVER_H

#include <libpq-fe.h>

#include "client/input.h"

/* Connects, begins the transaction, and finds the extension. */
void open_server(const Options *options);

/* False for a database whose extension is still that of a release with the earlier client. */
bool server_is_current(void);

/*
 * Sends the list, and calls a function of the extension with it and with the arguments of the
 * options. All values travel as parameters, and so stay text.
 */
void call_with_list(const char *columns, const char *function, const Options *options,
                    Input *input);
/* The next row of that call, or NULL. It lasts until the next one is asked for. */
const PGresult *next_row(void);

void commit(void);

/* Asks the server to stop what it is doing. A signal handler may call it. */
void cancel_statement(void);

#endif

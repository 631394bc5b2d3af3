#include "client/server.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/messages.h"

#define WAKE_EVERY_MS 200
#define BINARY 1

static PGconn *connection;
static PGcancel *volatile canceller;
static char *schema; /* of the extension, quoted */
static bool is_current;

static _Noreturn void fail_with_connection(void)
{
    const char *message = PQerrorMessage(connection);
    size_t length = strlen(message);

    fail("%.*s", (int)length - (length > 0 && message[length - 1] == '\n'), message);
}

static void receive_notice(void *unused, const PGresult *notice)
{
    (void)unused;
    print_server_message(notice);
}

/* The settings after dbname override a connection string, and all of them a service file. */
static PGconn *try_to_connect(const Options *options, const char *password)
{
    const char *names[] = {"host",
                           "port",
                           "user",
                           "password",
                           "dbname",
                           "client_encoding",
                           "fallback_application_name",
                           NULL};
    const char *values[] = {options->host,   options->port, options->username, password,
                            options->dbname, "UTF8",        "gkutm-convert",   NULL};

    return PQconnectdbParams(names, values, true);
}

static void connect_to_server(const Options *options)
{
    connection =
        try_to_connect(options, options->password == ASK_ALWAYS ? getpass("Password: ") : NULL);
    if (PQstatus(connection) != CONNECTION_OK && PQconnectionNeedsPassword(connection) &&
        options->password == ASK_IF_NEEDED) {
        char *prompt = text_of("Password for user %s: ", PQuser(connection));

        PQfinish(connection);
        connection = try_to_connect(options, getpass(prompt));
        free(prompt);
    }
    if (PQstatus(connection) != CONNECTION_OK)
        fail_with_connection();
    PQsetNoticeReceiver(connection, receive_notice, NULL);
    canceller = PQgetCancel(connection);
}

void cancel_statement(void)
{
    char error[256];

    if (canceller != NULL)
        PQcancel(canceller, error, sizeof error);
}

static PGresult *checked(PGresult *result)
{
    if (result == NULL)
        fail_with_connection();

    ExecStatusType status = PQresultStatus(result);

    if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK && status != PGRES_SINGLE_TUPLE) {
        print_server_message(result);
        exit(1);
    }
    return result;
}

static void execute(const char *statements)
{
    PQclear(checked(PQexec(connection, statements)));
}

void open_server(const Options *options)
{
    connect_to_server(options);
    execute("BEGIN; SET LOCAL search_path = pg_catalog, pg_temp");
    execute(options->quiet ? "SET LOCAL client_min_messages = warning"
                           : "SET LOCAL client_min_messages = notice");

    PGresult *found = checked(
        PQexec(connection, "SELECT extnamespace::regnamespace, EXISTS (SELECT FROM pg_proc "
                           "WHERE pronamespace = extnamespace AND proname = '_gkutm_convert_list') "
                           "FROM pg_extension WHERE extname = 'gkutm'"));

    if (PQntuples(found) == 0) {
        fprintf(
            stderr,
            "ERROR:  database \"%s\" does not have the extension gkutm\n"
            "HINT:  Choose another with --dbname, or run CREATE EXTENSION gkutm CASCADE there.\n",
            PQdb(connection));
        exit(1);
    }
    schema = text_of("%s", PQgetvalue(found, 0, 0));
    is_current = *PQgetvalue(found, 0, 1) == 't';
    PQclear(found);
}

bool server_is_current(void)
{
    return is_current;
}

/* Leaves the last piece in the input. */
static void send_pieces(Input *input)
{
    char *statement = text_of("SELECT %s._gkutm_add_to_list($1)", schema);

    for (; !input->at_end; read_next_piece(input)) {
        PQclear(checked(PQexecParams(connection, statement, 1, NULL, (const char *[]){input->piece},
                                     (int[]){(int)input->length}, (int[]){BINARY}, 0)));
        set_progress(
            "sending the list",
            input->size > 0 ? (int)(100.0 * (double)input->bytes_read / (double)input->size) : -1);
    }
    free(statement);
}

void call_with_list(const char *columns, const char *function, const Options *options, Input *input)
{
    const char *values[1 + MAX_ARGUMENTS];
    int lengths[1 + MAX_ARGUMENTS] = {0}, formats[1 + MAX_ARGUMENTS] = {BINARY};
    char *statement;

    if (is_current) {
        send_pieces(input);
        statement = text_of("SELECT %s FROM %s.%s(%s._gkutm_take_list($1)", columns, schema,
                            function, schema);
    } else {
        read_to_end(input);
        statement = text_of("SELECT %s FROM %s.%s($1::bytea", columns, schema, function);
    }
    values[0] = input->piece;
    lengths[0] = (int)input->length;
    for (int i = 0; i < options->argument_count; i++) {
        char *longer = text_of("%s, %s => $%d", statement, options->arguments[i].name, i + 2);

        free(statement);
        statement = longer;
        values[i + 1] = options->arguments[i].value;
    }
    char *whole = text_of("%s)", statement);

    if (!PQsendQueryParams(connection, whole, 1 + options->argument_count, NULL, values, lengths,
                           formats, 0) ||
        !PQsetSingleRowMode(connection))
        fail_with_connection();
    free(statement);
    free(whole);
}

/* PQgetResult would wait too, but the progress would stand still meanwhile. */
static PGresult *wait_for_result(void)
{
    while (PQisBusy(connection)) {
        struct pollfd socket = {.fd = PQsocket(connection), .events = POLLIN};

        if (poll(&socket, 1, WAKE_EVERY_MS) < 0 && errno != EINTR)
            fail("cannot wait for the server: %s", strerror(errno));
        if (!PQconsumeInput(connection))
            fail_with_connection();
        refresh_progress();
    }
    return PQgetResult(connection);
}

const PGresult *next_row(void)
{
    static PGresult *result;

    do {
        PQclear(result);
        result = wait_for_result();
    } while (result != NULL && PQresultStatus(checked(result)) != PGRES_SINGLE_TUPLE);
    return result;
}

void commit(void)
{
    execute("COMMIT");
    canceller = NULL;
    PQfinish(connection);
}

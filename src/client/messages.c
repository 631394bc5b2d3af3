#include "client/messages.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define PROGRESS_AFTER_S 1.0
#define PROGRESS_EVERY_S 0.1
/* The code of the server's messages of progress, whose text is a percentage. */
#define PROGRESS_SQLSTATE "00GKP"

static struct {
    bool allowed;
    double started_s, shown_s;
    const char *step;
    int percent;
    int width; /* of what stands on the terminal */
} progress;

static double now_s(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

bool allow_progress(void)
{
    progress.started_s = now_s();
    return progress.allowed = isatty(STDERR_FILENO);
}

void clear_progress(void)
{
    if (progress.width > 0)
        fprintf(stderr, "\r%*s\r", progress.width, "");
    progress.width = 0;
}

void refresh_progress(void)
{
    double elapsed_s = now_s() - progress.started_s;
    char share[16] = "";

    if (!progress.allowed || progress.step == NULL || elapsed_s < PROGRESS_AFTER_S ||
        elapsed_s < progress.shown_s + PROGRESS_EVERY_S)
        return;
    if (progress.percent >= 0)
        snprintf(share, sizeof share, "%d %%, ", progress.percent);
    clear_progress();
    progress.width = fprintf(stderr, "%s: %s%d s", progress.step, share, (int)elapsed_s);
    progress.shown_s = elapsed_s;
}

void set_progress(const char *step, int percent)
{
    progress.step = step;
    progress.percent = percent;
    refresh_progress();
}

static void complain(const char *format, va_list arguments) __attribute__((format(printf, 1, 0)));

static void complain(const char *format, va_list arguments)
{
    clear_progress();
    fputs("gkutm-convert: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

void fail(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    complain(format, arguments);
    va_end(arguments);
    exit(1);
}

void misuse(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    complain(format, arguments);
    va_end(arguments);
    fputs("Try \"gkutm-convert --help\".\n", stderr);
    exit(2);
}

char *text_of(const char *format, ...)
{
    va_list arguments;
    char *text;

    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);

    va_end(arguments);
    if (length < 0)
        fail("out of memory");
    return text;
}

void print_server_message(const PGresult *message)
{
    const char *sqlstate = PQresultErrorField(message, PG_DIAG_SQLSTATE);
    const char *text = PQresultErrorField(message, PG_DIAG_MESSAGE_PRIMARY);
    const char *detail = PQresultErrorField(message, PG_DIAG_MESSAGE_DETAIL);
    const char *hint = PQresultErrorField(message, PG_DIAG_MESSAGE_HINT);

    if (sqlstate != NULL && strcmp(sqlstate, PROGRESS_SQLSTATE) == 0) {
        set_progress(progress.step, (int)strtol(text, NULL, 10));
        return;
    }
    clear_progress();
    /* What libpq itself has to say, such as that the connection is lost, has no fields. */
    if (text == NULL) {
        fprintf(stderr, "gkutm-convert: %s", PQresultErrorMessage(message));
        return;
    }
    fprintf(stderr, "%s:  %s\n", PQresultErrorField(message, PG_DIAG_SEVERITY), text);
    if (detail != NULL)
        fprintf(stderr, "DETAIL:  %s\n", detail);
    if (hint != NULL)
        fprintf(stderr, "HINT:  %s\n", hint);
}

/*
 * gkutm-convert converts a list of points, or fits a parameter set to one. All the work is done in
 * the database, by one function. The client only carries the list and the options there, and the
 * result back, each a piece at a time.
 */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/messages.h"
#include "client/output.h"
#include "client/server.h"

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

static void stop(int signal_number)
{
    (void)signal_number;
    remove_drafts();
    cancel_statement();
    _exit(1);
}

/* A signal that the caller ignores, as nohup does, stays ignored. */
static void leave_nothing_behind(void)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};

    atexit(remove_drafts);
    signal(SIGPIPE, SIG_IGN);
    for (size_t i = 0; i < sizeof signals / sizeof signals[0]; i++) {
        struct sigaction action;

        if (sigaction(signals[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaction(signals[i], &(struct sigaction){.sa_handler = stop}, NULL);
    }
}

static void write_line(Output *output, const char *text)
{
    write_output(output, text, strlen(text));
    write_output(output, "\n", 1);
}

/* The server converts the whole list before it sends a row, so any error comes first. */
static void convert(Options *options, Input *input, Output *output, bool shows_progress)
{
    bool first = true;

    if (shows_progress && server_is_current())
        set_argument(options, "progress", "true");
    call_with_list("lines", server_is_current() ? "_gkutm_convert_list" : "_gkutm_convert_points",
                   options, input);
    set_progress("converting", -1);
    for (const PGresult *row; (row = next_row()) != NULL; first = false) {
        if (first) {
            /* Standard output may share the terminal with the line of progress. */
            set_progress(output->draft != NULL ? "writing" : NULL, -1);
            clear_progress();
        }
        if (first && argument(options, "excel"))
            write_output(output, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK));
        write_line(output, PQgetvalue(row, 0, 0));
    }
    commit();
    clear_progress();
}

/* Nothing is written before the set is stored. */
static void fit(const Options *options, Input *input, Output *output, Output *plot)
{
    call_with_list("report, plot", server_is_current() ? "_gkutm_fit_model" : "_gkutm_fit_list",
                   options, input);
    set_progress("fitting", -1);

    const PGresult *row = next_row();
    char *report = text_of("%s", PQgetvalue(row, 0, 0)),
         *picture = text_of("%s", PQgetvalue(row, 0, 1));

    while (next_row() != NULL)
        continue;
    commit();
    clear_progress();
    if (options->plot != NULL) {
        write_line(plot, picture);
        finish_output(plot);
    }
    write_line(output, report);
    free(report);
    free(picture);
}

static void refuse_to_overwrite_list(const Options *options)
{
    if (are_same_file(options->plot, options->file) ||
        are_same_file(options->output, options->file) ||
        (options->plot != NULL && options->output != NULL &&
         strcmp(options->plot, options->output) == 0))
        misuse("the list, --output and --plot must be different files");
}

int main(int count, char **words)
{
    static Options options;
    static Input input;
    static Output output, plot;

    read_options(count, words, &options);
    if (options.fit)
        refuse_to_overwrite_list(&options);
    leave_nothing_behind();
    /* These come first, so that no set is stored for a report that cannot be written. */
    prepare_output(options.output, &output);
    if (options.plot != NULL)
        prepare_output(options.plot, &plot);
    open_input(&options, &input);
    open_server(&options);
    if (!server_is_current() && (argument(&options, "model") || argument(&options, "height_model")))
        fail("this option needs a newer gkutm in the database; run ALTER EXTENSION gkutm UPDATE "
             "there");

    bool shows_progress = !options.quiet && allow_progress();

    if (options.fit)
        fit(&options, &input, &output, &plot);
    else
        convert(&options, &input, &output, shows_progress);
    finish_output(&output);
    return 0;
}

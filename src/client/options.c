/* getopt_long would not do: --point takes two or three values, and they may be negative numbers. */
#include "client/options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "client/messages.h"
#include "client/usage.h"

#define DIGITS "0123456789"
#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

typedef enum { FLAG, TEXT, ZONE } Kind;

/* The options that become arguments. */
static const struct {
    const char *option, *argument;
    Kind kind;
} handed_on[] = {
    {"--to", "target", TEXT},
    {"--from", "source", TEXT},
    {"--params", "params", TEXT},
    {"--utm-zone", "utm_zone", ZONE},
    {"--gk-zone", "gk_zone", ZONE},
    {"--ellipsoidal", "ellipsoidal", FLAG},
    {"--height-model", "height_model", TEXT},
    {"--inverse-height", "inverse_height", FLAG},
    {"--model", "model", TEXT},
    {"--sigma", "sigma", FLAG},
    {"--skip-bad", "skip_bad", FLAG},
    {"--register", "register", TEXT},
    {"--excel", "excel", FLAG},
    {"--encoding", "encoding", TEXT},
    {"--delimiter", "delimiter", TEXT},
    {"--decimal-mark", "decimal_mark", TEXT},
    {"--axis-order", "axis_order", TEXT},
    {"--columns", "columns", TEXT},
    {"--comment", "comment", TEXT},
};
_Static_assert(LENGTH(handed_on) < MAX_ARGUMENTS,
               "each argument, and that for progress, needs a place");

const char *argument(const Options *options, const char *name)
{
    for (int i = 0; i < options->argument_count; i++)
        if (strcmp(options->arguments[i].name, name) == 0)
            return options->arguments[i].value;
    return NULL;
}

void set_argument(Options *options, const char *name, const char *value)
{
    int place = 0;

    while (place < options->argument_count && strcmp(options->arguments[place].name, name) != 0)
        place++;
    options->arguments[place] = (Argument){name, value};
    options->argument_count += place == options->argument_count;
}

/* `rest` is what is left of the command line, and ends with NULL. */
typedef struct {
    const char *word;
    char **rest;
} Words;

static bool is(const Words *words, const char *short_name, const char *name)
{
    return strcmp(words->word, name) == 0 ||
           (short_name != NULL && strcmp(words->word, short_name) == 0);
}

/* What follows "--name=", or NULL. */
static const char *attached_value(const Words *words, const char *name)
{
    size_t length = strlen(name);

    return strncmp(words->word, name, length) == 0 && words->word[length] == '='
               ? words->word + length + 1
               : NULL;
}

/* If the word is this option, takes its value. */
static bool take_value(Words *words, const char *short_name, const char *name, const char **value)
{
    if (attached_value(words, name) != NULL) {
        *value = attached_value(words, name);
        return true;
    }
    if (!is(words, short_name, name))
        return false;
    if (*words->rest == NULL)
        misuse("%s needs a value", words->word);
    *value = *words->rest++;
    return true;
}

static bool take_file_name(Words *words, const char *short_name, const char *name,
                           const char **value)
{
    if (!take_value(words, short_name, name, value))
        return false;
    if (**value == '\0')
        misuse("%s needs the name of a file", name);
    return true;
}

/* A UTM zone with its hemisphere goes to the server as its SRID: 34S is 32734. */
static const char *zone_value(const char *option, const char *value)
{
    size_t digits = strspn(value, DIGITS);
    const char *letter = value + digits;
    bool has_hemisphere =
        strcmp(option, "--utm-zone") == 0 && strlen(letter) == 1 && strchr("NnSs", *letter) != NULL;

    if (digits < 1 || digits > 2 || (*letter != '\0' && !has_hemisphere))
        misuse("%s needs the number of a zone, not \"%s\"", option, value);
    return has_hemisphere
               ? text_of("32%c%02ld", strchr("Ss", *letter) ? '7' : '6', strtol(value, NULL, 10))
               : value;
}

static bool take_handed_on(Words *words, Options *options)
{
    for (size_t i = 0; i < LENGTH(handed_on); i++) {
        const char *option = handed_on[i].option, *value = "true";

        if (handed_on[i].kind == FLAG ? is(words, NULL, option)
                                      : take_value(words, NULL, option, &value)) {
            set_argument(options, handed_on[i].argument,
                         handed_on[i].kind == ZONE ? zone_value(option, value) : value);
            return true;
        }
    }
    return false;
}

static bool is_option(const char *word)
{
    return word[0] == '-' && word[1] != '\0' && strchr(DIGITS ".,", word[1]) == NULL;
}

static void take_point(Words *words, Options *options)
{
    const char *values[3] = {"", "", ""};
    int count = 0;

    if (options->point != NULL)
        misuse("--point may be given once; put several points in a file");
    for (; count < 3 && *words->rest != NULL && !is_option(*words->rest); count++) {
        values[count] = *words->rest++;
        if (strpbrk(values[count], "\t\r\n") != NULL)
            misuse("--point takes one point");
    }
    if (strpbrk(values[0], DIGITS) == NULL || strpbrk(values[1], DIGITS) == NULL)
        misuse("--point needs an easting and a northing");
    options->point =
        text_of("%s\t%s%s%s\n", values[0], values[1], count > 2 ? "\t" : "", values[2]);
}

static void add_file(Options *options, const char *file)
{
    if (options->file != NULL)
        misuse("give one file, or --point");
    options->file = file;
}

static void take_word(Words *words, Options *options)
{
    if (take_handed_on(words, options) ||
        take_file_name(words, "-o", "--output", &options->output) ||
        take_file_name(words, NULL, "--plot", &options->plot) ||
        take_value(words, "-d", "--dbname", &options->dbname) ||
        take_value(words, "-h", "--host", &options->host) ||
        take_value(words, "-p", "--port", &options->port) ||
        take_value(words, "-U", "--username", &options->username))
        return;
    if (is(words, "-?", "--help")) {
        exit(fputs(usage, stdout) < 0 || fflush(stdout) != 0);
    } else if (is(words, NULL, "--fit")) {
        options->fit = true;
    } else if (attached_value(words, "--fit") != NULL) {
        options->fit = true;
        add_file(options, attached_value(words, "--fit"));
    } else if (is(words, "-q", "--quiet")) {
        options->quiet = true;
    } else if (is(words, "-w", "--no-password")) {
        options->password = ASK_NEVER;
    } else if (is(words, "-W", "--password")) {
        options->password = ASK_ALWAYS;
    } else if (is(words, NULL, "--point")) {
        take_point(words, options);
    } else if (is(words, NULL, "--")) {
        while (*words->rest != NULL)
            add_file(options, *words->rest++);
    } else if (words->word[0] == '-' && words->word[1] != '\0') {
        misuse("unknown option %s", words->word);
    } else {
        add_file(options, words->word);
    }
}

static void check_combination(const Options *options)
{
    const char *model = argument(options, "model");

    if (argument(options, "height_model") && (options->fit || argument(options, "ellipsoidal")))
        misuse("--height-model does not go with --fit or --ellipsoidal");
    if (argument(options, "inverse_height") && !argument(options, "height_model"))
        misuse("--inverse-height needs --height-model");
    if (model != NULL && !options->fit)
        misuse("--model needs --fit; a model of heights goes with --height-model");
    if (model != NULL && strcmp(model, "bursa_wolf") != 0 && strcmp(model, "similarity") != 0 &&
        strcmp(model, "affine") != 0)
        misuse("--model needs bursa_wolf, similarity or affine, not \"%s\"", model);
    if (options->fit) {
        if (options->point != NULL || argument(options, "excel") || argument(options, "sigma"))
            misuse("--fit does not go with --point, --excel or --sigma");
        if (options->plot != NULL && strcmp(options->plot, "-") == 0)
            misuse("--plot needs the name of a file");
    } else {
        const char *target = argument(options, "target");

        if (options->plot != NULL || argument(options, "register"))
            misuse("--register and --plot need --fit");
        if (target == NULL || *target == '\0')
            misuse("--to is missing");
    }
    if (options->file != NULL && options->point != NULL)
        misuse("give one file, or --point");
}

void read_options(int count, char **words, Options *options)
{
    Words line = {NULL, words + (count > 0)};

    *options = (Options){0};
    while (*line.rest != NULL) {
        line.word = *line.rest++;
        take_word(&line, options);
    }
    check_combination(options);
    if (options->point != NULL) {
        set_argument(options, "delimiter", "tab");
        set_argument(options, "columns", "easting,northing,height");
        set_argument(options, "comment", "");
    }
}

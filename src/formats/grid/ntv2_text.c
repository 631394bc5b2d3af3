/*
 * Reads the text form of NTv2, and rewrites it as the binary one. Programs write that text in many
 * ways, so blanks, comments, line ends and decimal commas are all free.
 */
#include "formats/grid/ntv2_text.h"

#include <stdlib.h>
#include <string.h>

#include "formats/buffer.h"

#define LINES_PER_POLL 16384
#define MAX_NUMBER_BYTES 64
#define MAX_SHOWN_BYTES 40

typedef struct {
    const GkHost *host;
    GkGridFault *fault;
    const uint8_t *rest, *end;
    size_t line_number;
    const uint8_t *line, *line_end; /* without comment and outer blanks */
    const uint8_t *at;              /* in the line */
    double unit_arcsec;
    uint8_t *out;
} Text;

/* Lines */

/* Control characters count too: old files end with a Ctrl-Z. */
static inline bool is_blank(uint8_t c)
{
    return c <= ' ';
}

static inline bool is_digit(uint8_t c)
{
    return c >= '0' && c <= '9';
}

static void skip_blanks(Text *text)
{
    while (text->at < text->line_end && is_blank(*text->at))
        text->at++;
}

/* Only ASCII has a meaning, so UTF-16 shrinks to one byte a unit. */
static void decode(Text *text)
{
    const uint8_t *bytes = text->rest;
    size_t length = (size_t)(text->end - bytes);

    if (gk_ntv2_begins(bytes, length, "\xEF\xBB\xBF"))
        text->rest += 3;
    if (length < 2)
        return;

    bool marked = bytes[0] + bytes[1] == 0xFE + 0xFF;
    if (!marked && (bytes[0] == 0) == (bytes[1] == 0))
        return;

    bool big_endian = marked ? bytes[0] == 0xFE : bytes[0] == 0;
    uint8_t *narrow = text->host->allocate(length / 2);
    for (size_t i = 0; i < length / 2; i++) {
        uint64_t unit = gk_load_integer(bytes + 2 * i, 2, big_endian);

        narrow[i] = unit < 128 ? (uint8_t)unit : '?';
    }
    text->rest = narrow + marked;
    text->end = narrow + length / 2;
}

/* False at the end of the file. */
static bool next_line(Text *text)
{
    while (text->rest < text->end) {
        const uint8_t *p = text->at = text->rest;

        if (++text->line_number % LINES_PER_POLL == 0)
            text->host->poll();
        while (p < text->end && *p != '\n' && *p != '\r' && *p != '#')
            p++;
        text->line_end = p;
        while (p < text->end && *p != '\n' && *p != '\r')
            p++;
        if (text->end - p >= 2 && p[0] == '\r' && p[1] == '\n')
            p++;
        text->rest = p < text->end ? p + 1 : p;

        skip_blanks(text);
        while (text->line_end > text->at && is_blank(text->line_end[-1]))
            text->line_end--;
        text->line = text->at;
        if (text->line < text->line_end)
            return true;
    }
    return false;
}

static bool need_line(Text *text, const char *wanted)
{
    return next_line(text) ||
           gk_grid_refuse(text->fault, "The file is truncated: it ends after line %zu, before %s.",
                          text->line_number, wanted);
}

static bool refuse_line(const Text *text, const char *wanted, const char *more)
{
    char shown[MAX_SHOWN_BYTES + 1] = {0};
    size_t length = (size_t)(text->line_end - text->line);

    for (size_t i = 0; i < length && i < MAX_SHOWN_BYTES; i++)
        shown[i] = (char)(text->line[i] > '~'       ? '?'
                          : is_blank(text->line[i]) ? ' '
                                                    : text->line[i]);
    return gk_grid_refuse(text->fault, "Line %zu has \"%s%s\" where %s%s belongs.",
                          text->line_number, shown, length > MAX_SHOWN_BYTES ? "..." : "", wanted,
                          more);
}

/* Values */

/* In files of fixed columns a value can follow its label without a blank. */
static bool take_label(Text *text, const char *label)
{
    if (label == NULL || !gk_ntv2_begins(text->at, (size_t)(text->line_end - text->at), label))
        return false;
    text->at += strlen(label);
    skip_blanks(text);
    return true;
}

/* One wrong letter is forgiven, unless it makes another label: S_LAT must not pass for N_LAT. */
static bool take_misspelt_label(Text *text, const char *label)
{
    size_t length = strlen(label), wrong = 0;

    if ((size_t)(text->line_end - text->at) < length)
        return false;
    for (int i = 0; i < GK_NTV2_FIELDS; i++)
        if (gk_ntv2_begins(text->at, length, gk_ntv2_overview_fields[i].label) ||
            gk_ntv2_begins(text->at, length, gk_ntv2_subgrid_fields[i].label))
            return false;
    for (size_t i = 0; i < length; i++)
        wrong += !gk_ntv2_begins(text->at + i, 1, (char[]){label[i], '\0'});
    if (wrong > 1)
        return false;
    text->at += length;
    skip_blanks(text);
    return true;
}

/* A comma before a digit is a decimal mark. In fixed columns a minus can begin the next number. */
static bool take_number(Text *text, double *value)
{
    char number[MAX_NUMBER_BYTES + 1];
    size_t length = 0;
    char *end;

    for (; text->at < text->line_end && !is_blank(*text->at); text->at++) {
        uint8_t c = *text->at;

        if (c == '-' && length > 0 && is_digit((uint8_t)number[length - 1]))
            break;
        if (c == ',' && text->at + 1 < text->line_end && is_digit(text->at[1]))
            c = '.';
        if (length == MAX_NUMBER_BYTES || !(is_digit(c) || strchr("+-.eE", c) != NULL))
            return false;
        number[length++] = (char)c;
    }
    number[length] = '\0';
    *value = strtod(number, &end);
    skip_blanks(text);
    return length > 0 && *end == '\0';
}

static void take_word(Text *text, GkNtv2Word word)
{
    size_t length = (size_t)(text->line_end - text->at);
    bool quoted = length >= 2 && (text->at[0] == '"' || text->at[0] == '\'') &&
                  text->at[length - 1] == text->at[0];

    gk_ntv2_word(word, text->at + quoted, quoted ? length - 2 : length);
}

/* Records */

static bool read_header(Text *text, const GkNtv2Field *fields, void *header)
{
    for (const GkNtv2Field *field = fields; field < fields + GK_NTV2_FIELDS; field++) {
        void *member = (char *)header + field->offset;
        double value;

        if (!need_line(text, field->label))
            return false;
        if (!take_label(text, field->label) && !take_label(text, field->alias) &&
            !take_misspelt_label(text, field->label))
            return refuse_line(text, field->label, "");
        if (field->kind == GK_NTV2_WORD) {
            take_word(text, member);
        } else if (!take_number(text, &value) || text->at < text->line_end) {
            return refuse_line(text, field->label, " with one number");
        } else if (field->kind != GK_NTV2_INTEGER) {
            *(double *)member = field->kind == GK_NTV2_ANGLE ? value * text->unit_arcsec : value;
        } else if (value >= 0 && value <= INT32_MAX && value == rint(value)) {
            *(int32_t *)member = (int32_t)value;
        } else {
            return refuse_line(text, field->label, " with a count");
        }
    }
    return true;
}

static bool read_node(Text *text)
{
    double values[4] = {0};
    int count = 0;
    bool sound = true;

    if (!need_line(text, "the last node that GS_COUNT counts"))
        return false;
    while (sound && text->at < text->line_end)
        sound = count < 4 && take_number(text, &values[count++]);
    if (!sound || count % 2 != 0)
        return refuse_line(text, "a node of two or four numbers", "");
    values[0] *= text->unit_arcsec;
    values[1] *= text->unit_arcsec;
    text->out = gk_ntv2_put_node(text->out, values);
    return true;
}

static bool read_records(Text *text)
{
    GkNtv2Overview overview = {0};

    if (!read_header(text, gk_ntv2_overview_fields, &overview) ||
        !gk_ntv2_check_overview(&overview, &text->unit_arcsec, text->fault))
        return false;
    memcpy(overview.unit, "SECONDS", sizeof "SECONDS");
    text->out = gk_ntv2_put_header(text->out, gk_ntv2_overview_fields, &overview);
    for (int i = 0; i < overview.subgrid_count; i++) {
        GkNtv2Subgrid header = {0};

        if (!read_header(text, gk_ntv2_subgrid_fields, &header))
            return false;
        text->out = gk_ntv2_put_header(text->out, gk_ntv2_subgrid_fields, &header);
        for (int32_t node = 0; node < header.node_count; node++)
            if (!read_node(text))
                return false;
    }
    text->out = gk_ntv2_put_end(text->out);
    /* Without END, only a line end shows that the last node is whole. */
    if (!next_line(text))
        return text->end[-1] == '\n' || text->end[-1] == '\r' || need_line(text, "END");
    if (!take_label(text, "END"))
        return refuse_line(text, "END", ", by NUM_FILE and GS_COUNT,");
    return !next_line(text) || refuse_line(text, "nothing more", "");
}

bool gk_ntv2_from_text(const GkHost *host, const uint8_t **bytes, size_t *length,
                       GkGridFault *fault)
{
    Text text = {.host = host, .fault = fault, .rest = *bytes, .end = *bytes + *length};
    size_t records = 2; /* the first line, and an END that may be missing */

    decode(&text);

    Text counter = text;
    if (!next_line(&counter))
        return gk_grid_refuse(fault, "The file is empty.");
    if (!take_label(&counter, "NUM_OREC")) {
        fault->hint = "Pass the bytes of an NTv2, GeoTIFF or JSON file, not its name.";
        return refuse_line(&counter, "NUM_OREC", "");
    }
    while (next_line(&counter))
        records++;
    fault->too_large = records > GK_NTV2_MAX_BYTES / GK_GRID_RECORD_BYTES;
    if (fault->too_large)
        return gk_grid_refuse(fault, "Its %zu lines come to more than the limit of %d bytes.",
                              records, GK_NTV2_MAX_BYTES);

    *length = records * GK_GRID_RECORD_BYTES;
    *bytes = text.out = host->allocate(*length);
    if (!read_records(&text))
        return false;
    *length = (size_t)(text.out - *bytes);
    return true;
}

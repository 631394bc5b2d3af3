/*
 * Quotes follow RFC 4180, but a quote that encloses no whole field is plain text: angles such as
 * 44°47'53.84" and names such as "Ada" d.o.o. are often written without any escape.
 */
#include "formats/points/record.h"

#define MAX_WORD_BYTES 20
#define NO_BREAK_SPACE "\xC2\xA0"
/* Files that were joined have one at the start of a line. */
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

bool gk_text_among(GkText text, const char *words)
{
    char word[MAX_WORD_BYTES + 1];

    if (text.length == 0 || text.length > MAX_WORD_BYTES)
        return false;
    for (size_t i = 0; i < text.length; i++) {
        char c = text.at[i];

        if (c == ' ' || c == '\0')
            return false;
        word[i] = (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
    }
    word[text.length] = '\0';
    for (const char *at = words; (at = strstr(at, word)) != NULL; at++)
        if ((at == words || at[-1] == ' ') && (at[text.length] == ' ' || at[text.length] == '\0'))
            return true;
    return false;
}

uint64_t gk_hash_text(uint64_t hash, GkText text)
{
    for (size_t i = 0; i < text.length; i++)
        hash = (hash ^ (uint8_t)text.at[i]) * 0x100000001B3U;
    return hash;
}

static inline bool is_space(char c)
{
    return c == ' ' || c == '\t';
}

static inline const char *line_end(const char *at, const char *end)
{
    while (at < end && !gk_is_line_end(*at))
        at++;
    return at;
}

/* LF, CR, CR LF, and the CR CR LF that a second conversion to Windows leaves. */
static inline const char *after_line_end(const char *at, const char *end)
{
    if (end - at >= 3 && at[0] == '\r' && at[1] == '\r' && at[2] == '\n')
        return at + 3;
    if (end - at >= 2 && at[0] == '\r' && at[1] == '\n')
        return at + 2;
    return at < end ? at + 1 : at;
}

GkText gk_take_line(GkText *text)
{
    const char *at = text->at, *end = at + text->length, *stop = line_end(at, end);

    text->at = after_line_end(stop, end);
    text->length = (size_t)(end - text->at);
    return (GkText){at, (size_t)(stop - at)};
}

GkText gk_line_at(GkText text, size_t offset, int *line)
{
    const char *wanted = text.at + offset;

    for (*line = 1;; ++*line) {
        GkText taken = gk_take_line(&text);

        if (text.at > wanted || text.at == taken.at + taken.length)
            return taken;
    }
}

/* Leaps by the limit and looks back for a line end, so it reads a small part of the text. */
size_t gk_find_long_line(GkText text)
{
    for (size_t start = 0; text.length - start > GK_MAX_LINE_BYTES;) {
        size_t next = start + GK_MAX_LINE_BYTES + 1;

        while (next > start && !gk_is_line_end(text.at[next - 1]))
            next--;
        if (next == start)
            return start;
        start = next;
    }
    return text.length;
}

static inline GkText trimmed(const char *at, const char *end)
{
    for (;;) {
        if (at < end && is_space(*at))
            at++;
        else if (at < end && is_space(end[-1]))
            end--;
        else if (end - at >= 2 && memcmp(at, NO_BREAK_SPACE, 2) == 0)
            at += 2;
        else if (end - at >= 2 && memcmp(end - 2, NO_BREAK_SPACE, 2) == 0)
            end -= 2;
        else
            return (GkText){at, (size_t)(end - at)};
    }
}

typedef struct {
    GkRecord *record;
    GkDelimiter delimiter;
    char separator;   /* a space for the kinds of spaces */
    const char *stop; /* the end of the line that is being cut */
    const char *end;  /* how far a quoted field may reach */
    int more_lines;
} Cutter;

/* Whether the text begins like `pattern`, in which d is a digit, and no digit follows. */
static bool matches(const char *at, const char *end, const char *pattern)
{
    for (; *pattern != '\0'; pattern++, at++)
        if (at == end || !(*pattern == 'd'   ? gk_is_digit(*at)
                           : *pattern == '.' ? *at == '.' || *at == ','
                                             : *at == *pattern))
            return false;
    return pattern[-1] == '.' || at == end || !gk_is_digit(*at);
}

static const char *past_digit_groups(const char *at, const char *end)
{
    static const char *const patterns[] = {"d ddd ddd", "dd ddd ddd", "ddd ddd."};

    for (size_t i = 0; i < GK_LENGTH(patterns); i++)
        if (matches(at, end, patterns[i]))
            return at + strlen(patterns[i]);
    return at;
}

/* The end of a number such as -12.00 at `at`, or NULL if there is none. */
static const char *past_fraction(const char *at, const char *end)
{
    at += at < end && *at == '-';

    size_t whole = gk_leading_digits((GkText){at, (size_t)(end - at)});

    if (whole == 0 || at + whole == end || !gk_is_one_of(at[whole], ".,"))
        return NULL;
    at += whole + 1;

    const char *after = at + gk_leading_digits((GkText){at, (size_t)(end - at)});

    return after > at && (after == end || is_space(*after)) ? after : NULL;
}

/* Between aligned columns, one blank still divides a number from another, or from a quoted text. */
static bool blank_divides(const char *start, const char *blank, const char *end)
{
    const char *next = blank + 1;

    if (past_fraction(start, blank) == NULL || memchr(start, ' ', (size_t)(blank - start)) != NULL)
        return false;
    return *next == '"' ? memchr(next + 1, '"', (size_t)(end - next - 1)) != NULL
                        : past_fraction(next, end) != NULL;
}

static inline const char *plain_field_end(const Cutter *cutter, const char *at)
{
    const char *start = at, *stop = cutter->stop;

    if (!gk_is_spaces(cutter->delimiter)) {
        const char *found = memchr(at, cutter->separator, (size_t)(stop - at));

        return found ? found : stop;
    }
    if (cutter->delimiter == GK_GROUPING_SPACES)
        at = past_digit_groups(at, stop);
    while (at < stop &&
           (!is_space(*at) || (cutter->delimiter == GK_WIDE_SPACES && *at == ' ' && at + 1 < stop &&
                               !is_space(at[1]) && !blank_divides(start, at, stop))))
        at++;
    return at;
}

static inline const char *skip_padding(const Cutter *cutter, const char *at, const char *end)
{
    while (at < end && (*at == ' ' || (*at == '\t' && cutter->delimiter != GK_TAB)))
        at++;
    return at;
}

static GkText unescape(GkRecord *record, const char *at, const char *end)
{
    char *start = record->unescaped + record->unescaped_length, *to = start;

    for (; at < end; at += 1 + (*at == '"'))
        *to++ = *at;
    record->unescaped_length += (size_t)(to - start);
    return trimmed(start, to);
}

/* Returns the field's end, or NULL if the quote does not enclose a whole field. */
static const char *take_quoted(Cutter *cutter, const char *quote, GkText *field)
{
    const char *at = quote + 1, *end = cutter->end;
    bool escapes = false;
    int lines = 0;

    while (at < end && (*at != '"' || (at + 1 < end && at[1] == '"'))) {
        escapes = escapes || *at == '"';
        lines += gk_is_line_end(*at);
        at = gk_is_line_end(*at) ? after_line_end(at, end) : at + 1 + (*at == '"');
    }
    const char *after = at < end ? skip_padding(cutter, at + 1, end) : end;
    bool whole = at < end &&
                 (after == end || gk_is_line_end(*after) ||
                  (gk_is_spaces(cutter->delimiter) ? after > at + 1 : *after == cutter->separator));
    if (!whole) {
        cutter->record->unclosed |= at >= cutter->stop;
        return NULL;
    }
    *field = escapes ? unescape(cutter->record, quote + 1, at) : trimmed(quote + 1, at);
    cutter->more_lines += lines;
    if (lines > 0)
        cutter->stop = line_end(after, end);
    return after;
}

/* ="007" is how a CSV file tells a spreadsheet to keep the zeros. */
static inline GkText unwrapped(GkRecord *record, GkText field)
{
    if (field.length < 3 || field.at[0] != '=' || field.at[1] != '"' ||
        memchr(field.at + 2, '"', field.length - 2) != field.at + field.length - 1)
        return field;
    record->quoted = true;
    return (GkText){field.at + 2, field.length - 3};
}

static void cut_fields(Cutter *cutter, const char *at)
{
    GkRecord *record = cutter->record;

    for (;;) {
        const char *start = skip_padding(cutter, at, cutter->stop);
        GkText field;

        at = start < cutter->stop && *start == '"' ? take_quoted(cutter, start, &field) : NULL;
        record->quoted |= at != NULL;
        if (at == NULL) {
            at = plain_field_end(cutter, start);
            field = trimmed(start, at);
        }
        if (record->written < GK_MAX_FIELDS) {
            record->offsets[record->written] = (size_t)(start - record->text.at);
            record->fields[record->written++] = unwrapped(record, field);
            record->count = field.length > 0 ? record->written : record->count;
        } else if (field.length > 0) {
            record->too_wide = true;
        }
        if (at == cutter->stop)
            return;
        at += !gk_is_spaces(cutter->delimiter);
    }
}

static size_t comment_mark(const GkCursor *cursor, GkDelimiter delimiter, GkText line)
{
    if (cursor->comment != NULL)
        return gk_text_begins(line, cursor->comment) ? strlen(cursor->comment) : 0;
    if (gk_text_begins(line, "//"))
        return 2;
    return gk_text_begins(line, "#") || (delimiter != GK_SEMICOLON && gk_text_begins(line, ";"));
}

/* Nothing but rules and delimiters. DOS ends a file with a control-Z. */
static inline bool is_empty(GkText line)
{
    static const char fillers[] = " \t;,|-=_*+`\x1A";

    for (size_t i = 0; i < line.length; i++)
        if (memchr(fillers, line.at[i], sizeof fillers - 1) == NULL)
            return false;
    return true;
}

bool gk_next_record(GkCursor *cursor, GkDelimiter delimiter, GkRecord *record)
{
    while (cursor->at < cursor->end) {
        const char *at = cursor->at;
        const char *limit =
            cursor->end - at > GK_MAX_LINE_BYTES ? at + GK_MAX_LINE_BYTES : cursor->end;
        Cutter cutter = {record, delimiter, gk_separator(delimiter), line_end(at, limit), limit, 0};

        while (gk_text_begins((GkText){at, (size_t)(cutter.stop - at)}, BYTE_ORDER_MARK))
            at += strlen(BYTE_ORDER_MARK);

        GkText line = trimmed(at, cutter.stop);
        record->text.at = at;
        record->line = cursor->line;
        record->comment_mark = comment_mark(cursor, delimiter, line);
        record->quoted = record->unclosed = record->too_wide = false;
        record->count = record->written = 0;
        record->unescaped_length = 0;
        if (record->comment_mark > 0) {
            cutter.end = cutter.stop;
            at = line.at + record->comment_mark;
        }
        if (!is_empty(line))
            cut_fields(&cutter, at);

        /* A record of several lines may run into the limit. */
        record->too_wide |= cutter.stop < cursor->end && !gk_is_line_end(*cutter.stop);
        record->text.length = (size_t)(cutter.stop - record->text.at);
        cursor->at = after_line_end(line_end(cutter.stop, cursor->end), cursor->end);
        cursor->line += 1 + cutter.more_lines;
        if (record->count > 0 || record->too_wide)
            return true;
    }
    return false;
}

static void move_fields(GkRecord *record, int from, int to)
{
    size_t count = (size_t)(record->count - from);

    memmove(&record->fields[to], &record->fields[from], count * sizeof record->fields[0]);
    memmove(&record->offsets[to], &record->offsets[from], count * sizeof record->offsets[0]);
    record->written = record->count += to - from;
}

void gk_join_to_previous(GkRecord *record, int column)
{
    record->fields[column - 1] = gk_fields_as_written(record, column - 1, column);
    move_fields(record, column + 1, column);
}

void gk_insert_empty_field(GkRecord *record, int column)
{
    if (record->count < GK_MAX_FIELDS) {
        move_fields(record, column, column + 1);
        record->fields[column].length = 0;
    }
}

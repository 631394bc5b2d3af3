/* Cuts the UTF-8 text of a point file into records and fields. */
#ifndef GKUTM_FORMATS_POINTS_RECORD_H
#define GKUTM_FORMATS_POINTS_RECORD_H

#include <string.h>

#include "core/base.h"

#define GK_MAX_LINE_BYTES 65536
#define GK_MAX_FIELDS 256
#define GK_NO_COLUMN (-1)

/* Not terminated. */
typedef struct {
    const char *at;
    size_t length;
} GkText;

static inline GkText gk_text(const char *string)
{
    return (GkText){string, strlen(string)};
}

static inline bool gk_text_begins(GkText text, const char *prefix)
{
    return text.length >= strlen(prefix) && memcmp(text.at, prefix, strlen(prefix)) == 0;
}

static inline bool gk_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool gk_is_letter(char c)
{
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

static inline bool gk_is_one_of(char c, const char *characters)
{
    return c != '\0' && strchr(characters, c) != NULL;
}

static inline size_t gk_leading_digits(GkText text)
{
    size_t count = 0;

    while (count < text.length && gk_is_digit(text.at[count]))
        count++;
    return count;
}

static inline bool gk_has_space(GkText text)
{
    return text.length > 0 && memchr(text.at, ' ', text.length) != NULL;
}

/* Whether the text is one of a list of lower-case words set apart by spaces, in any ASCII case. */
bool gk_text_among(GkText text, const char *words);

/* FNV-1a, continued from `hash`. */
uint64_t gk_hash_text(uint64_t hash, GkText text);

/* In the order of preference. The kinds of spaces take a tab for spaces too. */
typedef enum {
    GK_GSI, /* the words of Leica's format */
    GK_TAB,
    GK_SEMICOLON,
    GK_BAR,
    GK_RULED,           /* spaces, with the columns that a ruled line gives */
    GK_WIDE_SPACES,     /* two or more; a single one belongs to the field */
    GK_SPACES,          /* one or more */
    GK_GROUPING_SPACES, /* the same, but not those inside a coordinate such as 7 454 996,095 */
    GK_COMMA, /* last, because decimal commas can cut a line into what looks like a point */
    GK_DELIMITER_COUNT,
} GkDelimiter;

static inline bool gk_is_spaces(GkDelimiter delimiter)
{
    return delimiter >= GK_RULED && delimiter <= GK_GROUPING_SPACES;
}

static inline char gk_separator(GkDelimiter delimiter)
{
    return " \t;|    ,"[delimiter];
}

typedef struct {
    const char *at, *end;
    int line;            /* of `at`, from 1 */
    const char *comment; /* what begins a comment; NULL for #, // and a spare semicolon */
} GkCursor;

/* For a text without comments. */
static inline GkCursor gk_cursor(GkText text)
{
    return (GkCursor){text.at, text.at + text.length, 1, ""};
}

typedef struct {
    GkText text; /* as written, without the line end; a quoted field may hold line ends */
    int line;
    size_t comment_mark; /* its length, or 0; the fields of a comment are those after the mark */
    bool quoted;         /* some field was in quotes, and so differs from what is written */
    bool unclosed;       /* a quote opens and never closes; it was taken literally */
    bool too_wide;       /* fields past GK_MAX_FIELDS were left out */
    int count;           /* up to the last field that is not empty */
    int written;         /* with the empty ones */
    GkText fields[GK_MAX_FIELDS];
    size_t offsets[GK_MAX_FIELDS]; /* where each begins in `text` */
    size_t unescaped_length;
    char unescaped[GK_MAX_LINE_BYTES];
} GkRecord;

static inline GkText gk_field(const GkRecord *record, int column)
{
    return column >= 0 && column < record->count ? record->fields[column] : (GkText){"", 0};
}

/* Where a field without quotes ends in the record's text. */
static inline size_t gk_field_end(const GkRecord *record, int column)
{
    return record->offsets[column] + record->fields[column].length;
}

static inline GkText gk_fields_as_written(const GkRecord *record, int first, int last)
{
    return (GkText){record->text.at + record->offsets[first],
                    gk_field_end(record, last) - record->offsets[first]};
}

/* For records that are cut at spaces, and fields without quotes. */
void gk_join_to_previous(GkRecord *record, int column);
void gk_insert_empty_field(GkRecord *record, int column);

/* The next record that is neither empty nor a ruled line. Fields come trimmed and unquoted. */
bool gk_next_record(GkCursor *cursor, GkDelimiter delimiter, GkRecord *record);

/* Takes the first line and its end off the text. */
GkText gk_take_line(GkText *text);
/* The line that holds the byte at `offset`, and its number. */
GkText gk_line_at(GkText text, size_t offset, int *line);

/* A place in the first line of more than GK_MAX_LINE_BYTES, or else the text's length. */
size_t gk_find_long_line(GkText text);

static inline bool gk_is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

#endif

/* Finds the delimiter and the coordinates: those under which most records look like points. */
#include "formats/points/locate_coordinates.h"

#define SEARCHED_HEADERS 8

bool gk_sample_next(GkSample *sample)
{
    GkPointReader *reader = sample->reader;

    reader->host->poll();
    if (sample->left == 0 ||
        !gk_next_record(&sample->cursor, reader->layout.delimiter, &reader->record))
        return false;
    sample->left -= reader->record.comment_mark == 0;
    return true;
}

bool gk_sample_next_point(GkSample *sample, GkNumber pair[2])
{
    const GkRecord *record = &sample->reader->record;

    while (gk_sample_next(sample))
        if (record->comment_mark == 0 && gk_has_point(sample->reader, record, pair))
            return true;
    return false;
}

void gk_settle_doubts(char decimal, GkNumber pair[2])
{
    for (int i = 0; i < 2; i++)
        if (pair[i].doubtful && pair[i].mark != decimal &&
            (decimal != 0 || pair[i].mark == pair[1 - i].group))
            pair[i] = gk_as_thousands(pair[i]);
}

bool gk_read_both(const GkPointReader *reader, const GkRecord *record, const int columns[2],
                  int span, GkNumber pair[2])
{
    if (gk_read_coordinate(record, columns[0], span, &pair[0]) != NULL ||
        gk_read_coordinate(record, columns[1], span, &pair[1]) != NULL)
        return false;
    gk_settle_doubts(reader->options.decimal, pair);
    return true;
}

/* By the headings */

/* Only records of `count` fields are scored, unless that is 0. */
static GkPlace scored(GkSample sample, GkPlace place, int count)
{
    const GkRecord *record = &sample.reader->record;
    GkNumber pair[2];

    while (gk_sample_next(&sample)) {
        if (record->comment_mark == 0 && (count == 0 || record->count == count) &&
            gk_read_both(sample.reader, record, place.columns, place.span, pair)) {
            place.score += gk_likeness_in(record, pair);
            place.records++;
        }
    }
    return place;
}

/* Headings a few columns apart stand over the parts of two angles, or else over metres. */
static GkPlace place_under(GkSample rest, int first, int second, int count)
{
    GkPlace whole =
        scored(rest, (GkPlace){.columns = {first, second}, .span = 1, .headed = true}, count);
    GkNumber pair[2];

    if (second - first == 1 || second - first > GK_MAX_SPAN)
        return whole;
    for (GkSample sample = rest; gk_sample_next(&sample);)
        if (gk_read_both(rest.reader, &rest.reader->record, whole.columns, 1, pair) &&
            (pair[0].mark != 0 || pair[0].parts > 1 || gk_size_class(pair) != GK_DEGREES_SIZE))
            return whole;
    return scored(
        rest, (GkPlace){.columns = {first, second}, .span = second - first, .headed = true}, count);
}

/* Sets `headed` if some record names both axes. */
static GkPlace place_by_header(GkPointReader *reader, bool *headed)
{
    GkDelimiter delimiter = reader->layout.delimiter;
    GkHeader header;
    GkPlace best = GK_NOWHERE;
    int tries = 0;

    for (GkSample sample = gk_sample(reader); best.score == 0 && gk_sample_next(&sample);) {
        gk_read_header(&reader->record, delimiter, &header);
        for (int first = 0; first < header.count; first++) {
            int second = gk_other_axis(&header, first);

            if (second < 0 || tries++ >= SEARCHED_HEADERS)
                continue;
            *headed = true;

            /* Between spaces, a heading of two words would shift the others. */
            GkPlace place =
                place_under(sample, first, second, gk_is_spaces(delimiter) ? header.count : 0);
            best = place.score > best.score ? place : best;
        }
        /* No header stands below the points. */
        for (int i = 0; i + 1 < reader->record.count && reader->record.comment_mark == 0; i++) {
            GkNumber pair[2];

            if (gk_read_both(reader, &reader->record, (int[]){i, i + 1}, 1, pair) &&
                gk_likeness(pair, false) > GK_ANY_NUMBERS)
                return best;
        }
    }
    return best;
}

static GkPlace find_place(GkPointReader *reader, bool *headed)
{
    GkPlace values = gk_place_by_values(reader);
    GkPlace header = place_by_header(reader, headed);
    bool plausible = header.score > 0 && header.score >= GK_LIKE_DEGREES * header.records;

    if (header.score >= values.score || (plausible && values.span == 1))
        return header;
    return values;
}

/* Choosing */

/* Whether the option allows the delimiter, and the text has it at all. */
static bool is_possible(const GkPointReader *reader, GkDelimiter delimiter)
{
    GkDelimiter option = reader->options.delimiter;
    const char *text = reader->cursor.at;
    size_t length = (size_t)(reader->cursor.end - text);

    if (option != GK_DELIMITER_COUNT && option != delimiter &&
        !(gk_is_spaces(option) && gk_is_spaces(delimiter)))
        return false;
    return memchr(text, gk_separator(delimiter), length) != NULL ||
           (gk_is_spaces(delimiter) && memchr(text, '\t', length) != NULL);
}

/* Whether a height and a remark share the field after the coordinates. */
static bool hides_heights(GkPointReader *reader, const GkPlace *place)
{
    for (GkSample sample = gk_sample(reader); gk_sample_next(&sample);) {
        GkText field = gk_field(&reader->record, place->columns[1] + place->span);
        const char *space = memchr(field.at, ' ', field.length);
        GkNumber number;

        if (space != NULL && !gk_read_number(field, &number) &&
            gk_read_number((GkText){field.at, (size_t)(space - field.at)}, &number) &&
            number.mark != 0)
            return true;
    }
    return false;
}

static void find_size_class(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    int scores[GK_SIZE_COUNT] = {0}, regional[GK_SIZE_COUNT] = {0};
    GkNumber pair[2];

    for (GkSample sample = gk_sample(reader); gk_sample_next(&sample);) {
        if (reader->record.comment_mark == 0 &&
            gk_read_both(reader, &reader->record, layout->coordinates, layout->span, pair)) {
            int likeness = gk_likeness(pair, true), size = gk_size_class(pair);

            scores[size] += likeness;
            regional[size] += likeness == GK_LIKE_REGIONAL ? 1 : -1;
            layout->size_class =
                scores[size] > scores[layout->size_class] ? size : layout->size_class;
        }
    }
    /* A local grid may have points near its origin. */
    if (layout->size_class == GK_DEGREES_SIZE && scores[GK_SMALL_SIZE] > 0 &&
        scores[GK_DEGREES_SIZE] == -regional[GK_DEGREES_SIZE])
        layout->size_class = GK_SMALL_SIZE;
    layout->regional = regional[layout->size_class] > 0;
}

/* In a file of nothing but comments, every name may begin with #. Leaves the point in `record`. */
static bool finds_marked_point(GkPointReader *reader)
{
    GkCursor cursor = reader->cursor;
    GkNumber pair[2];

    cursor.comment = "";
    for (GkDelimiter delimiter = GK_TAB; delimiter < GK_DELIMITER_COUNT; delimiter++) {
        reader->layout.delimiter = delimiter;
        for (GkSample sample = {reader, cursor, GK_SAMPLE_RECORDS}; gk_sample_next(&sample);)
            if (gk_text_begins(reader->record.fields[0], "#") &&
                reader->record.fields[0].length > 1 &&
                gk_read_both(reader, &reader->record, (int[]){1, 2}, 1, pair) &&
                gk_likeness(pair, true) > GK_ANY_NUMBERS)
                return true;
    }
    return false;
}

/* Says that there are no points, or shows the first record that might have been meant as one. */
static GkPointsStatus nothing_found(GkPointReader *reader, bool headed)
{
    const GkRecord *record = &reader->record;
    GkPointsStatus status = GK_POINTS_END;
    int records = 0;

    if (reader->options.comment == NULL && finds_marked_point(reader))
        return gk_points_fault(reader, GK_COMMENT_OR_NAME, record, GK_NO_COLUMN, NULL);
    reader->layout.delimiter = GK_TAB;
    for (GkSample sample = gk_sample(reader); gk_sample_next(&sample);) {
        int digits = 0;

        if (record->comment_mark > 0)
            continue;
        for (size_t i = 0; i < record->text.length; i++)
            digits += gk_is_digit(record->text.at[i]);
        if (records++ == 0 || digits > 0)
            status = gk_points_fault(reader, GK_NO_COORDINATES, record, GK_NO_COLUMN, NULL);
        /* A header may name an SRID for each axis, but a point has more digits. */
        if (digits > (headed && records == 1 ? 10 : 0))
            return status;
    }
    return headed && records <= 1 ? GK_POINTS_END : status;
}

GkPointsStatus gk_find_columns(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    GkPlace best = GK_NOWHERE;
    GkDelimiter chosen = GK_TAB;
    bool headed = false, yields = false;

    if (reader->options.columns != NULL && gk_read_columns_option(reader) != GK_POINTS_OK)
        return GK_BAD_COLUMNS;

    GkPlace given = {.columns = {layout->coordinates[0], layout->coordinates[1]},
                     .span = layout->span};
    for (GkDelimiter delimiter = GK_TAB; delimiter < GK_DELIMITER_COUNT; delimiter++) {
        if (!is_possible(reader, delimiter))
            continue;
        layout->delimiter = delimiter;

        GkPlace place = reader->options.columns != NULL ? scored(gk_sample(reader), given, 0)
                                                        : find_place(reader, &headed);
        if (place.records > 0 &&
            (yields ? !gk_is_better(&best, &place) : gk_is_better(&place, &best))) {
            best = place;
            chosen = delimiter;
            /* Decimal commas between spaces can cut a line into what looks like a point. */
            yields = (delimiter == GK_COMMA && !place.headed) ||
                     (delimiter == GK_WIDE_SPACES && hides_heights(reader, &place));
        }
    }
    if (best.score == 0)
        return nothing_found(reader, headed);

    layout->delimiter = chosen;
    layout->coordinates[0] = best.columns[0];
    layout->coordinates[1] = best.columns[1];
    layout->span = best.span;
    find_size_class(reader);
    return best.unclear
               ? gk_points_fault(reader, GK_UNCLEAR_COORDINATES, NULL, best.columns[0], NULL)
               : GK_POINTS_OK;
}

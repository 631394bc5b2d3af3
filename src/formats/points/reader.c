#include "formats/points/reader.h"

#include "formats/points/layout.h"

/* No system of the local datums has a northing below this. */
#define LEAST_REGIONAL_NORTHING_M 1e4
#define LARGEST_COORDINATE_M 1e8

GkPointsStatus gk_points_fault(GkPointReader *reader, GkPointsStatus status, const GkRecord *record,
                               int column, const char *reason)
{
    reader->problem =
        (GkPointsProblem){record ? record->line : 0, column, record ? record->text : gk_text(""),
                          record ? gk_field(record, column) : gk_text(""), reason};
    return status;
}

GkPointsStatus gk_points_open(GkPointReader *reader, const GkHost *host, GkText text,
                              const GkPointsOptions *options)
{
    size_t long_line = gk_find_long_line(text);

    reader->host = host;
    reader->options = *options;
    reader->cursor = (GkCursor){text.at, text.at + text.length, 1, options->comment};
    reader->layout = (GkLayout){.name = GK_NO_COLUMN, .height = GK_NO_COLUMN};
    reader->commented_points = reader->first_commented_line = 0;
    if (long_line < text.length) {
        gk_points_fault(reader, GK_LONG_LINE, NULL, GK_NO_COLUMN, NULL);
        reader->problem.record = gk_line_at(text, long_line, &reader->problem.line);
        return GK_LONG_LINE;
    }
    GkPointsStatus status = gk_find_columns(reader);

    if (status == GK_POINTS_END) {
        reader->cursor.at = reader->cursor.end;
        return GK_POINTS_OK;
    }
    if (status != GK_POINTS_OK)
        return status;
    gk_pass_header(reader);
    status = gk_survey(reader);
    return status == GK_POINTS_OK ? gk_check_groups(reader) : status;
}

/* One record */

static GkPointsStatus fault(GkPointReader *reader, GkPointsStatus status, int column)
{
    return gk_points_fault(reader, status, &reader->record, column, NULL);
}

/* Holds a number to the file's notation. The first that shows one sets it, if the sample did not.
 */
static inline GkPointsStatus settle(GkPointReader *reader, int column, GkNumber *number)
{
    GkLayout *layout = &reader->layout;

    if (number->rounded)
        return fault(reader, GK_ROUNDED_NUMBER, column);
    if (number->doubtful && number->mark != layout->decimal) {
        if (number->mark != layout->group)
            return fault(reader, layout->decimal ? GK_OTHER_DECIMAL : GK_UNCLEAR_DECIMAL, column);
        *number = gk_as_thousands(*number);
    }
    if (layout->decimal == 0)
        layout->decimal = number->mark;
    if ((number->mark != 0 && number->mark != layout->decimal) ||
        (number->group != 0 && number->group == layout->decimal))
        return fault(reader, GK_OTHER_DECIMAL, column);
    return GK_POINTS_OK;
}

static GkPointsStatus bad_coordinate(GkPointReader *reader, int column, const char *reason)
{
    const GkRecord *record = &reader->record;

    if (gk_is_missing(gk_field(record, column)))
        return fault(reader, GK_MISSING_COORDINATE, column);
    return gk_points_fault(reader, GK_BAD_COORDINATE, record, column,
                           reader->layout.size_class == GK_DEGREES_SIZE ? reason : NULL);
}

static inline bool has_right_size(const GkLayout *layout, const GkNumber pair[2], GkVec at)
{
    int size = gk_size_class(pair);

    if (layout->size_class == GK_DEGREES_SIZE)
        return size == GK_DEGREES_SIZE;
    if (pair[0].parts + pair[1].parts > 0 || gk_max(fabs(at.x), fabs(at.y)) >= LARGEST_COORDINATE_M)
        return false;
    /* 1 454 578,017 may be the point named 1. */
    if (layout->delimiter == GK_GROUPING_SPACES && layout->coordinates[0] == 0 &&
        gk_likeness(pair, true) < GK_LIKE_REGIONAL)
        return false;
    if (layout->size_class != GK_SMALL_SIZE)
        return size == layout->size_class;
    return size <= GK_SMALL_SIZE && (!layout->regional || at.y >= LEAST_REGIONAL_NORTHING_M);
}

static inline GkPointsStatus read_position(GkPointReader *reader, GkVec *at)
{
    const GkLayout *layout = &reader->layout;
    int north = layout->order == GK_EASTING_FIRST;
    GkNumber pair[2];

    for (int i = 0; i < 2; i++) {
        int column = layout->coordinates[i];
        const char *reason = gk_read_coordinate(&reader->record, column, layout->span, &pair[i]);
        GkPointsStatus status =
            reason ? bad_coordinate(reader, column, reason) : settle(reader, column, &pair[i]);

        if (status != GK_POINTS_OK)
            return status;
    }
    *at = (GkVec){pair[1 - north].value, pair[north].value, NAN};
    if (!has_right_size(layout, pair, *at))
        return fault(reader, GK_OTHER_SIZE, GK_NO_COLUMN);
    if (pair[0].hemisphere != 0 && pair[1].hemisphere != 0 &&
        gk_order_of_hemispheres(pair) == GK_UNKNOWN_ORDER)
        return gk_points_fault(reader, GK_BAD_COORDINATE, &reader->record, layout->coordinates[1],
                               "Both hemisphere letters belong to one axis.");

    GkAxisOrder shown = layout->order_source == GK_BY_OPTION
                            ? gk_order_of_hemispheres(pair)
                            : gk_order_of_values(pair, reader->options.datum);
    if (shown != GK_UNKNOWN_ORDER && shown != layout->order)
        return fault(reader, GK_OTHER_ORDER, GK_NO_COLUMN);
    if (layout->size_class == GK_DEGREES_SIZE && fabs(at->y) > 90)
        return gk_points_fault(reader, GK_BAD_COORDINATE, &reader->record,
                               layout->coordinates[north],
                               "A latitude cannot be larger than 90 degrees.");
    return GK_POINTS_OK;
}

static bool is_whole_number(GkText text)
{
    GkNumber number;

    return gk_read_number(text, &number) && number.mark == 0;
}

/* In aligned columns, what begins behind the place of the heights is no height. */
static void restore_blank_height(const GkLayout *layout, GkRecord *record)
{
    int height = layout->height;
    GkNumber number;

    if (height >= record->count || record->count >= layout->width ||
        record->offsets[height] - record->offsets[height - 1] - record->fields[height - 1].length <
            layout->height_reach ||
        (gk_read_number(record->fields[height], &number) && number.mark != 0))
        return;
    for (int column = record->count++; column > height; column--) {
        record->fields[column] = record->fields[column - 1];
        record->offsets[column] = record->offsets[column - 1];
    }
    record->fields[height].length = 0;
}

static inline GkPointsStatus read_height(GkPointReader *reader, double *height)
{
    const GkLayout *layout = &reader->layout;
    GkRecord *record = &reader->record;
    GkNumber number;

    if (layout->height_reach > 0)
        restore_blank_height(layout, record);

    GkText field = gk_field(record, layout->height);
    if (gk_is_missing(field))
        return GK_POINTS_OK;
    if (!gk_read_number(field, &number))
        return fault(reader, GK_BAD_LISTED_HEIGHT, layout->height);
    /* 75,554 among heights like 75.554 */
    if (layout->delimiter == GK_COMMA && number.mark == 0 &&
        record->count > layout->fewest_fields && reader->options.columns == NULL &&
        layout->header_line == 0 && is_whole_number(gk_field(record, layout->height + 1)))
        return fault(reader, GK_SURPLUS_FIELDS, GK_NO_COLUMN);

    GkPointsStatus status = settle(reader, layout->height, &number);
    if (status == GK_POINTS_OK && fabs(number.value) > GK_MAX_LISTED_HEIGHT_M)
        return gk_points_fault(reader, GK_BAD_LISTED_HEIGHT, record, layout->height,
                               "No point lies 20 km above or below the sea.");
    *height = number.value;
    return status;
}

/* Between single spaces, the words of a remark under the last heading stay together. */
static void join_last_column(const GkLayout *layout, GkRecord *record)
{
    int last = layout->header.count - 1;

    /* After a quoted field the text is no longer as written. */
    if (record->count <= last + 1 || memchr(record->text.at + record->offsets[last], '"',
                                            record->text.length - record->offsets[last]) != NULL)
        return;

    const GkText *end = &record->fields[record->count - 1];
    record->fields[last].length = (size_t)(end->at - record->fields[last].at) + end->length;
    record->count = last + 1;
}

static inline GkPointsStatus read_point(GkPointReader *reader, GkListedPoint *point)
{
    const GkLayout *layout = &reader->layout;
    GkRecord *record = &reader->record;

    if (record->too_wide || record->unclosed)
        return fault(reader, record->too_wide ? GK_TOO_WIDE : GK_OPEN_QUOTE, GK_NO_COLUMN);
    if (layout->most_fields > 0 && record->count > layout->most_fields)
        return fault(reader, GK_SURPLUS_FIELDS, GK_NO_COLUMN);
    if (gk_is_spaces(layout->delimiter) && gk_may_cut_number(layout, record))
        return fault(reader, GK_UNCLEAR_GROUPS, GK_NO_COLUMN);

    GkPointsStatus status = read_position(reader, &point->at);
    if (status == GK_POINTS_OK)
        status = read_height(reader, &point->at.z);
    if (status != GK_POINTS_OK)
        return status;
    if (layout->open_ended)
        join_last_column(layout, record);

    point->line = record->line;
    point->name = gk_field(record, layout->name);
    point->extra_count = 0;
    for (int column = 0; column < layout->width || column < record->count; column++)
        if (gk_is_extra_column(layout, column))
            point->extras[point->extra_count++] = gk_field(record, column);
    return GK_POINTS_OK;
}

/*
 * A long value may close the gap between aligned columns, and a name may hold a space. Not for
 * degrees, where the parts of one angle would pass for a point.
 */
static bool read_with_other_spaces(GkPointReader *reader, GkListedPoint *point)
{
    GkText text = reader->record.text;
    int line = reader->record.line;

    for (GkDelimiter other = GK_WIDE_SPACES; other < GK_DELIMITER_COUNT; other++) {
        GkCursor cursor = {text.at, text.at + text.length, line, reader->options.comment};

        if (other != reader->layout.delimiter && gk_next_record(&cursor, other, &reader->record) &&
            read_point(reader, point) == GK_POINTS_OK)
            return true;
    }
    /* Once more as the layout says, for its problem. */
    gk_next_record(&(GkCursor){text.at, text.at + text.length, line, reader->options.comment},
                   reader->layout.delimiter, &reader->record);
    return read_point(reader, point) == GK_POINTS_OK;
}

/* Two stray quotes, such as ditto marks, would make one field of the points between them. */
static bool swallows_points(GkPointReader *reader)
{
    const char *at = reader->record.text.at, *end = at + reader->record.text.length;
    int points = 0;

    for (const char *stop = at; at < end; at = ++stop) {
        GkNumber pair[2];

        while (stop < end && !gk_is_line_end(*stop))
            stop++;
        points += gk_next_record(&(GkCursor){at, stop, 1, ""}, reader->layout.delimiter,
                                 &reader->spare_record) &&
                  gk_has_point(reader, &reader->spare_record, pair);
        if (stop == end)
            break;
    }
    return points > 1;
}

/* A point in a comment is counted. But #12 is as likely the name of a point as a comment. */
static GkPointsStatus pass_comment(GkPointReader *reader)
{
    const GkRecord *record = &reader->record;
    const char *after_mark = record->text.at + record->offsets[0];
    GkNumber pair[2];
    bool attached = reader->options.comment == NULL && after_mark[-1] == '#' &&
                    reader->layout.name == 0 && record->fields[0].length > 0;

    bool has_point = gk_has_point(reader, record, pair);

    if (attached && (has_point || (gk_is_digit(record->fields[0].at[0]) &&
                                   !gk_is_spaces(reader->layout.delimiter) &&
                                   record->count > reader->layout.coordinates[1])))
        return fault(reader, GK_COMMENT_OR_NAME, GK_NO_COLUMN);
    if (has_point && reader->commented_points++ == 0)
        reader->first_commented_line = record->line;
    return GK_POINTS_OK;
}

/* The header again, as on a new page; or a comment that a spreadsheet has put in quotes. */
static bool is_furniture(const GkPointReader *reader)
{
    const GkRecord *record = &reader->record;
    GkText header = reader->layout.header_text;
    const char *mark = reader->options.comment ? reader->options.comment : "#";

    if (header.length == record->text.length &&
        memcmp(header.at, record->text.at, header.length) == 0)
        return true;
    return record->count == 1 && !record->unclosed && *mark != '\0' &&
           gk_text_begins(record->fields[0], mark);
}

GkPointsStatus gk_points_next(GkPointReader *reader, GkListedPoint *point)
{
    const GkRecord *record = &reader->record;

    while (gk_next_record(&reader->cursor, reader->layout.delimiter, &reader->record)) {
        bool is_comment = record->comment_mark > 0;
        GkPointsStatus status = is_comment ? pass_comment(reader) : read_point(reader, point);

        reader->host->poll();
        if (is_comment ? status == GK_POINTS_OK : status != GK_POINTS_OK && is_furniture(reader))
            continue;
        if (!is_comment && status != GK_POINTS_OK && status != GK_UNCLEAR_GROUPS &&
            gk_is_spaces(reader->layout.delimiter) &&
            reader->layout.size_class != GK_DEGREES_SIZE && read_with_other_spaces(reader, point))
            status = GK_POINTS_OK;
        if (status == GK_POINTS_OK && reader->cursor.line > record->line + 1 &&
            swallows_points(reader))
            return fault(reader, GK_OPEN_QUOTE, GK_NO_COLUMN);
        return status;
    }
    return GK_POINTS_END;
}

/*
 * Reads the rows of a list. Each is held to the layout by itself, so a bad line has no effect on
 * the lines after it.
 */
#include "formats/points/points.h"

#include "formats/points/guess/guess.h"
#include "formats/points/known/known.h"

/* Finds the layout by the reader's system, or without one by guesses. */
static GkPointsStatus find_layout(GkPointReader *reader, GkText text,
                                  const GkPointsOptions *options)
{
    reader->options = *options;
    reader->cursor = (GkCursor){text.at, text.at + text.length, 1, options->comment};
    reader->rules = reader->has_system ? &gk_known_rules : gk_guessing_rules(reader);

    GkPointsStatus status = gk_find_coordinates(reader);

    if (status == GK_POINTS_OK) {
        gk_pass_title(reader);
        /* Without a single point there is nothing to detect, and each row is a bad line. */
        if (reader->layout.size_class != GK_ANY_SIZE)
            status = gk_detect_layout(reader);
    } else if (status == GK_NO_COORDINATES || status == GK_UNCLEAR_COORDINATES) {
        /* Whatever stands above the row of the message may state the system that is lacking. */
        reader->layout.title = (GkText){
            text.at, (size_t)(reader->record.text.at + reader->record.text.length - text.at)};
    }
    gk_find_statements(reader);
    return status;
}

/*
 * Degrees on the global datum are nearly always possible in both orders. Programs that were written
 * for earlier releases rely on the guess for them, so it stands, and the caller warns of it.
 */
static GkPointsStatus find_layout_in_system(GkPointReader *reader, GkText text,
                                            const GkPointsOptions *options)
{
    GkPointsStatus status = find_layout(reader, text, options);
    const GkReading *readings = reader->readings;

    if (status != GK_SEVERAL_READINGS || !reader->system.degrees || options->never_guess ||
        reader->reading_count != 2 || readings[0].pair.columns[0] != readings[1].pair.columns[0])
        return status;

    int column = readings[0].pair.columns[0];

    reader->has_system = false;
    if (find_layout(reader, text, options) == GK_POINTS_OK &&
        reader->layout.pair.columns[0] == column) {
        reader->layout.order_source = GK_BY_REGION;
        return GK_POINTS_OK;
    }
    reader->has_system = true;
    return find_layout(reader, text, options);
}

GkPointsStatus gk_points_open(GkPointReader *reader, const GkHost *host, GkText text,
                              const GkPointsOptions *options)
{
    size_t long_line = gk_find_long_line(text);

    reader->host = host;
    reader->commented_points = reader->first_commented_line = 0;
    reader->has_system = options->system != NULL;
    if (reader->has_system)
        reader->system = *options->system;
    if (long_line < text.length) {
        reader->options = *options;
        reader->layout = (GkLayout){0};
        reader->record.text = gk_line_at(text, long_line, &reader->record.line);
        return GK_LONG_LINE;
    }
    if (reader->has_system)
        return find_layout_in_system(reader, text, options);

    /* Only a first reading shows which lines are the title, and so what the file states. */
    GkPointsStatus status = find_layout(reader, text, options);

    if (options->two_systems || !gk_find_stated_system(reader, &reader->system))
        return status;
    reader->has_system = true;
    status = find_layout_in_system(reader, text, options);
    if (status != GK_NO_READING && status != GK_NO_COORDINATES)
        return status;
    /* The title speaks of something else, such as the system that the list was made from. */
    reader->has_system = false;
    return find_layout(reader, text, options);
}

static GkPointsStatus fault(GkPointReader *reader, GkPointsStatus status, int column)
{
    return gk_points_fault(reader, status, column, NULL);
}

/* Holds a number to the file's notation. If the sample showed none, the number sets it. */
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

static inline GkPointsStatus read_position(GkPointReader *reader, GkVec *at)
{
    const GkLayout *layout = &reader->layout;
    const int *columns = layout->pair.columns;
    int north = layout->order != GK_NORTHING_FIRST;
    bool degrees = layout->size_class == GK_DEGREES_SIZE;
    GkNumber pair[2];

    for (int i = 0; i < 2; i++) {
        const char *reason = gk_read_coordinate(&reader->record, columns[i], layout->pair.span,
                                                layout->pair.wkt ? i : -1, &pair[i]);

        if (reason != NULL && gk_is_missing(gk_field(&reader->record, columns[i])))
            return fault(reader, GK_MISSING_COORDINATE, columns[i]);
        if (reason != NULL)
            return gk_points_fault(reader, GK_BAD_COORDINATE, columns[i],
                                   degrees || layout->pair.wkt ? reason : NULL);

        GkPointsStatus status = settle(reader, columns[i], &pair[i]);
        if (status != GK_POINTS_OK)
            return status;
    }
    *at = (GkVec){pair[1 - north].value, pair[north].value, NAN};
    if (pair[0].hemisphere != 0 && pair[1].hemisphere != 0 && degrees &&
        gk_order_of_hemispheres(pair) == GK_UNKNOWN_ORDER)
        return gk_points_fault(reader, GK_BAD_COORDINATE, columns[1],
                               "Both hemisphere letters belong to one axis.");

    GkPointsStatus status = reader->rules->check_point(reader, pair, *at);

    if (status != GK_POINTS_OK)
        return status;
    if (degrees && fabs(at->y) > 90)
        return gk_points_fault(reader, GK_BAD_COORDINATE, columns[north],
                               "A latitude cannot be larger than 90 degrees.");
    return GK_POINTS_OK;
}

/* In aligned columns, what begins behind the place of the heights is no height. */
static void restore_blank_height(const GkLayout *layout, GkRecord *record)
{
    int height = layout->height;
    GkNumber number;

    if (height < record->count && record->count < layout->width &&
        record->offsets[height] - gk_field_end(record, height - 1) >= layout->height_reach &&
        !(gk_read_number(record->fields[height], &number) && number.mark != 0))
        gk_insert_empty_field(record, height);
}

static inline GkPointsStatus read_height(GkPointReader *reader, double *height)
{
    const GkLayout *layout = &reader->layout;
    GkRecord *record = &reader->record;
    int column = layout->height;
    GkNumber number, next;

    if (layout->height_reach > 0)
        restore_blank_height(layout, record);

    GkText field = gk_field(record, column);

    if (layout->pair.wkt && column == GK_NO_COLUMN) {
        column = layout->pair.columns[0];
        field = gk_wkt_coordinate(record->fields[column], 2);
    }
    if (gk_is_missing(field))
        return GK_POINTS_OK;
    if (!gk_read_number(field, &number))
        return fault(reader, GK_BAD_LISTED_HEIGHT, column);
    /* As with 75,554 among heights like 75.554. */
    if (layout->delimiter == GK_COMMA && number.mark == 0 &&
        record->count > layout->fewest_fields && reader->options.columns == NULL &&
        layout->header_line == 0 && gk_read_number(gk_field(record, column + 1), &next) &&
        next.mark == 0)
        return fault(reader, GK_SURPLUS_FIELDS, GK_NO_COLUMN);
    number.doubtful &= column == layout->height;

    GkPointsStatus status = settle(reader, column, &number);
    if (status == GK_POINTS_OK && fabs(number.value) > GK_MAX_LISTED_HEIGHT_M)
        return gk_points_fault(reader, GK_BAD_LISTED_HEIGHT, column,
                               "No point lies 20 km above or below the sea.");
    *height = number.value;
    return status;
}

static inline GkPointsStatus read_point(GkPointReader *reader, GkListedPoint *point)
{
    const GkLayout *layout = &reader->layout;
    GkRecord *record = &reader->record;

    if (record->too_wide || record->unclosed)
        return fault(reader, record->too_wide ? GK_TOO_WIDE : GK_OPEN_QUOTE, GK_NO_COLUMN);
    if (layout->most_fields > 0 && record->count > layout->most_fields)
        return fault(reader, GK_SURPLUS_FIELDS, GK_NO_COLUMN);
    if (gk_is_cut_at_spaces(layout) && gk_may_cut_number(layout, record))
        return fault(reader, GK_CUT_NUMBER, GK_NO_COLUMN);

    GkPointsStatus status = read_position(reader, &point->at);

    if (status == GK_POINTS_OK)
        status = read_height(reader, &point->at.z);
    /* Between spaces, the words of a remark under the last heading stay together. */
    while (record->count > layout->width && record->count > 1 && gk_is_open_ended(layout) &&
           record->text.at[record->offsets[record->count - 1]] != '"' &&
           record->text.at[record->offsets[record->count - 2]] != '"')
        gk_join_to_previous(record, record->count - 1);
    point->name = gk_field(record, layout->name);
    return status;
}

/*
 * A long value may close the gap between aligned columns, and a name may hold a space. The last try
 * is the layout's own again, which leaves its problem in the reader.
 */
static bool read_with_other_spaces(GkPointReader *reader, GkListedPoint *point)
{
    GkCursor line = {reader->record.text.at, reader->cursor.at, reader->record.line,
                     reader->options.comment};
    GkDelimiter tries[] = {GK_WIDE_SPACES, GK_SPACES, GK_GROUPING_SPACES, reader->layout.delimiter};

    for (size_t i = 0; i < GK_LENGTH(tries); i++)
        if (gk_next_record((GkCursor[]){line}, tries[i], &reader->record) &&
            read_point(reader, point) == GK_POINTS_OK)
            return true;
    return false;
}

/* Two stray quotes, such as ditto marks, would make one field of the points between them. */
static bool swallows_points(GkPointReader *reader)
{
    int points = 0;
    GkNumber pair[2];

    for (GkText rest = reader->record.text; rest.length > 0;)
        points += gk_next_record((GkCursor[]){gk_cursor(gk_take_line(&rest))},
                                 reader->layout.delimiter, &reader->spare_record) &&
                  gk_has_point(reader, &reader->spare_record, pair);
    return points > 1;
}

/* A point in a comment is counted. But #12 is as likely the name of a point as a comment. */
static GkPointsStatus pass_comment(GkPointReader *reader)
{
    const GkRecord *record = &reader->record;
    const char *after_mark = record->text.at + record->offsets[0];
    GkNumber pair[2];
    bool attached = reader->options.comment == NULL && after_mark[-1] == '#' &&
                    reader->layout.pair.columns[0] > 0 && reader->layout.name <= 0 &&
                    record->fields[0].length > 0;
    bool has_point = gk_has_point(reader, record, pair);

    if (attached && (has_point || (gk_is_digit(record->fields[0].at[0]) &&
                                   !gk_is_spaces(reader->layout.delimiter) &&
                                   record->count > reader->layout.pair.columns[1])))
        return fault(reader, GK_COMMENT_OR_NAME, GK_NO_COLUMN);
    if (has_point && reader->commented_points++ == 0)
        reader->first_commented_line = record->line;
    return GK_POINTS_OK;
}

/* The header again, as on a new page; or a comment that a spreadsheet has put in quotes. */
static bool is_header_or_comment(const GkPointReader *reader)
{
    const GkRecord *record = &reader->record;
    GkText header = reader->layout.header_text;
    const char *mark = reader->options.comment ? reader->options.comment : "#";

    if (header.length > 0 && header.length == record->text.length &&
        memcmp(header.at, record->text.at, header.length) == 0)
        return true;
    return record->count == 1 && !record->unclosed && *mark != '\0' &&
           gk_text_begins(record->fields[0], mark);
}

GkPointsStatus gk_points_next(GkPointReader *reader, GkListedPoint *point)
{
    const GkRecord *record = &reader->record;

    while (gk_next_row(&reader->layout, &reader->cursor, &reader->record)) {
        bool is_comment = record->comment_mark > 0;
        GkPointsStatus status = is_comment ? pass_comment(reader) : read_point(reader, point);

        reader->host->poll();
        if (is_comment ? status == GK_POINTS_OK
                       : status != GK_POINTS_OK && is_header_or_comment(reader))
            continue;
        /* Not for degrees, where the parts of one angle would pass for a point. */
        if (!is_comment && status != GK_POINTS_OK && status != GK_CUT_NUMBER &&
            gk_is_cut_at_spaces(&reader->layout) && reader->layout.size_class != GK_DEGREES_SIZE &&
            read_with_other_spaces(reader, point))
            status = GK_POINTS_OK;
        if (status == GK_POINTS_OK && reader->cursor.line > record->line + 1 &&
            swallows_points(reader))
            return fault(reader, GK_OPEN_QUOTE, GK_NO_COLUMN);
        return status;
    }
    return GK_POINTS_END;
}

/*
 * Finds the delimiter and the columns of the coordinates. Under each delimiter, the option
 * `columns` gives them, or else the header, or else the reader's rules. The delimiter that fits
 * best is taken.
 */
#include "formats/mgrs.h"
#include "formats/points/aligned.h"
#include "formats/points/gsi.h"
#include "formats/points/layout.h"

/* Counts the rows that have two numbers in the pair's columns. */
static GkColumnPair measured(GkRowSample rows, GkColumnPair pair)
{
    const GkPointReader *reader = rows.reader;
    GkNumber numbers[2];

    while (gk_sample_next(&rows)) {
        if (gk_read_pair_of(reader, &reader->record, &pair, numbers)) {
            pair.rows++;
            pair.rows_by_likeness[reader->rules->likeness(reader, &pair, numbers, true)]++;
        }
    }
    return pair;
}

/* Whether three columns hold points on the Earth's surface. Leaves such a row in `record`. */
static bool is_geocentric(GkRowSample rows, int column, bool headed)
{
    const GkRecord *record = &rows.reader->record;
    GkNumber x, y, z;

    for (int tries = 0; tries < 2 && gk_sample_next(&rows);) {
        if (!gk_read_number(gk_field(record, column), &x) ||
            !gk_read_number(gk_field(record, column + 1), &y) ||
            !gk_read_number(gk_field(record, column + 2), &z))
            continue;
        tries++;
        /* Without headings, a name or the start of a second pair must not pass for an axis. */
        if (fabs(z.value) > GK_MAX_LISTED_HEIGHT_M &&
            (headed || (x.mark != 0 && fabs(x.value - z.value) > 2e4)) &&
            fabs(gk_to_geodetic(&gk_wgs84, (GkVec){x.value, y.value, z.value}).z - 4000) < 5000)
            return true;
    }
    return false;
}

/* Two headings a few columns apart may stand over the parts of two angles. */
static GkColumnPair pair_under_headings(GkRowSample rows, int first, int second)
{
    GkPointReader *reader = rows.reader;
    GkColumnPair whole = {.columns = {first, second}, .span = 1}, parts = whole;
    int votes = 0;
    GkNumber numbers[2];

    parts.span = second - first;
    for (GkRowSample sample = rows;
         parts.span > 1 && parts.span <= GK_MAX_SPAN && gk_sample_next(&sample);) {
        if (gk_read_pair_of(reader, &reader->record, &parts, numbers))
            votes++;
        else if (gk_read_pair_of(reader, &reader->record, &whole, numbers))
            votes += numbers[0].mark == 0 && numbers[0].parts < 2 &&
                             gk_size_class(numbers) == GK_DEGREES_SIZE
                         ? 1
                         : -1;
    }
    return measured(rows, votes > 0 ? parts : whole);
}

/* A pair that has one number in a row, but never both, has bad cells and is not given up for it. */
static GkLikeness likeness_under_headings(GkRowSample rows, const GkColumnPair *pair)
{
    GkNumber number;

    while (pair->rows == 0 && gk_sample_next(&rows))
        for (int i = 0; i < 2; i++)
            if (gk_read_number(gk_field(&rows.reader->record, pair->columns[i]), &number) &&
                number.mark != 0)
                return GK_LIKE_REGIONAL;
    return gk_typical_likeness(pair);
}

/* Of the header's pairs, takes the first of those that look most like places. */
static GkPointsStatus choose_headed_pair(GkRowSample rows)
{
    GkLayout *layout = &rows.reader->layout;
    GkHeader *header = &layout->header;
    const GkColumnPair *taken = rows.reader->options.taken;
    GkPointsStatus status = GK_NO_COORDINATES;
    int best = -1;

    for (int first = 0; first < header->count; first++) {
        int second = header->partners[first];

        if (second == 0)
            continue;
        if (second == first + 1 && second + 1 < header->count &&
            header->meanings[second + 1] == GK_HEIGHT_HEADING && is_geocentric(rows, first, true)) {
            header->meanings[second + 1] = GK_OTHER_HEADING;
            status = best < 0 ? GK_GEOCENTRIC_LIST : status;
            layout->pair = best < 0 ? pair_under_headings(rows, first, second) : layout->pair;
            continue;
        }
        GkColumnPair pair = pair_under_headings(rows, first, second);
        int likeness = (int)likeness_under_headings(rows, &pair);

        /* The minutes and seconds of an angle are no pairs of their own. */
        for (int part = 1; part < pair.span; part++)
            header->partners[first + part] = 0;
        if (taken != NULL && first == taken->columns[0])
            continue;
        if (layout->headed_count < GK_MAX_READINGS)
            layout->headed_pairs[layout->headed_count++] = pair;
        if (likeness > best) {
            best = likeness;
            layout->pair = pair;
            status = GK_POINTS_OK;
        }
    }
    return status;
}

/*
 * A header fixes the columns, unless its headings cannot be counted off against the fields: between
 * spaces a heading may have two words, and an angle in three fields may have one heading.
 */
static GkPointsStatus find_under_header(GkRowSample rows)
{
    GkPointReader *reader = rows.reader;
    GkLayout *layout = &reader->layout;
    int all = 0, equal = 0, wider = 0, width = 0;

    for (GkRowSample sample = rows; gk_sample_next(&sample); all++) {
        equal += reader->record.count == layout->header.count;
        wider += reader->record.count > reader->header_record.written;
        width = reader->record.count > width ? reader->record.count : width;
    }
    GkPointsStatus status = choose_headed_pair(rows);
    GkColumnPair headed = layout->pair;
    bool is_place = gk_typical_likeness(&headed) > GK_ANY_NUMBERS;

    layout->named_axes = layout->fixed = true;
    if (status == GK_GEOCENTRIC_LIST ||
        (status == GK_POINTS_OK &&
         (gk_is_cut_at_spaces(layout)
              ? is_place && 2 * equal >= all
              : is_place || (2 * wider <= all && reader->header_record.comment_mark == 0))))
        return status;

    GkPointsStatus guessed = reader->rules->find_columns(reader);

    if (layout->pair.rows == 0 || (guessed != GK_POINTS_OK && is_place)) {
        layout->pair = headed;
        return status;
    }
    layout->fixed = false;
    if (reader->options.taken == NULL)
        gk_lay_header_over_columns(reader, width);
    else
        layout->named_axes = false; /* the only axes are those of the other system */
    return guessed;
}

/* Fills in the layout as far as the coordinates, for one delimiter. */
static GkPointsStatus find_with(GkPointReader *reader, GkDelimiter delimiter, GkText rule)
{
    GkLayout *layout = &reader->layout;

    *layout = (GkLayout){.delimiter = delimiter,
                         .rule = rule,
                         .pair.span = 1,
                         .name = GK_NO_COLUMN,
                         .height = GK_NO_COLUMN};

    GkRowSample rows = gk_find_header(reader);

    if (delimiter == GK_RULED &&
        (layout->header.count != gk_count_strokes(rule) || layout->header_text.at > rule.at))
        return GK_NO_COORDINATES;
    if (reader->options.columns == NULL)
        return layout->header_line > 0 ? find_under_header(rows)
                                       : reader->rules->find_columns(reader);

    GkHeader written = layout->header;
    GkPointsStatus status = gk_apply_columns_option(reader);

    if (status == GK_POINTS_OK && layout->header_line > 0 && gk_is_spaces(delimiter)) {
        layout->header = written;
        gk_lay_header_over_columns(reader, GK_MAX_FIELDS);
        gk_apply_columns_option(reader);
    }
    layout->pair = measured(rows, layout->pair);
    return status;
}

/* The semicolon in "SRID=6316;POINT (...)" divides no fields. */
static bool first_semicolon_ends_srid(GkText text)
{
    const char *at = memchr(text.at, ';', text.length);

    while (at != NULL && at > text.at && gk_is_digit(at[-1]))
        at--;
    return at != NULL && at - text.at >= 5 && gk_text_among((GkText){at - 5, 5}, "srid=");
}

/* Whether the option allows the delimiter, and the text has it at all. One column needs none. */
static bool is_possible(const GkPointReader *reader, GkDelimiter delimiter, GkText text)
{
    GkDelimiter option = reader->options.delimiter;

    if (option != GK_DELIMITER_COUNT)
        return option == delimiter || (gk_is_spaces(option) && gk_is_spaces(delimiter));
    if (delimiter == GK_SEMICOLON && first_semicolon_ends_srid(text))
        return false;
    return delimiter == GK_TAB || memchr(text.at, gk_separator(delimiter), text.length) != NULL ||
           (gk_is_spaces(delimiter) && memchr(text.at, '\t', text.length) != NULL);
}

/* Whether a height and a remark share the field after the coordinates. */
static bool hides_heights(GkPointReader *reader)
{
    const GkColumnPair *pair = &reader->layout.pair;
    GkNumber number;

    for (GkRowSample sample = gk_sample(reader); gk_sample_next(&sample);) {
        GkText field = gk_field(&reader->record, pair->columns[1] + pair->span);
        const char *space = memchr(field.at, ' ', field.length);

        if (space != NULL && !gk_read_number(field, &number) &&
            gk_read_number((GkText){field.at, (size_t)(space - field.at)}, &number) &&
            number.mark != 0)
            return true;
    }
    return false;
}

static GkPointsStatus find_with_best_delimiter(GkPointReader *reader)
{
    const GkLayout *layout = &reader->layout;
    GkText text = {reader->cursor.at, (size_t)(reader->cursor.end - reader->cursor.at)};
    GkText rule = gk_find_rule(text);
    GkDelimiter chosen = GK_TAB;
    GkColumnPair best = {0};
    bool headed = false, yields = false;

    for (GkDelimiter delimiter = GK_TAB; delimiter < GK_DELIMITER_COUNT; delimiter++) {
        if (!is_possible(reader, delimiter, text) || (delimiter == GK_RULED && rule.length == 0) ||
            find_with(reader, delimiter, rule) == GK_NO_COORDINATES)
            continue;

        bool better = yields ? !gk_is_better_pair(&best, &layout->pair)
                             : gk_is_better_pair(&layout->pair, &best);
        /* No guess wins against a header that has a real delimiter and fits half as many rows. */
        bool has_header = layout->fixed && layout->header_line > 0;

        if (headed && !has_header && !gk_is_spaces(chosen) && 2 * best.rows >= layout->pair.rows)
            continue;
        if (better || (has_header && !headed &&
                       (best.rows == 0 ||
                        (!gk_is_spaces(delimiter) && 2 * layout->pair.rows >= best.rows)))) {
            best = layout->pair;
            chosen = delimiter;
            headed = has_header;
            yields = delimiter == GK_WIDE_SPACES && best.rows > 0 && hides_heights(reader);
        }
    }
    return find_with(reader, chosen, rule);
}

static bool has_military_reference(GkText line)
{
    GkMgrsSquare square;

    for (size_t start = 0; start < line.length; start++)
        for (size_t length = 8;
             gk_is_digit(line.at[start]) && length <= 20 && start + length <= line.length; length++)
            if (gk_mgrs_parse(line.at + start, length, &square) == NULL && square.digits >= 2)
                return true;
    return false;
}

/* Says what the list has in place of points. The problem's column is the first of two numbers. */
static GkPointsStatus explain_failure(GkPointReader *reader)
{
    const GkRecord *record = &reader->record;
    GkNumber numbers[2];

    for (GkDelimiter delimiter = GK_TAB; delimiter < GK_DELIMITER_COUNT; delimiter++) {
        reader->layout.delimiter = delimiter == GK_RULED ? GK_TAB : delimiter;
        for (GkRowSample sample = gk_sample(reader), row = sample; gk_sample_next(&sample);
             row = sample) {
            if (delimiter == GK_TAB && has_military_reference(record->text))
                return gk_points_fault(reader, GK_MGRS_LIST, GK_NO_COLUMN, NULL);
            for (int column = 0; column + 1 < record->count; column++) {
                if (!gk_read_pair_of(reader, record,
                                     &(GkColumnPair){.columns = {column, column + 1}, .span = 1},
                                     numbers) ||
                    (column == 0 && numbers[0].mark == 0 && record->count > 2))
                    continue;
                row.left = 1;
                return gk_points_fault(reader,
                                       is_geocentric(row, column, false) ? GK_GEOCENTRIC_LIST
                                                                         : GK_NO_COORDINATES,
                                       column, NULL);
            }
        }
    }
    if (gk_sample_next((GkRowSample[]){gk_sample(reader)}))
        return gk_points_fault(reader, GK_NO_COORDINATES, GK_NO_COLUMN, NULL);

    /* In a file of nothing but comments, every name may begin with #. */
    GkCursor start = reader->cursor;

    reader->cursor.comment = start.comment != NULL ? start.comment : "";
    find_with_best_delimiter(reader);
    reader->cursor = start;
    reader->layout.header_line = 0;
    return GK_POINTS_OK;
}

GkPointsStatus gk_find_coordinates(GkPointReader *reader)
{
    const GkLayout *layout = &reader->layout;
    const GkColumnPair *pair = &layout->pair;
    GkCursor first = reader->cursor;
    bool gsi = false;

    for (int row = 0; row < 3 && !gsi && gk_next_record(&first, GK_GSI, &reader->record); row++)
        gsi = gk_is_gsi(&reader->record);
    reader->options.columns = gsi ? GK_GSI_COLUMNS : reader->options.columns;

    GkPointsStatus status =
        gsi ? find_with(reader, GK_GSI, gk_text("")) : find_with_best_delimiter(reader);

    if (status == GK_BAD_COLUMNS)
        return status;
    if (status == GK_NO_COORDINATES || (pair->rows == 0 && layout->header_line == 0 && !gsi))
        return explain_failure(reader);
    for (int column = pair->columns[0] - !layout->fixed; column <= pair->columns[0]; column++)
        if ((status == GK_GEOCENTRIC_LIST || !layout->fixed) &&
            is_geocentric(gk_sample(reader), column, layout->fixed))
            return gk_points_fault(reader, GK_GEOCENTRIC_LIST, column, NULL);

    GkPointsStatus settled = reader->rules->settle_pair(reader);

    if (settled != GK_POINTS_OK)
        return settled;
    /* A message shows the first point. */
    gk_sample_next_point((GkRowSample[]){gk_sample(reader)}, (GkNumber[2]){{0}});
    return gk_points_fault(reader, status, GK_NO_COLUMN, NULL);
}

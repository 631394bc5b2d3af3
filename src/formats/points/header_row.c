/*
 * Tells the header and the title from the first point. That point may be damaged, and must then be
 * reported as a bad line: it must never be skipped as a title.
 */
#include <limits.h>

#include "formats/points/layout.h"

/* The first column of the header's first pair from `from` on, or GK_NO_COLUMN. */
static int first_pair(const GkHeader *header, int from)
{
    for (int column = from; column < header->count; column++)
        if (header->partners[column] != 0)
            return column;
    return GK_NO_COLUMN;
}

static bool is_coordinate(const GkRecord *record, int column)
{
    GkNumber number;

    return gk_read_coordinate(record, column, 1, -1, &number) == NULL;
}

static bool has_place(const GkPointReader *reader)
{
    GkNumber numbers[2];

    for (int i = 0; i + 1 < reader->record.count; i++)
        if (gk_read_pair_of(reader, &reader->record,
                            &(GkColumnPair){.columns = {i, i + 1}, .span = 1}, numbers) &&
            gk_likeness(reader, numbers, false) > GK_ANY_NUMBERS)
            return true;
    return false;
}

/* Takes the row at the cursor for the header. Its empty cells may be merged with those above. */
static void adopt_header(GkPointReader *reader, GkCursor at, const GkCursor *above)
{
    GkLayout *layout = &reader->layout;
    GkRecord *record = &reader->header_record, *upper = &reader->spare_record;

    gk_next_row(layout, &at, record);
    if (above != NULL && !gk_is_spaces(layout->delimiter) &&
        gk_next_row(layout, &(GkCursor){above->at, above->end, 1, ""}, upper) &&
        upper->written == record->written && upper->count > 1 && upper->unescaped_length == 0) {
        for (int i = 0; i < upper->count; i++)
            record->fields[i] = record->fields[i].length > 0 ? record->fields[i] : upper->fields[i];
        record->count = upper->count > record->count ? upper->count : record->count;
    }
    gk_read_header(record, layout->delimiter, &layout->header);
    layout->header_line = record->line;
    layout->header_text = record->text;
}

/* How many of the header's pairs stand over a place in the reader's record. */
static int pairs_over_places(const GkPointReader *reader, const GkHeader *header)
{
    int count = 0;
    GkNumber numbers[2];

    for (int column = 0; column < header->count; column++) {
        GkColumnPair pair = {.columns = {column, header->partners[column]}, .span = 1};

        count += pair.columns[1] != 0 && gk_read_pair_of(reader, &reader->record, &pair, numbers) &&
                 reader->rules->likeness(reader, &pair, numbers, true) > GK_ANY_NUMBERS;
    }
    return count;
}

/* Between aligned columns one blank joins two headings, and all after them slip to the left. */
static void divide_joined_headings(GkRowSample rows)
{
    GkPointReader *reader = rows.reader;
    GkLayout *layout = &reader->layout;
    GkCursor line = gk_cursor(layout->header_text);
    GkHeader divided;

    line.comment = reader->cursor.comment;
    if (!gk_sample_next(&rows) || reader->record.count <= layout->header.count ||
        !gk_next_record((GkCursor[]){line}, GK_SPACES, &reader->spare_record))
        return;
    gk_read_header(&reader->spare_record, GK_SPACES, &divided);
    if (divided.count != reader->record.count ||
        pairs_over_places(reader, &divided) <= pairs_over_places(reader, &layout->header))
        return;
    gk_next_record(&line, GK_SPACES, &reader->header_record);
    gk_read_header(&reader->header_record, GK_SPACES, &layout->header);
}

/*
 * The header is the last row above the points that names two axes. A comment counts only if no
 * other row does. Returns the rows below it, or all rows if there is none.
 */
GkRowSample gk_find_header(GkPointReader *reader)
{
    const GkLayout *layout = &reader->layout;
    GkRecord *record = &reader->record;
    GkRowSample rows = gk_sample(reader);
    GkCursor cursor = reader->cursor, at = cursor, above = cursor;
    GkHeader header;

    for (int left = GK_SAMPLE_RECORDS; left > 0 && gk_next_row(layout, &cursor, record);
         left--, above = at, at = cursor) {
        int axis = first_pair(&layout->header, 0);
        bool is_comment = record->comment_mark > 0;

        reader->host->poll();
        if (!is_comment && axis != GK_NO_COLUMN && gk_is_units(record))
            rows.cursor = cursor;
        else if (!is_comment &&
                 (has_place(reader) || (axis != GK_NO_COLUMN && is_coordinate(record, axis) &&
                                        is_coordinate(record, layout->header.partners[axis]))))
            break;
        if (record->count < 2 ||
            (is_comment && axis != GK_NO_COLUMN && reader->header_record.comment_mark == 0))
            continue;
        gk_read_header(record, layout->delimiter, &header);
        axis = first_pair(&header, 0);
        /* In "44 47 54 N 20 25 30 E" the letters are hemispheres. */
        if (axis != GK_NO_COLUMN && !(is_coordinate(record, axis - 1) &&
                                      is_coordinate(record, header.partners[axis] - 1))) {
            adopt_header(reader, at, above.at < at.at ? &above : NULL);
            rows.cursor = cursor;
        }
    }
    if (layout->delimiter == GK_WIDE_SPACES && layout->header_line > 0)
        divide_joined_headings(rows);
    return rows;
}

/*
 * For a header whose headings do not count as the fields do: puts two axes over the layout's pair,
 * and the headings after them over the columns after it. `width` is that of the widest row.
 */
void gk_lay_header_over_columns(GkPointReader *reader, int width)
{
    GkLayout *layout = &reader->layout;
    const GkHeader written = layout->header;
    const int *columns = layout->pair.columns, span = layout->pair.span;
    int first = first_pair(&written, columns[0]) >= 0 ? first_pair(&written, columns[0])
                                                      : first_pair(&written, 0);
    int second = written.partners[first], after = second + (second - first == span ? span : 1);

    if (layout->pair.wkt || (first == columns[0] && second == columns[1]))
        return;
    layout->header = (GkHeader){0};
    /* A sentence that mentions X and Y is a title. */
    if (written.count - after > width - columns[1] - span &&
        written.meanings[after] == GK_UNKNOWN_HEADING) {
        layout->header_line = 0;
        layout->header_text = gk_text("");
        layout->named_axes = false;
        return;
    }
    for (int column = 0; column < GK_MAX_FIELDS; column++) {
        int heading = column >= columns[1] + span             ? after + column - columns[1] - span
                      : column == columns[0]                  ? first
                      : column == columns[1]                  ? second
                      : column < first && first == columns[0] ? column
                                                              : GK_NO_COLUMN;

        if (heading != GK_NO_COLUMN && heading < written.count) {
            layout->header.texts[column] = written.texts[heading];
            layout->header.meanings[column] = written.meanings[heading];
        }
        if (layout->header.texts[column].length > 0 || column < columns[1] + span)
            layout->header.count = column + 1;
    }
}

/* The first sound point, to compare the rows above it with. */
typedef struct {
    GkNumber numbers[2];
    int line, fields, digits;
} Model;

static int count_digits(GkText text)
{
    int count = 0;

    for (size_t i = 0; i < text.length; i++)
        count += gk_is_digit(text.at[i]);
    return count;
}

/* Whether a number anywhere in the text is close to a coordinate, whatever the delimiters. */
static bool mentions_coordinate(GkText text, const Model *model)
{
    for (size_t i = 0; i < text.length; i++) {
        size_t start = i, end = i += gk_leading_digits((GkText){text.at + i, text.length - i});
        GkNumber number;

        if (end > start && end < text.length && (text.at[end] == '.' || text.at[end] == ','))
            end += 1 + gk_leading_digits((GkText){text.at + end + 1, text.length - end - 1});
        if (!gk_read_number((GkText){text.at + start, end - start}, &number))
            continue;
        for (int axis = 0; axis < 2; axis++) {
            double size = fabs(model->numbers[axis].value), distance = fabs(number.value - size);

            /* Unlike degrees, the day and month of a date have few digits. */
            if (size >= 1e4 ? distance < 0.02 * size : number.decimals > 2 && distance < 0.5)
                return true;
        }
    }
    return false;
}

/* A title may hold a year or a code, but it is mostly words, and no cell of it is only a number. */
static bool resembles_point(const GkLayout *layout, const GkRecord *record, const Model *model)
{
    int digits = count_digits(record->text), others = -digits;
    GkNumber number;

    for (size_t i = 0; i < record->text.length; i++)
        others += (uint8_t)record->text.at[i] > ' ';
    for (int i = 0; i < record->count; i++)
        if (gk_read_number(record->fields[i], &number) &&
            (gk_is_spaces(layout->delimiter) ? number.mark != 0 && record->count == model->fields
                                             : record->written >= model->fields))
            return true;
    return (digits > others && 4 * digits >= 3 * model->digits) ||
           mentions_coordinate(record->text, model) ||
           (gk_leading_digits(gk_field(record, layout->pair.columns[0])) > 0 &&
            gk_leading_digits(gk_field(record, layout->pair.columns[1])) > 0);
}

/*
 * Moves the cursor to the first row that must be a point. If no row names the axes, the last row
 * of the title is the header, provided that it has a cell for each field.
 */
void gk_pass_title(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    const GkRecord *record = &reader->record;
    const char *start = reader->cursor.at;
    GkRowSample sample = gk_sample(reader);
    GkCursor labels = {0};
    Model model = {.line = INT_MAX};
    GkNumber numbers[2];
    int widest = 0, wider = 0, all = 0;

    for (; gk_sample_next_point(&sample, numbers); all++) {
        widest = record->count > widest ? record->count : widest;
        wider += record->count > layout->header.count;
        if (model.line == INT_MAX && !gk_is_units(record) &&
            (record->line > layout->header_line ||
             gk_likeness(reader, numbers, true) > GK_ANY_NUMBERS))
            model = (Model){
                {numbers[0], numbers[1]}, record->line, record->count, count_digits(record->text)};
    }

    /* The cursor stays above comments, for they may hold points. */
    const char *end = reader->cursor.end;
    for (sample = gk_sample(reader); gk_sample_next(&sample); reader->cursor = sample.cursor) {
        bool below_header = layout->header_line > 0 && record->line > layout->header_line;

        end = record->text.at;
        if (record->line >= model.line ||
            (below_header && reader->header_record.comment_mark == 0
                 ? !gk_is_units(record)
                 : record->line > layout->header_line &&
                       (layout->delimiter == GK_GSI || resembles_point(layout, record, &model))))
            break;
        if (record->line == layout->header_line || gk_is_units(record))
            continue;
        layout->title_lines++;
        labels = record->count >= model.fields && record->count <= widest &&
                         !gk_is_spaces(layout->delimiter)
                     ? (GkCursor){record->text.at, sample.cursor.end, record->line, ""}
                     : (GkCursor){0};
    }
    if (layout->header_line == 0 && labels.at != NULL) {
        adopt_header(reader, labels, NULL);
        layout->title_lines--;
        layout->named_axes = layout->pair.wkt;
        if (reader->options.columns != NULL)
            gk_apply_columns_option(reader);
    }
    /* A column without a heading is kept, unless a decimal comma may have made it. */
    if (layout->header_line > 0 && reader->options.columns == NULL &&
        !gk_is_spaces(layout->delimiter) && reader->header_record.comment_mark == 0) {
        layout->most_fields =
            layout->header.count + reader->header_record.written - reader->header_record.count;
        if (layout->delimiter != GK_COMMA && 2 * wider > all)
            layout->most_fields = widest;
    }
    layout->title =
        (GkText){start, (size_t)((layout->header_line > 0 ? layout->header_text.at : end) - start)};
}

/* What the steps that find a layout share: going through the first rows, and weighing a pair. */
#include "formats/points/layout.h"

#include "formats/points/aligned.h"
#include "formats/points/gsi.h"

GkPointsStatus gk_points_fault(GkPointReader *reader, GkPointsStatus status, int column,
                               const char *reason)
{
    reader->problem = (GkPointsProblem){column, gk_field(&reader->record, column), reason};
    return status;
}

/* As gk_next_record, but with the fields of GSI and of ruled columns in their places. */
bool gk_next_row(const GkLayout *layout, GkCursor *cursor, GkRecord *record)
{
    while (gk_next_record(cursor, layout->delimiter, record)) {
        if (layout->delimiter == GK_RULED)
            gk_apply_rule(record, layout->rule);
        if (layout->delimiter != GK_GSI || gk_translate_gsi(record))
            return true;
    }
    return false;
}

bool gk_sample_next(GkRowSample *sample)
{
    GkPointReader *reader = sample->reader;

    while (sample->left > 0 && gk_next_row(&reader->layout, &sample->cursor, &reader->record)) {
        reader->host->poll();
        if (reader->record.comment_mark == 0)
            return sample->left-- > 0;
    }
    return false;
}

/* Rows without a point do not count towards the size of the sample. */
bool gk_sample_next_point(GkRowSample *sample, GkNumber numbers[2])
{
    for (; gk_sample_next(sample); sample->left++)
        if (gk_has_point(sample->reader, &sample->reader->record, numbers))
            return true;
    return false;
}

/* Whether both coordinates can be read, in any notation. */
bool gk_read_pair_of(const GkPointReader *reader, const GkRecord *record, const GkColumnPair *pair,
                     GkNumber numbers[2])
{
    char decimal = reader->options.decimal;

    for (int i = 0; i < 2; i++)
        if (gk_read_coordinate(record, pair->columns[i], pair->span, pair->wkt ? i : -1,
                               &numbers[i]) != NULL)
            return false;
    /* Beside 4.960.703, the number 454.578 is whole. */
    for (int i = 0; i < 2; i++)
        if (numbers[i].doubtful && numbers[i].mark != decimal &&
            (decimal != 0 || numbers[i].mark == numbers[1 - i].group))
            numbers[i] = gk_as_thousands(numbers[i]);
    return true;
}

/* Whether the row has coordinates in the layout's columns, and they can be a point of the list. */
bool gk_has_point(const GkPointReader *reader, const GkRecord *record, GkNumber numbers[2])
{
    return gk_read_pair_of(reader, record, &reader->layout.pair, numbers) &&
           reader->rules->is_point(reader, numbers);
}

GkAxisOrder gk_stated_order(const GkPointReader *reader, const GkColumnPair *pair,
                            GkOrderSource *source)
{
    const GkLayout *layout = &reader->layout;
    GkHeading heading = layout->named_axes ? layout->header.meanings[pair->columns[0]] : 0;

    *source = GK_BY_OPTION;
    if (reader->options.order != GK_UNKNOWN_ORDER)
        return reader->options.order;
    *source = GK_BY_FORMAT;
    if (pair->wkt || layout->delimiter == GK_GSI)
        return GK_EASTING_FIRST;
    *source = GK_BY_VALUES;
    if (heading != GK_EAST_HEADING && heading != GK_NORTH_HEADING)
        return GK_UNKNOWN_ORDER;
    *source = reader->options.columns != NULL ? GK_BY_OPTION : GK_BY_HEADER;
    return heading == GK_EAST_HEADING ? GK_EASTING_FIRST : GK_NORTHING_FIRST;
}

/* The median, which one bad cell cannot lower. */
GkLikeness gk_typical_likeness(const GkColumnPair *pair)
{
    int likeness = GK_LIKENESS_COUNT - 1;

    for (int rows = 0; likeness > GK_NO_NUMBERS; likeness--)
        if ((rows += pair->rows_by_likeness[likeness]) > 0 && 2 * rows >= pair->rows)
            break;
    return (GkLikeness)likeness;
}

/* Where both fit about as many rows, the likeness decides, so that a bad row tips nothing. */
bool gk_is_better_pair(const GkColumnPair *pair, const GkColumnPair *other)
{
    GkLikeness likeness = gk_typical_likeness(pair), others = gk_typical_likeness(other);

    if (2 * pair->rows >= other->rows && 2 * other->rows >= pair->rows && likeness != others)
        return likeness > others;
    return pair->rows > other->rows;
}

/* Decides from the sampled points which columns hold what, and how the numbers are written. */
#include "formats/points/layout.h"

/* Names and heights */

/* What the sampled points have in one column. */
typedef struct {
    int fractions, wholes, texts;
    bool repeats;
} Contents;

static uint64_t hash_of(GkText text)
{
    uint64_t hash = 0xCBF29CE484222325U; /* FNV-1a */

    for (size_t i = 0; i < text.length; i++)
        hash = (hash ^ (uint8_t)text.at[i]) * 0x100000001B3U;
    return hash;
}

static Contents contents_of(GkPointReader *reader, int column)
{
    Contents contents = {0};
    uint64_t seen[GK_SAMPLE_RECORDS];
    int count = 0;
    GkNumber pair[2], number;

    for (GkSample sample = gk_sample(reader); gk_sample_next_point(&sample, pair);) {
        GkText field = gk_field(&reader->record, column);

        if (gk_is_missing(field))
            continue;
        /* Nobody writes a height as 007, and none is as large as some point numbers. */
        if (!gk_read_number(field, &number) || fabs(number.value) > GK_MAX_LISTED_HEIGHT_M ||
            (number.mark == 0 && field.at[0] == '0' && field.length > 1))
            contents.texts++;
        else if (number.mark != 0)
            contents.fractions++;
        else
            contents.wholes++;

        seen[count] = hash_of(field);
        for (int i = 0; i < count && !contents.repeats; i++)
            contents.repeats = seen[i] == seen[count];
        count++;
    }
    return contents;
}

/* An empty column counts, for heights may begin below the sample. */
static bool like_heights(Contents contents)
{
    return contents.texts == 0 || 2 * contents.fractions >= contents.texts ||
           contents.wholes > contents.texts;
}

static bool has_heading(const GkLayout *layout, int column)
{
    return column < layout->header.count && layout->header.texts[column].length > 0 &&
           (layout->named_axes || layout->header.meanings[column] != GK_UNKNOWN_HEADING);
}

static void take_headed_name(GkLayout *layout)
{
    const GkHeading *meanings = layout->header.meanings;

    for (int column = 0; column < layout->header.count; column++) {
        if (gk_is_coordinate_column(layout, column))
            continue;
        if (meanings[column] >= GK_ORDINAL_HEADING && meanings[column] <= GK_NAME_HEADING &&
            (layout->name == GK_NO_COLUMN || meanings[column] > meanings[layout->name]))
            layout->name = column;
    }
}

/* Of several, the first of the wanted kind. The wrong one would be converted 45 m off. */
static GkPointsStatus take_headed_height(GkPointReader *reader)
{
    static const char *const ellipsoidal =
        "ell ellipsoid ellipsoidal ellipsoidische elipsoidna elipsoidalna";
    GkLayout *layout = &reader->layout;
    int count = 0;

    for (int column = 0; column < layout->header.count; column++) {
        if (layout->header.meanings[column] != GK_HEIGHT_HEADING ||
            gk_is_coordinate_column(layout, column))
            continue;

        bool wanted = reader->options.columns != NULL ||
                      gk_heading_mentions(layout->header.texts[column], ellipsoidal) ==
                          reader->options.ellipsoidal;
        if (count++ == 0 || wanted)
            layout->height = column;
        if (wanted)
            return GK_POINTS_OK;
    }
    return count > 1 && reader->options.ellipsoidal
               ? gk_points_fault(reader, GK_UNCLEAR_HEIGHT, &reader->header_record, layout->height,
                                 NULL)
               : GK_POINTS_OK;
}

static GkPointsStatus name_or_height(GkPointReader *reader, int column)
{
    GkSample sample = gk_sample(reader);
    GkNumber pair[2];

    while (gk_sample_next_point(&sample, pair) && gk_is_missing(gk_field(&reader->record, column)))
        continue;
    return gk_points_fault(reader, GK_NAME_OR_HEIGHT, &reader->record, column, NULL);
}

/* Without a column before the coordinates, name and height follow them in either order. */
static GkPointsStatus guess_trailing_columns(GkPointReader *reader, int next)
{
    GkLayout *layout = &reader->layout;
    Contents first = contents_of(reader, next), second = contents_of(reader, next + 1);
    bool whole = first.wholes > 0 && first.fractions == 0;

    if (!like_heights(first) || (first.fractions == 0 && first.texts > 0) ||
        (whole && !first.repeats && second.fractions > 0)) {
        layout->name = next;
        layout->height = like_heights(second) ? next + 1 : GK_NO_COLUMN;
        return GK_POINTS_OK;
    }
    if (whole && !first.repeats && second.texts == 0)
        return name_or_height(reader, next);
    layout->height = next;
    if (!like_heights(second) && !second.repeats)
        layout->name = next + 1;
    return GK_POINTS_OK;
}

static GkPointsStatus find_name_and_height(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    int next = layout->coordinates[1] + layout->span;

    take_headed_name(layout);

    GkPointsStatus status = take_headed_height(reader);
    if (status != GK_POINTS_OK || reader->options.columns != NULL)
        return status;

    bool name_open = layout->name == GK_NO_COLUMN;
    bool height_open = layout->height == GK_NO_COLUMN && !has_heading(layout, next);

    if (name_open && height_open && layout->coordinates[0] == 0)
        return guess_trailing_columns(reader, next);

    Contents after = contents_of(reader, next);
    if (height_open && like_heights(after))
        layout->height = next;
    if (name_open && gk_is_extra_column(layout, 0) &&
        layout->header.meanings[0] != GK_OTHER_HEADING) {
        Contents before = contents_of(reader, 0);

        if (height_open && !has_heading(layout, 0) && before.fractions > 0 &&
            before.wholes + before.texts + after.fractions + after.wholes == 0)
            return name_or_height(reader, 0);
        layout->name = 0;
    }
    return GK_POINTS_OK;
}

/* The widths of the records */

static void measure_records(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    const GkRecord *record = &reader->record;
    int height = layout->height;
    GkNumber pair[2], number;

    layout->width = layout->header.count;
    layout->fewest_fields = GK_MAX_FIELDS;
    for (GkSample sample = gk_sample(reader); gk_sample_next_point(&sample, pair);) {
        layout->width = record->count > layout->width ? record->count : layout->width;
        if (!gk_read_number(gk_field(record, height), &number))
            continue;
        if (record->count < layout->fewest_fields)
            layout->fewest_fields = record->count;
        if (gk_is_spaces(layout->delimiter) && height > 0 && record->count > height + 1) {
            size_t reach = record->offsets[height] + record->fields[height].length -
                           record->offsets[height - 1] - record->fields[height - 1].length;

            layout->height_reach = reach > layout->height_reach ? reach : layout->height_reach;
        }
    }
    layout->open_ended = gk_is_spaces(layout->delimiter) && layout->header_line > 0 &&
                         layout->header.count > 0 &&
                         gk_is_extra_column(layout, layout->header.count - 1);
    if (layout->open_ended)
        layout->width = layout->header.count;
}

/* The notation */

static void find_notation(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    int for_comma = 0; /* against the point */
    char first = 0;
    GkNumber numbers[3];

    for (GkSample sample = gk_sample(reader); gk_sample_next_point(&sample, numbers);) {
        bool has_height = gk_read_number(gk_field(&reader->record, layout->height), &numbers[2]);

        for (int i = 0; i < 2 + has_height; i++) {
            const GkNumber *number = &numbers[i];
            bool clear =
                !number->doubtful || (i < 2 ? layout->size_class == GK_DEGREES_SIZE
                                            : fabs(number->value) * 1000 > GK_MAX_LISTED_HEIGHT_M);
            int vote = (clear && number->mark == ',') + (number->group == '.') -
                       (clear && number->mark == '.') - (number->group == ',');

            for_comma += vote;
            if (first == 0 && vote != 0)
                first = vote > 0 ? ',' : '.';
            if (number->group != 0)
                layout->group = number->group;
        }
    }
    if (reader->options.decimal != 0) {
        layout->decimal = reader->options.decimal;
        layout->group = layout->decimal == '.' ? ',' : '.';
    } else if (for_comma != 0) {
        layout->decimal = for_comma > 0 ? ',' : '.';
    } else {
        layout->decimal = (char)(first == 0 && layout->delimiter == GK_COMMA ? '.' : first);
    }
}

/* The order of the axes */

/* If the sample leaves it open, the rest of the file is asked until a point decides. */
static GkAxisOrder order_of_values(GkPointReader *reader, bool whole_file)
{
    GkSample sample = gk_sample(reader);
    GkAxisOrder first = GK_UNKNOWN_ORDER;
    int for_easting = 0;
    GkNumber pair[2];

    while (gk_sample_next_point(&sample, pair)) {
        GkAxisOrder order = gk_order_of_values(pair, reader->options.datum);

        for_easting += (order == GK_EASTING_FIRST) - (order == GK_NORTHING_FIRST);
        first = first == GK_UNKNOWN_ORDER ? order : first;
        if (first == GK_UNKNOWN_ORDER && whole_file)
            sample.left = GK_SAMPLE_RECORDS;
    }
    return for_easting == 0 ? first : for_easting > 0 ? GK_EASTING_FIRST : GK_NORTHING_FIRST;
}

static GkPointsStatus find_order(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    GkHeading heading =
        layout->named_axes ? layout->header.meanings[layout->coordinates[0]] : GK_UNKNOWN_HEADING;
    GkAxisOrder headed = heading == GK_EAST_HEADING    ? GK_EASTING_FIRST
                         : heading == GK_NORTH_HEADING ? GK_NORTHING_FIRST
                                                       : GK_UNKNOWN_ORDER;
    GkAxisOrder given = reader->options.order;

    if (reader->options.columns != NULL && headed != GK_UNKNOWN_ORDER) {
        if (given != GK_UNKNOWN_ORDER && given != headed) {
            gk_points_fault(reader, GK_BAD_COLUMNS, NULL, GK_NO_COLUMN,
                            "It contradicts the given order of the axes.");
            reader->problem.value = gk_text(reader->options.columns);
            return GK_BAD_COLUMNS;
        }
        given = headed;
    }
    if (given != GK_UNKNOWN_ORDER) {
        layout->order = given;
        layout->order_source = GK_BY_OPTION;
        return GK_POINTS_OK;
    }
    GkAxisOrder shown = order_of_values(reader, headed == GK_UNKNOWN_ORDER);

    layout->order = headed != GK_UNKNOWN_ORDER ? headed : shown;
    layout->order_source = headed != GK_UNKNOWN_ORDER ? GK_BY_HEADER : GK_BY_VALUES;
    if (layout->order != GK_UNKNOWN_ORDER && (shown == layout->order || shown == GK_UNKNOWN_ORDER))
        return GK_POINTS_OK;

    GkSample sample = gk_sample(reader);
    GkNumber pair[2];

    while (gk_sample_next_point(&sample, pair) &&
           gk_order_of_values(pair, reader->options.datum) != shown)
        continue;
    return gk_points_fault(reader,
                           shown == GK_UNKNOWN_ORDER ? GK_UNCLEAR_ORDER : GK_CONTRADICTED_HEADER,
                           &reader->record, GK_NO_COLUMN, NULL);
}

GkPointsStatus gk_survey(GkPointReader *reader)
{
    GkPointsStatus status = find_order(reader);

    if (status == GK_POINTS_OK)
        status = find_name_and_height(reader);
    if (status == GK_POINTS_OK) {
        measure_records(reader);
        find_notation(reader);
    }
    return status;
}

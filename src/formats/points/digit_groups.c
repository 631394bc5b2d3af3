/* Where single spaces both group digits and divide fields, finds what can be read in two ways. */
#include "formats/points/layout.h"

#define GROUP_DIGITS 3
#define MAX_MILLIONS 99

/* Whether the field could be the first group of a number that goes on in the next. */
static bool may_go_on(const GkRecord *record, int column, size_t most_digits)
{
    GkText field = gk_field(record, column), next = gk_field(record, column + 1);
    GkNumber number;

    return field.length > 0 && field.length <= most_digits &&
           gk_leading_digits(field) == field.length && field.at[0] != '0' &&
           gk_leading_digits(next) == GROUP_DIGITS && !gk_has_space(next) &&
           record->offsets[column + 1] == record->offsets[column] + field.length + 1 &&
           field.at[field.length] == ' ' && gk_read_number(next, &number);
}

bool gk_may_cut_number(const GkLayout *layout, const GkRecord *record)
{
    int first = layout->coordinates[0], second = layout->coordinates[1];

    if (layout->size_class == GK_DEGREES_SIZE ||
        (layout->delimiter != GK_GROUPING_SPACES && !gk_has_space(gk_field(record, first)) &&
         !gk_has_space(gk_field(record, second))))
        return false;
    /* 99 603,67 in the south of Slovenia; 1 076,93 on a mountain, also if 1 seems to be a name. */
    return may_go_on(record, first - 1, GROUP_DIGITS) || may_go_on(record, first, GROUP_DIGITS) ||
           may_go_on(record, second, GROUP_DIGITS) || may_go_on(record, layout->height, 1) ||
           (layout->name == second + 1 && !layout->named_axes &&
            may_go_on(record, layout->name, 1));
}

static bool read_joined(const GkRecord *words, int first, int count, GkNumber *number)
{
    int last = first + count - 1;

    return last < words->count &&
           gk_read_number(
               (GkText){words->text.at + words->offsets[first],
                        words->offsets[last] - words->offsets[first] + words->fields[last].length},
               number);
}

/* Whether some words of the record are two numbers of two or three groups, and make a point. */
static bool has_grouped_point(GkPointReader *reader)
{
    GkText text = reader->record.text;
    GkRecord *words = &reader->spare_record;
    GkNumber pair[2];

    if (!gk_next_record(&(GkCursor){text.at, text.at + text.length, 1, ""}, GK_SPACES, words))
        return false;
    for (int first = 0; first < words->count; first++)
        for (int left = 2; left <= 3; left++)
            for (int right = 2; right <= 3; right++)
                if (read_joined(words, first, left, &pair[0]) &&
                    read_joined(words, first + left, right, &pair[1]) &&
                    gk_likeness(pair, true) == GK_LIKE_REGIONAL)
                    return true;
    return false;
}

/* Whether a coordinate may be made of two numbers. */
static bool may_join_numbers(const GkPointReader *reader, const GkNumber pair[2])
{
    const GkLayout *layout = &reader->layout;
    const GkRecord *record = &reader->record;

    if (layout->size_class != GK_SMALL_SIZE)
        return false;
    if (layout->delimiter == GK_GROUPING_SPACES)
        return gk_likeness(pair, true) < GK_LIKE_REGIONAL;
    /* Cut at its decimal commas, 281,363 349,697 has the field 363 349. */
    if (layout->delimiter != GK_COMMA || layout->header.texts[layout->coordinates[1]].length > 0)
        return false;
    for (int i = 0; i < 2; i++) {
        int column = layout->coordinates[i];

        if (pair[i].mark == 0 && gk_has_space(record->fields[column]) &&
            record->text.at[record->offsets[column]] != '"')
            return true;
    }
    return false;
}

/*
 * Outside the area of the local datums any numbers pass for a point, also the pieces of
 * 454 578 4 960 703. A few doubtful records are chance; half of them are not.
 */
static GkPointsStatus check_coordinates(GkPointReader *reader)
{
    int doubtful = 0, all = 0;
    GkNumber pair[2];

    for (GkSample sample = gk_sample(reader); gk_sample_next_point(&sample, pair); all++)
        if ((may_join_numbers(reader, pair) ||
             (!reader->layout.regional && has_grouped_point(reader))) &&
            doubtful++ == 0)
            gk_points_fault(reader, GK_UNCLEAR_GROUPS, &reader->record, GK_NO_COLUMN, NULL);
    return doubtful > 0 && 2 * doubtful >= all ? GK_UNCLEAR_GROUPS : GK_POINTS_OK;
}

static bool header_begins_with_axis(const GkPointReader *reader)
{
    GkHeader written;

    if (reader->layout.header_line == 0)
        return false;
    gk_read_header(&reader->header_record, reader->layout.delimiter, &written);
    return written.count > 0 && gk_other_axis(&written, 0) >= 0;
}

/* 7 454 578,017 is in zone 7, or is the point 7 in UTM. A zone comes again; a name does not. */
static GkPointsStatus check_first_group(GkPointReader *reader)
{
    bool seen[MAX_MILLIONS + 1] = {false}, plausible = false;
    GkNumber pair[2];

    for (GkSample sample = gk_sample(reader); gk_sample_next_point(&sample, pair);) {
        double millions = floor(pair[0].value / 1e6);

        if (!(millions >= 1 && millions <= MAX_MILLIONS) || seen[(int)millions])
            return GK_POINTS_OK;
        seen[(int)millions] = true;
        pair[0].value -= millions * 1e6;
        if (!plausible && gk_likeness(pair, true) == GK_LIKE_REGIONAL) {
            plausible = true;
            gk_points_fault(reader, GK_UNCLEAR_GROUPS, &reader->record, 0, NULL);
        }
    }
    return plausible ? GK_UNCLEAR_GROUPS : GK_POINTS_OK;
}

GkPointsStatus gk_check_groups(GkPointReader *reader)
{
    const GkLayout *layout = &reader->layout;

    if (!gk_is_spaces(layout->delimiter) && layout->delimiter != GK_COMMA)
        return GK_POINTS_OK;

    GkPointsStatus status = check_coordinates(reader);

    if (status != GK_POINTS_OK || layout->delimiter != GK_GROUPING_SPACES ||
        layout->coordinates[0] > 0 || reader->options.columns != NULL ||
        header_begins_with_axis(reader))
        return status;
    return check_first_group(reader);
}

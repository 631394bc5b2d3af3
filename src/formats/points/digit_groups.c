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
           record->offsets[column + 1] == gk_field_end(record, column) + 1 &&
           field.at[field.length] == ' ' && gk_read_number(next, &number);
}

bool gk_may_cut_number(const GkLayout *layout, const GkRecord *record)
{
    int first = layout->pair.columns[0], second = layout->pair.columns[1];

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
    return first + count <= words->count && !words->quoted &&
           gk_read_number(gk_fields_as_written(words, first, first + count - 1), number);
}

/* Whether the coordinates may be pieces of numbers, or two numbers put together. */
static bool is_doubtful(GkPointReader *reader, GkNumber pair[2])
{
    const GkLayout *layout = &reader->layout;
    GkRecord *words = &reader->spare_record;
    GkCursor line = gk_cursor(reader->record.text);

    if (layout->size_class == GK_SMALL_SIZE && layout->delimiter == GK_GROUPING_SPACES &&
        gk_likeness(reader, pair, true) < GK_LIKE_REGIONAL)
        return true;
    /* Cut at its decimal commas, 281,363 349,697 has the field 363 349. */
    for (int i = 0; i < 2 && layout->size_class == GK_SMALL_SIZE && layout->delimiter == GK_COMMA;
         i++)
        if (pair[i].mark == 0 && gk_has_space(reader->record.fields[layout->pair.columns[i]]) &&
            !reader->record.quoted && layout->header_line == 0 && !layout->pair.wkt)
            return true;
    /* Outside the region any numbers pass for a point, also the pieces of 454 578 4 960 703. */
    if (layout->regional || !gk_next_record(&line, GK_SPACES, words))
        return false;
    for (int first = 0; first < words->count; first++)
        for (int left = 2; left <= 3; left++)
            for (int right = 2; right <= 3; right++)
                if (read_joined(words, first, left, &pair[0]) &&
                    read_joined(words, first + left, right, &pair[1]) &&
                    gk_likeness(reader, pair, true) == GK_LIKE_REGIONAL)
                    return true;
    return false;
}

/* 7 454 578,017 is in zone 7, or is the point 7 in UTM. A zone comes again; a name does not. */
static bool may_begin_with_name(GkPointReader *reader)
{
    bool seen[MAX_MILLIONS + 1] = {false}, plausible = false;
    GkNumber pair[2];

    for (GkRowSample sample = gk_sample(reader); gk_sample_next_point(&sample, pair);) {
        double millions = floor(pair[0].value / 1e6);

        if (!(millions >= 1 && millions <= MAX_MILLIONS) || seen[(int)millions])
            return false;
        seen[(int)millions] = true;
        pair[0].value -= millions * 1e6;
        plausible |= gk_likeness(reader, pair, true) == GK_LIKE_REGIONAL;
    }
    return plausible;
}

/* A few doubtful rows are chance. Half of them are not. */
GkPointsStatus gk_check_digit_groups(GkPointReader *reader)
{
    const GkLayout *layout = &reader->layout;
    int doubtful = 0, all = 0;
    GkNumber pair[2];

    if (!gk_is_cut_at_spaces(layout) && layout->delimiter != GK_COMMA)
        return GK_POINTS_OK;
    for (GkRowSample sample = gk_sample(reader); gk_sample_next_point(&sample, pair); all++)
        doubtful += is_doubtful(reader, pair);

    bool in_numbers = doubtful > 0 && 2 * doubtful >= all;

    if (!in_numbers && !(layout->delimiter == GK_GROUPING_SPACES && layout->pair.columns[0] == 0 &&
                         !layout->fixed && may_begin_with_name(reader)))
        return GK_POINTS_OK;
    gk_sample_next_point((GkRowSample[]){gk_sample(reader)}, pair);
    return gk_points_fault(reader, GK_UNCLEAR_GROUPS, in_numbers ? GK_NO_COLUMN : 0, NULL);
}

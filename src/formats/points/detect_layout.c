/*
 * Completes a layout whose coordinates are found: the order of the axes, the name, the height and
 * the decimal mark. Headings decide where they can. What is left to the values goes by the majority
 * of the sampled rows, so that one bad cell changes nothing for the other rows.
 */
#include "formats/points/layout.h"

/* What the sampled points have in one column. */
typedef struct {
    int fractions, wholes, texts;
    bool repeats, sparse;
} Contents;

static Contents contents_of(GkPointReader *reader, int column)
{
    Contents contents = {0};
    uint64_t seen[GK_SAMPLE_RECORDS];
    int count = 0, rows = 0;
    GkNumber pair[2], number;

    for (GkRowSample sample = gk_sample(reader); gk_sample_next_point(&sample, pair); rows++) {
        GkText field = gk_field(&reader->record, column);

        if (gk_is_missing(field))
            continue;
        /* Nobody writes a height as 007, and none is as large as some point numbers. */
        if (!gk_read_number(field, &number) || fabs(number.value) > GK_MAX_LISTED_HEIGHT_M ||
            (number.mark == 0 && field.at[0] == '0' && field.length > 1))
            contents.texts++;
        else
            ++*(number.mark != 0 ? &contents.fractions : &contents.wholes);
        seen[count] = gk_hash_text(1, field);
        for (int i = 0; i < count && !contents.repeats; i++)
            contents.repeats = seen[i] == seen[count];
        count++;
    }
    contents.sparse = 2 * count <= rows;
    return contents;
}

/* An empty column counts, for heights may begin below the sample. */
static bool like_heights(Contents contents)
{
    return 2 * contents.fractions >= contents.texts || contents.wholes > contents.texts;
}

/* Of several heights, takes the first of the wanted kind. The wrong one is some 45 m off. */
static GkPointsStatus take_headed_columns(GkPointReader *reader)
{
    static const char *const ellipsoidal =
        "ell hell hae ellipsoid ellipsoidal ellipsoidische elipsoidna elipsoidalna";
    const GkPointsOptions *options = &reader->options;
    GkLayout *layout = &reader->layout;
    const GkHeading *meanings = layout->header.meanings;
    int heights = 0, best = 0;

    for (int column = 0; column < layout->header.count; column++) {
        GkHeading meaning = gk_pair_has(&layout->pair, column) ? 0 : meanings[column];

        if (meaning >= GK_ORDINAL_HEADING && meaning <= GK_NAME_HEADING &&
            (layout->name == GK_NO_COLUMN || meaning > meanings[layout->name]))
            layout->name = column;
        if (meaning != GK_HEIGHT_HEADING && meaning != GK_COMPOUND_HEIGHT_HEADING)
            continue;

        bool wanted =
            options->columns != NULL ||
            gk_heading_mentions(layout->header.texts[column], ellipsoidal) == options->ellipsoidal;
        int rank = 1 + 2 * wanted + (meaning == GK_HEIGHT_HEADING);

        heights++;
        layout->height = rank > best ? column : layout->height;
        best = rank > best ? rank : best;
    }
    return heights > 1 && best <= 2 && options->ellipsoidal
               ? gk_points_fault(reader, GK_UNCLEAR_HEIGHT, layout->height, NULL)
               : GK_POINTS_OK;
}

/* A heading counts if it is known, or if it stands in a header that names the axes. */
static bool has_heading(const GkLayout *layout, int column)
{
    return layout->header.texts[column].length > 0 &&
           (layout->named_axes || layout->header.meanings[column] != GK_UNKNOWN_HEADING);
}

/* The first column is the name. A height is guessed only in a column without a heading. */
static GkPointsStatus guess_name_and_height(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    int next = layout->pair.columns[1] + layout->pair.span, unclear = GK_NO_COLUMN;
    bool height_open = layout->height == GK_NO_COLUMN && !layout->pair.wkt &&
                       next < GK_MAX_FIELDS && !has_heading(layout, next);
    Contents after = height_open ? contents_of(reader, next) : (Contents){0};
    GkNumber pair[2];

    /* What a few rows have beyond the header is their fault, and no column. */
    height_open &= !(layout->named_axes && after.sparse && !gk_is_spaces(layout->delimiter));
    layout->height = height_open && like_heights(after) ? next : layout->height;
    if (layout->name == GK_NO_COLUMN && height_open && layout->pair.columns[0] == 0) {
        /* With nothing before the coordinates, name and height follow them in either order. */
        Contents last = contents_of(reader, next + 1);
        bool numbered = after.wholes > 0 && after.fractions == 0 && !after.repeats;

        if (!like_heights(after) || (after.fractions == 0 && after.texts > 0) ||
            (numbered && last.fractions > 0)) {
            layout->name = next;
            layout->height = like_heights(last) ? next + 1 : GK_NO_COLUMN;
        } else if (numbered && last.texts == 0) {
            unclear = next;
        } else if (!like_heights(last) && !last.repeats) {
            layout->name = next + 1;
        }
    } else if (layout->name == GK_NO_COLUMN && gk_is_extra_column(layout, 0) &&
               layout->header.meanings[0] != GK_OTHER_HEADING && layout->header.partners[0] == 0) {
        Contents first =
            height_open && !has_heading(layout, 0) ? contents_of(reader, 0) : (Contents){0};

        layout->name = 0;
        if (first.fractions > 0 && first.wholes + first.texts + after.fractions + after.wholes == 0)
            unclear = 0;
    }
    if (unclear == GK_NO_COLUMN || reader->options.two_systems)
        return GK_POINTS_OK;
    layout->name = layout->height = GK_NO_COLUMN;
    for (GkRowSample sample = gk_sample(reader);
         gk_sample_next_point(&sample, pair) && gk_is_missing(gk_field(&reader->record, unclear));)
        continue;
    return gk_points_fault(reader, GK_NAME_OR_HEIGHT, unclear, NULL);
}

/* Positive if the number speaks for a decimal comma, and negative for a point. */
static int vote_for_comma(const GkNumber *number, bool cannot_be_thousands)
{
    int mark = !number->doubtful || cannot_be_thousands ? number->mark : 0;

    return (mark == ',') + (number->group == '.') - (mark == '.') - (number->group == ',');
}

/* Finds the widths of the rows, and the marks in their numbers. */
static void measure_rows(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    const GkRecord *record = &reader->record;
    int height = layout->height, for_comma = 0, first_vote = 0;
    GkNumber numbers[3];

    layout->width = layout->header.count;
    layout->fewest_fields = GK_MAX_FIELDS;
    for (GkRowSample sample = gk_sample(reader); gk_sample_next_point(&sample, numbers);) {
        bool has_height = gk_read_number(gk_field(record, height), &numbers[2]);

        for (int i = 0; i < 2 + has_height; i++) {
            int vote = vote_for_comma(&numbers[i], i < 2 ? layout->size_class == GK_DEGREES_SIZE
                                                         : fabs(numbers[i].value) * 1000 >
                                                               GK_MAX_LISTED_HEIGHT_M);

            for_comma += vote;
            first_vote = first_vote != 0 ? first_vote : vote;
            layout->group = (char)(numbers[i].group != 0 ? numbers[i].group : layout->group);
        }
        if (record->count > layout->width && !gk_is_open_ended(layout))
            layout->width = record->count;
        if (has_height && record->count < layout->fewest_fields)
            layout->fewest_fields = record->count;
        if (has_height && gk_is_cut_at_spaces(layout) && height > 0 && record->count > height + 1) {
            size_t reach = gk_field_end(record, height) - gk_field_end(record, height - 1);

            layout->height_reach = reach > layout->height_reach ? reach : layout->height_reach;
        }
    }
    for_comma = for_comma != 0 ? for_comma : first_vote;
    layout->decimal = (char)(for_comma > 0                                    ? ','
                             : for_comma < 0 || layout->delimiter == GK_COMMA ? '.'
                                                                              : 0);
    if (reader->options.decimal != 0) {
        layout->decimal = reader->options.decimal;
        layout->group = layout->decimal == '.' ? ',' : '.';
    }
}

static GkPointsStatus find_order(GkPointReader *reader)
{
    const GkPointsOptions *options = &reader->options;
    GkLayout *layout = &reader->layout;
    GkHeading opposite = options->order == GK_EASTING_FIRST ? GK_NORTH_HEADING : GK_EAST_HEADING;

    if (options->columns != NULL && options->order != GK_UNKNOWN_ORDER &&
        layout->header.meanings[layout->pair.columns[0]] == opposite &&
        layout->delimiter != GK_GSI) {
        reader->problem = (GkPointsProblem){GK_NO_COLUMN, gk_text(options->columns),
                                            "It contradicts the given order of the axes."};
        return GK_BAD_COLUMNS;
    }
    layout->order = gk_stated_order(reader, &layout->pair, &layout->order_source);
    return reader->rules->settle_order(reader);
}

/* Some programs write numbers first, and then the name in quotes: 12.00 0.00 "k_1". */
static int quoted_last_column(GkPointReader *reader)
{
    const GkRecord *record = &reader->record;
    GkNumber numbers[2];

    if (!gk_is_cut_at_spaces(&reader->layout) ||
        !gk_sample_next_point((GkRowSample[]){gk_sample(reader)}, numbers))
        return GK_NO_COLUMN;

    int last = record->count - 1;

    return record->text.at[record->offsets[last]] == '"' &&
                   gk_is_extra_column(&reader->layout, last) &&
                   !has_heading(&reader->layout, last) && !contents_of(reader, last).repeats
               ? last
               : GK_NO_COLUMN;
}

GkPointsStatus gk_find_name_and_height(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;

    layout->name = layout->height = GK_NO_COLUMN;

    GkPointsStatus status = take_headed_columns(reader);

    if (status != GK_POINTS_OK || reader->options.columns != NULL)
        return status;
    status = guess_name_and_height(reader);
    if (status == GK_POINTS_OK && layout->name == GK_NO_COLUMN)
        layout->name = quoted_last_column(reader);
    return status;
}

GkPointsStatus gk_detect_layout(GkPointReader *reader)
{
    GkPointsStatus status = find_order(reader);

    if (status == GK_POINTS_OK)
        status = gk_find_name_and_height(reader);
    if (status == GK_POINTS_OK)
        measure_rows(reader);
    return status == GK_POINTS_OK ? gk_check_digit_groups(reader) : status;
}

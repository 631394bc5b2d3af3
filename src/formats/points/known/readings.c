/*
 * Possible has two degrees. A reading outside the system's area counts only if none lies inside,
 * because the reach of a system is so wide that it often holds both orders.
 *
 * Many systems hold small numbers too: UTM at the equator, Austria near its meridians. There the
 * number of a point or its height makes a possible point with the coordinate beside it. The form of
 * a row rules most such readings out: see leaves_out_coordinate and gives_way.
 */
#include "formats/points/known/readings.h"

/* Degrees with fewer decimals are not good to ten metres, and may as well be heights. */
#define FINE_DECIMALS 4
#define MAX_CANDIDATES ((GK_MAX_SPAN + 1) * GK_SEARCHED_COLUMNS)

/* A pair of columns, and what the sampled rows have in it. Arrays go by GkAxisOrder. */
typedef struct {
    GkColumnPair pair; /* its `rows` are those with a possible point, in either order */
    int numeric_rows, small_rows;
    int in_reach[3], in_area[3];
    bool fractions[2];
} Candidate;

static bool is_fine(const GkNumber *angle)
{
    return angle->hemisphere != 0 || angle->parts == 3 ||
           angle->decimals + 2 * (angle->parts == 2) >= FINE_DECIMALS;
}

/* Whether one of the numbers may as well be a name or a height. */
static bool has_small_number(const GkListSystem *system, const GkNumber numbers[2])
{
    return system->degrees ? !is_fine(&numbers[0]) || !is_fine(&numbers[1])
                           : gk_may_be_height(&numbers[0]) || gk_may_be_height(&numbers[1]);
}

/* Whether a field is a number too large for a height, perhaps with a mistyped digit. */
static bool is_large(GkText field, bool may_be_name)
{
    GkNumber number;
    size_t digits = 0;

    if (gk_read_number(field, &number))
        return !gk_may_be_height(&number) && !(may_be_name && number.mark == 0);
    for (size_t i = 0; i < field.length; i++) {
        if (gk_is_one_of(field.at[i], "-/:"))
            return false; /* a date, or the number of a parcel */
        digits += gk_is_digit(field.at[i]);
    }
    return !may_be_name && digits >= 6 && digits + 2 >= field.length;
}

/* In "A 4960703.7 454578.0 75.5", the last two numbers would leave the first unexplained. */
static bool leaves_out_coordinate(const GkPointReader *reader, const GkColumnPair *pair,
                                  const GkNumber numbers[2])
{
    bool small_first = gk_may_be_height(&numbers[0]);
    int beyond = small_first ? pair->columns[1] + 1 : pair->columns[0] - 1;

    return !reader->system.degrees && !pair->wkt && small_first != gk_may_be_height(&numbers[1]) &&
           !(reader->options.taken != NULL && gk_pair_has(reader->options.taken, beyond)) &&
           is_large(gk_field(&reader->record, beyond), beyond == 0);
}

GkLikeness gk_likeness_in_system(const GkPointReader *reader, const GkColumnPair *pair,
                                 const GkNumber numbers[2], bool few_fields)
{
    GkFit as_written = gk_fit_in(&reader->system, numbers, GK_EASTING_FIRST),
          swapped = gk_fit_in(&reader->system, numbers, GK_NORTHING_FIRST);
    bool in_area = as_written == GK_IN_AREA || swapped == GK_IN_AREA;

    /* Names such as E5 or 12d pass for angles, but then the neighbour is written differently. */
    if ((!as_written && !swapped) || (numbers[0].parts > 0) != (numbers[1].parts > 0) ||
        (numbers[0].hemisphere != 0) != (numbers[1].hemisphere != 0))
        return GK_ANY_NUMBERS;
    /* Some systems are used at their origin, but only a heading makes a point of such numbers. */
    if (!reader->system.degrees && reader->system.srid != 0 && gk_may_be_degrees(numbers))
        return GK_ANY_NUMBERS;
    if (!has_small_number(&reader->system, numbers))
        return in_area ? GK_LIKE_REGIONAL : GK_LIKE_ANYWHERE;
    if ((!in_area && !reader->system.degrees) ||
        (pair != NULL && leaves_out_coordinate(reader, pair, numbers)))
        return GK_ANY_NUMBERS;
    return few_fields || (numbers[0].mark != 0 && numbers[1].mark != 0) ? GK_LIKE_ANYWHERE
                                                                        : GK_ANY_NUMBERS;
}

static bool is_unnamed(const GkHeader *header, const GkColumnPair *pair)
{
    for (int column = pair->columns[0]; column < pair->columns[1] + pair->span; column++)
        if (column < header->count && header->meanings[column] != GK_UNKNOWN_HEADING)
            return false;
    return true;
}

static int list_candidates(const GkPointReader *reader, GkPairChoice choice, Candidate candidates[])
{
    const GkLayout *layout = &reader->layout;
    const GkColumnPair *taken = reader->options.taken;
    int count = 0;

    if (choice == GK_HEADED_PAIRS) {
        for (; count < layout->headed_count; count++) {
            const GkColumnPair *pair = &layout->headed_pairs[count];

            candidates[count] =
                (Candidate){.pair = {{pair->columns[0], pair->columns[1]}, pair->span, pair->wkt}};
        }
        return count;
    }
    for (int at = 0; at < GK_SEARCHED_COLUMNS; at++) {
        /* A span of 0 stands for WKT. */
        for (int span = 0; span <= (reader->system.degrees ? GK_MAX_SPAN : 1); span++) {
            GkColumnPair pair = {
                .columns = {at, at + span}, .span = span + (span == 0), .wkt = span == 0};

            if ((choice == GK_ALL_PAIRS || is_unnamed(&layout->header, &pair)) &&
                !(taken != NULL && gk_pairs_overlap(&pair, taken)))
                candidates[count++] = (Candidate){.pair = pair};
        }
    }
    return count;
}

static void tally_row(const GkPointReader *reader, Candidate *candidate, bool headed)
{
    const GkRecord *record = &reader->record;
    GkColumnPair *pair = &candidate->pair;
    GkNumber numbers[2];

    if (pair->columns[1] + pair->span > record->count ||
        !gk_read_pair_of(reader, record, pair, numbers))
        return;
    candidate->numeric_rows++;

    GkLikeness likeness = gk_likeness_in_system(reader, pair, numbers, true);
    /* Joining digit groups makes large numbers of anything, so it needs the best evidence. */
    bool ill_joined =
        reader->layout.delimiter == GK_GROUPING_SPACES &&
        (likeness < GK_LIKE_REGIONAL || (!gk_has_space(record->fields[pair->columns[0]]) &&
                                         !gk_has_space(record->fields[pair->columns[1]])));
    bool possible = false;

    if (!headed && !pair->wkt && (likeness == GK_ANY_NUMBERS || ill_joined))
        return;
    for (GkAxisOrder order = GK_EASTING_FIRST; order <= GK_NORTHING_FIRST; order++) {
        GkFit fit = gk_fit_in(&reader->system, numbers, order);

        candidate->in_reach[order] += fit >= GK_IN_REACH;
        candidate->in_area[order] += fit == GK_IN_AREA;
        possible |= fit >= GK_IN_REACH;
    }
    if (!possible)
        return;
    pair->rows++;
    pair->rows_by_likeness[pair->wkt ? GK_LIKE_REGIONAL : likeness]++;
    candidate->small_rows += has_small_number(&reader->system, numbers);
    for (int i = 0; i < 2; i++)
        candidate->fractions[i] |= numbers[i].decimals > 0;
}

static bool is_small(const Candidate *candidate)
{
    return 2 * candidate->small_rows > candidate->pair.rows;
}

/*
 * Of two pairs that share a column, whether the one takes a name or a height for a coordinate. A
 * row without headings has at most a name before its coordinates, and these are written alike.
 */
static bool gives_way(const GkListSystem *system, const Candidate *one, const Candidate *other)
{
    bool late = one->pair.columns[0] > 1, other_late = other->pair.columns[0] > 1;

    if (one == other || !gk_pairs_overlap(&one->pair, &other->pair))
        return false;
    if (system->degrees && is_small(one) != is_small(other))
        return is_small(one);
    if (other->fractions[0] != other->fractions[1] || (other_late && !late) ||
        (is_small(other) && !is_small(one)))
        return false;
    return one->fractions[0] != one->fractions[1] ||
           (is_small(one) && late && !other_late && other->fractions[0]);
}

/* Adds the readings that have half of a pair's points in the area, or else in the reach. */
static void add_readings(GkPointReader *reader, const Candidate *candidate, GkFit least)
{
    const int *rows = least == GK_IN_AREA ? candidate->in_area : candidate->in_reach;

    for (GkAxisOrder order = GK_EASTING_FIRST; order <= GK_NORTHING_FIRST; order++)
        if (2 * rows[order] >= candidate->pair.rows && reader->reading_count < GK_MAX_READINGS &&
            reader->options.order != gk_other_order(order))
            reader->readings[reader->reading_count++] =
                (GkReading){candidate->pair, order, GK_BY_SYSTEM, GK_NO_COLUMN, GK_NO_COLUMN};
}

void gk_list_readings(GkPointReader *reader, GkPairChoice choice)
{
    Candidate candidates[MAX_CANDIDATES];
    int count = list_candidates(reader, choice, candidates), most = 0, kept = 0;
    bool headed = choice == GK_HEADED_PAIRS, ruled_out[MAX_CANDIDATES] = {false};

    for (GkRowSample sample = gk_sample(reader); gk_sample_next(&sample);)
        for (int i = 0; i < count && reader->record.line > reader->layout.header_line; i++)
            tally_row(reader, &candidates[i], headed);
    for (int i = 0; i < count; i++)
        most = candidates[i].pair.rows > most ? candidates[i].pair.rows : most;

    /* Half of the rows must fit, so that no bad line decides. Empty cells say nothing against a
     * heading. */
    for (int i = 0; i < count; i++)
        if (candidates[i].pair.rows > 0 &&
            2 * candidates[i].pair.rows >= (headed ? candidates[i].numeric_rows : most))
            candidates[kept++] = candidates[i];
    for (int i = 0; i < kept && !headed; i++)
        for (int other = 0; other < kept; other++)
            ruled_out[i] |= gives_way(&reader->system, &candidates[i], &candidates[other]);

    reader->reading_count = 0;
    for (GkFit least = GK_IN_AREA; least >= GK_IN_REACH && reader->reading_count == 0; least--)
        for (int i = 0; i < kept; i++)
            if (!ruled_out[i])
                add_readings(reader, &candidates[i], least);
}

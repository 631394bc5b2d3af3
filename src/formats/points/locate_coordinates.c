/* Finds the coordinates by their values alone, and tells them from names and heights. */
#include "formats/points/locate_coordinates.h"

#define SEARCHED_COLUMNS 48

typedef struct {
    GkPlace places[GK_MAX_SPAN + 1][SEARCHED_COLUMNS];
    int decimals[SEARCHED_COLUMNS + 2]; /* the most that each column has */
    bool alike[SEARCHED_COLUMNS];       /* somewhere it and the next are both whole, or neither */
} Tally;

static void tally_record(const GkPointReader *reader, Tally *tally)
{
    const GkRecord *record = &reader->record;
    int count = record->count < SEARCHED_COLUMNS ? record->count : SEARCHED_COLUMNS;

    for (int span = 1; 2 * span <= count && span <= GK_MAX_SPAN; span++) {
        GkNumber numbers[SEARCHED_COLUMNS];
        bool read[SEARCHED_COLUMNS];

        for (int column = 0, first = -span; column + span <= count; column++, first++) {
            read[column] = gk_read_coordinate(record, column, span, &numbers[column]) == NULL;
            if (read[column] && span == 1 && numbers[column].decimals > tally->decimals[column])
                tally->decimals[column] = numbers[column].decimals;
            if (first < 0 || !read[column] || !read[first])
                continue;

            GkNumber pair[2] = {numbers[first], numbers[column]};
            GkPlace *place = &tally->places[span][first];

            gk_settle_doubts(reader->options.decimal, pair);

            int likeness = gk_likeness_in(record, pair);
            /* Joining digit groups makes large numbers of anything, so it needs the best evidence.
             */
            if (likeness < (reader->layout.delimiter == GK_GROUPING_SPACES ? GK_LIKE_REGIONAL
                                                                           : GK_LIKE_ANYWHERE))
                continue;
            if (place->records++ == 0)
                *place =
                    (GkPlace){{first, column}, span, .records = 1, .least = {INFINITY, INFINITY}};
            place->score += likeness;
            for (int i = 0; i < 2; i++)
                place->least[i] = gk_min(place->least[i], fabs(pair[i].value));
            tally->alike[first] |= span == 1 && (pair[0].decimals == 0) == (pair[1].decimals == 0);
        }
    }
}

static bool is_alternative(const GkPlace *place, const GkPlace *best)
{
    return gk_is_rival(place, best) && gk_rank_of(place) == gk_rank_of(best);
}

static GkPlace unclear_from(GkPlace place)
{
    place.unclear = true;
    return place;
}

static bool like_height(double size)
{
    return size <= GK_MAX_LISTED_HEIGHT_M;
}

/* A spreadsheet drops trailing zeros, so one or two missing digits in a list prove nothing. */
static bool may_be_dropped(int decimals, const GkPlace *place)
{
    return decimals * place->records < 3;
}

/* Three columns that are a name and a point, or a point and a height. */
static GkPlace with_name_or_height(const GkPlace places[2], const int decimals[3])
{
    int fewer = (decimals[1] < decimals[2] ? decimals[1] : decimals[2]) - decimals[0];

    /* Names such as 12.1 are short, and have fewer decimals than coordinates. */
    if (decimals[0] > 0 && !like_height(places[0].least[0]))
        return places[0];
    if (decimals[0] == 0 || fewer > 0)
        return may_be_dropped(fewer, places) ? unclear_from(places[0]) : places[1];
    /* The first column of a list may still be such names, if the second has lost its zeros. */
    if (places[0].columns[0] == 0 && decimals[0] < decimals[2] &&
        may_be_dropped(decimals[2] - decimals[1], places))
        return unclear_from(places[0]);
    return places[0];
}

/*
 * A numeric name may pair with the first coordinate, and a height with the second. Of three such
 * columns the odd one is that with fewer decimals. Four are two pairs, of which the first counts.
 */
static GkPlace resolve_overlap(const Tally *tally, GkPlace best)
{
    const GkPlace *places = tally->places[best.span];
    int first = best.columns[0], last = first;

    while (first > 0 && is_alternative(&places[first - 1], &best))
        first--;
    while (last + 1 < SEARCHED_COLUMNS && is_alternative(&places[last + 1], &best))
        last++;
    if (best.span > 1) {
        for (int other = first; other <= last; other++)
            best.unclear |= other != best.columns[0] && places[other].records == best.records;
        return best;
    }
    const int *decimals = &tally->decimals[first];

    if (last == first + 1 && like_height(places[last].least[1]))
        return with_name_or_height(&places[first], decimals);
    if (last == first + 1 && like_height(places[first].least[0]) &&
        !like_height(places[last].least[0]))
        return places[last];

    bool is_name = (last - first) % 2 == 1 ? decimals[0] == 0 || decimals[0] < decimals[2]
                                           : last > first && decimals[0] + 2 < decimals[2];

    return places[first + is_name];
}

/* A place may outrank one that overlaps it by chance, as a name or a height happens to lie. */
static GkPlace doubt_neighbours(const Tally *tally, GkPlace best)
{
    int column = best.columns[0];
    const GkPlace *places = tally->places[1];
    const int *decimals = &tally->decimals[column];
    double size = gk_max(best.least[0], best.least[1]);

    for (int other = column - 1; other <= column + 1; other += 2) {
        if (other < 0 || other >= SEARCHED_COLUMNS || !gk_is_rival(&places[other], &best))
            continue;

        /* In a short list a coordinate may just be round. Six digits at the start are a name. */
        bool is_round = places[other].records <= 3 && places[other].own_rank > best.own_rank &&
                        (other > 0 || places[other].least[0] >= 1e6);
        /* Nothing before the point is a name, so its first number may be. */
        bool is_name = column == 0 && decimals[0] == 0 &&
                       (decimals[1] == 0) == (decimals[2] == 0) && size > 180 &&
                       (size < 1e6 || best.own_rank < GK_LIKE_REGIONAL);
        /* A longitude and a height may pass for a point in the region. */
        bool is_height =
            other < column && size <= 180 && decimals[-1] > 3 && decimals[-1] >= decimals[1];

        if (is_round || is_name || is_height)
            return unclear_from(places[other < column ? other : column]);
    }
    return best;
}

GkPlace gk_place_by_values(GkPointReader *reader)
{
    Tally tally = {0};
    GkPlace best = GK_NOWHERE;

    for (GkSample sample = gk_sample(reader); gk_sample_next(&sample);)
        if (reader->record.comment_mark == 0)
            tally_record(reader, &tally);
    for (int span = GK_MAX_SPAN; span >= 1; span--) {
        for (int column = 0; column < SEARCHED_COLUMNS; column++) {
            GkPlace *place = &tally.places[span][column];

            place->own_rank = gk_rank_of(place);
            /* Coordinates are written alike: whole numbers beside fractions are rather names. */
            if (span == 1 && !tally.alike[column])
                place->score = GK_ANY_NUMBERS * place->records;
            best = place->records > 0 && gk_is_better(place, &best) ? *place : best;
        }
    }
    if (best.records == 0)
        return best;
    best = resolve_overlap(&tally, best);
    return best.span == 1 && !best.unclear ? doubt_neighbours(&tally, best) : best;
}

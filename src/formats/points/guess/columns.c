/*
 * Finds the coordinates of a list whose header does not name them: the first two neighbouring
 * columns that look most like a point. A number before them may be a name, and one after them a
 * height, so two readings can overlap. Then their notation must decide, or the list is refused.
 */
#include "formats/points/guess/columns.h"

/* In so few rows, a coordinate may be round by chance. */
#define FEW_ROWS 3

typedef struct {
    GkColumnPair pairs[GK_MAX_SPAN + 1][GK_SEARCHED_COLUMNS]; /* by span, with 0 for WKT */
    int decimals[GK_SEARCHED_COLUMNS + 1];                    /* the most that each column has */
    double least[GK_SEARCHED_COLUMNS + 1];                    /* its smallest size */
    bool alike[GK_SEARCHED_COLUMNS]; /* in some row it and the next are both whole, or neither */
} Tally;

static void tally_row(const GkPointReader *reader, Tally *tally)
{
    const GkRecord *record = &reader->record;
    const GkColumnPair *taken = reader->options.taken;
    /* Joining digit groups makes large numbers of anything, so it needs the best evidence. */
    bool is_grouped = reader->layout.delimiter == GK_GROUPING_SPACES;
    GkLikeness enough = is_grouped ? GK_LIKE_REGIONAL : GK_LIKE_ANYWHERE;

    for (int span = 0; span <= GK_MAX_SPAN; span++) {
        for (int at = 0;
             at < GK_SEARCHED_COLUMNS && at + 2 * span <= record->count && at < record->count;
             at++) {
            GkColumnPair pair = {
                .columns = {at, at + span}, .span = span + (span == 0), .wkt = span == 0};
            GkNumber numbers[2];

            if (!gk_read_pair_of(reader, record, &pair, numbers) ||
                (taken && gk_pairs_overlap(&pair, taken)))
                continue;

            GkLikeness likeness =
                pair.wkt ? GK_LIKE_REGIONAL
                         : gk_likeness_in_region(&reader->places, numbers, record->count <= 4);
            GkColumnPair *counted = &tally->pairs[span][at];

            if (likeness < enough || (is_grouped && !gk_has_space(record->fields[at]) &&
                                      !gk_has_space(record->fields[at + span])))
                continue;
            *counted = counted->rows == 0 ? pair : *counted;
            counted->rows++;
            counted->rows_by_likeness[likeness]++;
            for (int i = 0; i < 2 && span == 1; i++) {
                if (numbers[i].decimals > tally->decimals[at + i])
                    tally->decimals[at + i] = numbers[i].decimals;
                tally->least[at + i] = gk_min(tally->least[at + i], fabs(numbers[i].value));
            }
            tally->alike[at] |=
                span == 1 && (numbers[0].decimals == 0) == (numbers[1].decimals == 0);
        }
    }
}

/* Whether the pair at a column is a reading too: it fits about as many rows as the best one. */
static bool is_reading(const GkColumnPair pairs[], int column, const GkColumnPair *best)
{
    return column >= 0 && column < GK_SEARCHED_COLUMNS && 2 * pairs[column].rows >= best->rows;
}

typedef enum { POINT_AND_HEIGHT, NAME_AND_POINT, EITHER } Reading;

/* Decides about three columns, of which the first two and the last two both look like a point. */
static Reading choose_reading(const Tally *tally, int column, bool is_last)
{
    const GkColumnPair *left = &tally->pairs[1][column], *right = left + 1;
    const int *decimals = &tally->decimals[column];
    const double *least = &tally->least[column];
    int preference = (int)gk_typical_likeness(left) - (int)gk_typical_likeness(right);

    /* Coordinates are written alike: whole numbers beside fractions are names or heights. */
    if (tally->alike[column] && !tally->alike[column + 1])
        return right->rows <= FEW_ROWS && preference < 0 ? EITHER : POINT_AND_HEIGHT;
    if (!tally->alike[column] && tally->alike[column + 1])
        return left->rows <= FEW_ROWS && preference > 0 && (column > 0 || least[0] >= 1e6)
                   ? EITHER
                   : NAME_AND_POINT;

    /* The likelier place wins, unless a name or a height may have made it by chance. */
    if (preference > 0)
        return column == 0 && decimals[0] == 0 && least[1] > 180 && least[1] < 1e6 && least[0] < 1e6
                   ? EITHER
                   : POINT_AND_HEIGHT;
    if (preference < 0)
        return least[0] <= 180 && least[1] <= 180 && decimals[0] > 3 && decimals[0] >= decimals[2]
                   ? EITHER
                   : NAME_AND_POINT;

    /* A name such as 12.1 is short, and has fewer decimals than coordinates. */
    bool is_short = least[0] <= GK_MAX_LISTED_HEIGHT_M;
    int fewer = (decimals[1] < decimals[2] ? decimals[1] : decimals[2]) - decimals[0];

    if (!is_last && column == 0 && decimals[0] == 0 && gk_typical_likeness(left) < GK_LIKE_REGIONAL)
        return EITHER;
    if (least[2] > GK_MAX_LISTED_HEIGHT_M || !is_last)
        return (is_last && (is_short || decimals[0] == 0)) || fewer > (is_last ? 0 : 2)
                   ? NAME_AND_POINT
                   : POINT_AND_HEIGHT;
    if (decimals[0] > 0 && !is_short)
        return POINT_AND_HEIGHT;
    /* A spreadsheet drops trailing zeros, so one or two missing digits in a list prove nothing. */
    if (decimals[0] == 0 || fewer > 0)
        return fewer * left->rows < 3 ? EITHER : NAME_AND_POINT;
    return column == 0 && decimals[0] < decimals[2] && (decimals[2] - decimals[1]) * left->rows < 3
               ? EITHER
               : POINT_AND_HEIGHT;
}

GkPointsStatus gk_guess_columns(GkPointReader *reader)
{
    Tally tally = {0};
    GkColumnPair *best = &reader->layout.pair;

    for (int column = 0; column <= GK_SEARCHED_COLUMNS; column++)
        tally.least[column] = INFINITY;
    for (GkRowSample sample = gk_sample(reader); gk_sample_next(&sample);)
        tally_row(reader, &tally);
    *best = (GkColumnPair){.columns = {0, 1}, .span = 1};
    for (int span = GK_MAX_SPAN; span >= 0; span--)
        for (int column = 0; column < GK_SEARCHED_COLUMNS; column++)
            if (gk_is_better_pair(&tally.pairs[span][column], best))
                *best = tally.pairs[span][column];
    if (best->rows == 0 || best->wkt)
        return GK_POINTS_OK;

    const GkColumnPair *pairs = tally.pairs[best->span], found = *best;
    int column = found.columns[0] - is_reading(pairs, found.columns[0] - 1, &found);

    for (; is_reading(pairs, column + 1, &found); column++) {
        int rivals = 1; /* the readings after this one that are as good as the best */

        while (is_reading(pairs, column + rivals + 1, &found) && tally.alike[column + rivals + 1] &&
               gk_typical_likeness(&pairs[column + rivals + 1]) == gk_typical_likeness(&found))
            rivals++;

        Reading reading = found.span == 1 ? choose_reading(&tally, column, rivals % 2 == 1)
                          : gk_is_better_pair(&pairs[column + 1], &pairs[column]) ? NAME_AND_POINT
                          : gk_is_better_pair(&pairs[column], &pairs[column + 1]) ? POINT_AND_HEIGHT
                                                                                  : EITHER;
        *best = pairs[column + (reading == NAME_AND_POINT)];
        if (reading != NAME_AND_POINT)
            return reading == EITHER ? GK_UNCLEAR_COORDINATES : GK_POINTS_OK;
    }
    return GK_POINTS_OK;
}

/* Columns that may hold the coordinates, and how well the sampled records bear that out. */
#ifndef GKUTM_FORMATS_POINTS_LOCATE_COORDINATES_H
#define GKUTM_FORMATS_POINTS_LOCATE_COORDINATES_H

#include "formats/points/layout.h"

typedef struct {
    int columns[2], span;
    int score, records; /* the sum of the likenesses, and the records that have one */
    int own_rank;       /* by the values, however they are written */
    double least[2];    /* the smallest sizes in those records */
    bool unclear, headed;
} GkPlace;

#define GK_NOWHERE ((GkPlace){.columns = {0, 1}, .span = 1})

static inline int gk_likeness_in(const GkRecord *record, const GkNumber pair[2])
{
    return gk_likeness(pair, record->count <= 4);
}

/* The mean likeness. */
static inline int gk_rank_of(const GkPlace *place)
{
    return place->records == 0 ? 0 : (2 * place->score + place->records) / (2 * place->records);
}

static inline bool gk_is_rival(const GkPlace *place, const GkPlace *other)
{
    return 2 * place->records >= other->records && 2 * other->records >= place->records;
}

/* Not by the sum: a broken record must not tip the choice to a place where it seems sound. */
static inline bool gk_is_better(const GkPlace *place, const GkPlace *other)
{
    if (gk_is_rival(place, other) && gk_rank_of(place) != gk_rank_of(other))
        return gk_rank_of(place) > gk_rank_of(other);
    return place->records > other->records;
}

/* Under the reader's present delimiter. Without records if no values look like points. */
GkPlace gk_place_by_values(GkPointReader *reader);

#endif

/* What can be said of two numbers without knowing their system. */
#ifndef GKUTM_FORMATS_POINTS_PAIR_H
#define GKUTM_FORMATS_POINTS_PAIR_H

#include "formats/points/number.h"

#define GK_MAX_LISTED_HEIGHT_M 20000.0

typedef enum { GK_UNKNOWN_ORDER, GK_EASTING_FIRST, GK_NORTHING_FIRST } GkAxisOrder;

/*
 * How strongly two numbers look like a point. The region is where points are expected: the area of
 * the list's system, if that is known.
 */
typedef enum {
    GK_NO_NUMBERS,
    GK_ANY_NUMBERS,
    GK_LIKE_ANYWHERE,    /* possible, but outside the region, or like a name or a height */
    GK_LIKE_DEGREES,     /* decimal degrees in the region */
    GK_LIKE_SEXAGESIMAL, /* degrees, minutes and seconds anywhere */
    GK_LIKE_REGIONAL,    /* metres, or degrees, minutes and seconds, in the region */
    GK_LIKENESS_COUNT
} GkLikeness;

static inline GkAxisOrder gk_other_order(GkAxisOrder order)
{
    return order == GK_EASTING_FIRST ? GK_NORTHING_FIRST : GK_EASTING_FIRST;
}

static inline GkAxisOrder gk_order_of_hemispheres(const GkNumber pair[2])
{
    char a = pair[0].hemisphere, b = pair[1].hemisphere;
    bool as_written = a == 'E' || a == 'W' || b == 'N' || b == 'S';
    bool swapped = a == 'N' || a == 'S' || b == 'E' || b == 'W';

    return as_written == swapped ? GK_UNKNOWN_ORDER
           : as_written          ? GK_EASTING_FIRST
                                 : GK_NORTHING_FIRST;
}

static inline bool gk_may_be_degrees(const GkNumber pair[2])
{
    double a = fabs(pair[0].value), b = fabs(pair[1].value);

    return gk_max(a, b) <= 180 && gk_min(a, b) <= 90;
}

static inline bool gk_may_be_height(const GkNumber *number)
{
    return fabs(number->value) <= GK_MAX_LISTED_HEIGHT_M;
}

/* A class by the number of digits, the same in both orders. Small numbers have up to six. */
enum { GK_ANY_SIZE, GK_DEGREES_SIZE, GK_SMALL_SIZE, GK_SIZE_COUNT = GK_SMALL_SIZE + 16 };

static inline int gk_size_class(const GkNumber pair[2])
{
    double a = fabs(pair[0].value), b = fabs(pair[1].value), most = gk_max(a, b),
           least = gk_min(a, b);

    if (gk_may_be_degrees(pair))
        return GK_DEGREES_SIZE;
    return GK_SMALL_SIZE + (most >= 1e6) + (most >= 1e7) + (most >= 1e8) +
           4 * ((least >= 1e6) + (least >= 1e7) + (least >= 1e8));
}

#endif

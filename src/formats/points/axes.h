/* What two numbers say about themselves: are they coordinates, and which is the easting? */
#ifndef GKUTM_FORMATS_POINTS_AXES_H
#define GKUTM_FORMATS_POINTS_AXES_H

#include "core/registry/registry.h"
#include "formats/points/number.h"

#define GK_MAX_LISTED_HEIGHT_M 20000.0

typedef enum { GK_UNKNOWN_ORDER, GK_EASTING_FIRST, GK_NORTHING_FIRST } GkAxisOrder;

/* How strongly two numbers look like a point. */
enum {
    GK_ANY_NUMBERS = 1,
    GK_LIKE_ANYWHERE,    /* UTM, or written as angles */
    GK_LIKE_DEGREES,     /* decimal degrees in the area of the local datums */
    GK_LIKE_SEXAGESIMAL, /* degrees, minutes and seconds anywhere */
    GK_LIKE_REGIONAL,    /* metres, or degrees and minutes, in the area of the local datums */
};

/* Whole degrees pass for coordinates only if there are `few_fields` to choose from. */
int gk_likeness(const GkNumber pair[2], bool few_fields);

/* Where both orders are plausible, `datum` may decide; GK_DATUM_COUNT stands for any. */
GkAxisOrder gk_order_of_values(const GkNumber pair[2], GkDatumId datum);
GkAxisOrder gk_order_of_hemispheres(const GkNumber pair[2]);

/* A class by the number of digits, the same in both orders. All points of a list share one. */
enum { GK_DEGREES_SIZE, GK_SMALL_SIZE, GK_SIZE_COUNT = 17 };
int gk_size_class(const GkNumber pair[2]);

#endif

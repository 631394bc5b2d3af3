/* What two numbers say about themselves: are they a place on Earth, and which is the easting? */
#ifndef GKUTM_FORMATS_POINTS_PLACES_H
#define GKUTM_FORMATS_POINTS_PLACES_H

#include "core/registry/registry.h"
#include "core/sets/sets.h"
#include "formats/points/number.h"

#define GK_MAX_LISTED_HEIGHT_M 20000.0
#define GK_MAX_PLACE_SYSTEMS 256

typedef enum { GK_UNKNOWN_ORDER, GK_EASTING_FIRST, GK_NORTHING_FIRST } GkAxisOrder;

/* How strongly two numbers look like a point. The region is where points are expected. */
typedef enum {
    GK_NO_NUMBERS,
    GK_ANY_NUMBERS,
    GK_LIKE_ANYWHERE,    /* UTM, or written as angles */
    GK_LIKE_DEGREES,     /* decimal degrees in the region */
    GK_LIKE_SEXAGESIMAL, /* degrees, minutes and seconds anywhere */
    GK_LIKE_REGIONAL,    /* metres, or degrees, minutes and seconds, in the region */
    GK_LIKENESS_COUNT
} GkLikeness;

typedef struct {
    GkBox usual, possible; /* metres: the area of use, and with what may be forced into the zone */
    bool prefixed, of_set;
} GkSystemPlace;

/* The region, in degrees and in each of its systems. */
typedef struct {
    GkBox degrees, degrees_of_set;
    int count, last;
    GkSystemPlace systems[GK_MAX_PLACE_SYSTEMS];
} GkPlaces;

/* The region is the area of the registry's primary datums, and that of the set, if there is one. */
void gk_find_places(GkPlaces *places, const GkParams *params);

/* Whole degrees pass for coordinates only if there are `few_fields` to choose from. */
GkLikeness gk_likeness(const GkPlaces *places, const GkNumber pair[2], bool few_fields);
GkAxisOrder gk_order_of_values(const GkPlaces *places, const GkNumber pair[2]);
GkAxisOrder gk_order_of_hemispheres(const GkNumber pair[2]);
/* Quicker than the above, for every row: in the usual area of a system, no point is swapped. */
bool gk_is_usual_place(GkPlaces *places, GkVec at);

/* A class by the number of digits, the same in both orders. All points of a list share one. */
enum { GK_ANY_SIZE, GK_DEGREES_SIZE, GK_SMALL_SIZE, GK_SIZE_COUNT = GK_SMALL_SIZE + 16 };
int gk_size_class(const GkNumber pair[2]);

/* A list in metres may have points near its origin. */
static inline bool gk_has_size_class(const GkNumber pair[2], int size_class)
{
    int own = gk_size_class(pair);

    return own == size_class || size_class == GK_ANY_SIZE ||
           (own == GK_DEGREES_SIZE && size_class == GK_SMALL_SIZE);
}

#endif

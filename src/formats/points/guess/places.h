/* What two numbers say about themselves: are they a place on Earth, and which is the easting? */
#ifndef GKUTM_FORMATS_POINTS_GUESS_PLACES_H
#define GKUTM_FORMATS_POINTS_GUESS_PLACES_H

#include "core/registry/registry.h"
#include "core/sets/sets.h"
#include "formats/points/pair.h"

#define GK_MAX_PLACE_SYSTEMS 256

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
GkLikeness gk_likeness_in_region(const GkPlaces *places, const GkNumber pair[2], bool few_fields);
GkAxisOrder gk_order_of_values(const GkPlaces *places, const GkNumber pair[2]);
/* Quicker than the above, for every row: in the usual area of a system, no point is swapped. */
bool gk_is_usual_place(GkPlaces *places, GkVec at);

#endif

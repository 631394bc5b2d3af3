/*
 * The outlines of some countries. A box cannot tell Osijek from Novi Sad, and a national parameter
 * set is metres off on the other side of the border.
 *
 * An outline belongs to every set whose area is exactly the country's box in the registry. So the
 * values that users have stored find their outline too, and their format needs no field for it.
 */
#ifndef GKUTM_CORE_REGISTRY_OUTLINE_H
#define GKUTM_CORE_REGISTRY_OUTLINE_H

#include "core/base.h"

/* The outlines are right to about 3 km. Within this distance a point counts as inside. */
#define GK_OUTLINE_MARGIN_M 4000.0

typedef struct {
    int32_t lon_millideg, lat_millideg;
    bool joined; /* an edge leads here from the vertex before */
} GkVertex;

typedef struct {
    const char *title;
    GkBox box;
    bool warns;     /* a conversion outside it gets a warning */
    int first, end; /* its vertices */
} GkOutline;

/* NULL if the area is no country's. */
const GkOutline *gk_outline_of(const GkBox *area);

/* From a point in degrees to the outline; 0 inside. Right to 1 % within 50 km. */
double gk_distance_to_outline_m(const GkOutline *outline, GkVec geodetic);
double gk_distance_to_rings_m(const GkVertex *rings, int count, GkVec geodetic);

#endif

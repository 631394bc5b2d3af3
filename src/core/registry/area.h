/*
 * Areas of use, which are boxes in degrees from Greenwich. An area that crosses the 180th meridian
 * counts its east edge on beyond 180, so that west is always less than east: Russia ends at 191.
 */
#ifndef GKUTM_CORE_REGISTRY_AREA_H
#define GKUTM_CORE_REGISTRY_AREA_H

#include "core/base.h"

/* Further outside an area than these, a point gets a warning and an error. */
#define GK_WARNING_DISTANCE_M 25000.0
#define GK_REFUSAL_DISTANCE_M 300000.0

/* The longitude as the area counts it. */
static inline double gk_longitude_in(const GkBox *area, double lon_deg)
{
    return area->xmax > 180 && lon_deg + 180 < gk_box_centre(area).x ? lon_deg + 360 : lon_deg;
}

static inline bool gk_area_has(const GkBox *area, GkVec geodetic)
{
    return gk_box_has(area, gk_longitude_in(area, geodetic.x), geodetic.y);
}

/* From a point in degrees to the nearest corner or edge of an area; 0 inside. */
double gk_distance_to_area_m(const GkBox *area, GkVec geodetic);

#endif

/* Is a vertex plausible in its system, and near the area that the set is meant for? */
#ifndef GKUTM_CORE_CONVERT_SCREEN_H
#define GKUTM_CORE_CONVERT_SCREEN_H

#include "core/convert/problem.h"

#define GK_WARNING_DISTANCE_M 25000.0
#define GK_REFUSAL_DISTANCE_M 300000.0

typedef struct {
    GkSystem system;
    GkBox area; /* degrees */
    /*
     * Shortcuts, in the system's coordinates: gk_screen_vertex passes every vertex in `clean`,
     * and refuses none in `tolerated`. They say nothing about a vertex outside them.
     */
    GkBox clean, tolerated;
} GkScreen;

GkScreen gk_screen(const GkSystem *system, GkBox area);

/* The full test. Fills in `problem` unless the result is GK_OK. */
GkStatus gk_screen_vertex(const GkSystem *system, const GkBox *area, double x, double y,
                          GkProblem *problem);

/* A rectangle of the system that lies inside a box of degrees. It may be empty. */
GkBox gk_inscribed_box(const GkSystem *system, GkBox degrees);

/* From a point in degrees to the nearest corner or edge of an area, on the sphere; 0 inside. */
double gk_distance_to_area_m(const GkBox *area, GkVec geodetic);

static inline bool gk_looks_like_degrees(double x, double y)
{
    return fabs(x) <= 180 && fabs(y) <= 180;
}

/* Whether an easting's millions are a zone of a datum that writes them there. */
static inline bool gk_has_zone_prefix(GkDatumId datum, double easting)
{
    return datum != GK_MGI && easting >= 2e6 && easting < 61e6 &&
           (!gk_is_global(datum) || easting >= 1e7) &&
           gk_zone_srid(datum, (int)(easting / 1e6)) != 0;
}

#endif

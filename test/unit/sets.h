/* Sets and places for the tests of the chain. */
#ifndef GKUTM_TEST_SETS_H
#define GKUTM_TEST_SETS_H

#include "check.h"

#include "core/chain/chain.h"
#include "core/sets/sets.h"

/* The default set in each of its 16 forms, then the built-in sets. */
#define SET_FORMS 16

static inline bool test_set(size_t index, GkParams *params)
{
    if (index >= SET_FORMS)
        return gk_builtin_set(index - SET_FORMS, params);
    gk_builtin_set(0, params);
    params->convention = (int)index & 1;
    params->matrix = (int)index >> 1 & 1;
    params->direction = (int)index >> 2 & 1;
    if (index & 8) {
        params->centre[0] = 4245960;
        params->centre[1] = 1585245;
        params->centre[2] = 4472803;
    }
    return true;
}

static inline GkSystem system_of(int srid)
{
    GkSystem system;

    if (!gk_system_find(srid, &system))
        abort();
    return system;
}

static inline GkVec place_in(const GkBox *area)
{
    double lon_deg = uniform(area->xmin, area->xmax);
    double lat_deg = uniform(area->ymin, area->ymax);

    return (GkVec){lon_deg, lat_deg, uniform(-500, 4000)};
}

/* The datum's zone in the middle of the set's area. */
static inline GkSystem zone_of(const GkParams *params, int datum)
{
    return system_of(gk_zone_srid(datum, gk_natural_zone(datum, gk_box_centre(&params->area).x)));
}

static inline double metres_between(const GkSystem *system, GkVec a, GkVec b, bool with_height)
{
    GkVec d = gk_sub(a, b);

    if (system->kind == GK_GEOGRAPHIC)
        d = (GkVec){d.x * GK_METRES_PER_DEG * cos(a.y * GK_RAD_PER_DEG), d.y * GK_METRES_PER_DEG,
                    d.z};
    return with_height ? gk_norm(d) : gk_hypot(d.x, d.y);
}

#endif

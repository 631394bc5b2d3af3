/* Sets and places for the tests of the chain. */
#ifndef GKUTM_TEST_SETS_H
#define GKUTM_TEST_SETS_H

#include <string.h>

#include "check.h"

#include "core/chain/chain.h"
#include "core/sets/sets.h"

/* The sets with names of their own, which are all on Bessel's ellipsoid. */
#define NAMED_SETS 13

/* Those, then imported ones on other ellipsoids, far in the north and south of the equator. */
static inline bool sample_set(size_t index, GkParams *params)
{
    static const char *const imported[] = {"epsg_1775", "epsg_10098", "epsg_1127"};

    if (index < NAMED_SETS)
        return gk_builtin_set(index, params);
    for (size_t i = 0; index - NAMED_SETS < GK_LENGTH(imported) && gk_builtin_set(i, params); i++) {
        GkVec middle = gk_box_centre(&params->area);

        /* The tests take one zone for the whole area, so it must not be too wide. */
        params->area = (GkBox){middle.x - 2, middle.y - 2, middle.x + 2, middle.y + 2};
        if (strcmp(params->name, imported[index - NAMED_SETS]) == 0)
            return true;
    }
    return false;
}

/* The default set in each of its 16 forms, then the sample. */
#define SET_FORMS 16

static inline bool test_set(size_t index, GkParams *params)
{
    if (index >= SET_FORMS)
        return sample_set(index - SET_FORMS, params);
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
    return system_of(
        gk_params_zone_srid(params, datum, gk_natural_zone(datum, gk_box_centre(&params->area).x)));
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

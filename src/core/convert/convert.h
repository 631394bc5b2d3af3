/* The one entry point of all conversions: screens arrays of coordinates and converts them. */
#ifndef GKUTM_CORE_CONVERT_CONVERT_H
#define GKUTM_CORE_CONVERT_CONVERT_H

#include "core/convert/plane.h"
#include "core/convert/route.h"
#include "core/convert/shape.h"

/* Heights beyond these are refused. */
#define GK_LOWEST_HEIGHT_M (-1e6)
#define GK_HIGHEST_HEIGHT_M 1e8

/* Converts in place. After a refusal the coordinates are undefined. */
GkStatus gk_convert(GkCache *cache, GkSet *set, const GkRequest *request, const GkShape *shape,
                    GkOutcome *outcome);

/*
 * A shortcut for one XY vertex of which there is nothing to report. It converts in place, with the
 * bits of gk_convert, and returns the target's SRID. If it returns 0, nothing has changed.
 */
int gk_convert_quietly(GkCache *cache, GkSet *set, const GkRequest *request, double *xy);

static inline GkStatus gk_convert_point(GkCache *cache, GkSet *set, const GkRequest *request,
                                        GkVec *point, GkOutcome *outcome)
{
    double xyz[3] = {point->x, point->y, point->z};
    GkRun run = {xyz, 1, true};
    GkStatus status =
        gk_convert(cache, set, request, &(GkShape){&run, 1, request->with_height ? 3 : 2}, outcome);

    *point = (GkVec){xyz[0], xyz[1], xyz[2]};
    return status;
}

#endif

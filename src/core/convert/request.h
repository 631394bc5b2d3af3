/* What a caller asks for, and the rules that turn its zone arguments into a source system. */
#ifndef GKUTM_CORE_CONVERT_REQUEST_H
#define GKUTM_CORE_CONVERT_REQUEST_H

#include <limits.h>

#include "core/convert/problem.h"
#include "core/sets/sets.h"

#define GK_NO_ZONE INT_MIN

typedef enum {
    GK_TO_GLOBAL, /* from the set's local datum, as gk_to_utm */
    GK_TO_LOCAL,  /* from the global datum, as utm_to_gk */
    GK_TO_SRID,   /* from any system to the one that to_srid names, as gkutm_transform */
} GkWay;

typedef struct {
    GkWay way;
    int from_srid; /* 0: the easting's prefix and the zone arguments decide */
    int to_srid;   /* 0: the zone arguments, the set and the position decide */
    int utm_zone, gk_zone;
    bool with_height; /* the third coordinate is an ellipsoidal height */
    bool warned;      /* the caller has no use for warnings */
} GkRequest;

static inline GkRequest gk_request(GkWay way, int from_srid, int to_srid)
{
    return (GkRequest){way, from_srid, to_srid, GK_NO_ZONE, GK_NO_ZONE, false, false};
}

/*
 * The source system's code for a request without SRID, by its first vertex; 0 if it is refused. The
 * problem's status is always set.
 */
int gk_source_code(const GkRequest *request, const GkParams *params, double x, double y,
                   GkProblem *problem);

/* The zone that the request, or else the set, fixes for a target on this datum, or GK_NO_ZONE. */
static inline int gk_target_zone(const GkRequest *request, const GkParams *params, GkDatumId datum)
{
    if (!gk_is_global(datum))
        return request->gk_zone;
    return request->utm_zone == GK_NO_ZONE && params->utm_zone != GK_ABSENT ? params->utm_zone
                                                                            : request->utm_zone;
}

/* The zone argument on the source's side if it contradicts the source, else GK_NO_ZONE. */
static inline int gk_contradicting_zone(const GkRequest *request, const GkSystem *source)
{
    int zone = gk_is_global(source->datum) ? request->utm_zone : request->gk_zone;

    return zone == source->zone || source->kind == GK_GEOGRAPHIC ? GK_NO_ZONE : zone;
}

#endif

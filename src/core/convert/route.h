/* What is worked out once per set and source system (a route), and per target (an operation). */
#ifndef GKUTM_CORE_CONVERT_ROUTE_H
#define GKUTM_CORE_CONVERT_ROUTE_H

#include "core/convert/country_map.h"
#include "core/convert/request.h"
#include "core/convert/screen.h"
#include "core/fastpath/fastpath.h"

/* What a user should know about the set, whatever the coordinates are. */
enum {
    GK_HEIGHTS_UNFIT = 1, /* heights are to be converted, but the set knows nothing of them */
    GK_COARSE_SET = 2,    /* its stated accuracy is GK_COARSE_M or worse */
};

typedef struct GkOperation {
    struct GkOperation *next;
    int to_code;
    bool with_height; /* as asked for; map.chain says whether heights take part */
    uint8_t caveats;
    bool identity;
    bool plain;    /* one plane map does it all */
    GkBox range;   /* of the target */
    GkBox natural; /* of the source: all over it, the target is the natural zone */
    /* The whole conversion is `model_map` if there is one, and else `map`. */
    GkModelMap *model_map;
    GkMap map;
} GkOperation;

typedef struct GkRoute {
    struct GkRoute *next;
    int from_code;
    bool crosses; /* to the other datum */
    GkOperation *operations;
    GkMap *to_longitude;   /* made when a natural zone is first needed */
    GkCountryMap *country; /* if the screen has an outline, and the cache had room */
    GkScreen screen;
} GkRoute;

typedef struct GkPlane GkPlane;

/* A set with its routes. It and all it points to live as long as the cache. */
typedef struct {
    GkRoute *routes;
    const GkModel *grid; /* NULL for a set without one, or whose grid is not at hand */
    GkPlane *plane;      /* what a plane set has in place of routes */
    GkParams params;
} GkSet;

/* Both return NULL, with `problem`, for systems that are unknown or do not go with the set. */
GkRoute *gk_new_route(GkCache *cache, GkSet *set, int from_code, bool crosses, GkProblem *problem);
GkOperation *gk_new_operation(GkCache *cache, const GkSet *set, GkRoute *route, int to_code,
                              bool with_height, GkProblem *problem);

/* The datum on the other side of the set. */
static inline GkDatumId gk_other_datum(const GkSet *set, const GkRoute *route)
{
    return (GkDatumId)(gk_is_global(route->screen.system.datum) ? set->params.source_datum
                                                                : set->params.target_datum);
}

/* The zone of the other datum in which a point of the route's range lies. */
int gk_route_natural_zone(GkCache *cache, const GkSet *set, GkRoute *route, double x, double y);

#endif

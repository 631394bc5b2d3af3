/*
 * The exact chain, which defines every conversion:
 *
 *     source -> geodetic -> geocentric -> Helmert -> geocentric -> geodetic -> target
 *
 * A grid replaces the three middle steps. Within one datum they fall away.
 */
#ifndef GKUTM_CORE_CHAIN_CHAIN_H
#define GKUTM_CORE_CHAIN_CHAIN_H

#include "core/grid/grid.h"
#include "core/sets/sets.h"

typedef enum { GK_NO_SHIFT, GK_HELMERT_SHIFT, GK_GRID_SHIFT } GkShift;

typedef struct {
    GkSystem from, to;
    GkShift shift;
    /* If not, z is ignored and the point lies on the local ellipsoid, in both directions. */
    bool with_height;
    /* Those of the set's own datums, on the source and the target side. */
    const GkEllipsoid *from_ellipsoid, *to_ellipsoid;
    GkAffine helmert;
    const GkGrid *grid;
    bool grid_inverse;
} GkChain;

/* The stations of one point. The geocentric ones are NaN without a Helmert step. */
typedef struct {
    GkVec from_geodetic, from_geocentric, to_geocentric, to_geodetic, target;
} GkTrace;

/* Between two datums, one must be the set's local one. Within one, `params` may be NULL. */
GkChain gk_chain(const GkSystem *from, const GkSystem *to, const GkParams *params,
                 const GkGrid *grid, bool with_height);

/* The target is NaN for a point outside the grid or out of the projection's reach. */
GkTrace gk_chain_trace(const GkChain *chain, GkVec point);

static inline GkVec gk_chain_apply(const GkChain *chain, GkVec point)
{
    return gk_chain_trace(chain, point).target;
}

/* The chain's grid step alone, on (longitude, latitude) in place. */
static inline bool gk_chain_grid_step(const GkChain *chain, double *lonlat)
{
    return chain->grid_inverse ? gk_grid_inverse(chain->grid, lonlat)
                               : gk_grid_forward(chain->grid, lonlat);
}

/* Whether both systems give every point the same numbers. */
bool gk_chain_is_identity(const GkChain *chain);

#endif

/*
 * The exact chain, which defines every conversion:
 *
 *     source -> geodetic -> geocentric -> Helmert -> geocentric -> geodetic -> target
 *
 * A model (a grid or a triangulation) replaces the three middle steps. Within one datum they fall
 * away. The fast path is fitted to this chain and tested against it.
 */
#ifndef GKUTM_CORE_CHAIN_CHAIN_H
#define GKUTM_CORE_CHAIN_CHAIN_H

#include "core/grid/grid.h"
#include "core/sets/sets.h"

/* GK_GRID_SHIFT stands for both kinds of model. */
typedef enum { GK_NO_SHIFT, GK_HELMERT_SHIFT, GK_GRID_SHIFT } GkShift;

typedef struct {
    GkSystem from, to;
    GkShift shift;
    /* If not, z is ignored and the point lies on the local ellipsoid, in both directions. */
    bool with_height;
    /* Those of the set's own datums, on the source and the target side. */
    const GkEllipsoid *from_ellipsoid, *to_ellipsoid;
    GkAffine helmert;
    const GkModel *model;
    bool model_inverse; /* the chain runs against the direction of the model's file */
} GkChain;

/* The stations of one point. Those of a Helmert step or a model are NaN if there is none. */
typedef struct {
    GkVec before_model, after_model; /* in the model's own systems */
    GkVec from_geodetic, from_geocentric, to_geocentric, to_geodetic, target;
} GkTrace;

/* Between two datums, one must be the set's local one. Within one, `params` may be NULL. */
GkChain gk_chain(const GkSystem *from, const GkSystem *to, const GkParams *params,
                 const GkModel *model, bool with_height);

/* The target is NaN for a point outside the model or out of the projection's reach. */
GkTrace gk_chain_trace(const GkChain *chain, GkVec point);

static inline GkVec gk_chain_apply(const GkChain *chain, GkVec point)
{
    return gk_chain_trace(chain, point).target;
}

/*
 * gk_chain_apply for a Helmert chain in two halves, with the same bits. The first half depends only
 * on the source system and its ellipsoid, so many sets can share it. Without heights, z must be 0.
 * The second half takes a group of points, and needs a projected target.
 */
typedef struct {
    GkVec geodetic, geocentric;
} GkStart;

GkStart gk_chain_start(const GkChain *chain, GkVec point);
void gk_chain_finish(const GkChain *chain, const GkStart starts[GK_GROUP], GkVec targets[GK_GROUP]);

/* The mesh on which a chain enters its triangulation, or the one on which it leaves. */
static inline const GkMesh *gk_chain_mesh(const GkChain *chain, bool leaving)
{
    const GkTriangulation *triangulation = chain->model->triangulation;

    return chain->model_inverse != leaving ? &triangulation->target : &triangulation->source;
}

/* The three parts of a chain with a model. The step in the middle moves (x, y) in place. */
GkChain gk_chain_to_model(const GkChain *chain);
bool gk_chain_model_step(const GkChain *chain, double *xy);
GkChain gk_chain_from_model(const GkChain *chain);

/* Whether both systems give every point the same numbers. */
bool gk_chain_is_identity(const GkChain *chain);

#endif

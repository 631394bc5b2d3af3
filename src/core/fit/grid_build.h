/* A grid from control points: a Helmert set, plus a smooth surface through its residuals. */
#ifndef GKUTM_CORE_FIT_GRID_BUILD_H
#define GKUTM_CORE_FIT_GRID_BUILD_H

#include "core/chain/chain.h"
#include "core/fit/adjustment.h"
#include "core/fit/surface.h"

#define GK_MAX_GRID_POINTS 50000
#define GK_MAX_GRID_NODES 4000000
#define GK_LEAST_GRID_SPACING_M 0.1
#define GK_WIDEST_GRID_SPACING_M 100000.0
#define GK_FOLDS 5

/* Arc seconds on the local datum, east positive. */
typedef struct {
    double west, south, lon_step, lat_step;
    size_t columns, rows;
    double spacing_m;
} GkLattice;

/* The shift between the datums, as some control points give it. */
typedef struct {
    GkChain helmert;
    GkVec origin, metres_per_deg; /* of the surface's plane */
    const GkSurface *surface;
} GkShiftField;

/* Errors in the plane, in metres, at points that were left out. NaN if none could be. */
typedef struct {
    double helmert_rms, rms, max;
    size_t worst; /* the point with the largest */
} GkValidation;

/* It reaches well beyond the points, whose `area` is in degrees. A spacing of NaN is chosen. */
GkLattice gk_lattice(const GkHost *host, const GkControl *control, const GkBox *area,
                     double spacing_m);

/* `helmert` is the fit of these points. */
GkShiftField gk_shift_field(const GkHost *host, const GkControl *control, const GkParams *helmert,
                            const GkLattice *lattice);

/* East and north, in arc seconds. Columns count from the west, rows from the south. */
GkVec gk_node_shift(const GkShiftField *field, const GkLattice *lattice, size_t column, size_t row);

/* Each fold is left out of the whole build in turn, and then interpolated in the lattice. */
GkValidation gk_cross_validate(const GkHost *host, const GkControl *control,
                               const GkLattice *lattice);

#endif

/*
 * Polynomials that stand in for the exact chain on one square of the source plane.
 *
 * Each interpolates the chain at the Padua points of its degree (Caliari, De Marchi and Vianello
 * 2005), and is then compared with the chain at points between them. A tile that misses by more
 * than GK_TILE_TOLERANCE_M is not usable, and its vertices take the exact chain.
 */
#ifndef GKUTM_CORE_FASTPATH_TILE_H
#define GKUTM_CORE_FASTPATH_TILE_H

#include "core/chain/chain.h"
#include "core/fastpath/kernel.h"

#define GK_TILE_TOLERANCE_M 4e-8
#define GK_TILE_LOWEST_M (-500.0)
#define GK_TILE_HIGHEST_M 4000.0
/* A meridian tile's longitude is right to a quarter of this. */
#define GK_MERIDIAN_MARGIN_DEG 0.0002

#define GK_WIDE_DEGREE 6
#define GK_SLOPE_DEGREE 2
#define GK_BEND_DEGREE 1
#define GK_MOST_TERMS GK_TERMS(GK_WIDE_DEGREE)
#define GK_PROBES 8
#define GK_MOST_SAMPLES (GK_MOST_TERMS + GK_PROBES)

/* Position to position. */
typedef struct {
    bool usable;
    bool within_range; /* usable, and none of its results can leave the target's range */
    GkPolynomial polynomial;
} GkPlaneTile;

/*
 * The same for 8 x 8 plane tiles, which are cut from it without the chain. So thousands of sets
 * need few fits and little memory, while a vertex still meets few terms.
 */
typedef struct {
    bool usable, within_range;
    double centre[2];
    double terms[GK_TERMS(GK_WIDE_DEGREE)][2];
} GkWideTile;

/* The part of a wide tile's fit that is the same for all Helmert sets from one source system. */
typedef struct {
    GkSystem from;
    const GkEllipsoid *from_ellipsoid;
    GkStart starts[GK_MOST_SAMPLES];
} GkWideStarts;

/* Position and height to position and height: middle + w (slope + w bend), w linear in height. */
typedef struct {
    bool usable;
    double centre[2];
    double middle[GK_TERMS(GK_DEGREE)][3];
    double slope[GK_TERMS(GK_SLOPE_DEGREE)][3];
    double bend[GK_TERMS(GK_BEND_DEGREE)][3];
} GkSpaceTile;

/* Position to a rough longitude on the target datum, to choose a zone by. */
typedef struct {
    bool usable;
    double centre[2];
    double terms[GK_TERMS(GK_SLOPE_DEGREE)];
} GkMeridianTile;

/* The nodes of one degree on [-1, 1]^2, and the factors of their interpolation matrix. */
typedef struct {
    int degree;
    double nodes[GK_MOST_TERMS][2];
    double factors[GK_MOST_TERMS * GK_MOST_TERMS];
    int pivots[GK_MOST_TERMS];
} GkNodes;

typedef struct {
    GkNodes wide, full, slope, bend;
} GkFitter;

/* The square: its centre, and half its side. All are round enough for its nodes to be exact. */
typedef struct {
    double x, y, half;
} GkSquare;

void gk_fitter_init(GkFitter *fitter);

void gk_fit_plane_tile(const GkFitter *fitter, const GkChain *chain, GkSquare square,
                       GkPlaneTile *tile);
void gk_start_wide_tile(const GkFitter *fitter, const GkChain *chain, GkSquare square,
                        GkWideStarts *shared);
/* `shared` may be NULL. It saves time, and changes no result. */
void gk_fit_wide_tile(const GkFitter *fitter, const GkChain *chain, GkSquare square,
                      const GkWideStarts *shared, GkWideTile *tile);
void gk_fit_space_tile(const GkFitter *fitter, const GkChain *chain, GkSquare square,
                       GkSpaceTile *tile);
void gk_fit_meridian_tile(const GkFitter *fitter, const GkChain *chain, GkSquare square,
                          GkMeridianTile *tile);

/* False if the terms that a plane tile lacks would matter on this square of the wide one. */
bool gk_cut_tile(const GkWideTile *wide, GkSquare square, GkPlaneTile *tile);

GkVec gk_space_tile_apply(const GkSpaceTile *tile, GkVec point);
double gk_meridian_tile_apply(const GkMeridianTile *tile, double x, double y);

#endif

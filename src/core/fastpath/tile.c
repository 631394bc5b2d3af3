/* Fits the polynomial of one tile, and tests it against the exact chain. */
#include "core/fastpath/tile.h"

#include <string.h>

#include "core/fastpath/lanes.h"
#include "core/geodesy/geodesy.h"

#define MIDDLE_HEIGHT_M ((GK_TILE_LOWEST_M + GK_TILE_HIGHEST_M) / 2)
/* From the middle to the outer two of three Chebyshev nodes in height. */
#define HEIGHT_STEP_M ((GK_TILE_HIGHEST_M - GK_TILE_LOWEST_M) / 2 * 0.866)

/* Where a fit is tested: on the rim, where its error peaks, and off the nodes. z runs -1 to 1. */
static const GkVec probes[GK_PROBES] = {{1, 1, 1},       {-1, 1, -1},       {1, -0.96, -1},
                                        {-0.97, -1, 1},  {0.25, 1, -1},     {-1, 0.05, 0.5},
                                        {0.7, -0.45, 1}, {-0.2, -0.8, -0.5}};

static double power(double base, int exponent)
{
    double result = 1;

    for (int i = 0; i < exponent; i++)
        result *= base;
    return result;
}

/* u^i v^j for all terms of a degree, in the order of GkPolynomial. */
static void monomials(int degree, double u, double v, double *values)
{
    for (int i = degree; i >= 0; i--)
        for (int j = degree - i; j >= 0; j--)
            *values++ = power(u, i) * power(v, j);
}

static void nodes_init(GkNodes *nodes, int degree)
{
    size_t terms = (size_t)GK_TERMS(degree);
    size_t count = 0;

    nodes->degree = degree;
    for (int i = 0; i <= degree; i++) {
        for (int j = i % 2; j <= degree + 1; j += 2) {
            double *node = nodes->nodes[count];

            /* On a coarse binary lattice, so that centre + half * node is exact. */
            node[0] = round(gk_sincos_deg(180.0 * i / degree).cos * 1024) / 1024;
            node[1] = round(gk_sincos_deg(180.0 * j / (degree + 1)).cos * 1024) / 1024;
            monomials(degree, node[0], node[1], nodes->factors + terms * count++);
        }
    }
    gk_lu_factor(nodes->factors, nodes->pivots, terms);
}

void gk_fitter_init(GkFitter *fitter)
{
    nodes_init(&fitter->wide, GK_WIDE_DEGREE);
    nodes_init(&fitter->full, GK_DEGREE);
    nodes_init(&fitter->slope, GK_SLOPE_DEGREE);
    nodes_init(&fitter->bend, GK_BEND_DEGREE);
}

static GkVec on_square(GkSquare square, double u, double v, double height)
{
    return (GkVec){square.x + square.half * u, square.y + square.half * v, height};
}

static GkVec sample(const GkChain *chain, GkSquare square, const double *node, double height)
{
    return gk_chain_apply(chain, on_square(square, node[0], node[1], height));
}

/* Turns the values at the nodes, in rows of `width`, into terms in the offsets from the centre. */
static void interpolate(const GkNodes *nodes, GkSquare square, double *rows, size_t width)
{
    size_t terms = (size_t)GK_TERMS(nodes->degree);
    double units[GK_MOST_TERMS] = {0};
    double first[3];

    /* Solve for differences: millions of metres in every row would cost digits. */
    for (size_t k = 0; k < width; k++)
        first[k] = rows[k];
    for (size_t i = 0; i < terms; i++)
        for (size_t k = 0; k < width; k++)
            rows[i * width + k] -= first[k];
    gk_lu_solve(nodes->factors, nodes->pivots, terms, rows, width);
    monomials(nodes->degree, 1 / square.half, 1 / square.half, units);
    for (size_t i = 0; i < terms; i++)
        for (size_t k = 0; k < width; k++)
            rows[i * width + k] = rows[i * width + k] * units[i] + (i == terms - 1 ? first[k] : 0);
}

static inline void horner(const double *terms, int degree, size_t width, double u, double v,
                          double *sum)
{
    for (size_t k = 0; k < width; k++)
        sum[k] = *terms++;
#pragma GCC unroll 6
    for (int degree_in_v = 1; degree_in_v <= degree; degree_in_v++) {
        double in_v[3];

#pragma GCC unroll 3
        for (size_t k = 0; k < width; k++)
            in_v[k] = *terms++;
#pragma GCC unroll 6
        for (int j = 0; j < degree_in_v; j++) {
#pragma GCC unroll 3
            for (size_t k = 0; k < width; k++)
                in_v[k] = in_v[k] * v + *terms++;
        }
#pragma GCC unroll 3
        for (size_t k = 0; k < width; k++)
            sum[k] = sum[k] * u + in_v[k];
    }
}

/* False for NaN, so a tile that reaches beyond a projection fails. */
static bool agrees(const GkChain *chain, GkVec fitted, GkVec exact)
{
    double metres = chain->to.kind == GK_GEOGRAPHIC ? GK_METRES_PER_DEG : 1;
    GkVec miss = gk_sub(fitted, exact);

    return gk_norm((GkVec){miss.x * metres, miss.y * metres, miss.z}) <= GK_TILE_TOLERANCE_M;
}

/* A box that holds all values on the square: no term is larger than at a corner. */
static GkBox reach_of(const double (*terms)[2], int degree, GkSquare square)
{
    const double *middle = terms[GK_TERMS(degree) - 1];
    double corner[GK_MOST_TERMS] = {0};
    double x = 0;
    double y = 0;

    monomials(degree, 1.001 * square.half, 1.001 * square.half, corner);
    for (int i = 0; i < GK_TERMS(degree) - 1; i++) {
        x += fabs(terms[i][0]) * corner[i];
        y += fabs(terms[i][1]) * corner[i];
    }
    return (GkBox){middle[0] - x, middle[1] - y, middle[0] + x, middle[1] + y};
}

/* Where a fit of positions needs the chain: at its nodes, and then at the probes. */
static GkVec sample_place(const GkNodes *nodes, GkSquare square, int index)
{
    int probe = index - GK_TERMS(nodes->degree);

    return probe < 0 ? on_square(square, nodes->nodes[index][0], nodes->nodes[index][1], 0)
                     : on_square(square, probes[probe].x, probes[probe].y, 0);
}

_Static_assert(GK_MOST_SAMPLES % GK_GROUP == 0, "the samples of a wide tile are whole groups");

/* Returns whether the terms are usable. `starts` is NULL, or has those of the samples. */
static bool fit_positions(const GkNodes *nodes, const GkChain *chain, GkSquare square,
                          const GkStart *starts, double (*terms)[2], bool *within_range)
{
    int node_count = GK_TERMS(nodes->degree);
    int count = node_count + GK_PROBES;
    GkVec exact[GK_MOST_SAMPLES] = {0};
    bool usable = true;

    if (starts != NULL)
        for (int i = 0; i < count; i += GK_GROUP)
            gk_chain_finish(chain, starts + i, exact + i);
    else
        for (int i = 0; i < count; i++)
            exact[i] = gk_chain_apply(chain, sample_place(nodes, square, i));
    for (int i = 0; i < node_count; i++) {
        terms[i][0] = exact[i].x;
        terms[i][1] = exact[i].y;
    }
    interpolate(nodes, square, (double *)terms, 2);
    for (int i = node_count; usable && i < count; i++) {
        GkVec point = sample_place(nodes, square, i);
        double xy[2];

        horner((const double *)terms, nodes->degree, 2, point.x - square.x, point.y - square.y, xy);
        usable = agrees(chain, (GkVec){xy[0], xy[1], exact[i].z}, exact[i]);
    }

    GkBox range = gk_system_range(&chain->to);
    GkBox reach = reach_of((const GkTerm *)terms, nodes->degree, square);
    *within_range = usable && gk_box_covers(&range, &reach);
    return usable;
}

void gk_fit_plane_tile(const GkFitter *fitter, const GkChain *chain, GkSquare square,
                       GkPlaneTile *tile)
{
    tile->polynomial.centre[0] = square.x;
    tile->polynomial.centre[1] = square.y;
    tile->usable = fit_positions(&fitter->full, chain, square, NULL, tile->polynomial.terms,
                                 &tile->within_range);
}

void gk_start_wide_tile(const GkFitter *fitter, const GkChain *chain, GkSquare square,
                        GkWideStarts *shared)
{
    shared->from = chain->from;
    shared->from_ellipsoid = chain->from_ellipsoid;
    for (int i = 0; i < GK_MOST_SAMPLES; i++)
        shared->starts[i] = gk_chain_start(chain, sample_place(&fitter->wide, square, i));
}

void gk_fit_wide_tile(const GkFitter *fitter, const GkChain *chain, GkSquare square,
                      const GkWideStarts *shared, GkWideTile *tile)
{
    tile->centre[0] = square.x;
    tile->centre[1] = square.y;
    tile->usable = fit_positions(&fitter->wide, chain, square, shared ? shared->starts : NULL,
                                 tile->terms, &tile->within_range);
}

/* Where u^i v^j stands among the terms of a degree. */
static inline int term_index(int degree, int i, int j)
{
    return GK_TERMS(degree - i) - 1 - j;
}

/* Moves a wide polynomial's origin along u or v, by repeated synthetic division. */
static GK_INLINE void move_origin(GkLanes *c, bool along_u, double distance)
{
    enum { N = GK_WIDE_DEGREE };

#pragma GCC unroll 6
    for (int pass = 0; pass < N; pass++) {
#pragma GCC unroll 6
        for (int across = 0; across < N - pass; across++) {
#pragma GCC unroll 6
            for (int along = N - across - 1; along >= pass; along--) {
                int i = along_u ? along : across;
                int j = along_u ? across : along;

                c[term_index(N, i, j)] += distance * c[term_index(N, i + along_u, j + !along_u)];
            }
        }
    }
}

bool gk_cut_tile(const GkWideTile *wide, GkSquare square, GkPlaneTile *tile)
{
    enum { N = GK_WIDE_DEGREE };
    double lost = 0;
    GkLanes c[GK_MOST_TERMS];

    memcpy(c, wide->terms, sizeof c);
    move_origin(c, false, square.y - wide->centre[1]);
    move_origin(c, true, square.x - wide->centre[0]);
#pragma GCC unroll 5
    for (int i = 0; i <= GK_DEGREE; i++)
        memcpy(tile->polynomial.terms[term_index(GK_DEGREE, i, GK_DEGREE - i)],
               &c[term_index(N, i, GK_DEGREE - i)], (size_t)(GK_DEGREE - i + 1) * sizeof(GkLanes));
#pragma GCC unroll 2
    for (int degree = GK_DEGREE + 1; degree <= N; degree++) {
        double at_corner = power(square.half, degree);

#pragma GCC unroll 7
        for (int i = 0; i <= degree; i++) {
            GkLanes term = c[term_index(N, i, degree - i)];

            lost += gk_max(fabs(term[0]), fabs(term[1])) * at_corner;
        }
    }
    tile->polynomial.centre[0] = square.x;
    tile->polynomial.centre[1] = square.y;
    tile->usable = true;
    tile->within_range = wide->within_range;
    return wide->usable && lost <= GK_TILE_TOLERANCE_M / 2;
}

static void put(double *row, GkVec value)
{
    row[0] = value.x;
    row[1] = value.y;
    row[2] = value.z;
}

void gk_fit_space_tile(const GkFitter *fitter, const GkChain *chain, GkSquare square,
                       GkSpaceTile *tile)
{
    const double low = MIDDLE_HEIGHT_M - HEIGHT_STEP_M;
    const double high = MIDDLE_HEIGHT_M + HEIGHT_STEP_M;

    tile->centre[0] = square.x;
    tile->centre[1] = square.y;
    for (int i = 0; i < GK_TERMS(GK_DEGREE); i++)
        put(tile->middle[i], sample(chain, square, fitter->full.nodes[i], MIDDLE_HEIGHT_M));
    for (int i = 0; i < GK_TERMS(GK_SLOPE_DEGREE); i++) {
        const double *node = fitter->slope.nodes[i];

        put(tile->slope[i],
            gk_scale(gk_sub(sample(chain, square, node, high), sample(chain, square, node, low)),
                     0.5));
    }
    for (int i = 0; i < GK_TERMS(GK_BEND_DEGREE); i++) {
        const double *node = fitter->bend.nodes[i];
        GkVec middle = sample(chain, square, node, MIDDLE_HEIGHT_M);
        GkVec up = gk_sub(sample(chain, square, node, high), middle);
        GkVec down = gk_sub(sample(chain, square, node, low), middle);

        put(tile->bend[i], gk_scale(gk_add(up, down), 0.5));
    }
    interpolate(&fitter->full, square, (double *)tile->middle, 3);
    interpolate(&fitter->slope, square, (double *)tile->slope, 3);
    interpolate(&fitter->bend, square, (double *)tile->bend, 3);

    tile->usable = true;
    for (size_t i = 0; tile->usable && i < GK_LENGTH(probes); i++) {
        GkVec point =
            on_square(square, probes[i].x, probes[i].y,
                      MIDDLE_HEIGHT_M + probes[i].z * (GK_TILE_HIGHEST_M - MIDDLE_HEIGHT_M));

        tile->usable =
            agrees(chain, gk_space_tile_apply(tile, point), gk_chain_apply(chain, point));
    }
}

GkVec gk_space_tile_apply(const GkSpaceTile *tile, GkVec point)
{
    double u = point.x - tile->centre[0];
    double v = point.y - tile->centre[1];
    double w = (point.z - MIDDLE_HEIGHT_M) * (1 / HEIGHT_STEP_M);
    double middle[3], slope[3], bend[3];

    horner((const double *)tile->middle, GK_DEGREE, 3, u, v, middle);
    horner((const double *)tile->slope, GK_SLOPE_DEGREE, 3, u, v, slope);
    horner((const double *)tile->bend, GK_BEND_DEGREE, 3, u, v, bend);
    return (GkVec){middle[0] + w * (slope[0] + w * bend[0]),
                   middle[1] + w * (slope[1] + w * bend[1]),
                   middle[2] + w * (slope[2] + w * bend[2])};
}

void gk_fit_meridian_tile(const GkFitter *fitter, const GkChain *chain, GkSquare square,
                          GkMeridianTile *tile)
{
    tile->centre[0] = square.x;
    tile->centre[1] = square.y;
    for (int i = 0; i < GK_TERMS(GK_SLOPE_DEGREE); i++)
        tile->terms[i] = sample(chain, square, fitter->slope.nodes[i], 0).x;
    interpolate(&fitter->slope, square, tile->terms, 1);

    tile->usable = true;
    for (size_t i = 0; tile->usable && i < GK_LENGTH(probes); i++) {
        GkVec point = on_square(square, probes[i].x, probes[i].y, 0);

        tile->usable = fabs(gk_meridian_tile_apply(tile, point.x, point.y) -
                            gk_chain_apply(chain, point).x) <= GK_MERIDIAN_MARGIN_DEG / 4;
    }
}

double gk_meridian_tile_apply(const GkMeridianTile *tile, double x, double y)
{
    double lon_deg;

    horner(tile->terms, GK_SLOPE_DEGREE, 1, x - tile->centre[0], y - tile->centre[1], &lon_deg);
    return lon_deg;
}

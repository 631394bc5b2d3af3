/*
 * A triangulation: tie points that are known in two systems, joined to triangles. Within each
 * triangle the shift is linear, as in PROJ's operation "tinshift".
 *
 * The same triangles form a mesh in each of the two systems. So the way back is the same
 * computation on the other mesh, and is exact to rounding: a few nanometres.
 */
#ifndef GKUTM_CORE_GRID_TRIANGULATION_H
#define GKUTM_CORE_GRID_TRIANGULATION_H

#include "core/registry/registry.h"

/* A triangulation as a file gives it. */
typedef struct {
    GkSystem source, target; /* both projected, or both geographic */
    size_t vertex_count, triangle_count;
    double (*vertices)[2][2]; /* x and y in the source, and in the target */
    uint32_t (*triangles)[3]; /* each less than vertex_count */
} GkTiePoints;

typedef struct {
    double corners[3][2]; /* counterclockwise */
    /* The shift at the first corner, and how it changes along x and along y. */
    double shift[2], per_x[2], per_y[2];
} GkTriangle;

/*
 * A lattice of buckets, each of which lists the triangles that come near it. Where tie points
 * crowd, as in a town, a bucket has a finer lattice of its own.
 */
typedef struct GkBuckets {
    GkBox extent;
    int columns, rows;
    double per_x, per_y;
    /* Bucket i lists its triangles in entries[starts[i]] up to entries[starts[i + 1]]. */
    uint32_t *starts, *entries;
    struct GkBuckets **finer; /* for each bucket, or NULL if none has one */
} GkBuckets;

/* The triangles in one system. */
typedef struct {
    GkSystem system;
    GkTriangle *triangles;
    double slack;      /* how far outside the mesh a point still counts as on its edge */
    GkBuckets buckets; /* their extent includes the slack */
} GkMesh;

typedef struct {
    GkMesh source, target;
    size_t triangle_count;
    /* Triangles whose image is mirrored have no unique way back, and are left out. */
    size_t mirrored_count, first_mirrored;
} GkTriangulation;

/* Triangles without area are left out too. With no triangle left, the result cannot be used. */
GkTriangulation gk_triangulate(const GkHost *host, const GkTiePoints *points);

/*
 * Moves `count` packed (x, y) pairs to the other system, and returns how many came before the first
 * one outside the mesh. `box` holds the pairs, and is replaced by the box of the results.
 */
size_t gk_mesh_apply(const GkMesh *mesh, const double *from, double *to, size_t count, GkBox *box);

/*
 * By how much the triangles that share a point disagree on its image, in the system's unit. That
 * is rounding noise, unless triangles overlap or a corner lies on a neighbour's edge.
 */
double gk_mesh_disagreement(const GkMesh *mesh, const double *point);

#endif

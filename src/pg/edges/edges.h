/*
 * The straight edges of a geometry.
 *
 * A conversion moves vertices, and the edge between two of them is straight before and after. But
 * the points of a straight line do not stay on a straight line. So a vertex that lay on an edge
 * leaves it, by a nanometre or by centimetres. This folder finds such vertices, and keeps them on
 * their edges by making them vertices of those edges too. Arcs and triangles take no part.
 */
#ifndef GKUTM_PG_EDGES_EDGES_H
#define GKUTM_PG_EDGES_EDGES_H

#include "pg/convert/convert.h"

#include "utils/geo_decls.h"

/* A line string, or a ring of a polygon, with two vertices or more. */
typedef struct {
    uint32 *count; /* where the stored geometry has it */
    double *coordinates;
    bool is_ring;
} GkLine;

typedef void (*GkLineVisitor)(const GkLine *line, size_t stride, void *context);

/* What follows the header and the box of a stored geometry. */
uint8_t *gk_geometry_body(const GkGeometry *geometry);

/* Visits the lines in the order in which they are stored. */
void gk_visit_lines(const GkGeometry *geometry, GkLineVisitor visit, void *context);

/* All vertices, those of points and arcs too. */
Point *gk_vertices(const GkGeometry *geometry, size_t *count);

/* Sorts points by x, and finds the first one that is not left of an x. */
void gk_sort_by_x(Point *points, size_t count);
size_t gk_first_from_x(const Point *points, size_t count, double x);

/* How far along an edge the foot of a point lies: 0 at the start, and 1 at the end. */
static inline double gk_share_along(Point point, Point start, Point end)
{
    double dx = end.x - start.x, dy = end.y - start.y;

    return ((point.x - start.x) * dx + (point.y - start.y) * dy) / (dx * dx + dy * dy);
}

/* The distance of a point from the line through an edge, times the length of the edge. */
static inline double gk_area_beside(Point point, Point start, Point end)
{
    return fabs((point.x - start.x) * (end.y - start.y) - (point.y - start.y) * (end.x - start.x));
}

static inline double gk_squared_distance(Point a, Point b)
{
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

static inline Point gk_vertex_of(const GkLine *line, size_t stride, size_t index)
{
    return (Point){line->coordinates[index * stride], line->coordinates[index * stride + 1]};
}

#endif

/* gk_copy_geometry has checked the bounds of every count that is read here. */
#include "pg/edges/edges.h"

#include "utils/float.h"

#define EXTENDED_FLAG 0x10
enum { CIRCULARSTRING = 8, CURVEPOLYGON = 10, TRIANGLE = 14 };

uint8_t *gk_geometry_body(const GkGeometry *geometry)
{
    bool extended = geometry->bytes[GK_GEOMETRY_HEADER_BYTES - 1] & EXTENDED_FLAG;

    if (geometry->box != NULL)
        return (uint8_t *)(geometry->box + 2 * geometry->shape.stride);
    return geometry->bytes + GK_GEOMETRY_HEADER_BYTES + (extended ? 8 : 0);
}

typedef struct {
    size_t stride;
    GkLineVisitor visit;
    void *context;
} Walk;

static double *visit_line(const Walk *walk, GkLine line)
{
    double *end = line.coordinates + *line.count * walk->stride;

    if (*line.count > 1)
        walk->visit(&line, walk->stride, walk->context);
    return end;
}

/* Takes one geometry or member, from its type on, and returns its end. */
static void *visit_member(const Walk *walk, uint32 *head, bool in_polygon)
{
    uint32 type = head[0], count = head[1];
    void *next = head + 2;

    if (type == GK_LINESTRING)
        return visit_line(walk, (GkLine){&head[1], next, in_polygon});
    if (type == GK_POINT || type == CIRCULARSTRING || type == TRIANGLE)
        return (double *)next + count * walk->stride;
    if (type == GK_POLYGON)
        next = head + 2 + count + count % 2;
    for (uint32 i = 0; i < count; i++)
        next = type == GK_POLYGON ? visit_line(walk, (GkLine){&head[2 + i], next, true})
                                  : visit_member(walk, next, in_polygon || type == CURVEPOLYGON);
    return next;
}

void gk_visit_lines(const GkGeometry *geometry, GkLineVisitor visit, void *context)
{
    visit_member(&(Walk){geometry->shape.stride, visit, context},
                 (uint32 *)gk_geometry_body(geometry), false);
}

Point *gk_vertices(const GkGeometry *geometry, size_t *count)
{
    const GkShape *shape = &geometry->shape;
    Point *points = palloc(geometry->length); /* a stored vertex is at least as large */

    *count = 0;
    for (const GkRun *run = shape->runs; run < shape->runs + shape->run_count; run++)
        for (size_t i = 0; i < run->count; i++)
            memcpy(&points[(*count)++], run->coordinates + i * shape->stride, sizeof(Point));
    return points;
}

static int compare_x(const void *a, const void *b)
{
    return float8_cmp_internal(((const Point *)a)->x, ((const Point *)b)->x);
}

void gk_sort_by_x(Point *points, size_t count)
{
    qsort(points, count, sizeof *points, compare_x);
}

size_t gk_first_from_x(const Point *points, size_t count, double x)
{
    size_t low = 0;

    while (low < count) {
        size_t middle = low + (count - low) / 2;

        if (points[middle].x < x)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

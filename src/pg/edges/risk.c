/*
 * What a plan asks of every geometry: how long its longest edge is, and whether a conversion could
 * make it invalid. ST_IsValid costs several times a whole migration, so only the few geometries
 * that pass the quick test here are given to it.
 */
#include "pg/edges/edges.h"

/* Up to this many vertices, trying all of them is quicker than sorting them. */
#define FEW_VERTICES 40

static void note_longest(const GkLine *line, size_t stride, void *context)
{
    double *longest_squared = context;

    for (size_t i = 1; i < *line->count; i++)
        *longest_squared = gk_max(
            gk_squared_distance(gk_vertex_of(line, stride, i - 1), gk_vertex_of(line, stride, i)),
            *longest_squared);
}

SQL_FUNCTION(gkutm_longest_edge)
{
    GkGeometryCopy copy;
    double longest_squared = 0;

    if (gk_try_copy_geometry(PG_GETARG_DATUM(0), &copy) == GK_GEOMETRY_OK)
        gk_visit_lines(&copy.geometry, note_longest, &longest_squared);
    PG_RETURN_FLOAT8(sqrt(longest_squared));
}

typedef struct {
    const GkGeometry *geometry;
    double rounding_m;
    Point *vertices; /* NULL until a line needs them */
    size_t count;
    bool found;
} Search;

/*
 * How far a vertex can move against an edge. A grid bends an edge by less than 0.0001 of its
 * length, and a projection by less than 1e-7 of the square of its length in metres.
 */
static inline double reach_m(double length_m, double rounding_m)
{
    return 1e-6 + 2 * rounding_m + length_m * (1e-4 + 1e-7 * length_m);
}

static inline bool is_same(Point a, Point b)
{
    return a.x == b.x && a.y == b.y;
}

/* `own` of the vertices are known to be the edge's ends. */
static bool has_vertex_near(const Search *search, Point start, Point end, size_t own)
{
    double length = sqrt(gk_squared_distance(start, end));
    double reach = reach_m(length, search->rounding_m);
    size_t first = 0, last = search->count;

    if (search->count > FEW_VERTICES) {
        first = gk_first_from_x(search->vertices, last, gk_min(start.x, end.x) - reach);
        last = gk_first_from_x(search->vertices, last, gk_max(start.x, end.x) + reach);
    }
    if (length <= reach)
        return length > 0;

    /* Mostly no other vertex is even near the edge's line. Counting them takes no branch. */
    size_t in_line = 0;
    for (size_t i = first; i < last; i++)
        in_line += gk_area_beside(search->vertices[i], start, end) <= reach * length;
    if (in_line <= own)
        return false;

    for (const Point *at = search->vertices + first; at < search->vertices + last; at++) {
        double along =
            (at->x - start.x) * (end.x - start.x) + (at->y - start.y) * (end.y - start.y);

        if (gk_area_beside(*at, start, end) <= reach * length &&
            fabs(along - length * length / 2) <= (length / 2 + reach) * length &&
            !is_same(*at, start) && !is_same(*at, end))
            return true;
    }
    return false;
}

/* A line string may cross itself. It turns invalid only if rounding makes a point of it. */
static void search_line(const GkLine *line, size_t stride, void *context)
{
    Search *search = context;

    if (!line->is_ring && search->rounding_m == 0)
        return;
    if (search->vertices == NULL) {
        search->vertices = gk_vertices(search->geometry, &search->count);
        if (search->count > FEW_VERTICES)
            gk_sort_by_x(search->vertices, search->count);
    }

    size_t last = *line->count - 1;
    bool closed = is_same(gk_vertex_of(line, stride, 0), gk_vertex_of(line, stride, last));

    for (size_t i = 1; i <= last && !search->found; i++) {
        CHECK_FOR_INTERRUPTS();
        search->found =
            has_vertex_near(search, gk_vertex_of(line, stride, i - 1),
                            gk_vertex_of(line, stride, i), closed && (i == 1 || i == last) ? 3 : 2);
    }
}

/* Takes a geometry, and the step to which the result is rounded, or 0. */
SQL_FUNCTION(gkutm_is_fragile)
{
    GkGeometryCopy copy;
    Search search = {.geometry = &copy.geometry, .rounding_m = PG_GETARG_FLOAT8(1)};

    if (gk_try_copy_geometry(PG_GETARG_DATUM(0), &copy) == GK_GEOMETRY_OK)
        gk_visit_lines(&copy.geometry, search_line, &search);
    PG_RETURN_BOOL(search.found);
}

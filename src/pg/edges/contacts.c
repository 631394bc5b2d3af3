/*
 * A contact is a vertex that lies on an edge between its ends. SQL finds the contacts of whole
 * tables by a join on the cells of a square grid, and these functions are its parts. The last one
 * inserts the vertices.
 */
#include "pg/edges/edges.h"

#include "catalog/pg_type.h"
#include "utils/array.h"

/* An array of `count` items of `size` bytes, which need no padding. */
static Datum array_of(const void *items, size_t count, size_t size, Oid type)
{
    if (count == 0)
        PG_RETURN_ARRAYTYPE_P(construct_empty_array(type));

    size_t length = ARR_OVERHEAD_NONULLS(1) + count * size;
    ArrayType *array = palloc0(length);

    SET_VARSIZE(array, length);
    array->ndim = 1;
    array->elemtype = type;
    ARR_DIMS(array)[0] = (int)count;
    ARR_LBOUND(array)[0] = 1;
    memcpy(ARR_DATA_PTR(array), items, count * size);
    PG_RETURN_ARRAYTYPE_P(array);
}

SQL_FUNCTION(gkutm_vertices)
{
    GkGeometryCopy copy;
    size_t count;

    gk_copy_geometry(PG_GETARG_DATUM(0), &copy);

    const Point *vertices = gk_vertices(&copy.geometry, &count);
    return array_of(vertices, count, sizeof(Point), POINTOID);
}

static void append_edges(const GkLine *line, size_t stride, void *context)
{
    for (size_t i = 1; i < *line->count; i++) {
        LSEG edge = {{gk_vertex_of(line, stride, i - 1), gk_vertex_of(line, stride, i)}};

        appendBinaryStringInfo(context, (char *)&edge, sizeof edge);
    }
}

SQL_FUNCTION(gkutm_edges)
{
    GkGeometryCopy copy;
    StringInfoData edges;

    gk_copy_geometry(PG_GETARG_DATUM(0), &copy);
    initStringInfo(&edges);
    gk_visit_lines(&copy.geometry, append_edges, &edges);
    return array_of(edges.data, edges.len / sizeof(LSEG), sizeof(LSEG), LSEGOID);
}

/* The grid */

/* The limit keeps the two indexes of a cell in one bigint, and gives NaN a cell too. */
static int64 cell_index(double coordinate, double size)
{
    double index = floor(coordinate / size);

    return fabs(index) < 1e9 ? (int64)index : 0;
}

static int64 cell_number(int64 column, int64 row)
{
    return column * INT64CONST(2000000011) + row;
}

/* Takes a point, and the size of a cell. */
SQL_FUNCTION(gkutm_cell_of)
{
    const Point *point = PG_GETARG_POINT_P(0);
    double size = PG_GETARG_FLOAT8(1);

    PG_RETURN_INT64(cell_number(cell_index(point->x, size), cell_index(point->y, size)));
}

static double y_of_edge_at(Point west, Point east, double x)
{
    return west.y + (east.y - west.y) * gk_clamp((x - west.x) / (east.x - west.x), 0, 1);
}

/* Takes an edge, the size of a cell, and a tolerance. Gives the cells that come that near. */
SQL_FUNCTION(gkutm_cells_along)
{
    const LSEG *edge = PG_GETARG_LSEG_P(0);
    double size = PG_GETARG_FLOAT8(1), margin = 2 * PG_GETARG_FLOAT8(2);
    Point west = edge->p[edge->p[0].x > edge->p[1].x], east = edge->p[edge->p[0].x <= edge->p[1].x];
    int64 last_column = cell_index(east.x + margin, size);
    StringInfoData cells;

    initStringInfo(&cells);
    for (int64 column = cell_index(west.x - margin, size); column <= last_column; column++) {
        bool upright = west.x == east.x;
        double from = upright ? west.y : y_of_edge_at(west, east, (double)column * size - margin);
        double to =
            upright ? east.y : y_of_edge_at(west, east, (double)(column + 1) * size + margin);
        int64 last_row = cell_index(gk_max(from, to) + margin, size);

        CHECK_FOR_INTERRUPTS();
        for (int64 row = cell_index(gk_min(from, to) - margin, size); row <= last_row; row++) {
            int64 cell = cell_number(column, row);

            appendBinaryStringInfo(&cells, (char *)&cell, sizeof cell);
        }
    }
    return array_of(cells.data, cells.len / sizeof(int64), sizeof(int64), INT8OID);
}

/* A point near an end touches that vertex, not the edge, and stays as near to it as it was. */
static bool lies_on(Point point, Point start, Point end, double tolerance)
{
    if (gk_area_beside(point, start, end) > tolerance * sqrt(gk_squared_distance(start, end)))
        return false;

    double share = gk_share_along(point, start, end);

    return share > 0 && share < 1 && gk_squared_distance(point, start) > tolerance * tolerance &&
           gk_squared_distance(point, end) > tolerance * tolerance;
}

SQL_FUNCTION(gkutm_lies_on)
{
    const LSEG *edge = PG_GETARG_LSEG_P(1);

    PG_RETURN_BOOL(lies_on(*PG_GETARG_POINT_P(0), edge->p[0], edge->p[1], PG_GETARG_FLOAT8(2)));
}

/* Inserting */

typedef struct {
    double share;
    Point at;
} Contact;

typedef struct {
    Point *points; /* sorted by x */
    size_t count;
    double tolerance;
    Contact *contacts; /* room for those of one edge */
    const uint8_t *source;
    size_t copied; /* the bytes of the source that the result has so far */
    size_t counts_moved_by;
    StringInfoData result;
} Insertion;

static int compare_contacts(const void *first, const void *second)
{
    const Contact *a = first, *b = second;

    if (a->share != b->share)
        return a->share < b->share ? -1 : 1;
    if (a->at.x != b->at.x)
        return a->at.x < b->at.x ? -1 : 1;
    return (a->at.y > b->at.y) - (a->at.y < b->at.y);
}

/* A ring that touched itself would be invalid, so its own vertices are no contacts. */
static bool is_vertex_of_ring(Point point, const GkLine *line, size_t stride)
{
    for (size_t i = 0; line->is_ring && i < *line->count; i++)
        if (gk_squared_distance(point, gk_vertex_of(line, stride, i)) == 0)
            return true;
    return false;
}

/* The contacts of the edge that ends at this vertex, in their order along it. */
static size_t find_contacts(Insertion *work, const GkLine *line, size_t stride, size_t vertex)
{
    Point start = gk_vertex_of(line, stride, vertex - 1), end = gk_vertex_of(line, stride, vertex);
    size_t next =
        gk_first_from_x(work->points, work->count, gk_min(start.x, end.x) - work->tolerance);
    size_t count = 0;

    for (; next < work->count && work->points[next].x <= gk_max(start.x, end.x) + work->tolerance;
         next++) {
        Point point = work->points[next];

        if (lies_on(point, start, end, work->tolerance) && !is_vertex_of_ring(point, line, stride))
            work->contacts[count++] = (Contact){gk_share_along(point, start, end), point};
    }
    qsort(work->contacts, count, sizeof(Contact), compare_contacts);
    return count;
}

static void copy_up_to(Insertion *work, const void *place)
{
    size_t end = (const uint8_t *)place - work->source;

    appendBinaryStringInfo(&work->result, (const char *)work->source + work->copied,
                           (int)(end - work->copied));
    work->copied = end;
}

static void insert_into_line(const GkLine *line, size_t stride, void *context)
{
    Insertion *work = context;
    size_t count_at = (const uint8_t *)line->count - work->source;
    uint32 new_count = *line->count;

    /* The counts of a polygon's rings all come before its vertices, and so move alike. */
    if (count_at >= work->copied)
        work->counts_moved_by = work->result.len - work->copied;
    for (size_t i = 1; i < *line->count; i++) {
        const double *start = line->coordinates + (i - 1) * stride, *end = start + stride;
        size_t found = find_contacts(work, line, stride, i);

        CHECK_FOR_INTERRUPTS();
        copy_up_to(work, end);
        for (const Contact *contact = work->contacts; contact < work->contacts + found; contact++) {
            double vertex[4] = {contact->at.x, contact->at.y};

            if (contact > work->contacts && compare_contacts(contact - 1, contact) == 0)
                continue;
            /* Z and M are those of the edge, which so keeps its slope and its measures. */
            for (size_t axis = 2; axis < stride; axis++)
                vertex[axis] = start[axis] + contact->share * (end[axis] - start[axis]);
            appendBinaryStringInfo(&work->result, (char *)vertex, (int)(stride * sizeof(double)));
            new_count++;
        }
    }
    memcpy(work->result.data + count_at + work->counts_moved_by, &new_count, sizeof new_count);
}

/* Takes a geometry, an array of points or NULL, and a tolerance. */
SQL_FUNCTION(gkutm_with_contacts)
{
    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();
    if (PG_ARGISNULL(1) || PG_ARGISNULL(2))
        PG_RETURN_DATUM(PG_GETARG_DATUM(0));

    ArrayType *points = PG_GETARG_ARRAYTYPE_P_COPY(1);
    Insertion work = {.points = (Point *)ARR_DATA_PTR(points),
                      .count = ArrayGetNItems(ARR_NDIM(points), ARR_DIMS(points)),
                      .tolerance = PG_GETARG_FLOAT8(2)};
    GkGeometryCopy copy;

    if (array_contains_nulls(points))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("the list of contacts must not contain nulls"));
    gk_copy_geometry(PG_GETARG_DATUM(0), &copy);
    gk_sort_by_x(work.points, work.count);
    work.contacts = palloc(sizeof(Contact) * (work.count + 1));
    work.source = copy.geometry.bytes;
    initStringInfo(&work.result);
    gk_visit_lines(&copy.geometry, insert_into_line, &work);
    copy_up_to(&work, work.source + copy.geometry.length);

    /* The box may miss a new vertex by the tolerance. The conversion that follows computes it anew.
     */
    SET_VARSIZE(work.result.data, work.result.len);
    PG_RETURN_POINTER(work.result.data);
}

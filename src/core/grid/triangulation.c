/*
 * Finds the triangle of a point, and interpolates its shift. triangulation.h explains how and why.
 */
#include "core/grid/triangulation.h"

#include <string.h>

/* A point on the edge stays inside after a projection there and back, rounded to 0.1 mm. */
#define EDGE_SLACK_M 0.0002
/* Most buckets then lie within one or two triangles. Large meshes trade some speed for memory. */
#define BUCKETS_PER_TRIANGLE 16
#define MOST_BUCKETS 500000
/* Long, thin triangles cross many buckets. Beyond this many entries, the buckets grow. */
#define MOST_ENTRIES_PER_BUCKET_OR_TRIANGLE 16
#define TRIANGLES_PER_POLL 256

typedef double Pair __attribute__((vector_size(2 * sizeof(double))));

static inline Pair pair(const double *p)
{
    Pair value;

    memcpy(&value, p, sizeof value);
    return value;
}

static inline double cross(Pair a, Pair b)
{
    return a[0] * b[1] - a[1] * b[0];
}

/*
 * Positive on the inner side of an edge. The neighbour has the same corners in the other order, and
 * gets exactly the opposite number, so rounding opens no gap between two triangles.
 */
static inline double side_of(const GkTriangle *triangle, int edge, Pair point)
{
    return cross(pair(triangle->corners[edge]) - point,
                 pair(triangle->corners[(edge + 1) % 3]) - point);
}

static inline bool holds(const GkTriangle *triangle, Pair point)
{
    return gk_min(gk_min(side_of(triangle, 0, point), side_of(triangle, 1, point)),
                  side_of(triangle, 2, point)) >= 0;
}

typedef enum { APART, UNCERTAIN, WITHIN } Relation;

/* How a box, given by its centre and half its sides, lies to a triangle. */
static inline Relation relation_of(const GkTriangle *triangle, Pair centre, Pair half)
{
    double least = INFINITY;
    double most = INFINITY;

#pragma GCC unroll 3
    for (int edge = 0; edge < 3; edge++) {
        Pair along = pair(triangle->corners[(edge + 1) % 3]) - pair(triangle->corners[edge]);
        double side = side_of(triangle, edge, centre);
        double reach = fabs(along[0]) * half[1] + fabs(along[1]) * half[0];

        least = gk_min(side - reach, least);
        most = gk_min(side + reach, most);
    }
    return least > 0 ? WITHIN : most < 0 ? APART : UNCERTAIN;
}

static inline Pair image_of(const GkTriangle *triangle, Pair point)
{
    Pair offset = point - pair(triangle->corners[0]);

    return point + (pair(triangle->shift) +
                    (pair(triangle->per_x) * offset[0] + pair(triangle->per_y) * offset[1]));
}

static inline int column_of(const GkMesh *mesh, double x)
{
    return (int)gk_clamp((x - mesh->extent.xmin) * mesh->buckets_per_x, 0, mesh->columns - 1);
}

static inline int row_of(const GkMesh *mesh, double y)
{
    return (int)gk_clamp((y - mesh->extent.ymin) * mesh->buckets_per_y, 0, mesh->rows - 1);
}

static inline int bucket_of(const GkMesh *mesh, double x, double y)
{
    return row_of(mesh, y) * mesh->columns + column_of(mesh, x);
}

/* Building */

static GkBox box_around(const GkTriangle *triangle, double slack)
{
    GkBox box = GK_EMPTY_BOX;

    for (int i = 0; i < 3; i++)
        gk_box_add(&box, triangle->corners[i][0], triangle->corners[i][1]);
    return (GkBox){box.xmin - slack, box.ymin - slack, box.xmax + slack, box.ymax + slack};
}

/* Twice the area on one side (0 for the source), negative if the corners run clockwise. */
static double double_area(const GkTiePoints *points, const uint32_t *corners, int side)
{
    Pair first = pair(points->vertices[corners[0]][side]);

    return cross(pair(points->vertices[corners[1]][side]) - first,
                 pair(points->vertices[corners[2]][side]) - first);
}

/* It interpolates the shift, not the position: small numbers lose fewer digits. */
static GkTriangle triangle_of(const GkTiePoints *points, const uint32_t *corners, int side)
{
    GkTriangle triangle;
    Pair shifts[3];

    for (int i = 0; i < 3; i++) {
        memcpy(triangle.corners[i], points->vertices[corners[i]][side], sizeof(Pair));
        shifts[i] = pair(points->vertices[corners[i]][1 - side]) - pair(triangle.corners[i]);
    }

    Pair a = pair(triangle.corners[1]) - pair(triangle.corners[0]);
    Pair b = pair(triangle.corners[2]) - pair(triangle.corners[0]);
    Pair along_a = shifts[1] - shifts[0];
    Pair along_b = shifts[2] - shifts[0];
    Pair per_x = (along_a * b[1] - along_b * a[1]) / cross(a, b);
    Pair per_y = (along_b * a[0] - along_a * b[0]) / cross(a, b);

    memcpy(triangle.shift, &shifts[0], sizeof(Pair));
    memcpy(triangle.per_x, &per_x, sizeof(Pair));
    memcpy(triangle.per_y, &per_y, sizeof(Pair));
    return triangle;
}

/* Lays out about so many square buckets. Returns a bound on the entries that they would have. */
static double lay_out_buckets(GkMesh *mesh, size_t triangle_count, double buckets)
{
    double width = mesh->extent.xmax - mesh->extent.xmin;
    double height = mesh->extent.ymax - mesh->extent.ymin;
    double entries = 0;

    mesh->columns = (int)gk_clamp(sqrt(buckets * width / height), 1, gk_max(buckets, 1));
    mesh->rows = (int)gk_max(buckets / mesh->columns, 1);
    mesh->buckets_per_x = mesh->columns / width;
    mesh->buckets_per_y = mesh->rows / height;
    for (size_t i = 0; i < triangle_count; i++) {
        GkBox box = box_around(&mesh->triangles[i], mesh->slack);

        entries += (column_of(mesh, box.xmax) - column_of(mesh, box.xmin) + 1.0) *
                   (row_of(mesh, box.ymax) - row_of(mesh, box.ymin) + 1.0);
    }
    return entries;
}

/*
 * Visits the buckets that each triangle comes near. Without entries it counts them in `starts`.
 * With entries it fills each bucket from its end, so that the triangles keep their order.
 */
static void distribute(const GkHost *host, GkMesh *mesh, size_t triangle_count)
{
    Pair size = {1 / mesh->buckets_per_x, 1 / mesh->buckets_per_y};
    Pair origin = {mesh->extent.xmin, mesh->extent.ymin};

    for (size_t i = triangle_count; i-- > 0;) {
        GkBox box = box_around(&mesh->triangles[i], mesh->slack);

        if (i % TRIANGLES_PER_POLL == 0)
            host->poll();
        for (int row = row_of(mesh, box.ymin); row <= row_of(mesh, box.ymax); row++) {
            for (int column = column_of(mesh, box.xmin); column <= column_of(mesh, box.xmax);
                 column++) {
                Pair centre = origin + (Pair){column + 0.5, row + 0.5} * size;
                uint32_t *start = &mesh->starts[row * mesh->columns + column];

                if (relation_of(&mesh->triangles[i], centre, size / 2 + 2 * mesh->slack) == APART)
                    continue;
                if (mesh->entries == NULL)
                    ++*start;
                else
                    mesh->entries[--*start] = (uint32_t)i;
            }
        }
    }
}

static void index_mesh(const GkHost *host, GkMesh *mesh, size_t triangle_count)
{
    double wanted = gk_min((double)triangle_count * BUCKETS_PER_TRIANGLE, MOST_BUCKETS);
    double most_entries = (wanted + (double)triangle_count) * MOST_ENTRIES_PER_BUCKET_OR_TRIANGLE;

    mesh->slack = EDGE_SLACK_M / (mesh->system.kind == GK_GEOGRAPHIC ? GK_METRES_PER_DEG : 1);
    mesh->extent = GK_EMPTY_BOX;
    for (size_t i = 0; i < triangle_count; i++) {
        GkBox box = box_around(&mesh->triangles[i], mesh->slack);

        gk_box_merge(&mesh->extent, &box);
    }
    while (lay_out_buckets(mesh, triangle_count, wanted) > most_entries)
        wanted /= 4;

    size_t buckets = (size_t)mesh->columns * (size_t)mesh->rows;
    mesh->starts = host->allocate((buckets + 1) * sizeof(uint32_t));
    distribute(host, mesh, triangle_count);
    for (size_t i = 0; i < buckets; i++)
        mesh->starts[i + 1] += mesh->starts[i];
    mesh->entries = host->allocate((mesh->starts[buckets] + 1) * sizeof(uint32_t));
    distribute(host, mesh, triangle_count);
}

GkTriangulation gk_triangulate(const GkHost *host, const GkTiePoints *points)
{
    size_t bytes = points->triangle_count * sizeof(GkTriangle);
    GkTriangulation result = {.source = {points->source, host->allocate(bytes)},
                              .target = {points->target, host->allocate(bytes)}};

    for (size_t i = 0; i < points->triangle_count; i++) {
        const uint32_t *given = points->triangles[i];
        double source_area = double_area(points, given, 0);
        double orientation = source_area * double_area(points, given, 1);
        bool clockwise = source_area < 0;
        uint32_t corners[3] = {given[0], given[1 + clockwise], given[2 - clockwise]};

        if (orientation < 0 && result.mirrored_count++ == 0)
            result.first_mirrored = i;
        if (orientation > 0) {
            result.source.triangles[result.triangle_count] = triangle_of(points, corners, 0);
            result.target.triangles[result.triangle_count++] = triangle_of(points, corners, 1);
        }
    }
    if (result.triangle_count > 0) {
        index_mesh(host, &result.source, result.triangle_count);
        index_mesh(host, &result.target, result.triangle_count);
    }
    return result;
}

/* Converting */

static double distance_to_edges(const GkTriangle *triangle, Pair point)
{
    double least = INFINITY;

    for (int edge = 0; edge < 3; edge++) {
        Pair offset = point - pair(triangle->corners[edge]);
        Pair along = pair(triangle->corners[(edge + 1) % 3]) - pair(triangle->corners[edge]);
        double share = (offset[0] * along[0] + offset[1] * along[1]) /
                       (along[0] * along[0] + along[1] * along[1]);
        Pair miss = offset - along * gk_clamp(share, 0, 1);

        least = gk_min(gk_hypot(miss[0], miss[1]), least);
    }
    return least;
}

static GK_NOINLINE const GkTriangle *nearest_within_slack(const GkMesh *mesh, int bucket,
                                                          Pair point)
{
    const GkTriangle *nearest = NULL;
    double least = mesh->slack;

    for (uint32_t i = mesh->starts[bucket]; i < mesh->starts[bucket + 1]; i++) {
        const GkTriangle *triangle = &mesh->triangles[mesh->entries[i]];
        double distance = distance_to_edges(triangle, point);

        if (distance < least) {
            least = distance;
            nearest = triangle;
        }
    }
    return nearest;
}

/* The first triangle of the file that holds the point, so that the buckets change no result. */
static inline const GkTriangle *triangle_at(const GkMesh *mesh, Pair point)
{
    int bucket = bucket_of(mesh, point[0], point[1]);

    if (!gk_box_has(&mesh->extent, point[0], point[1]))
        return NULL;
    for (uint32_t i = mesh->starts[bucket]; i < mesh->starts[bucket + 1]; i++)
        if (holds(&mesh->triangles[mesh->entries[i]], point))
            return &mesh->triangles[mesh->entries[i]];
    return nearest_within_slack(mesh, bucket, point);
}

/* The triangle that triangle_at finds all over a box, if that is plain to see; else NULL. */
static inline const GkTriangle *triangle_over(const GkMesh *mesh, const GkBox *box)
{
    Pair low = {box->xmin, box->ymin};
    Pair high = {box->xmax, box->ymax};
    int bucket = bucket_of(mesh, low[0], low[1]);

    if (bucket != bucket_of(mesh, high[0], high[1]))
        return NULL;
    for (uint32_t i = mesh->starts[bucket]; i < mesh->starts[bucket + 1]; i++) {
        const GkTriangle *triangle = &mesh->triangles[mesh->entries[i]];
        Relation relation = relation_of(triangle, (low + high) / 2, (high - low) / 2 + mesh->slack);

        if (relation != APART)
            return relation == WITHIN ? triangle : NULL;
    }
    return NULL;
}

size_t gk_mesh_apply(const GkMesh *mesh, const double *from, double *to, size_t count, GkBox *box)
{
    const GkTriangle *common = count > 1 ? triangle_over(mesh, box) : NULL;
    GkBox results = GK_EMPTY_BOX;

    for (size_t i = 0; i < count; i++) {
        Pair point = pair(from + 2 * i);
        const GkTriangle *triangle = common != NULL ? common : triangle_at(mesh, point);

        if (triangle == NULL)
            return i;
        point = image_of(triangle, point);
        memcpy(to + 2 * i, &point, sizeof point);
        gk_box_add(&results, point[0], point[1]);
    }
    *box = results;
    return count;
}

double gk_mesh_disagreement(const GkMesh *mesh, const double *point)
{
    int bucket = bucket_of(mesh, point[0], point[1]);
    GkBox images = GK_EMPTY_BOX;

    for (uint32_t i = mesh->starts[bucket]; i < mesh->starts[bucket + 1]; i++) {
        const GkTriangle *triangle = &mesh->triangles[mesh->entries[i]];

        if (holds(triangle, pair(point)) ||
            distance_to_edges(triangle, pair(point)) < mesh->slack) {
            Pair image = image_of(triangle, pair(point));

            gk_box_add(&images, image[0], image[1]);
        }
    }
    return gk_max(gk_max(images.xmax - images.xmin, images.ymax - images.ymin), 0);
}

#include "core/grid/triangulation.h"

#include <string.h>

/* A point on the edge stays inside after a projection there and back, rounded to 0.1 mm. */
#define EDGE_SLACK_M 0.0002
/* Most buckets then lie within one or two triangles. Large meshes trade some speed for memory. */
#define BUCKETS_PER_TRIANGLE 16
#define MOST_BUCKETS 500000
/* Long, thin triangles cross many buckets. Beyond this many entries, the buckets grow. */
#define MOST_ENTRIES_PER_BUCKET_OR_TRIANGLE 16
/* A bucket that holds more whole triangles than this gets a finer lattice. */
#define CROWDED 16
#define FINER_BUCKETS_PER_TRIANGLE 4
#define MOST_LEVELS 8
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

static inline int column_of(const GkBuckets *buckets, double x)
{
    return (int)gk_clamp((x - buckets->extent.xmin) * buckets->per_x, 0, buckets->columns - 1);
}

static inline int row_of(const GkBuckets *buckets, double y)
{
    return (int)gk_clamp((y - buckets->extent.ymin) * buckets->per_y, 0, buckets->rows - 1);
}

static inline int bucket_of(const GkBuckets *buckets, double x, double y)
{
    return row_of(buckets, y) * buckets->columns + column_of(buckets, x);
}

/* Indexes of triangles, in the order of the file. */
typedef struct {
    const uint32_t *first, *end;
} List;

static inline List list_of(const GkBuckets *buckets, int bucket)
{
    return (List){buckets->entries + buckets->starts[bucket],
                  buckets->entries + buckets->starts[bucket + 1]};
}

static GK_INLINE List triangles_near(const GkMesh *mesh, Pair point)
{
    for (const GkBuckets *buckets = &mesh->buckets;;) {
        int bucket = bucket_of(buckets, point[0], point[1]);

        if (buckets->finer == NULL || buckets->finer[bucket] == NULL)
            return list_of(buckets, bucket);
        buckets = buckets->finer[bucket];
    }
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
static double lay_out_buckets(const GkMesh *mesh, List list, double wanted, GkBuckets *buckets)
{
    double width = buckets->extent.xmax - buckets->extent.xmin;
    double height = buckets->extent.ymax - buckets->extent.ymin;
    double entries = 0;

    buckets->columns = (int)gk_clamp(sqrt(wanted * width / height), 1, gk_max(wanted, 1));
    buckets->rows = (int)gk_max(wanted / buckets->columns, 1);
    buckets->per_x = buckets->columns / width;
    buckets->per_y = buckets->rows / height;
    for (const uint32_t *index = list.first; index < list.end; index++) {
        GkBox box = box_around(&mesh->triangles[*index], mesh->slack);

        entries += (column_of(buckets, box.xmax) - column_of(buckets, box.xmin) + 1.0) *
                   (row_of(buckets, box.ymax) - row_of(buckets, box.ymin) + 1.0);
    }
    return entries;
}

/*
 * Visits the buckets that each triangle comes near. Without entries it counts them in `starts`.
 * With entries it fills each bucket from its end, so that the triangles keep their order.
 */
static void distribute(const GkHost *host, const GkMesh *mesh, List list, GkBuckets *buckets)
{
    Pair size = {1 / buckets->per_x, 1 / buckets->per_y};
    Pair origin = {buckets->extent.xmin, buckets->extent.ymin};

    for (size_t i = (size_t)(list.end - list.first); i-- > 0;) {
        const GkTriangle *triangle = &mesh->triangles[list.first[i]];
        GkBox box = box_around(triangle, mesh->slack);

        if (i % TRIANGLES_PER_POLL == 0)
            host->poll();
        for (int row = row_of(buckets, box.ymin); row <= row_of(buckets, box.ymax); row++) {
            for (int column = column_of(buckets, box.xmin); column <= column_of(buckets, box.xmax);
                 column++) {
                Pair centre = origin + (Pair){column + 0.5, row + 0.5} * size;
                uint32_t *start = &buckets->starts[row * buckets->columns + column];

                if (relation_of(triangle, centre, size / 2 + 2 * mesh->slack) == APART)
                    continue;
                if (buckets->entries == NULL)
                    ++*start;
                else
                    buckets->entries[--*start] = list.first[i];
            }
        }
    }
}

static GkBox bucket_box(const GkBuckets *buckets, int bucket)
{
    int row = bucket / buckets->columns;
    double x = buckets->extent.xmin + (bucket % buckets->columns) / buckets->per_x;
    double y = buckets->extent.ymin + row / buckets->per_y;

    return (GkBox){x, y, x + 1 / buckets->per_x, y + 1 / buckets->per_y};
}

static double whole_triangles_in(const GkMesh *mesh, List list, const GkBox *box)
{
    double count = 0;

    for (const uint32_t *index = list.first; index < list.end; index++) {
        GkBox around = box_around(&mesh->triangles[*index], mesh->slack);

        count += gk_box_covers(box, &around);
    }
    return count;
}

/*
 * Fills a lattice whose extent is set, and in which `whole` of the listed triangles lie wholly.
 * Only those earn it buckets. A triangle lies wholly in one bucket at most, so the memory of each
 * level grows as the number of triangles does, however they are spread.
 */
static void fill_buckets(const GkHost *host, const GkMesh *mesh, List list, double whole, int level,
                         GkBuckets *buckets)
{
    double wanted = gk_min(whole * (level == 0 ? BUCKETS_PER_TRIANGLE : FINER_BUCKETS_PER_TRIANGLE),
                           MOST_BUCKETS);
    double most_entries =
        (wanted + whole) * MOST_ENTRIES_PER_BUCKET_OR_TRIANGLE + (double)(list.end - list.first);

    while (lay_out_buckets(mesh, list, wanted, buckets) > most_entries)
        wanted /= 4;

    int count = buckets->columns * buckets->rows;
    buckets->starts = host->allocate(((size_t)count + 1) * sizeof(uint32_t));
    distribute(host, mesh, list, buckets);
    for (int i = 0; i < count; i++)
        buckets->starts[i + 1] += buckets->starts[i];
    buckets->entries = host->allocate((buckets->starts[count] + 1) * sizeof(uint32_t));
    distribute(host, mesh, list, buckets);

    for (int i = 0; i < count && count > 1 && level + 1 < MOST_LEVELS; i++) {
        List near = list_of(buckets, i);

        if (near.end - near.first <= CROWDED)
            continue;

        GkBox box = bucket_box(buckets, i);
        double crowd = whole_triangles_in(mesh, near, &box);
        if (crowd <= CROWDED)
            continue;
        if (buckets->finer == NULL)
            buckets->finer = host->allocate((size_t)count * sizeof(void *));
        buckets->finer[i] = host->allocate(sizeof(GkBuckets));
        buckets->finer[i]->extent = box;
        fill_buckets(host, mesh, near, crowd, level + 1, buckets->finer[i]);
    }
}

static void index_mesh(const GkHost *host, GkMesh *mesh, size_t triangle_count)
{
    uint32_t *all = host->allocate(triangle_count * sizeof(uint32_t));

    mesh->slack = EDGE_SLACK_M / (mesh->system.kind == GK_GEOGRAPHIC ? GK_METRES_PER_DEG : 1);
    mesh->buckets.extent = GK_EMPTY_BOX;
    for (size_t i = 0; i < triangle_count; i++) {
        GkBox box = box_around(&mesh->triangles[i], mesh->slack);

        gk_box_merge(&mesh->buckets.extent, &box);
        all[i] = (uint32_t)i;
    }
    fill_buckets(host, mesh, (List){all, all + triangle_count}, (double)triangle_count, 0,
                 &mesh->buckets);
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

static GK_NOINLINE const GkTriangle *nearest_within_slack(const GkMesh *mesh, List near, Pair point)
{
    const GkTriangle *nearest = NULL;
    double least = mesh->slack;

    for (const uint32_t *index = near.first; index < near.end; index++) {
        const GkTriangle *triangle = &mesh->triangles[*index];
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
    List near = triangles_near(mesh, point);

    if (!gk_box_has(&mesh->buckets.extent, point[0], point[1]))
        return NULL;
    for (const uint32_t *index = near.first; index < near.end; index++)
        if (holds(&mesh->triangles[*index], point))
            return &mesh->triangles[*index];
    return nearest_within_slack(mesh, near, point);
}

/* The triangle that triangle_at finds all over a box, if that is plain to see; else NULL. */
static inline const GkTriangle *triangle_over(const GkMesh *mesh, const GkBox *box)
{
    Pair low = {box->xmin, box->ymin};
    Pair high = {box->xmax, box->ymax};
    List near = triangles_near(mesh, low);
    List other = triangles_near(mesh, high);

    if (near.first != other.first || near.end != other.end)
        return NULL;
    for (const uint32_t *index = near.first; index < near.end; index++) {
        const GkTriangle *triangle = &mesh->triangles[*index];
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
    List near = triangles_near(mesh, pair(point));
    GkBox images = GK_EMPTY_BOX;

    for (const uint32_t *index = near.first; index < near.end; index++) {
        const GkTriangle *triangle = &mesh->triangles[*index];

        if (holds(triangle, pair(point)) ||
            distance_to_edges(triangle, pair(point)) < mesh->slack) {
            Pair image = image_of(triangle, pair(point));

            gk_box_add(&images, image[0], image[1]);
        }
    }
    return gk_max(gk_max(images.xmax - images.xmin, images.ymax - images.ymin), 0);
}

#include "formats/geometry.h"

#include <float.h>
#include <string.h>

enum {
    HAS_Z = 0x01,
    HAS_M = 0x02,
    HAS_BOX = 0x04,
    GEODETIC = 0x08,
    EXTENDED = 0x10,
    VERSION_2 = 0x40,
    VERSION_BITS = 0xE0
};
enum { CIRCULARSTRING = 8, TRIANGLE = 14, LAST_TYPE = 15 };

#define SRID_AT 4
#define FLAGS_AT 7

typedef struct {
    uint8_t *at, *end;
    size_t vertex_bytes;
    GkRun *runs;
    size_t capacity, count;
    bool has_arcs;
} Walk;

static inline uint32_t uint32_at(const uint8_t *bytes)
{
    uint32_t value;

    memcpy(&value, bytes, sizeof value);
    return value;
}

static inline bool take_run(Walk *walk, uint64_t count, bool boxed)
{
    if (count * walk->vertex_bytes > (uint64_t)(walk->end - walk->at))
        return false;
    if (count > 0 && walk->count++ < walk->capacity)
        walk->runs[walk->count - 1] = (GkRun){(double *)(void *)walk->at, (size_t)count, boxed};
    walk->at += count * walk->vertex_bytes;
    return true;
}

/* PostGIS boxes a polygon by its outer ring alone. */
static inline bool take_rings(Walk *walk, uint32_t rings)
{
    const uint8_t *sizes = walk->at;
    uint64_t size_bytes = ((uint64_t)rings + 1) / 2 * 8;

    if (size_bytes > (uint64_t)(walk->end - walk->at))
        return false;
    walk->at += size_bytes;
    for (size_t ring = 0; ring < rings; ring++)
        if (!take_run(walk, uint32_at(sizes + 4 * ring), ring == 0))
            return false;
    return true;
}

/* The members of a collection follow each other, so a count per level is all the state. */
static inline GkGeometryStatus take_all(Walk *walk)
{
    uint32_t pending[GK_MAX_NESTING + 1];
    int depth = 0;

    pending[0] = 1;
    while (depth >= 0) {
        if (pending[depth]-- == 0) {
            depth--;
            continue;
        }
        if (walk->end - walk->at < 8)
            return GK_GEOMETRY_CORRUPT;

        uint32_t type = uint32_at(walk->at);
        uint32_t count = uint32_at(walk->at + 4);
        bool sound = type >= GK_POINT && type <= LAST_TYPE && (type != GK_POINT || count <= 1);

        walk->at += 8;
        walk->has_arcs |= type == CIRCULARSTRING;
        if (type == GK_POLYGON)
            sound = take_rings(walk, count);
        else if (type <= GK_LINESTRING || type == CIRCULARSTRING || type == TRIANGLE)
            sound = sound && take_run(walk, count, true);
        else if (depth == GK_MAX_NESTING)
            return GK_GEOMETRY_TOO_DEEP;
        else
            pending[++depth] = count;
        if (!sound)
            return GK_GEOMETRY_CORRUPT;
    }
    return walk->at == walk->end ? GK_GEOMETRY_OK : GK_GEOMETRY_CORRUPT;
}

GkGeometryStatus gk_geometry_read(uint8_t *bytes, size_t length, GkRun *runs, size_t capacity,
                                  GkGeometry *geometry)
{
    if (length < GK_GEOMETRY_HEADER_BYTES)
        return GK_GEOMETRY_CORRUPT;

    unsigned flags = bytes[FLAGS_AT];
    if ((flags & VERSION_BITS) != VERSION_2)
        return GK_GEOMETRY_OTHER_VERSION;

    size_t dimensions = 2 + !!(flags & HAS_Z) + !!(flags & HAS_M);
    size_t box_at = GK_GEOMETRY_HEADER_BYTES + (flags & EXTENDED ? 8 : 0);
    size_t body_at = box_at + (flags & HAS_BOX ? dimensions * 2 * sizeof(float) : 0);
    if ((flags & GEODETIC) || length < body_at + 8)
        return GK_GEOMETRY_CORRUPT;

    Walk walk = {
        bytes + body_at, bytes + length, dimensions * sizeof(double), runs, capacity, 0, false};
    GkGeometryStatus status = take_all(&walk);

    *geometry =
        (GkGeometry){bytes,
                     length,
                     (bytes[SRID_AT] & 0x1F) << 16 | bytes[SRID_AT + 1] << 8 | bytes[SRID_AT + 2],
                     uint32_at(bytes + body_at),
                     flags & HAS_Z,
                     walk.has_arcs,
                     flags & HAS_BOX ? (float *)(void *)(bytes + box_at) : NULL,
                     {runs, walk.count, dimensions}};
    return status;
}

/* The nearest float that is not above the value. Without a branch: the choice is a coin toss. */
static inline float float_below(double value)
{
    float rounded = (float)gk_clamp(value, -FLT_MAX, FLT_MAX);
    uint32_t bits;

    memcpy(&bits, &rounded, sizeof bits);
    bits += (uint32_t)((double)rounded > value) * (2 * (bits >> 31) - 1);
    memcpy(&rounded, &bits, sizeof bits);
    return rounded;
}

static inline void put_range(float *box, double low, double high)
{
    box[0] = float_below(low);
    box[1] = -float_below(-high);
}

static void put_height_range(const GkGeometry *geometry)
{
    const GkShape *shape = &geometry->shape;
    double low = INFINITY;
    double high = -INFINITY;

    for (const GkRun *run = shape->runs; run < shape->runs + shape->run_count; run++) {
        for (size_t i = 0; run->boxed && i < run->count; i++) {
            low = gk_min(run->coordinates[i * shape->stride + 2], low);
            high = gk_max(run->coordinates[i * shape->stride + 2], high);
        }
    }
    put_range(geometry->box + 4, low, high);
}

static void put_srid(uint8_t *bytes, int srid)
{
    bytes[SRID_AT] = (uint8_t)(srid >> 16);
    bytes[SRID_AT + 1] = (uint8_t)(srid >> 8);
    bytes[SRID_AT + 2] = (uint8_t)srid;
}

size_t gk_geometry_finish(GkGeometry *geometry, int srid, const GkBox *box, bool heights_changed)
{
    put_srid(geometry->bytes, srid);
    if (geometry->box == NULL)
        return geometry->length;
    if (geometry->has_arcs || box->xmin > box->xmax) {
        size_t box_bytes = geometry->shape.stride * 2 * sizeof(float);
        uint8_t *start = (uint8_t *)geometry->box;

        memmove(start, start + box_bytes,
                geometry->length - box_bytes - (size_t)(start - geometry->bytes));
        geometry->bytes[FLAGS_AT] &= (uint8_t)~HAS_BOX;
        return geometry->length - box_bytes;
    }
    put_range(geometry->box, box->xmin, box->xmax);
    put_range(geometry->box + 2, box->ymin, box->ymax);
    if (heights_changed)
        put_height_range(geometry);
    return geometry->length;
}

size_t gk_geometry_bytes(uint32_t type, size_t count)
{
    return GK_GEOMETRY_HEADER_BYTES + (type == GK_POLYGON ? 16 : 8) + count * 2 * sizeof(double);
}

void gk_geometry_write(uint8_t *bytes, uint32_t type, int srid, const double *xy, size_t count)
{
    uint32_t head[4] = {type, type == GK_POLYGON ? 1 : (uint32_t)count, (uint32_t)count, 0};
    size_t vertices_at = gk_geometry_bytes(type, 0);

    put_srid(bytes, srid);
    bytes[FLAGS_AT] = VERSION_2;
    memcpy(bytes + GK_GEOMETRY_HEADER_BYTES, head, vertices_at - GK_GEOMETRY_HEADER_BYTES);
    memcpy(bytes + vertices_at, xy, count * 2 * sizeof(double));
}

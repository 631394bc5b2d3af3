/* Finds the vertices in PostGIS's stored form of a geometry, and rewrites its header. */
#include "formats/geometry/geometry.h"

#include <string.h>

enum {
    HAS_Z = 0x01,
    HAS_M = 0x02,
    HAS_BOX = 0x04,
    GEODETIC = 0x08,
    EXTENDED = 0x10,
    VERSION_2 = GK_GEOMETRY_PLAIN_FLAGS,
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
    bool has_arcs, has_unknown_type;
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

/* Takes one geometry, or the head of a collection, and then gives the number of its members. */
static GK_INLINE bool take_one(Walk *walk, uint32_t *members)
{
    *members = 0;
    if (walk->end - walk->at < 8)
        return false;

    uint32_t type = uint32_at(walk->at);
    uint32_t count = uint32_at(walk->at + 4);

    walk->at += 8;
    if (type == GK_POINT)
        return count <= 1 && take_run(walk, count, true);
    if (type == GK_POLYGON)
        return take_rings(walk, count);
    walk->has_arcs |= type == CIRCULARSTRING;
    if (type == GK_LINESTRING || type == CIRCULARSTRING || type == TRIANGLE)
        return take_run(walk, count, true);
    *members = count;
    walk->has_unknown_type = type > LAST_TYPE;
    return type != 0 && type <= LAST_TYPE;
}

/* The members of a collection follow each other, so a count per level is all the state. */
static GK_INLINE GkGeometryStatus take_all(Walk *walk)
{
    uint32_t pending[GK_MAX_NESTING];
    int depth = 0;

    do {
        uint32_t members;

        if (!take_one(walk, &members))
            return walk->has_unknown_type ? GK_GEOMETRY_UNKNOWN_TYPE : GK_GEOMETRY_CORRUPT;
        if (members > 0) {
            if (depth == GK_MAX_NESTING)
                return GK_GEOMETRY_TOO_DEEP;
            pending[depth++] = members;
        } else {
            while (depth > 0 && --pending[depth - 1] == 0)
                depth--;
        }
    } while (depth > 0);
    return walk->at == walk->end ? GK_GEOMETRY_OK : GK_GEOMETRY_CORRUPT;
}

static GK_INLINE GkGeometryStatus read_with_flags(unsigned flags, uint8_t *bytes, size_t length,
                                                  GkRun *runs, size_t capacity,
                                                  GkGeometry *geometry)
{
    if ((flags & VERSION_BITS) != VERSION_2)
        return GK_GEOMETRY_OTHER_VERSION;

    size_t dimensions = 2 + !!(flags & HAS_Z) + !!(flags & HAS_M);
    size_t box_at = GK_GEOMETRY_HEADER_BYTES + (flags & EXTENDED ? 8 : 0);
    size_t body_at = box_at + (flags & HAS_BOX ? dimensions * 2 * sizeof(float) : 0);
    if ((flags & GEODETIC) || length < body_at + 8)
        return GK_GEOMETRY_CORRUPT;

    Walk walk = {bytes + body_at, bytes + length, dimensions * sizeof(double), runs, capacity, 0,
                 false,           false};
    GkGeometryStatus status = take_all(&walk);

    geometry->bytes = bytes;
    geometry->length = length;
    geometry->srid = (bytes[SRID_AT] & 0x1F) << 16 | bytes[SRID_AT + 1] << 8 | bytes[SRID_AT + 2];
    geometry->type = uint32_at(bytes + body_at);
    geometry->has_z = flags & HAS_Z;
    geometry->has_arcs = walk.has_arcs;
    geometry->box = flags & HAS_BOX ? (float *)(void *)(bytes + box_at) : NULL;
    geometry->shape = (GkShape){runs, walk.count, dimensions};
    return status;
}

/* With the usual flags as constants, the CPU need not wait for them to find the vertices. */
GkGeometryStatus gk_geometry_read(uint8_t *bytes, size_t length, GkRun *runs, size_t capacity,
                                  GkGeometry *geometry)
{
    if (length < GK_GEOMETRY_HEADER_BYTES)
        return GK_GEOMETRY_CORRUPT;
    if (bytes[FLAGS_AT] == VERSION_2)
        return read_with_flags(VERSION_2, bytes, length, runs, capacity, geometry);
    if (bytes[FLAGS_AT] == (VERSION_2 | HAS_BOX))
        return read_with_flags(VERSION_2 | HAS_BOX, bytes, length, runs, capacity, geometry);
    return read_with_flags(bytes[FLAGS_AT], bytes, length, runs, capacity, geometry);
}

/* Rounds outward to floats. On vectors, because a branch here would be a coin toss. */
static inline void put_range(float *box, double low, double high)
{
    typedef double Doubles __attribute__((vector_size(16)));
    typedef float Floats __attribute__((vector_size(8)));
    typedef int32_t Bits __attribute__((vector_size(8)));

    Doubles exact = {low, -high};
    Floats nearest = __builtin_convertvector(exact, Floats);
    Bits too_high =
        __builtin_convertvector(__builtin_convertvector(nearest, Doubles) > exact, Bits);
    Bits step_down = (Bits)nearest >> 31 | 1;
    Floats below = (Floats)((Bits)nearest - (step_down & too_high));

    box[0] = below[0];
    box[1] = -below[1];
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

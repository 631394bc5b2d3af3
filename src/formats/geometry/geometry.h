/*
 * PostGIS's stored geometry (GSERIALIZED version 2, since PostGIS 3.0), in the host's byte order:
 *
 *     4 bytes   length, PostgreSQL's own; neither read nor written here
 *     3 bytes   SRID, 21 bits, high byte first
 *     1 byte    flags: Z 0x01, M 0x02, box 0x04, geodetic 0x08, extended 0x10, version 2 0x40
 *     8 bytes   extended flags, if flagged
 *     floats    if flagged: min and max for each dimension, rounded outward
 *     uint32    type and count; then vertices, or ring sizes padded to 8 bytes and then
 *               vertices, or the members of a collection, each from its type on
 *
 * The bytes must be aligned for a double.
 */
#ifndef GKUTM_FORMATS_GEOMETRY_GEOMETRY_H
#define GKUTM_FORMATS_GEOMETRY_GEOMETRY_H

#include <string.h>

#include "core/convert/convert.h"

#define GK_MAX_NESTING 200
#define GK_GEOMETRY_HEADER_BYTES 8
#define GK_GEOMETRY_PLAIN_FLAGS 0x40 /* version 2, and nothing else */

enum { GK_POINT = 1, GK_LINESTRING = 2, GK_POLYGON = 3 };

typedef enum {
    GK_GEOMETRY_OK,
    GK_GEOMETRY_OTHER_VERSION,
    GK_GEOMETRY_UNKNOWN_TYPE, /* one that a newer PostGIS has added */
    GK_GEOMETRY_TOO_DEEP,
    GK_GEOMETRY_CORRUPT
} GkGeometryStatus;

typedef struct {
    uint8_t *bytes;
    size_t length;
    int srid;
    uint32_t type;
    bool has_z, has_arcs;
    float *box; /* NULL if it has none */
    GkShape shape;
} GkGeometry;

/*
 * Finds the vertices. If shape.run_count comes out above `capacity`, only that many runs were
 * stored: call again with more room.
 */
GkGeometryStatus gk_geometry_read(uint8_t *bytes, size_t length, GkRun *runs, size_t capacity,
                                  GkGeometry *geometry);

/*
 * After its vertices were converted: writes the SRID and the box. The box of arcs does not follow
 * from their vertices, so it is dropped, and PostGIS computes it when needed. Returns the length.
 */
size_t gk_geometry_finish(GkGeometry *geometry, int srid, const GkBox *box, bool heights_changed);

/*
 * The commonest row is an XY point that is not empty. After its length it has these 28 bytes, which
 * can be read where they are stored, without a copy and without alignment.
 */
#define GK_XY_POINT_BYTES 28

static inline bool gk_read_xy_point(const uint8_t *bytes, int *srid, double *xy)
{
    static const uint32_t one_point[2] = {GK_POINT, 1};

    *srid = (bytes[0] & 0x1F) << 16 | bytes[1] << 8 | bytes[2];
    memcpy(xy, bytes + 12, 2 * sizeof(double));
    return bytes[3] == GK_GEOMETRY_PLAIN_FLAGS &&
           memcmp(bytes + 4, one_point, sizeof one_point) == 0;
}

static inline void gk_write_xy_point(uint8_t *bytes, int srid, const double *xy)
{
    static const uint32_t one_point[2] = {GK_POINT, 1};
    const uint8_t head[4] = {(uint8_t)(srid >> 16), (uint8_t)(srid >> 8), (uint8_t)srid,
                             GK_GEOMETRY_PLAIN_FLAGS};

    memcpy(bytes, head, sizeof head);
    memcpy(bytes + 4, one_point, sizeof one_point);
    memcpy(bytes + 12, xy, 2 * sizeof(double));
}

/* A new XY point, line or one-ring polygon, without box. */
size_t gk_geometry_bytes(uint32_t type, size_t count);
void gk_geometry_write(uint8_t *bytes, uint32_t type, int srid, const double *xy, size_t count);

#endif

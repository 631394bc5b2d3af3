/* PostGIS geometries as arguments and results. */
#ifndef GKUTM_PG_CONVERT_GEOMETRY_H
#define GKUTM_PG_CONVERT_GEOMETRY_H

#include "pg/convert/problem.h"

#include "formats/geometry/geometry.h"

/* A private copy of a geometry, to be converted in place. It points into itself: do not move it. */
typedef struct {
    GkGeometry geometry;
    GkRun few_runs[16];
} GkGeometryCopy;

/* The first never raises for a geometry it cannot read; the second does. */
GkGeometryStatus gk_try_copy_geometry(Datum datum, GkGeometryCopy *copy);
void gk_copy_geometry(Datum datum, GkGeometryCopy *copy);
GkMessage gk_explain_geometry(GkGeometryStatus status);

/* False for an empty point. Any other type of geometry is an error. */
bool gk_point_of(Datum datum, GkPoint *point);

/* An XY point, line or polygon of one ring. */
Datum gk_geometry_datum(uint32_t type, int srid, const double *xy, size_t count);

#endif

/*
 * Rounds the vertices of a geometry to some decimals. ST_SnapToGrid would drop vertices that fall
 * together, and would not give the number that a person gets who types those decimals.
 */
#include "pg/convert/convert.h"

/* Takes a geometry, the decimals, and whether to round Z too. */
SQL_FUNCTION(gkutm_round)
{
    GkGeometryCopy copy;
    GkGeometry *geometry = &copy.geometry;
    const GkShape *shape = &geometry->shape;
    GkBox box = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    double steps_per_unit = 1;

    gk_copy_geometry(PG_GETARG_DATUM(0), &copy);
    for (int i = 0; i < Min(PG_GETARG_INT32(1), 22); i++)
        steps_per_unit *= 10;

    int axes = geometry->has_z && PG_GETARG_BOOL(2) ? 3 : 2;

    for (const GkRun *run = shape->runs; run < shape->runs + shape->run_count; run++) {
        for (size_t i = 0; i < run->count; i++) {
            double *vertex = run->coordinates + i * shape->stride;

            /* Adding 0 turns a negative zero into the usual one. */
            for (int axis = 0; axis < axes; axis++)
                vertex[axis] = rint(vertex[axis] * steps_per_unit) / steps_per_unit + 0.0;
            if (run->boxed)
                box = (GkBox){gk_min(vertex[0], box.xmin), gk_min(vertex[1], box.ymin),
                              gk_max(vertex[0], box.xmax), gk_max(vertex[1], box.ymax)};
        }
    }
    SET_VARSIZE(geometry->bytes, gk_geometry_finish(geometry, geometry->srid, &box, axes == 3));
    PG_RETURN_POINTER(geometry->bytes);
}

/* Copies a geometry argument so that it can be converted in place, and returns the result. */
#include "pg/convert/geometry.h"

#include "access/detoast.h"
#include "catalog/pg_type.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

/*
 * An XY point is copied in the pieces in which it is read next. What the C library stores for so
 * few bytes cannot be loaded again without a wait.
 */
static inline void copy_bytes(char *to, const char *from, size_t length)
{
    if (length != 28) {
        memcpy(to, from, length);
        return;
    }
    memcpy(to, from, 4);
    memcpy(to + 4, from + 4, 8);
    memcpy(to + 12, from + 12, 16);
}

/*
 * A table's page fills from its end, so the next row of a scan lies just below this one. Asked for
 * now, it arrives from memory while this row is converted. A prefetch never faults, so it does no
 * harm where the value has come from elsewhere.
 */
static inline void prefetch_next_row(const struct varlena *stored, size_t length)
{
    const size_t row_header = 64, most = 1024;

    for (size_t below = 64; below <= Min(length, most) + 2 * row_header; below += 64)
        __builtin_prefetch((const void *)((uintptr_t)stored - below));
}

/* One copy, whichever way the value is stored. */
static inline struct varlena *private_copy(Datum datum)
{
    struct varlena *stored = (struct varlena *)DatumGetPointer(datum);

    if (VARATT_IS_EXTERNAL(stored) || VARATT_IS_COMPRESSED(stored))
        return detoast_attr(stored);

    size_t length = VARSIZE_ANY_EXHDR(stored);
    struct varlena *copy = palloc(VARHDRSZ + length);

    SET_VARSIZE(copy, VARHDRSZ + length);
    copy_bytes(VARDATA(copy), VARDATA_ANY(stored), length);
    prefetch_next_row(stored, length);
    return copy;
}

/* PostGIS reads every version of its format and writes the current one. */
static pg_noinline struct varlena *through_ewkb(Datum datum)
{
    Oid type = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("geometry"),
                               ObjectIdGetDatum(gk_extension_schema("postgis")));
    Oid send, receive, io_parameter;
    bool is_varlena;
    StringInfoData message;

    getTypeBinaryOutputInfo(type, &send, &is_varlena);
    getTypeBinaryInputInfo(type, &receive, &io_parameter);

    const bytea *ewkb = OidSendFunctionCall(send, datum);
    initStringInfo(&message);
    appendBinaryStringInfo(&message, VARDATA(ewkb), (int)(VARSIZE(ewkb) - VARHDRSZ));
    return private_copy(OidReceiveFunctionCall(receive, &message, io_parameter, -1));
}

static inline GkGeometryStatus find_runs(struct varlena *value, GkGeometryCopy *copy)
{
    GkGeometry *geometry = &copy->geometry;
    GkGeometryStatus status = gk_geometry_read((uint8_t *)value, VARSIZE(value), copy->few_runs,
                                               GK_LENGTH(copy->few_runs), geometry);

    if (status != GK_GEOMETRY_OK || geometry->shape.run_count <= GK_LENGTH(copy->few_runs))
        return status;

    size_t count = geometry->shape.run_count;
    GkRun *runs = palloc_extended(count * sizeof(GkRun), MCXT_ALLOC_HUGE);
    return gk_geometry_read((uint8_t *)value, VARSIZE(value), runs, count, geometry);
}

GkGeometryStatus gk_try_copy_geometry(Datum datum, GkGeometryCopy *copy)
{
    GkGeometryStatus status = find_runs(private_copy(datum), copy);

    return unlikely(status == GK_GEOMETRY_OTHER_VERSION) ? find_runs(through_ewkb(datum), copy)
                                                         : status;
}

GkMessage gk_explain_geometry(GkGeometryStatus status)
{
    if (status == GK_GEOMETRY_TOO_DEEP)
        return (GkMessage){ERRCODE_PROGRAM_LIMIT_EXCEEDED, "geometry is nested too deeply",
                           psprintf("The limit is %d levels of collections.", GK_MAX_NESTING),
                           "Flatten it with ST_CollectionHomogenize."};
    if (status == GK_GEOMETRY_OTHER_VERSION)
        return (GkMessage){ERRCODE_FEATURE_NOT_SUPPORTED,
                           "this PostGIS stores geometries in an unknown format", NULL,
                           "gkutm reads the format of PostGIS 3."};
    if (status == GK_GEOMETRY_UNKNOWN_TYPE)
        return (GkMessage){ERRCODE_FEATURE_NOT_SUPPORTED,
                           "this version of gkutm does not know the type of this geometry",
                           "A newer PostGIS may have added the type.",
                           "Update gkutm, or turn the geometry into lines with ST_CurveToLine."};
    return (GkMessage){ERRCODE_DATA_CORRUPTED, "geometry is corrupt", NULL, NULL};
}

void gk_copy_geometry(Datum datum, GkGeometryCopy *copy)
{
    GkGeometryStatus status = gk_try_copy_geometry(datum, copy);

    if (unlikely(status != GK_GEOMETRY_OK))
        gk_raise(ERROR, gk_explain_geometry(status));
}

bool gk_point_of(Datum datum, GkPoint *point)
{
    GkGeometryCopy copy;
    const GkGeometry *geometry = &copy.geometry;

    gk_copy_geometry(datum, &copy);
    if (geometry->type != GK_POINT)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("geometry is not a point"),
                errhint("Take one with ST_PointOnSurface, or all vertices with ST_DumpPoints."));
    if (geometry->shape.run_count == 0)
        return false;

    const double *vertex = geometry->shape.runs[0].coordinates;
    *point = (GkPoint){
        geometry->srid, geometry->has_z, {vertex[0], vertex[1], geometry->has_z ? vertex[2] : 0}};
    pfree(geometry->bytes);
    return true;
}

Datum gk_geometry_datum(uint32_t type, int srid, const double *xy, size_t count)
{
    size_t length = gk_geometry_bytes(type, count);
    uint8_t *bytes = palloc(length);

    gk_geometry_write(bytes, type, srid, xy, count);
    SET_VARSIZE(bytes, length);
    return PointerGetDatum(bytes);
}

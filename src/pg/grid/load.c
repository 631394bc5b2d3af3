/*
 * gkutm_load_grid and gkutm_export_grid. A file is told by its content, checked, stored under its
 * hash, and compared with its datum's national set. A grid is stored as NTv2, and a triangulation
 * or a height model as the file that it came in, so that PROJ can read whatever is exported.
 */
#include "pg/grid/datums.h"

#include "utils/lsyscache.h"

#include "pg/convert/convert.h"
#include "pg/grid_store/grid_store.h"

/* Triangles that share a point may disagree on it by this much. */
#define SEAM_TOLERANCE_M 0.001

enum { NAME_ARG, CONTENT_ARG, SOURCE_DATUM_ARG, TARGET_DATUM_ARG, UTM_ZONE_ARG, ACCURACY_ARG };

PGDLLEXPORT Datum gkutm_lookup(PG_FUNCTION_ARGS);

static void refuse_file(const char *format, const GkGridFault *fault)
{
    gk_raise(ERROR,
             fault->too_large
                 ? (GkMessage){ERRCODE_PROGRAM_LIMIT_EXCEEDED,
                               psprintf("%s file is too large", format), fault->cause, NULL}
                 : (GkMessage){ERRCODE_INVALID_BINARY_REPRESENTATION,
                               psprintf("invalid %s file", format), fault->cause, fault->hint});
}

static const char *code_title(int srid)
{
    return srid == 0 ? "a system that it does not name" : psprintf("EPSG:%d", srid);
}

/* Grids */

static void compare_grid(const GkGrid *grid, const GkParams *params)
{
    double from[2];

    if (!gk_grid_sample(&gk_host, grid, from))
        return;

    double to[2] = {from[0], from[1]};
    gk_grid_forward(grid, to);
    GkVec point = {from[0], from[1], 0}, image = {to[0], to[1], 0};
    gk_warn_if_shift_implausible(
        params, (GkVec[]){point, image}, (GkVec[]){image, point},
        psprintf("If the file has its systems the wrong way round, change the set's direction to "
                 "'%s' in gkutm_parameter_sets.",
                 params->direction == GK_LOCAL_TO_GLOBAL ? "global_to_local" : "local_to_global"));
}

static struct varlena *store_grid(FunctionCallInfo fcinfo, const GkNtv2 *normal,
                                  const GkFileDatums *file, GkParams *params)
{
    GkGrid grid = gk_ntv2_in_memory(&gk_host, normal->bytes, normal->length);
    GkGridFault fault;

    if (!gk_ntv2_open(&gk_host, &grid, normal->length, &fault))
        refuse_file("NTv2", &fault);
    gk_settle_datums(fcinfo, SOURCE_DATUM_ARG, file, params);
    /* Until the extension is updated, its table cannot record the method. */
    if (gk_cells_suit(&grid) &&
        get_attnum(gk_own_table("gkutm_parameter_sets"), "grid_method") != InvalidAttrNumber)
        params->grid_method = GK_BY_CELLS;

    struct varlena *set = gk_store_grid(normal, params);
    if (normal->zero_nodes > 1)
        ereport(WARNING, errmsg("grid has nodes without any shift"),
                errdetail("%zu nodes are zero or marked as missing. Publishers fill places without "
                          "data that way.",
                          normal->zero_nodes),
                errhint("Points there count as outside the grid."));
    compare_grid(&grid, params);
    return set;
}

static struct varlena *load_ntv2(FunctionCallInfo fcinfo, const uint8_t *bytes, size_t length,
                                 GkParams *params)
{
    GkNtv2 normal = {0};
    const GkNtv2System *from = &normal.overview.from;
    const GkNtv2System *to = &normal.overview.to;
    GkGridFault fault;

    if (!gk_ntv2_normalise(&gk_host, bytes, length, &normal, &fault))
        refuse_file("NTv2", &fault);
    params->source = psprintf("NTv2 file from \"%s\" to \"%s\"", from->name, to->name);

    GkFileDatums file = {
        gk_ntv2_datum(from, &normal.extent), gk_ntv2_datum(to, &normal.extent),
        psprintf("The file leads from \"%s\" (axes %.3f, %.3f) to \"%s\" (axes %.3f, %.3f).",
                 from->name, from->major_m, from->minor_m, to->name, to->major_m, to->minor_m),
        normal.extent};
    return store_grid(fcinfo, &normal, &file, params);
}

static bytea *copy_of(const uint8_t *bytes, size_t length)
{
    return (bytea *)cstring_to_text_with_len((const char *)bytes, (int)length);
}

static struct varlena *load_geotiff(FunctionCallInfo fcinfo, const uint8_t *bytes, size_t length,
                                    GkParams *params)
{
    GkGeotiff grid = {0};
    const GkGeotiffImage *first = &grid.first;
    GkGridFault fault;

    if (!gk_read_geotiff(bytes, length, &grid, &fault))
        refuse_file("GeoTIFF", &fault);

    const char *way =
        psprintf("from %s to %s", code_title(first->source_srid), code_title(first->target_srid));
    params->source = psprintf("GeoTIFF file %s", way);
    if (first->kind == GK_GEOTIFF_SHIFTS)
        return store_grid(fcinfo, &grid.shifts,
                          &(GkFileDatums){gk_ntv2_datum_of_srid(first->source_srid),
                                          gk_ntv2_datum_of_srid(first->target_srid),
                                          psprintf("The file leads %s.", way), grid.shifts.extent},
                          params);

    if (length > GK_NTV2_MAX_BYTES)
        refuse_file("GeoTIFF", &(GkGridFault){"It has more than 1 GB.", NULL, true});
    gk_settle_node_datum(fcinfo, SOURCE_DATUM_ARG, first->node_srid, params);
    params->model = first->kind == GK_GEOTIFF_GEOID ? GK_GEOID : GK_HEIGHT_OFFSET;
    params->source_srid = first->source_srid != 0 ? first->source_srid : GK_ABSENT;
    params->target_srid = first->target_srid != 0 ? first->target_srid : GK_ABSENT;
    params->area = gk_height_grid_area(&grid.heights);
    params->utm_zone = GK_ABSENT;
    return gk_store_file(copy_of(bytes, length), params);
}

/* Triangulations */

/* Side 0 is the file's source. */
static GkVec degrees_of(const GkTiePoints *points, size_t vertex, int side)
{
    const double *xy = points->vertices[vertex][side];

    return gk_system_to_degrees(side == 0 ? &points->source : &points->target,
                                (GkVec){xy[0], xy[1], 0});
}

/* The vertex nearest to the middle: those on the edge are often made up, to reach past the border.
 */
static size_t middle_vertex(const GkTiePoints *points, const GkBox *extent)
{
    size_t nearest = 0;
    double least_deg = INFINITY;

    for (size_t i = 0; i < points->vertex_count; i++) {
        double distance_deg = gk_norm(gk_sub(degrees_of(points, i, 0), gk_box_centre(extent)));

        nearest = distance_deg < least_deg ? i : nearest;
        least_deg = gk_min(distance_deg, least_deg);
    }
    return nearest;
}

static void warn_of_faulty_triangles(const GkTiePoints *points,
                                     const GkTriangulation *triangulation)
{
    double metres_per_unit = points->source.kind == GK_GEOGRAPHIC ? GK_METRES_PER_DEG : 1;

    if (triangulation->mirrored_count > 0)
        ereport(WARNING, errmsg("triangulation has triangles that the shift turns over"),
                errdetail("There are %zu. The first is triangle %zu, counted from 0.",
                          triangulation->mirrored_count, triangulation->first_mirrored),
                errhint("They are left out, because they have no unique way back. Check their tie "
                        "points."));
    for (size_t i = 0; i < points->vertex_count; i++) {
        double gap_m =
            metres_per_unit * gk_mesh_disagreement(&triangulation->source, points->vertices[i][0]);

        CHECK_FOR_INTERRUPTS();
        if (gap_m > SEAM_TOLERANCE_M) {
            ereport(WARNING, errmsg("triangles of the triangulation do not fit together"),
                    errdetail("At vertex %zu, counted from 0, they disagree by %.3f m.", i, gap_m),
                    errhint("They overlap, or a corner lies on a neighbour's edge. The first "
                            "triangle in the file counts there."));
            return;
        }
    }
}

static struct varlena *load_triangulation(FunctionCallInfo fcinfo, const uint8_t *bytes,
                                          size_t length, GkParams *params)
{
    GkTiePoints points;
    GkGridFault fault;

    if (!gk_read_tie_points(bytes, length, &points, &fault))
        refuse_file("triangulation", &fault);

    GkTriangulation triangulation = gk_triangulate(&gk_host, &points);
    if (triangulation.triangle_count == 0)
        refuse_file(
            "triangulation",
            &(GkGridFault){
                "None of its triangles is usable: each is flat, or the shift turns it over.", NULL,
                false});

    const char *way = psprintf("from EPSG:%d to EPSG:%d", points.source.code, points.target.code);
    GkFileDatums file = {gk_ntv2_side_of(points.source.datum), gk_ntv2_side_of(points.target.datum),
                         psprintf("The file leads %s.", way), GK_EMPTY_BOX};
    for (size_t i = 0; i < points.vertex_count; i++) {
        GkVec place = degrees_of(&points, i, gk_is_global(points.source.datum));

        gk_box_add(&file.extent, place.x, place.y);
    }
    gk_settle_datums(fcinfo, SOURCE_DATUM_ARG, &file, params);
    params->source = psprintf("triangulation %s", way);
    params->area = file.extent;

    struct varlena *set = gk_store_file(copy_of(bytes, length), params);
    size_t middle = middle_vertex(&points, &file.extent);
    GkTiePoints exchanged = points;

    exchanged.source = points.target;
    exchanged.target = points.source;
    warn_of_faulty_triangles(&points, &triangulation);
    gk_warn_if_shift_implausible(
        params, (GkVec[]){degrees_of(&points, middle, 0), degrees_of(&points, middle, 1)},
        (GkVec[]){degrees_of(&exchanged, middle, 1), degrees_of(&exchanged, middle, 0)},
        "Exchange input_crs and output_crs in the file, and load it again.");
    return set;
}

SQL_FUNCTION(gkutm_load_grid)
{
    GkParams params = gk_params_blank();

    gk_require_arg(fcinfo, NAME_ARG, "name");
    gk_require_arg(fcinfo, CONTENT_ARG, "content");
    params.name = text_to_cstring(PG_GETARG_TEXT_PP(NAME_ARG));
    if (!PG_ARGISNULL(UTM_ZONE_ARG))
        params.utm_zone = Max(PG_GETARG_INT32(UTM_ZONE_ARG), 0);
    if (!PG_ARGISNULL(ACCURACY_ARG))
        params.accuracy_m = gk_finite_arg(fcinfo, ACCURACY_ARG, "accuracy_m");

    const bytea *content = PG_GETARG_BYTEA_PP(CONTENT_ARG);
    const uint8_t *bytes = (const uint8_t *)VARDATA_ANY(content);
    size_t length = VARSIZE_ANY_EXHDR(content);
    ptrdiff_t json = gk_json_start(bytes, length);

    if (json >= 0)
        PG_RETURN_POINTER(load_triangulation(fcinfo, bytes + json, length - (size_t)json, &params));
    PG_RETURN_POINTER(
        (gk_is_tiff(bytes, length) ? load_geotiff : load_ntv2)(fcinfo, bytes, length, &params));
}

SQL_FUNCTION(gkutm_export_grid)
{
    GkParams params = gk_params_of(DirectFunctionCall1(gkutm_lookup, PG_GETARG_DATUM(0)));

    if (params.grid_hash == NULL)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("parameter set \"%s\" has no grid", params.name),
                errhint("gkutm_proj_pipeline gives a set of seven parameters to other programs."));

    size_t length = gk_stored_length(params.grid_hash);
    if (length == 0)
        gk_report(&(GkProblem){.status = GK_MISSING_GRID}, &params);

    bytea *file = palloc(VARHDRSZ + length);
    SET_VARSIZE(file, VARHDRSZ + length);
    gk_read_file(params.grid_hash, (uint8_t *)VARDATA(file), length);
    PG_RETURN_BYTEA_P(file);
}

/* Loads and exports NTv2 files. */
#include "pg/grid_store/grid_store.h"

#include "core/convert/convert.h"
#include "formats/grid/grid.h"
#include "formats/params/params.h"
#include "pg/convert/convert.h"

PGDLLEXPORT Datum gkutm_lookup(PG_FUNCTION_ARGS);

static const char *datum_key(GkDatumId datum)
{
    return gk_field_named("source_datum")->choices[datum];
}

/* They may also come in the order of a file that leads to the local datum: then it returns true. */
static bool read_datum_args(FunctionCallInfo fcinfo, int first, GkParams *params)
{
    bool reversed = false;

    for (int arg = first; arg < first + 2; arg++) {
        if (PG_ARGISNULL(arg))
            continue;

        const char *key = text_to_cstring(PG_GETARG_TEXT_PP(arg));
        int datum = gk_field_choice(gk_field_named("source_datum"), key);
        if (datum == GK_ABSENT)
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("unknown datum \"%s\"", key),
                    errhint("Use one of 'mgi1901', 'dhdn', 'mgi', 'wgs84', 'etrs89'."));

        int *side = gk_is_global((GkDatumId)datum) ? &params->target_datum : &params->source_datum;
        if (*side != GK_ABSENT)
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("source_datum must be a local datum and target_datum a global one"));
        *side = datum;
        reversed = (side == &params->target_datum) == (arg == first);
    }
    return reversed;
}

static const char *systems_detail(const GkNtv2Overview *overview)
{
    const GkNtv2System *from = &overview->from;
    const GkNtv2System *to = &overview->to;

    return psprintf("The file leads from \"%s\" (axes %.3f, %.3f) to \"%s\" (axes %.3f, %.3f).",
                    from->name, from->major_m, from->minor_m, to->name, to->major_m, to->minor_m);
}

static void refuse_datums(const GkNtv2 *normal, const char *message, const char *hint)
{
    gk_raise(ERROR, (GkMessage){ERRCODE_INVALID_PARAMETER_VALUE, message,
                                systems_detail(&normal->overview), hint});
}

/* `reversed` is the direction if the file does not tell it. */
static void settle_datums(const GkNtv2 *normal, bool reversed, GkParams *params)
{
    GkNtv2Datum from = gk_ntv2_datum(&normal->overview.from, &normal->extent);
    GkNtv2Datum to = gk_ntv2_datum(&normal->overview.to, &normal->extent);
    GkVec middle = gk_box_centre(&normal->extent);

    if (from.side == GK_NTV2_FOREIGN || to.side == GK_NTV2_FOREIGN ||
        (from.side == to.side && from.side != GK_NTV2_OPEN)) {
        if (params->source_datum == GK_ABSENT || params->target_datum == GK_ABSENT)
            refuse_datums(normal, "grid does not lead between a Bessel datum and a global one",
                          "If only its header is wrong, pass both source_datum and target_datum.");
        ereport(WARNING, errmsg("header of the grid contradicts the datums given"),
                errdetail("%s", systems_detail(&normal->overview)),
                errhint("Check the set against a known point."));
        from = to = (GkNtv2Datum){GK_NTV2_OPEN, GK_ABSENT};
    }
    if (from.side != to.side)
        reversed = from.side == GK_NTV2_GLOBAL || to.side == GK_NTV2_LOCAL;

    int local = reversed ? to.datum : from.datum;
    if (params->source_datum == GK_ABSENT)
        params->source_datum = local;
    if (params->target_datum == GK_ABSENT)
        params->target_datum = reversed ? from.datum : to.datum;
    params->direction = reversed ? GK_GLOBAL_TO_LOCAL : GK_LOCAL_TO_GLOBAL;

    if (params->source_datum == GK_ABSENT)
        refuse_datums(normal, "grid does not name its local datum",
                      psprintf("If the grid is for that datum, pass source_datum => '%s'.",
                               datum_key(gk_local_datum_near(middle.x, middle.y))));
    if (params->target_datum == GK_ABSENT)
        refuse_datums(normal, "grid does not name its global datum",
                      "Pass target_datum => 'etrs89' or 'wgs84'.");
    if (local != GK_ABSENT && local != params->source_datum)
        refuse_datums(normal,
                      psprintf("grid is for %s, not for %s", gk_datums[local].title,
                               gk_datums[params->source_datum].title),
                      "Leave source_datum out.");
}

/* The commonest fault of a home-made file is the sign of its longitudes. */
static void check_place(const GkNtv2 *normal, const GkDatum *datum)
{
    const GkBox *box = &normal->extent;
    GkVec middle = gk_box_centre(&datum->area);
    GkVec nearest = {gk_clamp(middle.x, box->xmin, box->xmax),
                     gk_clamp(middle.y, box->ymin, box->ymax), 0};

    if (gk_distance_to_area_m(&datum->area, nearest) > GK_WARNING_DISTANCE_M ||
        !gk_box_covers(&gk_datums[GK_WGS84].area, box))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("grid lies outside the area of %s", datum->title),
                errdetail("It covers longitudes %g to %g and latitudes %g to %g.", box->xmin,
                          box->xmax, box->ymin, box->ymax),
                errhint("Check the datum. In an NTv2 file, longitudes east of Greenwich are "
                        "negative."));
}

/* (name, content, source_datum, target_datum, utm_zone, accuracy_m) */
SQL_FUNCTION(gkutm_load_grid)
{
    GkParams params = gk_params_blank();
    GkNtv2 normal;
    GkNtv2Fault fault;

    gk_require_arg(fcinfo, 0, "name");
    gk_require_arg(fcinfo, 1, "content");
    params.name = text_to_cstring(PG_GETARG_TEXT_PP(0));
    if (!PG_ARGISNULL(4))
        params.utm_zone = Max(PG_GETARG_INT32(4), 0);
    if (!PG_ARGISNULL(5))
        params.accuracy_m = gk_finite_arg(fcinfo, 5, "accuracy_m");

    const bytea *content = PG_GETARG_BYTEA_PP(1);
    if (!gk_ntv2_normalise(&gk_host, (const uint8_t *)VARDATA_ANY(content),
                           VARSIZE_ANY_EXHDR(content), &normal, &fault))
        gk_raise(ERROR, fault.too_large
                            ? (GkMessage){ERRCODE_PROGRAM_LIMIT_EXCEEDED, "NTv2 file is too large",
                                          fault.cause, NULL}
                            : (GkMessage){ERRCODE_INVALID_BINARY_REPRESENTATION,
                                          "invalid NTv2 file", fault.cause, fault.hint});

    settle_datums(&normal, read_datum_args(fcinfo, 2, &params), &params);
    check_place(&normal, &gk_datums[params.source_datum]);
    params.source = psprintf("NTv2 file from \"%s\" to \"%s\"", normal.overview.from.name,
                             normal.overview.to.name);

    struct varlena *set = gk_store_grid(&normal, &params);
    if (normal.zero_nodes > 1)
        ereport(WARNING, errmsg("grid has nodes without any shift"),
                errdetail("%zu nodes are zero. Publishers fill places without data that way.",
                          normal.zero_nodes),
                errhint("Points there count as outside the grid."));
    PG_RETURN_POINTER(set);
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
    for (size_t block = 0; block <= length / GK_GRID_BLOCK_BYTES; block++)
        gk_read_block(params.grid_hash, block,
                      (uint8_t *)VARDATA(file) + block * GK_GRID_BLOCK_BYTES,
                      gk_block_length(length, block));
    PG_RETURN_BYTEA_P(file);
}

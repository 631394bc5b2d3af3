#include "pg/grid/datums.h"

#include "formats/params/params.h"
#include "pg/convert/convert.h"

static int datum_arg(FunctionCallInfo fcinfo, int arg)
{
    const char *key = text_to_cstring(PG_GETARG_TEXT_PP(arg));
    int datum = gk_field_choice(gk_field_named("source_datum"), key);

    if (datum == GK_ABSENT)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("unknown datum \"%s\"", key),
                errhint("The column datum of gkutm_systems has the names, such as 'mgi1901' "
                        "and 'etrs89'."));
    return datum;
}

/* True if they come in the other order, as for a file that leads to the local datum. */
static bool read_datum_args(FunctionCallInfo fcinfo, int first, GkParams *params)
{
    bool reversed = false;

    for (int arg = first; arg < first + 2; arg++) {
        if (PG_ARGISNULL(arg))
            continue;

        int datum = datum_arg(fcinfo, arg);
        int *side = gk_is_global((GkDatumId)datum) ? &params->target_datum : &params->source_datum;
        if (*side != GK_ABSENT)
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("source_datum must be a local datum and target_datum a global one"));
        *side = datum;
        reversed = (side == &params->target_datum) == (arg == first);
    }
    return reversed;
}

static void refuse_datums(const GkFileDatums *file, const char *message, const char *hint)
{
    gk_raise(ERROR, (GkMessage){ERRCODE_INVALID_PARAMETER_VALUE, message, file->detail, hint});
}

/* `reversed` is the direction if the file does not tell it. */
static void settle_datums(const GkFileDatums *file, bool reversed, GkParams *params)
{
    GkNtv2Datum from = file->from;
    GkNtv2Datum to = file->to;
    GkVec middle = gk_box_centre(&file->extent);

    if (from.side == GK_NTV2_FOREIGN || to.side == GK_NTV2_FOREIGN ||
        (from.side == to.side && from.side != GK_NTV2_OPEN)) {
        if (params->source_datum == GK_ABSENT || params->target_datum == GK_ABSENT)
            refuse_datums(file,
                          "grid does not lead between a supported local datum and the global one",
                          "If only its header is wrong, pass both source_datum and target_datum.");
        ereport(WARNING, errmsg("header of the grid contradicts the datums given"),
                errdetail("%s", file->detail), errhint("Check the set against a known point."));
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
        refuse_datums(file, "grid does not name its local datum",
                      psprintf("If the grid is for that datum, pass source_datum => '%s'.",
                               gk_datums[gk_local_datum_near(middle.x, middle.y)].key));
    if (params->target_datum == GK_ABSENT)
        refuse_datums(file, "grid does not name its global datum",
                      "Pass target_datum => 'etrs89' or 'wgs84'.");
    if (local != GK_ABSENT && local != params->source_datum)
        refuse_datums(file,
                      psprintf("grid is for %s, not for %s", gk_datums[local].title,
                               gk_datums[params->source_datum].title),
                      "Leave source_datum out.");
}

/* The commonest fault of a home-made file is the sign of its longitudes. */
static void check_place(const GkFileDatums *file, const GkDatum *datum)
{
    const GkBox *box = &file->extent;
    GkVec middle = gk_box_centre(&datum->area);
    GkVec nearest = {gk_clamp(middle.x, box->xmin, box->xmax),
                     gk_clamp(middle.y, box->ymin, box->ymax), 0};

    if (gk_distance_to_area_m(&datum->area, nearest) > GK_WARNING_DISTANCE_M || box->xmin < -180 ||
        box->xmin > 180)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("grid lies outside the area of %s", datum->title),
                errdetail("It covers longitudes %g to %g and latitudes %g to %g.", box->xmin,
                          box->xmax, box->ymin, box->ymax),
                errhint("Check the datum. In an NTv2 file, longitudes east of Greenwich are "
                        "negative."));
}

void gk_settle_datums(FunctionCallInfo fcinfo, int first_arg, const GkFileDatums *file,
                      GkParams *params)
{
    settle_datums(file, read_datum_args(fcinfo, first_arg, params), params);
    check_place(file, &gk_datums[params->source_datum]);
}

void gk_settle_node_datum(FunctionCallInfo fcinfo, int first_arg, int srid, GkParams *params)
{
    int named = gk_ntv2_datum_of_srid(srid).datum;
    int datum = named;

    for (int arg = first_arg; arg < first_arg + 2; arg++) {
        int given = PG_ARGISNULL(arg) ? datum : datum_arg(fcinfo, arg);

        if (datum != GK_ABSENT && !gk_same_datum((GkDatumId)given, (GkDatumId)datum))
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("grid is for %s, not for %s", gk_datums[datum].title,
                           gk_datums[given].title),
                    errhint("A height model has one datum, that of its positions. Leave out "
                            "source_datum and target_datum if the file names it."));
        datum = given;
    }
    if (datum == GK_ABSENT)
        ereport(
            ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("datum of the height model's positions is not known"),
            srid == 0 ? errdetail("The file does not name it.")
                      : errdetail("The file names EPSG:%d, which is not supported.", srid),
            errhint("If they are within a few metres of WGS 84, pass source_datum => 'wgs84'."));
    params->source_datum = params->target_datum = datum;
}

/*
 * The SQL function under gkutm_utm_grid. It checks the arguments and returns the UTM grid lines
 * over a map sheet. sql/install/sheet.sql then clips the lines to the sheet with PostGIS.
 */
#include "pg/convert/convert.h"

#include "core/sheet/sheet.h"

#define MULTIPOLYGON 6
/* An edge bulges beyond the longitudes of its ends by far less than this. */
#define BULGE_DEG 0.5

enum { SHEET_ARG, SPACING_ARG, PARAMS_ARG, ZONE_ARG, VALIDITY_ARG };

typedef struct {
    FunctionCallInfo fcinfo;
    int srid;
} Output;

static void add_line(const GkSheetLine *line, void *context)
{
    const Output *output = context;
    Datum geometry = gk_geometry_datum(GK_LINESTRING, output->srid, line->xy, line->count);

    gk_add_row(output->fcinfo,
               (Datum[]){CStringGetTextDatum(line->is_northing ? "northing" : "easting"),
                         Float8GetDatum(line->value), Int32GetDatum(line->zone),
                         CStringGetTextDatum(psprintf("%.12g", line->value / 1000)), geometry},
               NULL);
    pfree(DatumGetPointer(geometry));
}

static double spacing_arg(FunctionCallInfo fcinfo)
{
    gk_require_arg(fcinfo, SPACING_ARG, "spacing");

    double spacing = PG_GETARG_FLOAT8(SPACING_ARG);
    if (!(spacing >= 0.001 && isfinite(spacing)))
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("spacing must be a finite length of at least a millimetre"),
                errdetail("The value is %g.", spacing),
                errhint("Give it in metres, such as 1000."));
    return spacing;
}

static void require_polygon(const GkGeometry *sheet)
{
    if (sheet->type != GK_POLYGON && sheet->type != MULTIPOLYGON)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("sheet is not a polygon"),
                errhint("Make one with ST_MakeEnvelope, ST_MakePolygon or ST_CurveToLine."));
}

/* The argument is the result of ST_IsValidReason, because C code cannot link to PostGIS. */
static void require_valid(FunctionCallInfo fcinfo)
{
    gk_require_arg(fcinfo, VALIDITY_ARG, "validity");

    const char *validity = text_to_cstring(PG_GETARG_TEXT_PP(VALIDITY_ARG));
    if (strcmp(validity, "Valid Geometry") != 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("sheet is not a valid polygon"), errdetail("%s.", validity),
                errhint("List the corners in their order around the sheet, or use ST_MakeValid."));
}

/* Counts before drawing, so that a spacing given in kilometres by mistake is refused at once. */
static void require_few_lines(const GkSheetZone *zones, int count)
{
    double lines = 0, vertices = 0;

    for (int i = 0; i < count; i++)
        gk_sheet_count(&zones[i], &lines, &vertices);
    if (lines > GK_MAX_SHEET_LINES || vertices > GK_MAX_SHEET_VERTICES)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED), errmsg("grid has too many lines"),
                errdetail("It would have %.0f lines with %.0f vertices. The limits are %d and %d.",
                          lines, vertices, GK_MAX_SHEET_LINES, GK_MAX_SHEET_VERTICES),
                errhint("The spacing is in metres. Take a wider one, or a smaller sheet."));
}

/* Converts a copy of the sheet, which refuses whatever a conversion would. */
static GkOutcome screen_sheet(FunctionCallInfo fcinfo, GkSet *set, int utm_zone)
{
    GkGeometryCopy copy;
    GkOutcome outcome;

    gk_copy_geometry(PG_GETARG_DATUM(SHEET_ARG), &copy);
    if (copy.geometry.srid != 0 &&
        gk_is_global(gk_params_system_of(&set->params, copy.geometry.srid).datum))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("sheet is not on a Gauss-Krueger datum"),
                errdetail("Its SRID is %d.", copy.geometry.srid),
                errhint("Convert it to the system of the map with utm_to_gk."));

    GkRequest request = gk_request(
        GK_TO_GLOBAL, copy.geometry.srid,
        utm_zone == GK_NO_ZONE ? gk_datums[set->params.target_datum].geographic_srid : 0);
    request.utm_zone = utm_zone;
    gk_convert_or_raise(set, &request, &copy.geometry.shape, &outcome);
    return outcome;
}

SQL_FUNCTION(gkutm_sheet_lines)
{
    GkGeometryCopy copy;
    const GkGeometry *sheet = &copy.geometry;

    gk_begin_rows(fcinfo);
    if (PG_ARGISNULL(SHEET_ARG))
        return (Datum)0;

    double spacing = spacing_arg(fcinfo);
    int utm_zone = gk_zone_arg(fcinfo, ZONE_ARG);

    gk_require_arg(fcinfo, PARAMS_ARG, "params");
    gk_copy_geometry(PG_GETARG_DATUM(SHEET_ARG), &copy);
    if (sheet->shape.run_count == 0)
        return (Datum)0;
    require_polygon(sheet);

    GkSet *set = gk_set_of(PG_GETARG_DATUM(PARAMS_ARG));
    GkDatumId datum = (GkDatumId)set->params.target_datum;
    GkOutcome outcome = screen_sheet(fcinfo, set, utm_zone);
    bool natural = utm_zone == GK_NO_ZONE;
    int first = natural ? gk_natural_zone(datum, outcome.box.xmin - BULGE_DEG) : utm_zone;
    int last = natural ? gk_natural_zone(datum, outcome.box.xmax + BULGE_DEG) : utm_zone;
    GkSheetZone *zones = palloc(sizeof(GkSheetZone) * (last - first + 1));
    int count = 0;

    require_valid(fcinfo);
    for (int zone = first; zone <= last; zone++) {
        GkSystem utm;

        if (gk_system_find(gk_zone_srid(datum, zone), &utm))
            zones[count++] =
                gk_sheet_zone(&gk_host, set, outcome.from, &sheet->shape, &utm, natural, spacing);
    }
    require_few_lines(zones, count);
    for (int i = 0; i < count; i++)
        gk_sheet_lines(&gk_host, &zones[i], add_line, &(Output){fcinfo, sheet->srid});
    return (Datum)0;
}

/* The server's side of gkutm-convert: from a point file to the lines of a CSV file. */
#include "pg/points/job.h"

#include "core/sets/sets.h"
#include "formats/points/points.h"
#include "pg/convert/convert.h"

/* Lines are returned in pieces of about this size, which spares psql a million rows. */
#define PIECE_BYTES 65536

enum {
    FROM_ARG = GK_FILE_ARGS,
    TO_ARG,
    PARAMS_ARG,
    UTM_ZONE_ARG,
    GK_ZONE_ARG,
    ELLIPSOIDAL_ARG,
    SIGMA_ARG,
    EXCEL_ARG
};

static inline void put_delimiter(const GkPointsJob *job, GkBuffer *out)
{
    out->data[out->length++] = gk_csv_delimiter(job->excel);
}

static void write_header(const GkPointsJob *job, GkBuffer *out)
{
    static const char *const headings[] = {"name",       "easting",     "northing", "height",
                                           "sigma_east", "sigma_north", "sigma_up"};
    const GkLayout *layout = &job->file->reader.layout;

    for (int i = 0; i < (job->sigma ? 7 : 4); i++) {
        if (i > 0)
            put_delimiter(job, out);
        gk_put_format(out, "%s", headings[i]);
    }
    for (int column = 0, extras = 0; column < layout->width; column++) {
        if (!gk_is_extra_column(layout, column))
            continue;
        extras++;
        put_delimiter(job, out);
        if (layout->header.texts[column].length > 0)
            gk_csv_text(out, job->excel, layout->header.texts[column], true);
        else
            gk_put_format(out, "extra%d", extras);
    }
}

static inline void put_number(const GkPointsJob *job, GkBuffer *out, double value, int decimals)
{
    put_delimiter(job, out);
    gk_csv_number(out, job->excel, value, decimals);
}

/* As helmert_sigma gives them for a point geometry. */
static void write_sigma(const GkPointsJob *job, const GkOutcome *outcome, GkVec converted,
                        GkBuffer *out)
{
    const GkParams *params = &job->set->params;
    GkVec local = gk_is_global(outcome->from->datum)
                      ? gk_system_to_degrees(outcome->to, converted)
                      : gk_system_to_degrees(outcome->from, job->file->point.at);

    local.z = 0;

    GkVec sigma =
        gk_sigma(params, gk_to_geocentric(gk_datums[params->source_datum].ellipsoid, local))
            .horizon;
    put_number(job, out, sigma.x, 3);
    put_number(job, out, sigma.y, 3);
    put_number(job, out, sigma.z, 3);
}

static void write_point(GkPointsJob *job, GkBuffer *out)
{
    const GkListedPoint *point = &job->file->point;
    GkOutcome outcome;
    GkVec at = gk_convert_listed_point(job, &outcome);

    /* The ninth decimal of a degree is a tenth of a millimetre. */
    int decimals = outcome.to->kind == GK_GEOGRAPHIC ? 9 : 3;

    gk_csv_text(out, job->excel, point->name, true);
    put_number(job, out, at.x, decimals);
    put_number(job, out, at.y, decimals);
    put_number(job, out, at.z, 3);
    if (job->sigma)
        write_sigma(job, &outcome, at, out);
    for (int i = 0; i < point->extra_count; i++) {
        put_delimiter(job, out);
        gk_csv_text(out, job->excel, point->extras[i], false);
    }
}

/* psql ends each piece with the line feed that its last line lacks. */
static void end_line(FunctionCallInfo fcinfo, GkPointsJob *job, GkBuffer *out, bool last)
{
    gk_put_bytes(out, "\r", job->excel);
    if (!last && out->length < PIECE_BYTES) {
        gk_put_bytes(out, "\n", 1);
        return;
    }
    Datum piece = gk_utf8_datum((GkText){out->data, out->length});

    gk_add_row(fcinfo, (Datum[]){Int32GetDatum(++job->pieces), piece}, NULL);
    pfree(DatumGetPointer(piece));
    out->length = 0;
}

static bool flag_arg(FunctionCallInfo fcinfo, int arg)
{
    return !PG_ARGISNULL(arg) && PG_GETARG_BOOL(arg);
}

SQL_FUNCTION(gkutm_convert_points)
{
    GkPointsJob *job = palloc0(sizeof(GkPointsJob));
    GkBuffer out = gk_new_buffer(PIECE_BYTES + GK_MAX_CSV_LINE_BYTES);

    gk_begin_rows(fcinfo);
    gk_require_arg(fcinfo, GK_CONTENT_ARG, "content");
    gk_require_arg(fcinfo, TO_ARG, "target");
    gk_require_arg(fcinfo, PARAMS_ARG, "params");
    job->params = PointerGetDatum(PG_DETOAST_DATUM(PG_GETARG_DATUM(PARAMS_ARG)));
    job->set = gk_set_of(job->params);
    job->from = gk_side_of(gk_string_arg(fcinfo, FROM_ARG), &job->from_srid);
    job->to = gk_side_of(gk_string_arg(fcinfo, TO_ARG), &job->to_srid);
    job->utm_zone = gk_zone_arg(fcinfo, UTM_ZONE_ARG);
    job->gk_zone = gk_zone_arg(fcinfo, GK_ZONE_ARG);
    job->ellipsoidal = flag_arg(fcinfo, ELLIPSOIDAL_ARG);
    job->sigma = flag_arg(fcinfo, SIGMA_ARG);
    job->excel = flag_arg(fcinfo, EXCEL_ARG);
    job->file = gk_open_point_file(fcinfo, (GkDatumId)job->set->params.source_datum,
                                   job->ellipsoidal, true);
    gk_plan_job(job);

    write_header(job, &out);
    while (gk_next_point(job->file)) {
        end_line(fcinfo, job, &out, false);
        write_point(job, &out);
    }
    end_line(fcinfo, job, &out, true);
    gk_report_point_file(job->file);
    if (job->file->count > 0)
        gk_report_job(job);
    return (Datum)0;
}

/* The server's side of gkutm-convert: from a point file to the lines of a CSV file. */
#include "pg/points/source.h"

#include "core/sets/sets.h"
#include "pg/sets/sets.h"

/* Lines are returned in pieces of about this size, which spares the client a million rows. */
#define PIECE_BYTES 65536
#define MAX_ZONES 128

enum { SIGMA_ARG = GK_JOB_ARGS, EXCEL_ARG, PROGRESS_ARG };

typedef struct {
    GkPointsJob *job;
    GkSet *set;
    GkSide source; /* of the current point */
    int to_srid;   /* 0 for each point's natural Gauss-Krüger zone */
    bool sigma, excel, crosses_datums, warned_of_area;
    int pieces;
    GkBuffer out;
    int sources[MAX_ZONES], targets[MAX_ZONES]; /* the codes of the systems met, by zone */
} Conversion;

static GkStatus convert(Conversion *run, int to_srid, GkVec *point, GkOutcome *outcome)
{
    const GkPointsJob *job = run->job;
    GkSideKind from = run->source.kind;
    GkRequest request =
        gk_request(from == GK_SIDE_GK ? GK_TO_GLOBAL : GK_TO_LOCAL, run->source.srid, to_srid);
    double height = point->z;

    if (unlikely(gk_cache_full(gk_cache)))
        run->set = gk_set_of(job->params_datum);
    request.gk_zone = from == GK_SIDE_GK ? job->gk_zone : GK_NO_ZONE;
    request.utm_zone = from == GK_SIDE_UTM ? job->utm_zone : GK_NO_ZONE;
    if (request.from_srid == 0) {
        int code = gk_source_code(&request, &job->params, point->x, point->y, &outcome->problem);

        if (code == 0)
            return outcome->problem.status;
        request.from_srid = from == GK_SIDE_UTM ? gk_in_hemisphere(code, job->hemisphere) : code;
    }
    request.way = to_srid != 0 ? GK_TO_SRID : GK_TO_LOCAL;
    request.with_height = job->ellipsoidal && !isnan(height);
    request.warned = run->warned_of_area;

    GkStatus status = gk_convert_point(gk_cache, run->set, &request, point, outcome);

    point->z = request.with_height ? point->z : height;
    return status;
}

/* Whether the current point has a source. Unless a column states it, that of the first holds. */
static inline bool find_source(Conversion *run)
{
    if (run->source.kind == GK_SIDE_OPEN || run->job->statements->columns > 0)
        run->source = gk_source_of_point(run->job);
    return run->source.kind != GK_SIDE_OPEN;
}

/* Looks ahead to the next good point. Bad lines are left to the conversion proper. */
static bool look_ahead(Conversion *run)
{
    GkPointFile *file = run->job->file;

    for (GkPointsStatus status;
         (status = gk_points_next(&file->reader, &file->point)) != GK_POINTS_END;)
        if (status == GK_POINTS_OK && find_source(run))
            return true;
    return false;
}

typedef struct {
    int zone;
    GkHemisphere hemisphere;
} Place;

/* Where most points lie, from the current one on; or where the first does that can be converted. */
static Place usual_place(Conversion *run, GkDatumId datum, bool first_only)
{
    int counts[MAX_ZONES] = {0}, best = 0, for_south = 0;
    GkVec *at = &run->job->file->point.at;
    GkOutcome outcome;

    do {
        if (!gk_refused(convert(run, gk_datums[datum].geographic_srid, at, &outcome))) {
            int zone = gk_natural_zone(datum, at->x);

            best = ++counts[zone] > counts[best] ? zone : best;
            for_south += at->y < 0 ? 1 : -1;
        }
    } while (!(first_only && best != 0) && look_ahead(run));
    if (best == 0)
        best =
            gk_natural_zone(datum, gk_box_centre(&gk_datums[run->job->params.source_datum].area).x);
    return (Place){best, for_south > 0 ? GK_SOUTHERN : GK_NORTHERN};
}

/* An easting without prefix does not tell its zone, so such output has one zone for the file. */
static void choose_target(Conversion *run)
{
    const GkPointsJob *job = run->job;
    const GkParams *params = &job->params;
    GkSideKind from = run->source.kind, to = job->to.kind;
    GkDatumId datum = (GkDatumId)(to == GK_SIDE_GK ? params->source_datum : params->target_datum);
    GkSystem source;
    bool from_local = gk_system_find(run->source.srid, &source) ? !gk_is_global(source.datum)
                                                                : from == GK_SIDE_GK;
    int zone = to == GK_SIDE_GK ? job->gk_zone : job->utm_zone;

    if (from == to && to != GK_SIDE_SRID)
        gk_refuse_option(
            psprintf("points are in %s already", to == GK_SIDE_GK    ? "Gauss-Krueger"
                                                 : to == GK_SIDE_UTM ? "UTM"
                                                                     : "degrees"),
            NULL, "Check --to. To change the zone or the datum, give --from or --to as an SRID.");
    run->to_srid = to == GK_SIDE_DEGREES ? gk_datums[datum].geographic_srid : job->to.srid;
    if (run->to_srid != 0)
        return;
    if (zone == GK_NO_ZONE && to == GK_SIDE_UTM && params->utm_zone != GK_ABSENT && from_local)
        zone = params->utm_zone;
    if (zone == GK_NO_ZONE && to == GK_SIDE_GK && gk_datums[datum].prefixed && !from_local)
        return;

    Place place = usual_place(run, datum, zone != GK_NO_ZONE);

    zone = zone != GK_NO_ZONE ? zone : place.zone;
    run->to_srid = gk_in_hemisphere(gk_zone_srid(datum, zone),
                                    job->hemisphere != GK_EITHER_HEMISPHERE ? job->hemisphere
                                                                            : place.hemisphere);
    if (run->to_srid == 0)
        gk_report(&(GkProblem){.status = GK_UNKNOWN_ZONE, .datum = datum, .zone = zone}, params);
}

/* A hint that names the systems of the set's datum in which the point lies in the set's area. */
static const char *fitting_systems(const GkPointsJob *job)
{
    GkVec at = job->file->point.at;
    GkBox area = gk_params_area(&job->params);
    const char *list = "";
    GkSystem system;
    char name[100];

    for (int i = 0; i < (int)gk_system_count; i++) {
        const GkSystemRecord *record = &gk_system_records[i];

        if ((int)record->datum == job->params.source_datum && !record->withdrawn &&
            gk_box_has(&record->extent, at.x, at.y) && gk_system_find(record->srid, &system) &&
            gk_screen_vertex(&system, &area, at.x, at.y, &(GkProblem){0}) == GK_OK) {
            gk_system_name(&system, name, sizeof name);
            list = psprintf("%s or --from %d (%s)", list, record->srid, name);
        }
    }
    return *list == '\0' ? "" : psprintf(" The numbers also fit%s.", list + 3);
}

/* The datums differ by too little to matter for whether a set covers the point. */
static const char *sets_for_datum(const Conversion *run, GkDatumId datum)
{
    GkSystem source;
    const char *sets =
        gk_system_find(run->source.srid, &source)
            ? gk_covering_sets(datum, gk_system_to_degrees(&source, run->job->file->point.at))
            : NULL;

    return sets != NULL
               ? psprintf("Pass --params with a set for that datum. Sets that cover the point: %s.",
                          sets)
               : "Pass --params with a set for that datum from gkutm_parameter_sets.";
}

/* The hints of the conversion functions speak of geometries, and these of the command's options. */
static const char *client_hint(Conversion *run, const GkProblem *problem, const char *hint)
{
    const GkPointsJob *job = run->job;
    GkVec at = job->file->point.at;

    if (gk_refused(problem->status) &&
        convert(run, run->to_srid, &(GkVec){at.y, at.x, NAN}, &(GkOutcome){0}) == GK_OK)
        return "The axes look swapped. The easting (the surveyor's Y) or the longitude comes first "
               "in --point. For a file, check --axis-order and --columns.";
    if (problem->status == GK_NO_PREFIX)
        hint = "The points may be in UTM already. If they are Gauss-Krueger without prefix, pass "
               "--gk-zone.";
    else if (problem->status == GK_NO_UTM_ZONE)
        hint = "Pass --utm-zone with the zone of the points.";
    else if (problem->status == GK_NEAR_AREA)
        hint = "The result may be metres off. Check the zone and --params.";
    else if (problem->status == GK_UNKNOWN_SRID)
        hint = "If the code stands for one of gkutm_systems, pass that SRID with --from.";
    else if (problem->status == GK_WRONG_DATUM)
        hint = sets_for_datum(run, problem->datum);
    else if (problem->status <= GK_OUTSIDE_AREA && problem->status != GK_UNKNOWN_PREFIX)
        hint = "Check the line, the zone, --from and --params.";
    if ((problem->status == GK_NEAR_AREA || problem->status == GK_OUTSIDE_AREA) &&
        problem->set_area) {
        const char *sets = gk_covering_sets((GkDatumId)job->params.source_datum, problem->geodetic);

        hint = sets != NULL ? psprintf("%s Sets that cover the point: %s.", hint, sets) : hint;
    }
    return gk_refused(problem->status) && run->source.kind == GK_SIDE_GK && run->source.srid == 0
               ? psprintf("%s%s", hint, fitting_systems(job))
               : hint;
}

/* A point that cannot be converted makes a bad line. A fault of the options ends the run. */
static pg_noinline void report_point(Conversion *run, const GkProblem *problem)
{
    GkPointFile *file = run->job->file;
    GkMessage message = gk_explain(problem, &run->job->params);
    bool is_bad_line = gk_refused(problem->status) &&
                       (problem->status < GK_UNKNOWN_SRID || run->job->statements->columns > 0);

    /* Of the bad lines, only the first has its hint shown. */
    if (!is_bad_line || file->bad_count == 0)
        message.hint = client_hint(run, problem, message.hint);
    if (is_bad_line) {
        gk_reject_point(file, message);
        return;
    }
    message.message = psprintf("line %d: %s", file->reader.record.line, message.message);
    gk_raise(gk_refused(problem->status) ? ERROR : WARNING, message);
    run->warned_of_area = true;
}

static inline GkBuffer *next_field(Conversion *run)
{
    run->out.data[run->out.length++] = gk_csv_delimiter(run->excel);
    return &run->out;
}

static void write_header(Conversion *run)
{
    static const char *const headings[] = {"easting",    "northing",    "height",
                                           "sigma_east", "sigma_north", "sigma_up"};
    const GkLayout *layout = &run->job->file->reader.layout;

    gk_put_format(&run->out, "name");
    for (int i = 0; i < (run->sigma ? 6 : 3); i++)
        gk_put_format(next_field(run), "%s", headings[i]);
    for (int column = 0, extras = 1; column < layout->width; column++) {
        GkText heading = layout->header.texts[column];

        if (gk_is_extra_column(layout, column))
            gk_csv_text(next_field(run), run->excel,
                        heading.length > 0 ? heading : gk_text(psprintf("extra%d", extras)), true);
        extras += gk_is_extra_column(layout, column);
    }
}

static inline void write_numbers(Conversion *run, GkVec numbers, int decimals)
{
    gk_csv_number(next_field(run), run->excel, numbers.x, decimals);
    gk_csv_number(next_field(run), run->excel, numbers.y, decimals);
    gk_csv_number(next_field(run), run->excel, numbers.z, 3);
}

/* As helmert_sigma gives them for a point geometry. */
static GkVec sigma_of(const GkPointsJob *job, const GkOutcome *outcome, GkVec converted)
{
    GkVec local = gk_is_global(outcome->from->datum)
                      ? gk_system_to_degrees(outcome->to, converted)
                      : gk_system_to_degrees(outcome->from, job->file->point.at);

    if (!gk_has_sigma(&job->params))
        gk_refuse_option(psprintf("parameter set \"%s\" has no standard deviations or covariance",
                                  job->params.name),
                         NULL, "Leave out --sigma, or use a set that has them.");
    if (gk_same_datum(outcome->from->datum, outcome->to->datum))
        gk_refuse_option("conversion within one datum has no standard deviations", NULL,
                         "Leave out --sigma.");
    local.z = 0;
    return gk_sigma(&job->params,
                    gk_to_geocentric(gk_datums[job->params.source_datum].ellipsoid, local))
        .horizon;
}

/* The client ends each piece with the line feed that its last line lacks. */
static void end_line(FunctionCallInfo fcinfo, Conversion *run, bool last)
{
    GkBuffer *out = &run->out;

    gk_put_bytes(out, "\r", run->excel);
    if (!last && out->length < PIECE_BYTES) {
        gk_put_bytes(out, "\n", 1);
        return;
    }
    gk_add_row(
        fcinfo,
        (Datum[]){Int32GetDatum(++run->pieces), gk_utf8_datum((GkText){out->data, out->length})},
        NULL);
    out->length = 0;
}

static void convert_line(FunctionCallInfo fcinfo, Conversion *run)
{
    GkPointFile *file = run->job->file;
    const GkPointReader *reader = &file->reader;
    GkVec at = file->point.at;
    GkOutcome outcome = {0};

    if (!find_source(run)) {
        gk_reject_point(file, (GkMessage){ERRCODE_BAD_COPY_FILE_FORMAT, "zone or system is missing",
                                          "Other lines state theirs.", NULL});
        return;
    }
    GkStatus status = convert(run, run->to_srid, &at, &outcome);

    if (unlikely(status != GK_OK))
        report_point(run, &outcome.problem);
    if (gk_refused(status) || outcome.from == NULL)
        return;
    if (unlikely(outcome.caveats))
        gk_warn_of_caveats(outcome.caveats, &run->job->params);
    run->sources[outcome.from->zone] = outcome.from->code;
    run->targets[outcome.to->zone] = outcome.to->code;
    run->crosses_datums |= !gk_same_datum(outcome.from->datum, outcome.to->datum);

    end_line(fcinfo, run, false);
    gk_csv_text(&run->out, run->excel, file->point.name, true);
    /* The ninth decimal of a degree is a tenth of a millimetre. */
    write_numbers(run, at, outcome.to->kind == GK_GEOGRAPHIC ? 9 : 3);
    if (run->sigma)
        write_numbers(run, sigma_of(run->job, &outcome, at), 3);
    for (int column = 0; column < Max(reader->layout.width, reader->record.count); column++)
        if (gk_is_extra_column(&reader->layout, column))
            gk_csv_text(next_field(run), run->excel, gk_field(&reader->record, column), false);
}

static const char *system_names(const int codes[MAX_ZONES])
{
    const char *list = "";
    GkSystem system;
    char name[100];

    for (int zone = 0; zone < MAX_ZONES; zone++) {
        if (gk_system_find(codes[zone], &system)) {
            gk_system_name(&system, name, sizeof name);
            list = psprintf("%s%s%s", list, *list != '\0' ? " and " : "", name);
        }
    }
    return list;
}

SQL_FUNCTION(gkutm_convert_points)
{
    gk_begin_rows(fcinfo);
    gk_require_arg(fcinfo, gk_points_arg(fcinfo, GK_TO_ARG), "target");

    GkPointsJob *job = gk_open_job(fcinfo, false);
    GkPointReader *reader = &job->file->reader;
    GkCursor start = reader->cursor;
    Conversion run = {.job = job,
                      .set = gk_set_of(job->params_datum),
                      .source.kind = GK_SIDE_OPEN,
                      .sigma = gk_flag_arg(fcinfo, SIGMA_ARG),
                      .excel = gk_flag_arg(fcinfo, EXCEL_ARG),
                      .out = gk_new_buffer(PIECE_BYTES + GK_MAX_CSV_LINE_BYTES)};

    /* The forms that the client of an earlier release calls end before this argument. */
    job->file->shows_progress =
        PG_NARGS() > gk_points_arg(fcinfo, PROGRESS_ARG) && gk_flag_arg(fcinfo, PROGRESS_ARG);
    if (look_ahead(&run))
        choose_target(&run);
    reader->cursor = start;
    reader->commented_points = 0;
    write_header(&run);
    while (gk_next_point(job->file))
        convert_line(fcinfo, &run);
    end_line(fcinfo, &run, true);
    gk_report_point_file(job->file);
    ereport(NOTICE,
            errmsg("converted from %s to %s%s", system_names(run.sources),
                   system_names(run.targets),
                   run.crosses_datums ? psprintf(", with parameter set \"%s\"", job->params.name)
                                      : ""));
    return (Datum)0;
}

/* The server's side of gkutm-convert: from a point file to the lines of a CSV file. */
#include "pg/points/source.h"

#include "core/sets/sets.h"
#include "pg/fit/fit.h"
#include "pg/height/height.h"
#include "pg/sets/sets.h"

/* Lines are returned in pieces of about this size, which spares the client a million rows. */
#define PIECE_BYTES 65536
#define MAX_ZONES 128

enum { SIGMA_ARG = GK_JOB_ARGS, EXCEL_ARG, PROGRESS_ARG, HEIGHT_MODEL_ARG, INVERSE_HEIGHT_ARG };

typedef struct {
    GkPointsJob *job;
    GkSet *set;
    GkSide source; /* of the current point */
    int to_srid;   /* 0 for each point's natural Gauss-Krüger zone */
    bool sigma, excel, crosses_datums, warned_of_area;
    bool plane, to_site; /* the set joins two planes, and is used from its target to its source */
    const GkHeightModel *height_model; /* or NULL */
    bool inverse_height, has_heights;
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
    if (run->plane) {
        request = gk_request(run->to_site ? GK_TO_LOCAL : GK_TO_GLOBAL, 0, 0);
        request.warned = run->warned_of_area;
        return gk_convert_point(gk_cache, run->set, &request, point, outcome);
    }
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
    if (run->job->from.kind == GK_SIDE_SITE)
        run->source = run->job->from;
    else if (run->source.kind == GK_SIDE_OPEN || run->job->statements->columns > 0)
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
    bool from_local = gk_params_system(params, run->source.srid, &source)
                          ? !gk_is_global(source.datum)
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

    if (!gk_params_system(&run->job->params, run->source.srid, &source))
        return "Pass --params with a set for that datum from gkutm_parameter_sets.";
    return psprintf(
        "Pass --params with a set for that datum. %s",
        gk_sets_sentence(datum, gk_system_to_degrees(&source, run->job->file->point.at), NULL));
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
    if (run->plane)
        return "Check the line, the order of the axes, and --params.";
    if (problem->status == GK_NO_PREFIX)
        hint = "The points may be in UTM already. If they are Gauss-Krueger without prefix, pass "
               "--gk-zone.";
    else if (problem->status == GK_NO_UTM_ZONE)
        hint = "Pass --utm-zone with the zone of the points.";
    else if (problem->status == GK_NEAR_AREA)
        hint = "The result may be metres off. Check the zone and --params.";
    else if (problem->status == GK_UNKNOWN_SRID)
        hint = "If spatial_ref_sys defines the code, or it stands for one of gkutm_systems, pass "
               "that SRID with --from.";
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

static void refuse_sigma(const GkParams *params)
{
    gk_refuse_option(
        psprintf("parameter set \"%s\" has no standard deviations or covariance", params->name),
        NULL, "Leave out --sigma, or use a set that has them.");
}

/* These two give what helmert_sigma gives for a point geometry. */
static GkVec sigma_in_plane(const Conversion *run, GkVec converted)
{
    const GkParams *params = &run->job->params;
    GkVec source = run->to_site ? converted : run->job->file->point.at;
    double sigma = gk_plane_sigma(params, source);

    if (isnan(sigma))
        refuse_sigma(params);
    gk_warn_if_extrapolated(params, source);
    return (GkVec){sigma, sigma, NAN};
}

static GkVec sigma_of(const GkPointsJob *job, const GkOutcome *outcome, GkVec converted)
{
    GkVec local = gk_is_global(outcome->from->datum)
                      ? gk_system_to_degrees(outcome->to, converted)
                      : gk_system_to_degrees(outcome->from, job->file->point.at);

    if (!gk_has_sigma(&job->params))
        refuse_sigma(&job->params);
    if (gk_same_datum(outcome->from->datum, outcome->to->datum))
        gk_refuse_option("conversion within one datum has no standard deviations", NULL,
                         "Leave out --sigma.");
    local.z = 0;
    gk_warn_if_extrapolated(&job->params, local);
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

/*
 * The model needs the position on its own datum. That is taken from the side of the conversion that
 * is on this datum, so that no shift adds its error. False for a bad line.
 */
static bool convert_height(Conversion *run, const GkOutcome *outcome, GkVec *converted)
{
    GkPointFile *file = run->job->file;
    bool at_target =
        gk_same_datum(outcome->to->datum, (GkDatumId)run->height_model->params.source_datum);
    GkVec point = at_target ? *converted : file->point.at;
    GkMessage refusal;

    if (isnan(point.z))
        return true;
    if (!gk_try_convert_height(run->height_model, run->set,
                               (at_target ? outcome->to : outcome->from)->code, run->inverse_height,
                               &point, &refusal)) {
        refusal.hint = "Check the line, --height-model and --params.";
        gk_reject_point(file, refusal);
        return false;
    }
    converted->z = point.z;
    run->has_heights = true;
    return true;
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
    if (gk_refused(status) || outcome.from == NULL ||
        (run->height_model != NULL && !convert_height(run, &outcome, &at)))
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
        write_numbers(run, run->plane ? sigma_in_plane(run, at) : sigma_of(run->job, &outcome, at),
                      3);
    for (int column = 0; column < Max(reader->layout.width, reader->record.count); column++)
        if (gk_is_extra_column(&reader->layout, column))
            gk_csv_text(next_field(run), run->excel, gk_field(&reader->record, column), false);
}

static const char *system_names(const GkPointsJob *job, const int codes[MAX_ZONES])
{
    const char *list = "";

    for (int zone = 0; zone < MAX_ZONES; zone++)
        if (codes[zone] != 0)
            list = psprintf("%s%s%s", list, *list != '\0' ? " and " : "",
                            gk_name_of_system(job, codes[zone]));
    return *list != '\0' ? list : gk_name_of_system(job, 0);
}

static void report_conversion(const Conversion *run)
{
    const GkPointsJob *job = run->job;
    const GkParams *model = run->height_model != NULL ? &run->height_model->params : NULL;

    if (model != NULL && !run->has_heights)
        gk_refuse_option("list has no heights", NULL,
                         "Name their column with --columns, or leave out --height-model.");
    gk_report_point_file(job->file);
    ereport(NOTICE, errmsg("converted from %s to %s%s", system_names(job, run->sources),
                           system_names(job, run->targets),
                           run->crosses_datums || run->plane
                               ? psprintf(", with parameter set \"%s\"", job->params.name)
                               : ""));
    if (model != NULL)
        ereport(NOTICE, errmsg("converted the heights %s, with model \"%s\"",
                               model->model == GK_GEOID
                                   ? (run->inverse_height ? "from sea level to the ellipsoid"
                                                          : "from the ellipsoid to sea level")
                                   : (run->inverse_height
                                          ? "from its target heights to its source heights"
                                          : "from its source heights to its target heights"),
                               model->name));
}

/* Whether --from or --to names the target plane of a set, or its source plane. */
static bool names_plane(const GkParams *params, GkSide side, bool target)
{
    int srid = target ? params->target_srid : params->source_srid;
    const GkSystemRecord *record = gk_system_record(srid);

    if (side.kind == GK_SIDE_UTM)
        return record != NULL && record->kind == GK_UTM;
    return side.kind == GK_SIDE_SRID ? side.srid == srid : side.kind == GK_SIDE_SITE && !target;
}

/* A plane set has one way there and one back. --to chooses, and so tells the system of the list. */
static GkListSystem choose_plane(Conversion *run)
{
    GkPointsJob *job = run->job;
    const GkParams *params = &job->params;

    run->to_site = !names_plane(params, job->to, true);
    if (!names_plane(params, job->to, !run->to_site) ||
        (job->from.kind != GK_SIDE_OPEN && !names_plane(params, job->from, run->to_site)))
        gk_refuse_option(psprintf("parameter set \"%s\" joins two other systems", params->name),
                         psprintf("It leads from %s to %s.",
                                  gk_name_of_system(job, params->source_srid),
                                  gk_name_of_system(job, params->target_srid)),
                         psprintf("Leave out --from. Pass --to %d, or --to site for the way back.",
                                  params->target_srid));
    if (run->height_model != NULL)
        gk_refuse_option(
            "a plane set does not go with a height model", NULL,
            "Convert the heights in a run of their own, from the projected system to itself.");

    int srid = run->to_site ? params->target_srid : params->source_srid;

    job->from = (GkSide){srid != 0 ? GK_SIDE_SRID : GK_SIDE_SITE, srid};
    return gk_list_system_of_plane(srid);
}

static void open_list(FunctionCallInfo fcinfo, Conversion *run)
{
    GkPointsJob *job = run->job;
    bool from_ellipsoid = run->height_model != NULL &&
                          run->height_model->params.model == GK_GEOID && !run->inverse_height;
    GkPointsOptions options = {.ellipsoidal = job->ellipsoidal || from_ellipsoid};
    GkBox area_of_set = gk_params_area(&job->params);
    GkListSystem known;
    GkSystem target;

    /* Degrees are mostly possible in both orders, but a set converts only in its area. */
    if (!run->plane &&
        (job->to.kind == GK_SIDE_GK ||
         (gk_params_system(&job->params, job->to.srid, &target) && !gk_is_global(target.datum))))
        options.area = &area_of_set;
    if (run->plane)
        known = choose_plane(run);
    if (run->plane || gk_list_system_of(job, job->from, options.area, &known))
        options.system = &known;
    gk_open_job_file(fcinfo, job, options);
}

/* The forms that the client of an earlier release calls end before the later arguments. */
static bool has_arg(FunctionCallInfo fcinfo, int arg)
{
    arg = gk_points_arg(fcinfo, arg);
    return arg < PG_NARGS() && !PG_ARGISNULL(arg);
}

SQL_FUNCTION(gkutm_convert_points)
{
    gk_begin_rows(fcinfo);
    gk_require_arg(fcinfo, gk_points_arg(fcinfo, GK_TO_ARG), "target");

    GkPointsJob *job = gk_read_job(fcinfo, false);
    GkHeightModel model;
    Conversion run = {.job = job,
                      .source.kind = GK_SIDE_OPEN,
                      .plane = gk_is_plane(&job->params),
                      .sigma = gk_flag_arg(fcinfo, SIGMA_ARG),
                      .excel = gk_flag_arg(fcinfo, EXCEL_ARG),
                      .out = gk_new_buffer(PIECE_BYTES + GK_MAX_CSV_LINE_BYTES)};

    if (has_arg(fcinfo, HEIGHT_MODEL_ARG)) {
        model = gk_height_model_of(PG_GETARG_DATUM(gk_points_arg(fcinfo, HEIGHT_MODEL_ARG)));
        run.height_model = &model;
        run.inverse_height = gk_flag_arg(fcinfo, INVERSE_HEIGHT_ARG);
    }
    open_list(fcinfo, &run);
    run.set = gk_set_of(job->params_datum);
    job->file->shows_progress = has_arg(fcinfo, PROGRESS_ARG) && gk_flag_arg(fcinfo, PROGRESS_ARG);

    GkPointReader *reader = &job->file->reader;
    GkCursor start = reader->cursor;

    if (!run.plane && look_ahead(&run))
        choose_target(&run);
    reader->cursor = start;
    reader->commented_points = 0;
    write_header(&run);
    while (gk_next_point(job->file))
        convert_line(fcinfo, &run);
    end_line(fcinfo, &run, true);
    report_conversion(&run);
    return (Datum)0;
}

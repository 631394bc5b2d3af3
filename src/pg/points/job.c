#include "pg/points/job.h"

#include "core/sets/sets.h"
#include "pg/sets/sets.h"

static void refuse(const char *message, const char *detail, const char *hint)
{
    gk_raise(ERROR, (GkMessage){ERRCODE_INVALID_PARAMETER_VALUE, message, detail, hint});
}

GkSide gk_side_of(const char *word, int *srid)
{
    static const char *const words[] = {"gk", "utm", "wgs84"};

    if (word == NULL)
        return GK_SIDE_OPEN;
    for (GkSide side = GK_SIDE_GK; side < GK_SIDE_SRID; side++)
        if (pg_strcasecmp(word, words[side]) == 0)
            return side;

    const char *digits = pg_strncasecmp(word, "epsg:", 5) == 0 ? word + 5 : word;
    if (*digits == '\0' || strlen(digits) > 9 || digits[strspn(digits, "0123456789")] != '\0')
        refuse(psprintf("unknown system \"%s\"", word), NULL, "Write gk, utm, wgs84 or an SRID.");
    *srid = gk_system_of(pg_strtoint32(digits)).code;
    return GK_SIDE_SRID;
}

static GkDatumId datum_of(const GkPointsJob *job, GkSide side, int srid)
{
    if (side == GK_SIDE_SRID)
        return gk_system_of(srid).datum;
    return (GkDatumId)(side == GK_SIDE_GK ? job->set->params.source_datum
                                          : job->set->params.target_datum);
}

/* By the first point. Metres without a prefix are on the side that the target is not. */
static GkSide guess_source(const GkPointsJob *job)
{
    const GkParams *params = &job->set->params;
    GkVec at = job->file->point.at;

    if (job->file->reader.layout.size_class == GK_DEGREES_SIZE)
        return GK_SIDE_DEGREES;
    if (gk_has_zone_prefix(GK_ETRS89, at.x))
        return GK_SIDE_UTM;
    if (at.x >= 2e6)
        return GK_SIDE_GK;
    if (!gk_is_global(datum_of(job, job->to, job->to_srid)))
        return GK_SIDE_UTM;
    if (job->to == GK_SIDE_UTM || job->gk_zone != GK_NO_ZONE || params->source_datum == GK_MGI)
        return GK_SIDE_GK;
    if (job->utm_zone == GK_NO_ZONE)
        refuse("system of the points is ambiguous",
               psprintf("The easting %.12g may be UTM, or Gauss-Krueger without prefix.", at.x),
               "Pass --from utm, or --gk-zone with the zone, or --from with an SRID.");
    return GK_SIDE_UTM;
}

/* A target of 0 is the natural Gauss-Krüger zone, from the global datum. */
static GkStatus convert(GkPointsJob *job, int to_srid, GkVec *point, GkOutcome *outcome)
{
    GkRequest request =
        gk_request(job->from == GK_SIDE_GK ? GK_TO_GLOBAL : GK_TO_LOCAL, job->from_srid, to_srid);

    if (unlikely(gk_cache_full(gk_cache)))
        job->set = gk_set_of(job->params);
    request.gk_zone = job->from == GK_SIDE_GK ? job->gk_zone : GK_NO_ZONE;
    request.utm_zone = job->from == GK_SIDE_UTM ? job->utm_zone : GK_NO_ZONE;
    if (request.from_srid == 0)
        request.from_srid =
            gk_source_code(&request, &job->set->params, point->x, point->y, &outcome->problem);
    if (request.from_srid == 0) {
        outcome->from = outcome->to = NULL;
        return outcome->problem.status;
    }
    request.way = to_srid != 0 ? GK_TO_SRID : GK_TO_LOCAL;
    request.with_height = job->ellipsoidal && !isnan(point->z);
    request.warned = job->warned_of_area;

    double height = point->z;
    GkStatus status = gk_convert_point(gk_cache, job->set, &request, point, outcome);

    point->z = request.with_height ? point->z : height;
    return status;
}

/* The zone in which most points lie. Problems are left to the conversion proper. */
static int commonest_zone(GkPointsJob *job, GkDatumId datum)
{
    GkPointReader *reader = &job->file->reader;
    GkCursor start = reader->cursor;
    int commented = reader->commented_points, counts[GK_HIGHEST_ZONE + 1] = {0}, best = 0;
    GkListedPoint point;
    GkOutcome outcome;

    while (gk_points_next(reader, &point) == GK_POINTS_OK &&
           !gk_refused(convert(job, gk_datums[datum].geographic_srid, &point.at, &outcome))) {
        int zone = gk_natural_zone(datum, point.at.x);

        best = ++counts[zone] > counts[best] ? zone : best;
    }
    reader->cursor = start;
    reader->commented_points = commented;
    return best != 0 ? best : gk_natural_zone(datum, 15);
}

static void choose_source(GkPointsJob *job)
{
    GkPointReader *reader = &job->file->reader;
    GkCursor start = reader->cursor;

    if (job->from == GK_SIDE_OPEN) {
        job->from = gk_next_point(job->file) ? guess_source(job)
                    : job->to == GK_SIDE_GK  ? GK_SIDE_UTM
                                             : GK_SIDE_GK;
        job->file->count = reader->commented_points = 0;
        reader->cursor = start;
    }
    if (job->from == GK_SIDE_DEGREES)
        job->from_srid = gk_datums[job->set->params.target_datum].geographic_srid;
    if (job->from == job->to && job->to != GK_SIDE_SRID)
        refuse(psprintf("points are in %s already", job->to == GK_SIDE_GK    ? "Gauss-Krueger"
                                                    : job->to == GK_SIDE_UTM ? "UTM"
                                                                             : "degrees"),
               NULL,
               "Check --to. To change the zone or the datum, give --from or --to as an SRID.");
}

/* An easting without prefix does not tell its zone, so such a file has one zone. */
static void choose_target(GkPointsJob *job)
{
    GkDatumId datum = datum_of(job, job->to, job->to_srid);
    int zone = job->to == GK_SIDE_GK ? job->gk_zone : job->utm_zone;

    if (job->to == GK_SIDE_DEGREES)
        job->to_srid = gk_datums[datum].geographic_srid;
    if (job->to == GK_SIDE_DEGREES || job->to == GK_SIDE_SRID)
        return;
    if (zone == GK_NO_ZONE && job->to == GK_SIDE_UTM && job->set->params.utm_zone != GK_ABSENT &&
        !gk_is_global(datum_of(job, job->from, job->from_srid)))
        zone = job->set->params.utm_zone;
    if (zone == GK_NO_ZONE && (job->to == GK_SIDE_UTM || datum == GK_MGI ||
                               !gk_is_global(datum_of(job, job->from, job->from_srid))))
        zone = commonest_zone(job, datum);
    if (zone != GK_NO_ZONE && (job->to_srid = gk_zone_srid(datum, zone)) == 0)
        gk_report(&(GkProblem){.status = GK_UNKNOWN_ZONE, .datum = datum, .zone = zone},
                  &job->set->params);
}

static void check_sigma(const GkPointsJob *job)
{
    const GkParams *params = &job->set->params;

    if (!gk_has_sigma(params))
        refuse(
            psprintf("parameter set \"%s\" has no standard deviations or covariance", params->name),
            NULL, "Leave out --sigma, or use a set that has them.");
    if (gk_same_datum(datum_of(job, job->from, job->from_srid),
                      datum_of(job, job->to, job->to_srid)))
        refuse("conversion within one datum has no standard deviations", NULL,
               "Leave out --sigma.");
}

static int find_zone_extra(const GkPointReader *reader)
{
    const GkLayout *layout = &reader->layout;
    int extra = 0;

    for (int column = 0; column < layout->header.count && reader->options.columns == NULL;
         column++) {
        if (!gk_is_extra_column(layout, column))
            continue;
        if (gk_heading_mentions(layout->header.texts[column], "zone zona"))
            return extra;
        extra++;
    }
    return GK_NO_COLUMN;
}

void gk_plan_job(GkPointsJob *job)
{
    job->zone_extra = find_zone_extra(&job->file->reader);
    choose_source(job);
    choose_target(job);
    if (job->sigma)
        check_sigma(job);
}

/* Converting, and what is said about it */

static bool fits_if_swapped(GkPointsJob *job)
{
    GkVec at = job->file->point.at;
    GkOutcome outcome;

    return convert(job, job->to_srid, &(GkVec){at.y, at.x, NAN}, &outcome) == GK_OK;
}

static const char *client_hint(GkPointsJob *job, const GkProblem *problem, const char *hint)
{
    if (gk_refused(problem->status) && fits_if_swapped(job))
        return "The axes look swapped. The easting (the surveyor's Y) or the longitude comes first "
               "in "
               "--point; for a file, check --axis-order and --columns.";
    switch (problem->status) {
    case GK_NO_PREFIX:
        return "The points may be in UTM already. If they are Gauss-Krueger without prefix, pass "
               "--gk-zone.";
    case GK_NO_UTM_ZONE:
        return "Pass --utm-zone.";
    case GK_DEGREES_FOR_METRES:
    case GK_METRES_FOR_DEGREES:
    case GK_LOOKS_CONVERTED:
    case GK_WRONG_PREFIX:
    case GK_OUT_OF_RANGE:
        return "Check --from and --to.";
    case GK_NEAR_AREA:
        return "The result may be metres off. Check the zone and --params.";
    case GK_OUTSIDE_AREA:
        return "Check the line, the zone and --params.";
    default:
        return hint;
    }
}

static pg_noinline void report_point(GkPointsJob *job, const GkProblem *problem)
{
    GkDatumId datum = (GkDatumId)job->set->params.source_datum;
    GkMessage message = gk_explain(problem, &job->set->params);

    message.message = psprintf("line %d: %s", job->file->point.line, message.message);
    message.hint = client_hint(job, problem, message.hint);
    if ((problem->status == GK_NEAR_AREA || problem->status == GK_OUTSIDE_AREA) &&
        problem->set_area) {
        const char *sets = gk_covering_sets(datum, problem->geodetic);

        if (sets != NULL)
            message.hint = psprintf("%s Sets that cover the point: %s.", message.hint, sets);
    }
    gk_raise(gk_refused(problem->status) ? ERROR : WARNING, message);
    job->warned_of_area = true;
}

/* Such as 33, 33N or M31. A number that is no zone of the datum means something else. */
static void check_listed_zone(const GkPointsJob *job, const GkSystem *source)
{
    const GkListedPoint *point = &job->file->point;
    GkText text =
        job->zone_extra < point->extra_count ? point->extras[job->zone_extra] : (GkText){"", 0};
    int zone = 0;

    for (size_t i = 0; i < text.length && zone <= GK_HIGHEST_ZONE; i++)
        if (gk_is_digit(text.at[i]))
            zone = 10 * zone + text.at[i] - '0';
    if (source->zone != 0 && !source->prefixed && zone != source->zone &&
        gk_zone_srid(source->datum, zone) != 0)
        refuse(psprintf("line %d: file says zone %d, but the point is taken for zone %d",
                        point->line, zone, source->zone),
               NULL,
               psprintf("Pass --%s-zone %d, with one zone in a file. If the column means something "
                        "else, pass --columns.",
                        gk_is_global(source->datum) ? "utm" : "gk", zone));
}

GkVec gk_convert_listed_point(GkPointsJob *job, GkOutcome *outcome)
{
    GkVec at = job->file->point.at;
    GkStatus status = convert(job, job->to_srid, &at, outcome);

    if (unlikely(outcome->from == NULL)) {
        /* Without a source system the point is refused. */
        report_point(job, &outcome->problem);
        pg_unreachable();
    }
    if (job->zone_extra != GK_NO_COLUMN)
        check_listed_zone(job, outcome->from);
    if (unlikely(status != GK_OK))
        report_point(job, &outcome->problem);
    if (unlikely(outcome->caveats))
        gk_warn_of_caveats(outcome->caveats, &job->set->params);
    job->sources[outcome->from->zone] = *outcome->from;
    job->targets[outcome->to->zone] = *outcome->to;
    return at;
}

static const char *system_names(const GkSystem *systems)
{
    StringInfoData names;
    char name[100];

    initStringInfo(&names);
    for (int zone = 0; zone <= GK_HIGHEST_ZONE; zone++) {
        if (systems[zone].code != 0) {
            gk_system_name(&systems[zone], name, sizeof name);
            appendStringInfo(&names, "%s%s", names.len > 0 ? " and " : "", name);
        }
    }
    return names.data;
}

void gk_report_job(const GkPointsJob *job)
{
    bool crosses = !gk_same_datum(datum_of(job, job->from, job->from_srid),
                                  datum_of(job, job->to, job->to_srid));

    ereport(NOTICE,
            errmsg("converted from %s to %s%s", system_names(job->sources),
                   system_names(job->targets),
                   crosses ? psprintf(", with parameter set \"%s\"", job->set->params.name) : ""));
}

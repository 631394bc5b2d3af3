/*
 * What a file states about its system holds, and an option that contradicts it is an error. Only
 * where neither tells is the source taken from the size of the numbers.
 */
#include "pg/points/source.h"

#include "pg/sets/sets.h"

/* The latitude band S lies between these northings. Elsewhere, S stands for the south. */
#define BAND_S_FROM_M 3.5e6
#define BAND_S_TO_M 4.45e6

/* The SRID of a UTM zone on WGS 84 is its number more than these. */
#define NORTHERN_UTM 32600
#define SOUTHERN_UTM 32700

void gk_refuse_option(const char *message, const char *detail, const char *hint)
{
    gk_raise(ERROR, (GkMessage){ERRCODE_INVALID_PARAMETER_VALUE, message, detail, hint});
}

void gk_refuse_contradiction(const char *option, const char *statement)
{
    gk_refuse_option(psprintf("%s contradicts the file", option),
                     psprintf("The file states %s.", statement),
                     psprintf("Leave out %s. If the file is wrong, correct it.", option));
}

static GkSide side_arg(FunctionCallInfo fcinfo, int arg)
{
    static const char *const words[] = {"gk", "utm", "wgs84", "site"};
    const char *word = gk_string_arg(fcinfo, arg);

    if (word == NULL)
        return (GkSide){GK_SIDE_OPEN, 0};
    for (GkSideKind kind = GK_SIDE_GK; kind < GK_SIDE_SRID; kind++)
        if (pg_strcasecmp(word, words[kind]) == 0)
            return (GkSide){kind, 0};

    const char *digits = pg_strncasecmp(word, "epsg:", 5) == 0 ? word + 5 : word;
    if (*digits == '\0' || strlen(digits) > 9 || digits[strspn(digits, "0123456789")] != '\0')
        gk_refuse_option(psprintf("unknown system \"%s\"", word), NULL,
                         "Write gk, utm, wgs84 or an SRID.");
    return (GkSide){GK_SIDE_SRID, pg_strtoint32(digits)};
}

bool gk_flag_arg(FunctionCallInfo fcinfo, int arg)
{
    arg = gk_points_arg(fcinfo, arg);
    return !PG_ARGISNULL(arg) && PG_GETARG_BOOL(arg);
}

int gk_in_hemisphere(int code, GkHemisphere hemisphere)
{
    GkSystem system;

    if (hemisphere == GK_EITHER_HEMISPHERE || !gk_system_find(code, &system) ||
        system.kind != GK_UTM || !gk_is_global(system.datum) ||
        (system.tmerc.false_northing > 0) == (hemisphere == GK_SOUTHERN))
        return code;
    return (code < 0 ? -1 : 1) *
           ((hemisphere == GK_SOUTHERN ? SOUTHERN_UTM : NORTHERN_UTM) + system.zone);
}

/* The client sends 34N and 34S as the SRIDs of those zones. */
static void read_utm_zone(FunctionCallInfo fcinfo, GkPointsJob *job)
{
    int zone = gk_zone_arg(fcinfo, gk_points_arg(fcinfo, GK_UTM_ZONE_ARG));

    job->hemisphere = zone >= SOUTHERN_UTM   ? GK_SOUTHERN
                      : zone >= NORTHERN_UTM ? GK_NORTHERN
                                             : GK_EITHER_HEMISPHERE;
    job->utm_zone = job->hemisphere != GK_EITHER_HEMISPHERE ? zone % 100 : zone;
}

/* Makes the job's set carry the system of a side, or raises the error that gkutm cannot use it. */
static void carry_system(GkPointsJob *job, GkSide side)
{
    if (side.kind == GK_SIDE_SITE)
        gk_refuse_option("a site grid needs a plane set", NULL,
                         "Pass one with --params. To fit one, pass --fit --model similarity.");
    if (side.kind == GK_SIDE_SRID) {
        gk_params_with_system(&job->params, side.srid);
        gk_params_system_of(&job->params, side.srid);
    }
}

GkPointsJob *gk_read_job(FunctionCallInfo fcinfo, bool plane)
{
    GkPointsJob *job = palloc0(sizeof(GkPointsJob));
    int params_arg = gk_points_arg(fcinfo, GK_PARAMS_ARG);

    gk_require_arg(fcinfo, 0, "content");
    gk_require_arg(fcinfo, params_arg, "params");
    job->params_datum = PointerGetDatum(PG_DETOAST_DATUM(PG_GETARG_DATUM(params_arg)));
    job->params = gk_params_of(job->params_datum);
    job->from = side_arg(fcinfo, GK_FROM_ARG);
    job->to = side_arg(fcinfo, GK_TO_ARG);
    read_utm_zone(fcinfo, job);
    job->gk_zone = gk_zone_arg(fcinfo, gk_points_arg(fcinfo, GK_GK_ZONE_ARG));
    job->ellipsoidal = gk_flag_arg(fcinfo, GK_ELLIPSOIDAL_ARG);
    if (gk_is_height_model(&job->params))
        gk_refuse_option(psprintf("parameter set \"%s\" is a height model", job->params.name), NULL,
                         "Pass it with --height-model.");
    if (plane || gk_is_plane(&job->params)) {
        if (job->ellipsoidal || job->utm_zone != GK_NO_ZONE || job->gk_zone != GK_NO_ZONE)
            gk_refuse_option("a plane has no zones and no ellipsoidal heights", NULL,
                             "Leave out --utm-zone, --gk-zone and --ellipsoidal.");
        return job;
    }
    const char *carried = job->params.systems;

    carry_system(job, job->from);
    carry_system(job, job->to);
    if (job->params.systems != carried)
        job->params_datum = PointerGetDatum(gk_params_datum(&job->params));
    return job;
}

void gk_open_job_file(FunctionCallInfo fcinfo, GkPointsJob *job, GkPointsOptions options)
{
    options.params = &job->params;
    job->file = gk_open_point_file(fcinfo, options, true);
    job->statements = &job->file->reader.statements;
}

/* A zone is not enough, for it leaves the datum and the prefix open. */
bool gk_list_system_of(const GkPointsJob *job, GkSide side, const GkBox *area, GkListSystem *list)
{
    int srid = side.kind == GK_SIDE_DEGREES ? gk_datums[job->params.target_datum].geographic_srid
                                            : side.srid;
    GkSystem system;

    if (!gk_params_system(&job->params, srid, &system))
        return false;
    *list = gk_list_system(&system, area);
    return true;
}

GkListSystem gk_list_system_of_plane(int srid)
{
    GkSystem system;

    return srid != 0 && gk_system_of_row(srid, GK_NO_DATUM, &system) ? gk_list_system(&system, NULL)
                                                                     : gk_site_grid();
}

const char *gk_name_of_system(const GkPointsJob *job, int code)
{
    GkSystem system;
    char name[100];

    if (!gk_params_system(&job->params, code, &system))
        return code != 0 ? psprintf("SRID %d", code) : "the site grid";
    gk_system_name(&system, name, sizeof name);
    return pstrdup(name);
}

/* What a line says is nearer to its point than the title is, and takes the title's place. */
GkStatedSystem gk_stated_system(const GkPointsJob *job)
{
    GkStatedSystem stated = {0};
    bool found = false;

    for (int column = 0; column < job->statements->columns; column++)
        if (job->statements->keywords[column] != GK_NO_KEYWORD)
            found |= gk_read_stated_system(gk_field(&job->file->reader.record, column),
                                           job->statements->keywords[column], &stated);
    if (stated.srids[0] == 0)
        memcpy(stated.srids, job->statements->title.srids, sizeof stated.srids);
    return found ? stated : job->statements->title;
}

bool gk_are_alike(const GkSystem *a, const GkSystem *b)
{
    return gk_same_datum(a->datum, b->datum) && a->tmerc.meridian_deg == b->tmerc.meridian_deg &&
           a->tmerc.scale == b->tmerc.scale && a->tmerc.false_easting == b->tmerc.false_easting &&
           a->tmerc.false_northing == b->tmerc.false_northing;
}

/* Refuses an option that contradicts the stated system. A zone alone leaves the datum open. */
static GkSide hold_options_to(const GkPointsJob *job, int code, bool is_zone)
{
    GkSystem stated, given;
    bool known = gk_system_find(code, &stated), global = known && gk_is_global(stated.datum);
    bool degrees = known && stated.kind == GK_GEOGRAPHIC;
    const char *option = NULL;

    if (!known) /* perhaps a private code, which --from explains */
        return job->from.kind == GK_SIDE_SRID ? job->from : (GkSide){GK_SIDE_SRID, code};
    if (job->from.kind == GK_SIDE_SRID
            ? gk_params_system(&job->params, job->from.srid, &given) &&
                  !(is_zone ? given.kind == stated.kind && given.zone == stated.zone
                            : gk_are_alike(&given, &stated))
            : job->from.kind != GK_SIDE_OPEN && job->from.kind != (!global   ? GK_SIDE_GK
                                                                   : degrees ? GK_SIDE_DEGREES
                                                                             : GK_SIDE_UTM))
        option = "--from";
    /* A zone belongs to the target if that is of its kind, and otherwise to the source. */
    else if (job->utm_zone != GK_NO_ZONE && job->to.kind != GK_SIDE_UTM && !degrees &&
             !(global && job->utm_zone == stated.zone &&
               gk_in_hemisphere(code, job->hemisphere) == code))
        option = "--utm-zone";
    else if (job->gk_zone != GK_NO_ZONE && job->to.kind != GK_SIDE_GK && !degrees &&
             !(!global && job->gk_zone == stated.zone))
        option = "--gk-zone";
    if (option != NULL)
        gk_refuse_contradiction(
            option, is_zone ? psprintf("%s zone %d", global ? "UTM" : "Gauss-Krueger", stated.zone)
                            : psprintf("EPSG:%d", code));
    return job->from.kind == GK_SIDE_SRID ? job->from : (GkSide){GK_SIDE_SRID, code};
}

/*
 * A title may name further systems: that of the heights, of other columns, or the one that the
 * list was made from. So a code counts only if the point can be in it, unless it stands alone.
 */
static int stated_srid(const GkPointsJob *job, const int srids[GK_MAX_STATED_SRIDS])
{
    const GkLayout *layout = &job->file->reader.layout;
    GkVec at = job->file->point.at;
    int others = srids[1] != 0, fitting = 0, rival = 0;
    GkSystem system;

    for (int column = 0; column < layout->header.count; column++)
        others += layout->header.partners[column] != 0 && !gk_pair_has(&layout->pair, column);
    for (int i = 0; i < GK_MAX_STATED_SRIDS && srids[i] != 0 && others > 0; i++) {
        if (srids[i] == job->from.srid)
            return srids[i];
        if (gk_system_find(srids[i], &system) &&
            !gk_refused(gk_screen_vertex(&system, &gk_datums[job->params.source_datum].area, at.x,
                                         at.y, &(GkProblem){0})))
            *(fitting == 0 ? &fitting : &rival) = srids[i];
    }
    if (rival != 0)
        gk_refuse_option("file states several systems", NULL,
                         psprintf("Pass --from %d or --from %d.", fitting, rival));
    return others > 0 ? fitting : srids[0];
}

/* Metres without a prefix are on the side that the target is not. It may stay open. */
static GkSideKind side_of_plain_metres(const GkPointsJob *job)
{
    GkSystem system;

    if (job->from.kind != GK_SIDE_OPEN)
        return job->from.kind != GK_SIDE_SRID ? job->from.kind
               : gk_params_system(&job->params, job->from.srid, &system) &&
                       gk_is_global(system.datum)
                   ? GK_SIDE_UTM
                   : GK_SIDE_GK;
    if (job->to.kind == GK_SIDE_GK ||
        (gk_params_system(&job->params, job->to.srid, &system) && !gk_is_global(system.datum)))
        return GK_SIDE_UTM;
    if (job->to.kind == GK_SIDE_UTM || job->gk_zone != GK_NO_ZONE ||
        !gk_datums[job->params.source_datum].prefixed)
        return GK_SIDE_GK;
    return job->utm_zone != GK_NO_ZONE ? GK_SIDE_UTM : GK_SIDE_OPEN;
}

/* The system of a stated zone, or 0. A number that is no zone of its side means something else. */
static int stated_zone(const GkPointsJob *job, const GkStatedSystem *stated, GkSideKind side)
{
    const int *zones = stated->zones;
    GkVec at = job->file->point.at;
    GkRequest request = gk_request(GK_TO_GLOBAL, 0, 0);

    if ((zones[GK_GK_KEYWORD] > 0) != (zones[GK_UTM_KEYWORD] > 0))
        side = zones[GK_GK_KEYWORD] > 0 ? GK_SIDE_GK : GK_SIDE_UTM;
    request.gk_zone = zones[zones[GK_GK_KEYWORD] > 0 ? GK_GK_KEYWORD : GK_ZONE_KEYWORD];

    int zone = zones[zones[GK_UTM_KEYWORD] > 0 ? GK_UTM_KEYWORD : GK_ZONE_KEYWORD];
    int local = side == GK_SIDE_UTM || request.gk_zone <= 0
                    ? 0
                    : gk_source_code(&request, &job->params, at.x, at.y, &(GkProblem){0});
    bool south = (stated->band >= 'C' && stated->band <= 'M') ||
                 (stated->band == 'S' && !(at.y > BAND_S_FROM_M && at.y < BAND_S_TO_M));

    if (local == 0 && side == GK_SIDE_GK && zones[GK_GK_KEYWORD] > 0 &&
        job->from.kind != GK_SIDE_SRID)
        gk_refuse_option(psprintf("file states zone %d, which %s does not have", request.gk_zone,
                                  gk_datums[job->params.source_datum].title),
                         NULL, "Pass --params with a set for the datum of the list.");
    if (local != 0 || side == GK_SIDE_GK || gk_zone_srid(GK_WGS84, zone) == 0)
        return local;

    int srid = gk_zone_srid((GkDatumId)job->params.target_datum, zone);

    return gk_in_hemisphere(srid != 0 ? srid : gk_zone_srid(GK_WGS84, zone),
                            south                                              ? GK_SOUTHERN
                            : stated->band == 0 && job->to.kind != GK_SIDE_UTM ? job->hemisphere
                                                                               : GK_NORTHERN);
}

GkSide gk_source_of_point(const GkPointsJob *job)
{
    GkStatedSystem stated = gk_stated_system(job);
    GkVec at = job->file->point.at;
    int code = stated.srids[0] != 0 ? stated_srid(job, stated.srids) : 0;

    if (code != 0)
        return hold_options_to(job, code, false);

    /* Degrees, and an easting with a zone prefix, tell their own system. */
    GkSideKind side = job->file->reader.layout.size_class == GK_DEGREES_SIZE ? GK_SIDE_DEGREES
                      : at.x < 2e6                                           ? GK_SIDE_OPEN
                      : gk_has_zone_prefix(GK_ETRS89, at.x)                  ? GK_SIDE_UTM
                                                                             : GK_SIDE_GK;

    if (side == GK_SIDE_OPEN) {
        side = side_of_plain_metres(job);
        if ((code = stated_zone(job, &stated, side)) != 0)
            return hold_options_to(job, code, true);
        if (job->statements->columns > 0 && job->from.kind != GK_SIDE_SRID &&
            (side == GK_SIDE_GK ? job->gk_zone : job->utm_zone) == GK_NO_ZONE)
            return (GkSide){GK_SIDE_OPEN, 0};
    }
    if (side == GK_SIDE_OPEN)
        gk_refuse_option(
            "system of the points is ambiguous",
            psprintf("The easting %.12g may be UTM, or Gauss-Krueger without prefix.", at.x),
            "Pass --utm-zone or --gk-zone with the zone, or --from with an SRID.");
    side = job->from.kind != GK_SIDE_OPEN ? job->from.kind : side;
    return (GkSide){side, side == GK_SIDE_DEGREES
                              ? gk_datums[job->params.target_datum].geographic_srid
                              : job->from.srid};
}

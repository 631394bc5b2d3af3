/*
 * The list of gkutm-convert --fit, which has each point in two systems, as rows for helmert_fit.
 *
 * The options and the file say which systems are meant. Which pair is in which of them is told by
 * the national set, which takes the right one to within metres of the other.
 */
#include "pg/points/two_pairs.h"

#include "core/fit/fit.h"

/* The national set of a datum is not worse than this. */
#define MATCH_M 50.0

enum { LOCAL, GLOBAL };

typedef struct {
    GkPointsJob *job;
    GkPointFile *files[2]; /* the job's own, and that of the other pair */
    int local;             /* which of them has the local system */
    bool datum_from_set;   /* rather than from the place, for a local point without SRID */
} FitList;

static FitList open_list(FunctionCallInfo fcinfo)
{
    GkPointsJob *job = gk_read_job(fcinfo, false);
    GkListSystem from, to;

    if (gk_is_plane(&job->params))
        gk_refuse_option("a fit of seven parameters has no use for a plane set", NULL,
                         "Leave out --params, or pass --model.");

    /* The first reader would guess, and might take the pair that --to is meant for. */
    bool knows_from = job->from.srid != 0 && gk_list_system_of(job, job->from, NULL, &from);
    bool knows_to =
        knows_from &&
        gk_list_system_of(job, job->to,
                          &gk_datums[gk_params_system_of(&job->params, job->from.srid).datum].area,
                          &to);
    GkPointFile *second = gk_open_two_pairs(fcinfo, job, knows_from ? &from : NULL,
                                            knows_to ? &to : NULL, GK_FIRST_PAIR);

    return (FitList){job, {job->file, second}, 0, false};
}

/* The SRID of one side by the options and the file, or 0. They must not contradict each other. */
static int srid_of_side(const GkPointsJob *job, const GkStatedSystem *stated, int side)
{
    const GkSide *given = side == LOCAL ? &job->from : &job->to;
    GkSystem system, chosen;

    if (given->srid != 0 &&
        gk_is_global(gk_params_system_of(&job->params, given->srid).datum) != side)
        gk_refuse_option("a fit leads from a local datum to WGS 84 or ETRS89", NULL,
                         "Give the old system with --from, and the new one with --to.");
    for (int i = 0; i < GK_MAX_STATED_SRIDS; i++) {
        if (!gk_system_find(stated->srids[i], &system) || gk_is_global(system.datum) != side)
            continue;
        if (gk_params_system(&job->params, given->srid, &chosen) && !gk_are_alike(&system, &chosen))
            gk_refuse_contradiction(side == LOCAL ? "--from" : "--to",
                                    psprintf("EPSG:%d", system.code));
        return given->srid != 0 ? given->srid : system.code;
    }
    return given->srid;
}

/* The zone of one side by the options and the file, or GK_NO_ZONE. */
static int zone_of_side(const GkPointsJob *job, const GkStatedSystem *stated, int side)
{
    int given = side == LOCAL ? job->gk_zone : job->utm_zone;
    int zone = stated->zones[side == LOCAL ? GK_GK_KEYWORD : GK_UTM_KEYWORD];

    if (zone > 0 && given != GK_NO_ZONE && zone != given)
        gk_refuse_contradiction(side == LOCAL ? "--gk-zone" : "--utm-zone",
                                psprintf("zone %d", zone));
    return zone > 0 ? zone : given;
}

/* The two points of the line, with the SRIDs that helmert_fit needs. It can tell others itself. */
static GkPairStatus read_pair(const FitList *list, GkPoint points[2], GkPair *pair,
                              GkProblem *problem)
{
    const GkPointsJob *job = list->job;
    GkStatedSystem stated = gk_stated_system(job);

    for (int side = LOCAL; side <= GLOBAL; side++) {
        const GkPointFile *file = list->files[list->local ^ side];
        GkVec at = file->point.at;
        GkRequest request = gk_request(side == LOCAL ? GK_TO_GLOBAL : GK_TO_LOCAL, 0, 0);
        int code = srid_of_side(job, &stated, side), zone = zone_of_side(job, &stated, side);

        request.gk_zone = request.utm_zone = zone;
        if (code == 0 && side == GLOBAL && file->reader.layout.size_class == GK_DEGREES_SIZE)
            code = gk_datums[job->params.target_datum].geographic_srid;
        else if (code == 0 && (zone != GK_NO_ZONE || (side == LOCAL && list->datum_from_set)))
            code = gk_in_hemisphere(gk_source_code(&request, &job->params, at.x, at.y, problem),
                                    job->hemisphere);
        /* A geometry cannot say that a zone is written the other way, so the easting is changed. */
        if (code < 0) {
            GkSystem written, usual = gk_system_of(-code);

            gk_system_find(code, &written);
            at.x += usual.tmerc.false_easting - written.tmerc.false_easting;
        }
        /* A user's own system reaches the fit as degrees on its datum. */
        GkSystem own;

        if (code > 0 && gk_system_record(code) == NULL &&
            gk_params_system(&job->params, code, &own)) {
            at = gk_system_to_degrees(&own, at);
            code = gk_datums[own.datum].geographic_srid;
        }
        points[side] = (GkPoint){abs(code), !isnan(at.z), {at.x, at.y, isnan(at.z) ? 0 : at.z}};
    }
    return gk_read_pair(points[LOCAL], points[GLOBAL], pair, problem);
}

/* A hint with the systems of the registry in which the two points of the line are one place. */
static const char *matching_systems(const FitList *list)
{
    const char *hint = "";
    GkPair pair;

    for (int local = 0; local < 2; local++) {
        GkVec a = list->files[local]->point.at, b = list->files[1 - local]->point.at;

        for (const GkSystemRecord *from = gk_system_records;
             from < gk_system_records + gk_system_count; from++) {
            if (gk_is_global(from->datum) || from->withdrawn ||
                !gk_box_has(&from->extent, a.x, a.y))
                continue;
            for (const GkSystemRecord *to = gk_system_records;
                 to < gk_system_records + gk_system_count; to++)
                if (gk_is_global(to->datum) && !to->withdrawn &&
                    gk_box_has(&to->extent, b.x, b.y) && strlen(hint) < 100 &&
                    gk_read_pair((GkPoint){from->srid, false, a}, (GkPoint){to->srid, false, b},
                                 &pair, &(GkProblem){0}) == GK_PAIR_OK &&
                    pair.swaps == 0 && pair.misfit_m < MATCH_M)
                    hint = psprintf("%s or --from %d --to %d", hint, from->srid, to->srid);
        }
    }
    return *hint != '\0' ? psprintf("The first point fits%s.", hint + 3)
                         : "Pass their SRIDs with --from and --to.";
}

/* Tries each way to read the first lines, and keeps that in which the pairs match best. */
static void choose_reading(FitList *list)
{
    GkPointFile *file = list->files[0];
    GkCursor start = file->reader.cursor;
    double scores[4] = {0};
    int best = 0, tried = 0;
    const char *hint = NULL;
    GkPoint points[2];
    GkPair pair;

    for (GkPointsStatus status;
         tried < GK_SAMPLE_RECORDS &&
         (status = gk_points_next(&file->reader, &file->point)) != GK_POINTS_END;) {
        if (status != GK_POINTS_OK || gk_read_other_pair(file, list->files[1]) != GK_POINTS_OK)
            continue;
        for (int reading = 0; reading < 4; reading++) {
            list->local = reading % 2;
            list->datum_from_set = reading / 2;
            if (read_pair(list, points, &pair, &(GkProblem){0}) == GK_PAIR_OK &&
                pair.misfit_m <= GK_PAIR_REACH_M)
                scores[reading] += (pair.swaps == 0 ? 2 : 1) - pair.misfit_m / GK_PAIR_REACH_M;
        }
        if (tried++ == 0 && scores[0] + scores[1] + scores[2] + scores[3] == 0)
            hint = matching_systems(list);
    }
    for (int reading = 1; reading < 4; reading++)
        best = scores[reading] > scores[best] ? reading : best;
    if (tried > 0 && scores[best] == 0)
        gk_refuse_option("systems of the control points are not known",
                         "In the systems that the options and the list name, no two points of a "
                         "line are near each other.",
                         hint);
    list->local = best % 2;
    list->datum_from_set = best / 2;
    file->reader.cursor = start;
    file->reader.commented_points = 0;
}

static void add_point(FunctionCallInfo fcinfo, const FitList *list)
{
    GkPointFile *file = list->files[0];
    GkPointsStatus status = gk_read_other_pair(file, list->files[1]);
    GkPoint points[2];
    GkProblem problem;
    GkPair pair;

    if (status != GK_POINTS_OK) {
        gk_reject_point(file, gk_explain_points(list->files[1], status));
        return;
    }
    /* One such line would spoil the fit so much that no other outlier could be seen. */
    if (read_pair(list, points, &pair, &problem) != GK_PAIR_OK || pair.misfit_m > GK_PAIR_REACH_M) {
        gk_reject_point(file, (GkMessage){ERRCODE_INVALID_PARAMETER_VALUE,
                                          "the two points are not the same place",
                                          "They are more than 3 km apart, or not in their systems.",
                                          NULL});
        return;
    }
    GkListedSide sides[2];

    for (int side = LOCAL; side <= GLOBAL; side++) {
        int given = side == LOCAL ? list->job->from.srid : list->job->to.srid;

        sides[side] =
            (GkListedSide){points[side].at, points[side].srid,
                           gk_name_of_system(list->job, given != 0      ? given
                                                        : side == LOCAL ? pair.local.code
                                                                        : pair.global.code)};
        sides[side].at.z = points[side].has_z ? sides[side].at.z : NAN;
    }
    gk_add_control_point(fcinfo, file, sides[LOCAL], sides[GLOBAL], pair.target);
}

SQL_FUNCTION(gkutm_read_control_points)
{
    gk_begin_rows(fcinfo);

    FitList list = open_list(fcinfo);
    GkPointFile *file = list.files[0];

    choose_reading(&list);
    while (gk_next_point(file))
        add_point(fcinfo, &list);
    gk_report_two_pairs(file, list.files[list.local], list.files[1 - list.local]);
    return (Datum)0;
}

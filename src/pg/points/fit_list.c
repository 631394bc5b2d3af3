/*
 * The list of gkutm-convert --fit, which has each point in two systems, as rows for helmert_fit.
 *
 * Each pair of coordinates gets a reader of its own over the same text. The options and the file
 * say which systems are meant. Which pair is in which of them is told by the national set, which
 * takes the right one to within metres of the other.
 */
#include "pg/points/source.h"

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

/* With --ellipsoidal each pair needs its own height. Two headed heights follow the pairs' order. */
static void share_heights(const FitList *list)
{
    GkLayout *a = &list->files[0]->reader.layout, *b = &list->files[1]->reader.layout;
    int heights[GK_MAX_FIELDS], count = 0;
    bool a_is_left = a->pair.columns[0] < b->pair.columns[0];

    for (int column = 0; column < a->header.count; column++)
        if (a->header.meanings[column] == GK_HEIGHT_HEADING ||
            a->header.meanings[column] == GK_COMPOUND_HEIGHT_HEADING)
            heights[count++] = column;
    if (count == 2) {
        a->height = heights[!a_is_left];
        b->height = heights[a_is_left];
    }
    if (!list->job->ellipsoidal)
        a->height = b->height = GK_NO_COLUMN;
    else if (count > 2 || a->height == b->height || Min(a->height, b->height) < 0 ||
             Max(a->height, b->height) >= a->width)
        gk_refuse_option("list does not have one height for each system", NULL,
                         "Leave out --ellipsoidal, or name the columns, as in --columns "
                         "name,x,y,height,x,y,height.");
    a->height_reach = b->height_reach = 0;
    if (gk_pair_has(&b->pair, a->name))
        a->name = gk_pair_has(&a->pair, b->name) ? GK_NO_COLUMN : b->name;
}

static FitList open_list(FunctionCallInfo fcinfo)
{
    GkPointsJob *job = gk_open_job(fcinfo, true);
    GkPointFile *first = job->file, *second = palloc(sizeof(GkPointFile));
    FitList list = {job, {first, second}, 0, false};
    GkPointsOptions options = first->reader.options;
    const GkLayout *layout = &second->reader.layout;

    *second = *first;
    options.taken = &first->reader.layout.pair;
    options.delimiter = first->reader.layout.delimiter;
    if (first->reader.layout.size_class == GK_ANY_SIZE)
        return list;

    GkListSystem known;

    if (first->reader.has_system) {
        GkSystem target = gk_system_of(job->to.srid);

        known = gk_list_system(&target, &gk_datums[gk_system_of(job->from.srid).datum].area);
        options.system = &known;
    }
    GkPointsStatus status = gk_points_open(&second->reader, &gk_host, first->text, &options);

    if (status == GK_NO_COORDINATES || gk_pair_has(options.taken, layout->pair.columns[0]) ||
        (status == GK_POINTS_OK && layout->size_class == GK_ANY_SIZE))
        gk_raise(
            ERROR,
            (GkMessage){ERRCODE_BAD_COPY_FILE_FORMAT, "list has only one pair of coordinates",
                        "A fit needs each point in the old system and in the new one.",
                        "If the list has both, name its columns, as in --columns name,x,y,x,y."});
    if (status != GK_POINTS_OK)
        gk_raise(ERROR, gk_explain_points(second, status));
    for (int i = 0; i < 2; i++)
        gk_read_stated_system(layout->header.texts[layout->pair.columns[i]], GK_NO_KEYWORD,
                              &job->statements->title);
    share_heights(&list);
    return list;
}

/* Reads the other pair of the line that the first reader has just read. */
static GkPointsStatus read_other_pair(const FitList *list)
{
    const GkPointReader *first = &list->files[0]->reader;
    GkPointFile *second = list->files[1];

    second->reader.cursor =
        (GkCursor){first->record.text.at, first->cursor.at, first->record.line, ""};
    return gk_points_next(&second->reader, &second->point);
}

/* The SRID of one side by the options and the file, or 0. They must not contradict each other. */
static int srid_of_side(const GkPointsJob *job, const GkStatedSystem *stated, int side)
{
    const GkSide *given = side == LOCAL ? &job->from : &job->to;
    GkSystem system, chosen;

    if (given->srid != 0 && gk_is_global(gk_system_of(given->srid).datum) != side)
        gk_refuse_option("a fit leads from a local datum to WGS 84 or ETRS89", NULL,
                         "Give the old system with --from, and the new one with --to.");
    for (int i = 0; i < GK_MAX_STATED_SRIDS; i++) {
        if (!gk_system_find(stated->srids[i], &system) || gk_is_global(system.datum) != side)
            continue;
        if (gk_system_find(given->srid, &chosen) && !gk_are_alike(&system, &chosen))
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
        if (status != GK_POINTS_OK || read_other_pair(list) != GK_POINTS_OK)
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
    GkPointsStatus status = read_other_pair(list);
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
    GkVec a = points[LOCAL].at, b = points[GLOBAL].at;
    char source[100], target[100];

    gk_system_name(&pair.local, source, sizeof source);
    gk_system_name(&pair.global, target, sizeof target);
    gk_add_row(fcinfo,
               (Datum[]){Int32GetDatum(file->reader.record.line), gk_utf8_datum(file->point.name),
                         Float8GetDatum(a.x), Float8GetDatum(a.y), Float8GetDatum(a.z),
                         Int32GetDatum(points[LOCAL].srid), CStringGetTextDatum(source),
                         Float8GetDatum(b.x), Float8GetDatum(b.y), Float8GetDatum(b.z),
                         Int32GetDatum(points[GLOBAL].srid), CStringGetTextDatum(target),
                         Float8GetDatum(pair.target.x), Float8GetDatum(pair.target.y)},
               (bool[14]){[1] = file->point.name.length == 0,
                          [4] = !points[LOCAL].has_z,
                          [9] = !points[GLOBAL].has_z});
}

SQL_FUNCTION(gkutm_read_control_points)
{
    gk_begin_rows(fcinfo);

    FitList list = open_list(fcinfo);
    GkPointFile *file = list.files[0];

    choose_reading(&list);
    while (gk_next_point(file))
        add_point(fcinfo, &list);
    ereport(NOTICE, errmsg("read %lld control points", (long long)file->count),
            errdetail("Old system: %s. New system: %s.",
                      gk_describe_pair(&list.files[list.local]->reader.layout),
                      gk_describe_pair(&list.files[1 - list.local]->reader.layout)));
    return (Datum)0;
}

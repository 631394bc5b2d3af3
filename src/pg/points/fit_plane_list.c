/*
 * The list of gkutm-convert --fit for the models that map one plane to another.
 *
 * No set relates a site grid to the map, so the numbers cannot show which pair is which, as they do
 * in fit_list.c. The new pair is the one that is possible in the system of --to. If both are, it is
 * the second.
 */
#include "pg/points/two_pairs.h"

/* Only the stated systems that gkutm knows count: any other may be that of the heights. */
static void hold_to_statements(const GkPointsJob *job)
{
    GkStatedSystem stated = gk_stated_system(job);
    GkSystem system, given;

    for (int i = 0; i < GK_MAX_STATED_SRIDS; i++)
        if (gk_system_find(stated.srids[i], &system) && gk_system_find(job->to.srid, &given) &&
            gk_is_global(system.datum) && system.kind != GK_GEOGRAPHIC &&
            !gk_are_alike(&system, &given) && system.code != job->from.srid)
            gk_refuse_contradiction("--to", psprintf("EPSG:%d", system.code));
}

SQL_FUNCTION(gkutm_read_plane_points)
{
    gk_begin_rows(fcinfo);

    GkPointsJob *job = gk_read_job(fcinfo, true);

    if (job->to.kind != GK_SIDE_SRID || job->from.kind < GK_SIDE_SITE)
        gk_refuse_option(
            "a fit of two planes needs the SRID of the new system", NULL,
            "Give it with --to. Give that of the old system with --from, if it has one.");

    GkListSystem from = gk_list_system_of_plane(job->from.srid),
                 to = gk_list_system_of_plane(job->to.srid);

    if (from.degrees || to.degrees)
        gk_refuse_option("longitude and latitude are no plane", NULL,
                         "Convert them to a projected system first.");

    GkPointFile *source = gk_open_two_pairs(fcinfo, job, &to, &from, GK_LAST_PAIR),
                *target = job->file;

    while (gk_next_point(target)) {
        GkPointsStatus status = gk_read_other_pair(target, source);

        if (status != GK_POINTS_OK) {
            gk_reject_point(target, gk_explain_points(source, status));
            continue;
        }
        hold_to_statements(job);
        gk_add_control_point(
            fcinfo, target,
            (GkListedSide){source->point.at, job->from.srid,
                           gk_name_of_system(job, job->from.srid)},
            (GkListedSide){target->point.at, job->to.srid, gk_name_of_system(job, job->to.srid)},
            target->point.at);
    }
    gk_report_two_pairs(target, source, target);
    return (Datum)0;
}

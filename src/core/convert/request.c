/*
 * Finds the system of bare numbers: those that come without an SRID.
 *
 * The set gives the datum, and the easting's prefix or a zone argument gives the zone. That does
 * not always settle it. Zone 7 of Pulkovo 1942 is 21 degrees east if the zones are 3 degrees wide,
 * and 39 degrees east if they are 6. Austria writes each strip in three ways. So the numbers are
 * tried in each system of the zone, and the set's area must leave only one.
 */
#include "core/convert/request.h"

#include "core/convert/screen.h"

static int refuse(GkProblem *problem, GkStatus status, GkDatumId datum, int zone, double x,
                  double y)
{
    *problem = (GkProblem){.status = status, .point = {x, y, 0}, .datum = datum, .zone = zone};
    return 0;
}

/* The code under which a system reads an easting that has a prefix, or has none. */
static inline int code_for(const GkSystemRecord *record, double x)
{
    return record->prefixed == (x >= 1e6) ? record->srid : -record->srid;
}

static bool in_area(int code, const GkBox *area, double x, double y)
{
    GkSystem system;

    gk_system_find(code, &system);
    return gk_distance_to_area_m(area, gk_system_to_degrees(&system, (GkVec){x, y, 0})) <=
           GK_WARNING_DISTANCE_M;
}

/*
 * Chooses among the systems of a zone, of which at least one besides the usual one is used where
 * the numbers would lie.
 */
static GK_NOINLINE int choose_member(GkZoneMembers members, const GkParams *params, double x,
                                     double y, GkProblem *problem)
{
    const GkSystemRecord *usual = gk_zone_member(members, 0);
    GkBox area = gk_params_area(params);
    int codes[2] = {0, 0}, count = 0, anywhere = 0;

    for (int i = 0; i < members.count && count < 2; i++) {
        const GkSystemRecord *member = gk_zone_member(members, i);
        bool used_there = gk_record_holds(member, x, y);

        if (used_there && anywhere == 0)
            anywhere = code_for(member, x);
        /* Data is often forced into the usual system far beyond its zone. */
        if ((used_there || member == usual) && in_area(code_for(member, x), &area, x, y))
            codes[count++] = code_for(member, x);
    }
    if (count < 2)
        return count == 1 ? codes[0] : anywhere;

    /*
     * On the primary datums gk_zone has always meant the usual system. Users' programs and indexes
     * rely on that, so within that system's own area it stays so, with a warning.
     */
    bool stands = gk_datums[usual->datum].primary && codes[0] == code_for(usual, x) &&
                  gk_record_holds(usual, x, y);
    refuse(problem, stands ? GK_OTHER_READING : GK_TWO_READINGS, usual->datum, usual->zone, x, y);
    problem->code = codes[0];
    problem->other_code = codes[1];
    return stands ? codes[0] : 0;
}

static int local_code(const GkRequest *request, const GkParams *params, GkDatumId datum, double x,
                      double y, GkProblem *problem)
{
    int zone = x >= 1e6 ? gk_prefix_of(x) : request->gk_zone;

    if (x >= 1e6 && !gk_has_zone_prefix(datum, x))
        return refuse(problem,
                      gk_has_zone_prefix(GK_ETRS89, x) ? GK_LOOKS_CONVERTED : GK_UNKNOWN_PREFIX,
                      datum, 0, x, y);
    if (zone == GK_NO_ZONE)
        return refuse(problem, GK_NO_PREFIX, datum, 0, x, y);

    GkZoneMembers members = gk_zone_members_of(datum, zone);
    if (members.count == 0)
        return refuse(problem, GK_UNKNOWN_ZONE, datum, zone, x, y);
    for (int i = 1; i < members.count; i++)
        if (gk_record_holds(gk_zone_member(members, i), x, y))
            return choose_member(members, params, x, y, problem);
    return code_for(gk_zone_member(members, 0), x);
}

static int global_code(const GkRequest *request, const GkParams *params, double x, double y,
                       GkProblem *problem)
{
    GkDatumId datum = (GkDatumId)params->target_datum;
    int zone = gk_target_zone(request, params, datum);

    if (gk_has_zone_prefix(datum, x))
        return -gk_params_zone_srid(params, datum, gk_prefix_of(x));
    if (zone == GK_NO_ZONE) {
        bool converted = gk_has_zone_prefix((GkDatumId)params->source_datum, x);

        return refuse(problem, converted ? GK_LOOKS_CONVERTED : GK_NO_UTM_ZONE, datum, 0, x, y);
    }
    int srid = gk_params_zone_srid(params, datum, zone);
    return srid != 0 ? srid : refuse(problem, GK_UNKNOWN_ZONE, datum, zone, x, y);
}

/* An unknown target is reported later. */
static GkDatumId target_datum(const GkRequest *request, const GkParams *params)
{
    const GkSystemRecord *record = gk_system_record(request->to_srid);
    GkSystem own;

    if (params->systems != NULL && gk_params_system(params, request->to_srid, &own))
        return own.datum;
    return record != NULL ? record->datum : GK_WGS84;
}

int gk_source_code(const GkRequest *request, const GkParams *params, double x, double y,
                   GkProblem *problem)
{
    GkDatumId local = (GkDatumId)params->source_datum;
    bool from_global = request->way == GK_TO_LOCAL;

    if (!isfinite(x) || !isfinite(y))
        return refuse(problem, GK_NOT_FINITE, local, 0, x, y);
    if (gk_looks_like_degrees(x, y))
        return refuse(problem, GK_DEGREES_FOR_METRES, local, 0, x, y);

    /* Here the easting also tells the side. One without prefix is on the side the target is not. */
    if (request->way == GK_TO_SRID) {
        GkDatumId target = target_datum(request, params);
        bool to_local = !gk_is_global(target);

        local = to_local ? target : local;
        from_global = (gk_has_zone_prefix(GK_ETRS89, x) && !gk_has_zone_prefix(local, x)) ||
                      (to_local && x < 2e6 && request->gk_zone == GK_NO_ZONE);
    }
    problem->status = GK_OK;
    return from_global ? global_code(request, params, x, y, problem)
                       : local_code(request, params, local, x, y, problem);
}

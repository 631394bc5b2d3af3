#include "core/convert/request.h"

#include "core/convert/screen.h"

static int refuse(GkProblem *problem, GkStatus status, GkDatumId datum, int zone, double x,
                  double y)
{
    *problem = (GkProblem){.status = status, .point = {x, y, 0}, .datum = datum, .zone = zone};
    return 0;
}

static int local_code(const GkRequest *request, GkDatumId datum, double x, double y,
                      GkProblem *problem)
{
    if (gk_has_zone_prefix(datum, x))
        return gk_zone_srid(datum, (int)(x / 1e6));
    if (x >= 1e6)
        return refuse(problem,
                      gk_has_zone_prefix(GK_ETRS89, x) ? GK_LOOKS_CONVERTED : GK_UNKNOWN_PREFIX,
                      datum, 0, x, y);
    if (request->gk_zone == GK_NO_ZONE)
        return refuse(problem, GK_NO_PREFIX, datum, 0, x, y);

    int srid = gk_zone_srid(datum, request->gk_zone);
    if (srid == 0)
        return refuse(problem, GK_UNKNOWN_ZONE, datum, request->gk_zone, x, y);
    return datum == GK_MGI ? srid : -srid;
}

static int global_code(const GkRequest *request, const GkParams *params, double x, double y,
                       GkProblem *problem)
{
    GkDatumId datum = (GkDatumId)params->target_datum;
    int zone = gk_target_zone(request, params, datum);

    if (gk_has_zone_prefix(datum, x))
        return -gk_zone_srid(datum, (int)(x / 1e6));
    if (zone == GK_NO_ZONE) {
        bool converted = gk_has_zone_prefix((GkDatumId)params->source_datum, x);

        return refuse(problem, converted ? GK_LOOKS_CONVERTED : GK_NO_UTM_ZONE, datum, 0, x, y);
    }
    int srid = gk_zone_srid(datum, zone);
    return srid != 0 ? srid : refuse(problem, GK_UNKNOWN_ZONE, datum, zone, x, y);
}

int gk_source_code(const GkRequest *request, const GkParams *params, double x, double y,
                   GkProblem *problem)
{
    GkDatumId local = (GkDatumId)params->source_datum;
    bool from_global = request->way == GK_TO_LOCAL;
    GkSystem target;

    if (!isfinite(x) || !isfinite(y))
        return refuse(problem, GK_NOT_FINITE, local, 0, x, y);
    if (gk_looks_like_degrees(x, y))
        return refuse(problem, GK_DEGREES_FOR_METRES, local, 0, x, y);

    /* Here the easting also tells the side. One without prefix is on the side the target is not. */
    if (request->way == GK_TO_SRID) {
        from_global = gk_has_zone_prefix(GK_ETRS89, x);
        if (gk_system_find(request->to_srid, &target) && !gk_is_global(target.datum)) {
            local = target.datum;
            from_global = from_global || (x < 2e6 && request->gk_zone == GK_NO_ZONE);
        }
    }
    return from_global ? global_code(request, params, x, y, problem)
                       : local_code(request, local, x, y, problem);
}

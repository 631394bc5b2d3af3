#include "core/fit/control_pair.h"

#include "core/convert/convert.h"
#include "core/sets/sets.h"

/* One set serves a whole datum this well, and no datum's shift is less than this. */
#define MATCH_M 50.0
/* In space the datums lie 700 m apart, so a reversed pair shows even if it matches only roughly. */
#define REVERSED_M 400.0

/* In degrees, if the point is plausible in its system and on the local datum. */
static bool place(const GkSystem *system, GkDatumId local, GkPoint point, GkVec *geodetic,
                  GkProblem *problem)
{
    GkVec at = {point.at.x, point.at.y, point.has_z ? point.at.z : 0};

    if (gk_refused(gk_screen_vertex(system, &gk_datums[local].area, at.x, at.y, problem))) {
        if (problem->status == GK_OUTSIDE_AREA)
            problem->datum = local;
        return false;
    }
    if (!(at.z >= GK_LOWEST_HEIGHT_M && at.z <= GK_HIGHEST_HEIGHT_M)) {
        *problem = (GkProblem){.status = GK_BAD_HEIGHT, .point = at, .code = system->code};
        return false;
    }
    *geodetic = gk_system_to_degrees(system, at);
    return true;
}

static GkPairStatus find_system(const GkParams *set, int code, bool global, GkSystem *system,
                                GkProblem *problem)
{
    if (!gk_params_system(set, code, system)) {
        *problem = (GkProblem){.status = GK_UNKNOWN_SRID, .code = code};
        return GK_PAIR_BAD_POINT;
    }
    return gk_is_global(system->datum) == global ? GK_PAIR_OK : GK_PAIR_ONE_SIDE;
}

/* The usual zone with the easting's prefix, on the primary datum that is nearest; or 0. */
static int code_by_prefix(GkVec at)
{
    double least_m = INFINITY;
    int best = 0;

    for (const GkDatum *datum = gk_datums; datum < gk_datums + GK_DATUM_COUNT; datum++) {
        int srid = gk_zone_srid((GkDatumId)(datum - gk_datums), gk_prefix_of(at.x));
        GkSystem system;

        if (!datum->primary || !datum->prefixed || !gk_system_find(srid, &system))
            continue;

        double distance_m = gk_distance_to_area_m(&datum->area, gk_system_to_degrees(&system, at));
        if (best == 0 || distance_m < least_m) {
            least_m = distance_m;
            best = srid;
        }
    }
    return best;
}

static GkPairStatus read_source(const GkParams *set, GkPoint source, GkPair *pair,
                                GkProblem *problem)
{
    int code = source.srid != 0 ? source.srid : code_by_prefix(source.at);

    if (code == 0)
        return GK_PAIR_SOURCE_NEEDS_SRID;

    GkPairStatus status = find_system(set, code, false, &pair->local, problem);
    if (status != GK_PAIR_OK)
        return status;
    return place(&pair->local, pair->local.datum, source, &pair->source, problem)
               ? GK_PAIR_OK
               : GK_PAIR_BAD_POINT;
}

static GkPairStatus read_target_in(const GkParams *set, int code, GkPoint target, GkVec expected,
                                   GkPair *pair, GkProblem *problem)
{
    GkPairStatus status = find_system(set, code, true, &pair->global, problem);

    if (status != GK_PAIR_OK)
        return status;
    if (!place(&pair->global, pair->local.datum, target, &pair->target, problem))
        return GK_PAIR_BAD_POINT;
    pair->misfit_m =
        GK_MEAN_RADIUS_M * gk_norm(gk_sub(gk_horizon(pair->target).up, gk_horizon(expected).up));
    return GK_PAIR_OK;
}

/* Of a target without SRID, the UTM zone is the one in which it matches its source. */
static GkPairStatus read_target(const GkParams *set, GkPoint target, GkPair *pair,
                                GkProblem *problem)
{
    GkVec expected = gk_to_geocentric(pair->local.tmerc.ellipsoid, pair->source);

    gk_national_target(pair->local.datum, expected, &expected);
    expected = gk_to_geodetic(&gk_wgs84, expected);

    int natural = gk_natural_zone(GK_WGS84, expected.x);

    if (target.srid != 0)
        return read_target_in(set, target.srid, target, expected, pair, problem);
    for (int zone = natural - 1; zone <= natural + 1; zone++) {
        int code = gk_zone_srid(GK_WGS84, zone) * (target.at.x >= 1e7 ? -1 : 1);

        if (read_target_in(set, code, target, expected, pair, problem) == GK_PAIR_OK &&
            pair->misfit_m <= GK_PAIR_REACH_M)
            return GK_PAIR_OK;
    }
    return GK_PAIR_TARGET_NEEDS_SRID;
}

static GkPairStatus read_swapped(const GkParams *set, GkPoint source, GkPoint target,
                                 unsigned swaps, GkPair *pair, GkProblem *problem)
{
    if (swaps & GK_SWAPPED_SOURCE_AXES)
        source.at = (GkVec){source.at.y, source.at.x, source.at.z};
    if (swaps & GK_SWAPPED_TARGET_AXES)
        target.at = (GkVec){target.at.y, target.at.x, target.at.z};

    bool crossed = swaps & (GK_SWAPPED_COLUMNS | GK_SWAPPED_VALUES);
    GkPoint local = crossed ? target : source;
    GkPoint global = crossed ? source : target;

    if (swaps & GK_SWAPPED_VALUES) {
        local.srid = source.srid;
        global.srid = target.srid;
    }
    global.has_z = global.has_z && local.has_z;
    *pair = (GkPair){.global_srid = global.srid,
                     .local_point = local.at,
                     .source_height = local.has_z,
                     .with_height = global.has_z,
                     .swaps = swaps};

    GkPairStatus status = read_source(set, local, pair, problem);
    return status != GK_PAIR_OK ? status : read_target(set, global, pair, problem);
}

/* 0 for a match, 1 for the same place, 2 for two places. */
static int rank_of(double misfit_m)
{
    return (misfit_m > MATCH_M) + (misfit_m > GK_PAIR_REACH_M);
}

GkPairStatus gk_read_pair_with(const GkParams *set, GkPoint source, GkPoint target, GkPair *pair,
                               GkProblem *problem)
{
    GkPairStatus status = read_swapped(set, source, target, 0, pair, problem);

    if (status == GK_PAIR_ONE_SIDE)
        status = read_swapped(set, source, target, GK_SWAPPED_COLUMNS, pair, problem);

    int best = status == GK_PAIR_OK ? rank_of(pair->misfit_m) : 2;
    for (unsigned swaps = 1; best > 0 && swaps < (GK_SWAPPED_VALUES | GK_SWAPPED_COLUMNS);
         swaps++) {
        GkPair other;
        GkProblem ignored;

        if (read_swapped(set, source, target, swaps, &other, &ignored) == GK_PAIR_OK &&
            rank_of(other.misfit_m) < best) {
            best = rank_of(other.misfit_m);
            *pair = other;
            status = GK_PAIR_OK;
        }
    }
    return status;
}

GkControlPoint gk_control_point(const GkPair *pair, double sigma)
{
    return (GkControlPoint){gk_to_geocentric(pair->local.tmerc.ellipsoid, pair->source),
                            gk_to_geocentric(pair->global.tmerc.ellipsoid, pair->target), sigma,
                            pair->with_height};
}

/* Infinite for a source that is on no local datum. */
static double geocentric_misfit(GkVec source, GkVec target)
{
    GkVec geodetic = gk_to_geodetic(&gk_wgs84, source);
    GkDatumId datum = gk_local_datum_near(geodetic.x, geodetic.y);

    if (gk_distance_to_area_m(&gk_datums[datum].area, geodetic) > GK_REFUSAL_DISTANCE_M)
        return INFINITY;
    gk_national_target(datum, source, &source);
    return gk_norm(gk_sub(source, target));
}

static unsigned axis_swaps(GkVec s, GkVec t, double within_m)
{
    const GkVec sources[] = {s, {s.y, s.x, s.z}, {s.z, s.y, s.x}, {s.x, s.z, s.y}};
    const GkVec targets[] = {t, {t.y, t.x, t.z}, {t.z, t.y, t.x}, {t.x, t.z, t.y}};

    for (size_t i = 0; i < GK_LENGTH(sources); i++)
        for (size_t k = 0; k < GK_LENGTH(targets); k++)
            if (geocentric_misfit(sources[i], targets[k]) <= within_m)
                return (i > 0 ? GK_SWAPPED_SOURCE_AXES : 0) | (k > 0 ? GK_SWAPPED_TARGET_AXES : 0);
    return 0;
}

unsigned gk_geocentric_swaps(GkVec source, GkVec target, double *misfit_m)
{
    *misfit_m = gk_norm(gk_sub(target, source));
    if (geocentric_misfit(source, target) <= MATCH_M)
        return 0;
    if (geocentric_misfit(target, source) <= REVERSED_M)
        return GK_SWAPPED_COLUMNS;
    return axis_swaps(source, target, *misfit_m > GK_PAIR_REACH_M ? GK_PAIR_REACH_M : MATCH_M);
}

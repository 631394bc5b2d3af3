/*
 * Warns of a set that was typed in wrongly, although each of its values is within bounds. The usual
 * mistakes are the wrong convention, the wrong direction and a wrong unit. Each moves the result
 * away from that of the datum's national set, so the two are compared. It is only a warning,
 * because a local set may rightly differ.
 */
#include "pg/sets/plausibility.h"

#include "commands/trigger.h"
#include "utils/rel.h"

#include "pg/sets/row.h"

/* The published sets of one datum agree far better than this, in height too. */
#define PLAUSIBLE_M 100

/* Another reading agrees "much better" if it is this many times, and this many metres, closer. */
#define MUCH_BETTER_FACTOR 3
#define MUCH_BETTER_M 2

/* The ways to misread published values, as bits. */
enum { AS_TYPED = 0, OTHER_CONVENTION = 1, OTHER_DIRECTION = 2, READINGS = 4 };

static GkParams reading_of(const GkParams *params, int reading)
{
    GkParams other = *params;

    if (reading & OTHER_CONVENTION)
        other.convention =
            params->convention == GK_COORDINATE_FRAME ? GK_POSITION_VECTOR : GK_COORDINATE_FRAME;
    if (reading & OTHER_DIRECTION)
        other.direction =
            params->direction == GK_LOCAL_TO_GLOBAL ? GK_GLOBAL_TO_LOCAL : GK_LOCAL_TO_GLOBAL;
    return other;
}

/* From the national set's result to this set's, for a geocentric point on the local datum. */
static GkVec offset_from_national(const GkParams *params, GkVec local)
{
    GkAffine helmert = gk_helmert(params, GK_LOCAL_TO_GLOBAL);
    GkVec national;

    if (!gk_national_target((GkDatumId)params->source_datum, local, &national))
        return (GkVec){0, 0, 0}; /* there is nothing to compare with */
    return gk_sub(gk_affine_apply(&helmert, local), national);
}

static double offset_in_middle_m(const GkParams *params)
{
    return gk_norm(offset_from_national(params, gk_params_middle(params)));
}

/*
 * The largest horizontal offset at the corners of the set's area. The middle alone would not do:
 * Austria's rotation is nearly about the local vertical, where its sign hardly matters. Heights are
 * left out, because right sets differ by the height of the geoid, according to how they were
 * fitted.
 */
static double horizontal_offset_m(const GkParams *params)
{
    GkBox area = gk_params_area(params);
    double largest = 0;

    for (int corner = 0; corner < 4; corner++) {
        double lon = corner & 1 ? area.xmax : area.xmin;
        double lat = corner & 2 ? area.ymax : area.ymin;
        GkParams there = *params;

        there.area = (GkBox){lon, lat, lon, lat};

        GkVec local = gk_params_middle(&there);
        GkVec up = gk_scale(local, 1 / gk_norm(local));
        largest = gk_max(gk_norm(gk_cross(offset_from_national(params, local), up)), largest);
    }
    return largest;
}

/* The offset below which another reading agrees much better than the given one. */
static double much_better_than(double offset_m)
{
    return gk_min(offset_m / MUCH_BETTER_FACTOR, offset_m - MUCH_BETTER_M);
}

/* The reading that agrees much better with the national set than the typed one, if there is one. */
static int better_reading(const GkParams *params)
{
    double best_m = much_better_than(horizontal_offset_m(params));
    int best = AS_TYPED;

    for (int reading = AS_TYPED + 1; reading < READINGS; reading++) {
        GkParams other = reading_of(params, reading);
        double other_m = horizontal_offset_m(&other);

        if (other_m < best_m && offset_in_middle_m(&other) <= PLAUSIBLE_M) {
            best = reading;
            best_m = other_m;
        }
    }
    return best;
}

static void warn_if_implausible(const GkParams *params)
{
    static const char *const hints[READINGS] = {
        "Check source_datum, the signs and the units: metres, arc seconds, parts per million.",
        "With the other convention it agrees.", "With the other direction it agrees.",
        "With the other convention and the other direction it agrees."};
    static int64 warned_at;
    int reading = better_reading(params);
    bool far = offset_in_middle_m(params) > PLAUSIBLE_M;

    if ((far || reading != AS_TYPED) && gk_first_time_in_statement(&warned_at))
        ereport(WARNING,
                errmsg("parameter set \"%s\" is unlike the published sets of %s", params->name,
                       gk_datums[params->source_datum].title),
                far ? errdetail("In the middle of its area it lands %.0f m from the national set.",
                                offset_in_middle_m(params))
                    : errdetail("Within its area it lands up to %.0f m from the national set.",
                                horizontal_offset_m(params)),
                errhint("%s", hints[reading]));
}

/* From where the national set puts a local point to a global one; 0 without such a set. */
static double horizontal_miss_m(GkDatumId datum, GkVec local_deg, GkVec global_deg)
{
    GkVec national;

    if (!gk_national_target(datum, gk_to_geocentric(gk_datums[datum].ellipsoid, local_deg),
                            &national))
        return 0;
    return gk_norm(gk_cross(gk_sub(gk_to_geocentric(&gk_wgs84, global_deg), national),
                            gk_horizon(global_deg).up));
}

void gk_warn_if_shift_implausible(const GkParams *params, const GkVec given[2],
                                  const GkVec reversed[2], const char *fix)
{
    GkDatumId datum = (GkDatumId)params->source_datum;
    int local = params->direction == GK_LOCAL_TO_GLOBAL ? 0 : 1;
    double given_m = horizontal_miss_m(datum, given[local], given[1 - local]);
    double reversed_m = horizontal_miss_m(datum, reversed[local], reversed[1 - local]);
    bool other_agrees = reversed_m < much_better_than(given_m) && reversed_m <= PLAUSIBLE_M;

    if (other_agrees || given_m > PLAUSIBLE_M)
        ereport(
            WARNING,
            errmsg("parameter set \"%s\" is unlike the published sets of %s", params->name,
                   gk_datums[datum].title),
            errdetail("At longitude %.2f, latitude %.2f it lands %.0f m from the national set.",
                      given[0].x, given[0].y, given_m),
            other_agrees
                ? errhint("With the other direction it agrees. %s", fix)
                : errhint("Check the file's datums, and the signs and the unit of its shifts."));
}

/* The row trigger check_plausibility. The C name is the one that version 0.1.0's SQL calls. */
SQL_FUNCTION(gkutm_doubt_set)
{
    const TriggerData *trigger = (TriggerData *)fcinfo->context;

    if (!CALLED_AS_TRIGGER(fcinfo) || !TRIGGER_FIRED_FOR_ROW(trigger->tg_event))
        ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
                errmsg("must be called as a row trigger"));

    HeapTuple row =
        TRIGGER_FIRED_BY_UPDATE(trigger->tg_event) ? trigger->tg_newtuple : trigger->tg_trigtuple;
    GkParams params = gk_params_of_row(row, RelationGetDescr(trigger->tg_relation));

    /* A fitted set, which has a sigma0, was not typed. */
    if (gk_params_complete(&params).message == NULL && params.grid_hash == NULL &&
        !gk_is_plane(&params) && isnan(params.sigma0))
        warn_if_implausible(&params);
    return PointerGetDatum(NULL);
}

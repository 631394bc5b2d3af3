/* Collects the control points of a fit or a grid, and reports the pairs that look wrong. */
#include "pg/fit/control_points.h"

#include "utils/memutils.h"

#include "pg/convert/convert.h"
#include "pg/sets/sets.h"

#define MAX_CONTROL_POINTS 10000000

double gk_sigma_arg(FunctionCallInfo fcinfo, int arg, double otherwise)
{
    if (arg >= PG_NARGS() || PG_ARGISNULL(arg))
        return otherwise;

    double sigma = PG_GETARG_FLOAT8(arg);
    if (!(sigma >= 1e-6 && sigma <= 1e6))
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE), errmsg("sigma is out of range"),
                errdetail("The value is %g.", sigma),
                errhint("Give a positive standard deviation in metres, from 1e-6 to 1e6."));
    return sigma;
}

bool gk_ellipsoidal_arg(FunctionCallInfo fcinfo, int arg)
{
    if (arg >= PG_NARGS())
        return false;
    gk_require_arg(fcinfo, arg, "ellipsoidal_z");
    return PG_GETARG_BOOL(arg);
}

static pg_noinline void refuse_pair(const GkParams *set, GkPairStatus status,
                                    const GkProblem *problem, const GkPoint *source,
                                    const GkPoint *target)
{
    GkMessage message = {
        ERRCODE_INVALID_PARAMETER_VALUE, NULL,
        psprintf(
            "The source is (%.12g, %.12g) with SRID %d, the target (%.12g, %.12g) with SRID %d.",
            source->at.x, source->at.y, source->srid, target->at.x, target->at.y, target->srid),
        NULL};

    if (status == GK_PAIR_BAD_POINT) {
        message = gk_explain(problem, set);
    } else if (status == GK_PAIR_ONE_SIDE) {
        message.message = "control point does not lead from a local datum to a global one";
        message.hint = "Give the source on a Bessel datum, and the target on WGS 84 or ETRS89. "
                       "The view gkutm_systems lists the datum of each SRID.";
    } else if (status == GK_PAIR_SOURCE_NEEDS_SRID) {
        message.message = "reference system of a control point's source is not known";
        message.hint = "Only Gauss-Krueger with a zone prefix needs no SRID. Set it with "
                       "ST_SetSRID. For a site grid, use the model 'similarity' or 'affine'.";
    } else {
        message.message = "reference system of a control point's target is not known";
        message.hint = "In no UTM zone is the target near its source. Check the pair, or set the "
                       "SRID with ST_SetSRID.";
    }
    gk_raise(ERROR, message);
}

static GkPair read_pair(const GkParams *set, GkPoint from, GkPoint to, bool ellipsoidal_z)
{
    GkPair pair;
    GkProblem problem;

    from.has_z = from.has_z && ellipsoidal_z;
    to.has_z = to.has_z && ellipsoidal_z;

    GkPairStatus status = gk_read_pair_with(set, from, to, &pair, &problem);
    if (status != GK_PAIR_OK)
        refuse_pair(set, status, &problem, &from, &to);
    return pair;
}

bool gk_pair_of(const GkParams *set, Datum source, Datum target, bool ellipsoidal_z, GkPair *pair)
{
    GkPoint from, to;

    if (!gk_point_of(source, &from) || !gk_point_of(target, &to))
        return false;
    *pair = read_pair(set, from, to, ellipsoidal_z);
    return true;
}

static void note_system(GkCollection *collection, int srid)
{
    if (srid == 0 || gk_system_record(srid) != NULL || list_member_int(collection->own_srids, srid))
        return;

    MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(collection));
    gk_params_with_system(&collection->carrier, srid);
    collection->own_srids = lappend_int(collection->own_srids, srid);
    MemoryContextSwitchTo(caller);
}

bool gk_new_pair_of(GkCollection *collection, Datum source, Datum target, bool ellipsoidal_z,
                    GkPair *pair)
{
    GkPoint from, to;

    if (!gk_point_of(source, &from) || !gk_point_of(target, &to))
        return false;
    note_system(collection, from.srid);
    note_system(collection, to.srid);
    *pair = read_pair(&collection->carrier, from, to, ellipsoidal_z);
    return true;
}

/* In the order of the SRIDs, so that the order of the rows does not change the set. */
void gk_carry_own_systems(const GkCollection *collection, GkParams *params)
{
    List *srids = list_copy(collection->own_srids);
    GkParams carrier = gk_params_blank();

    list_sort(srids, list_int_cmp);
    for (int i = 0; i < list_length(srids); i++)
        gk_params_with_system(&carrier, list_nth_int(srids, i));
    params->systems = carrier.systems;
}

void gk_count_suspect_pair(GkSuspectPairs *suspects, unsigned swaps, double misfit_m)
{
    suspects->pairs++;
    suspects->swapped_columns += (swaps & (GK_SWAPPED_COLUMNS | GK_SWAPPED_VALUES)) != 0;
    suspects->swapped_source += (swaps & GK_SWAPPED_SOURCE_AXES) != 0;
    suspects->swapped_target += (swaps & GK_SWAPPED_TARGET_AXES) != 0;
    if (swaps == 0 && misfit_m > GK_PAIR_REACH_M) {
        suspects->far_apart++;
        suspects->farthest_m = gk_max(misfit_m, suspects->farthest_m);
    }
}

static void warn_of_swap(size_t count, const GkSuspectPairs *suspects, bool corrected,
                         const char *message, const char *hint)
{
    const char *which = suspects->pairs == 1
                            ? "A control point fits"
                            : psprintf("Of %zu control points, %zu fit%s", suspects->pairs, count,
                                       count == 1 ? "s" : "");

    if (count > 0)
        ereport(WARNING, errmsg("%s", message),
                errdetail("%s the national shift only the other way round. %s", which,
                          corrected ? "That reading was used." : "The values were used as given."),
                errhint("%s", hint));
}

void gk_warn_of_swaps(const GkSuspectPairs *suspects, bool corrected)
{
    const char *axes_hint = corrected ? "Easting (the surveyor's Y) or longitude comes first; "
                                        "ST_FlipCoordinates swaps them in a geometry."
                                      : "Give geocentric X, Y and Z in this order.";

    warn_of_swap(
        suspects->swapped_columns, suspects, corrected, "source and target look swapped",
        "The source is the point on the Bessel datum, the target that on WGS 84 or ETRS89.");
    warn_of_swap(suspects->swapped_source, suspects, corrected, "axes of the source look swapped",
                 axes_hint);
    warn_of_swap(suspects->swapped_target, suspects, corrected, "axes of the target look swapped",
                 axes_hint);
}

void gk_report_far_apart(int level, const GkSuspectPairs *suspects)
{
    if (suspects->far_apart > 0)
        gk_raise(
            level,
            (GkMessage){level == ERROR ? ERRCODE_INVALID_PARAMETER_VALUE : ERRCODE_WARNING,
                        "source and target of a control point lie far apart",
                        psprintf("This holds for %zu of %zu points, by up to %.0f km.",
                                 suspects->far_apart, suspects->pairs, suspects->farthest_m / 1000),
                        "Check the SRIDs and the join. helmert_residual shows each point."});
}

GkCollection *gk_new_collection(MemoryContext context)
{
    GkCollection *collection = MemoryContextAllocZero(context, sizeof *collection);

    collection->capacity = 8;
    collection->control.points =
        MemoryContextAlloc(context, collection->capacity * sizeof(GkControlPoint));
    collection->control.global = GK_WGS84;
    collection->utm_zone = GK_ABSENT;
    collection->carrier = gk_params_blank();
    collection->carrier.name = "helmert_fit";
    return collection;
}

void gk_collect_point(GkCollection *collection, GkControlPoint point)
{
    GkControl *control = &collection->control;

    if (control->count == MAX_CONTROL_POINTS)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED), errmsg("too many control points"),
                errdetail("The limit is %d.", MAX_CONTROL_POINTS));
    if (control->count == collection->capacity) {
        collection->capacity = Min(2 * collection->capacity, MAX_CONTROL_POINTS);
        control->points = repalloc(control->points, collection->capacity * sizeof point);
    }
    control->points[control->count++] = point;
}

void gk_collect_pair(GkCollection *collection, const GkPair *pair, double sigma)
{
    GkControl *control = &collection->control;
    int zone = pair->global.kind == GK_UTM ? pair->global.zone : GK_ABSENT;

    if (control->count > 0 && control->local != pair->local.datum)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("control points are on different local datums"),
                errdetail("Some are on %s, others on %s.", gk_datums[control->local].title,
                          gk_datums[pair->local.datum].title),
                errhint("Fit each datum on its own."));
    control->local = pair->local.datum;
    if (pair->global.datum == GK_ETRS89)
        control->global = GK_ETRS89;
    collection->utm_zone = control->count == 0 || collection->utm_zone == zone ? zone : GK_ABSENT;
    gk_count_suspect_pair(&collection->suspects, pair->swaps, pair->misfit_m);
    gk_collect_point(collection, gk_control_point(pair, sigma));
}

void gk_require_fit(GkFitStatus status, const GkControl *control)
{
    GkMessage message = {ERRCODE_INVALID_PARAMETER_VALUE, NULL, NULL,
                         "Add control points, spread around the area to be converted."};

    if (status == GK_FIT_OK)
        return;
    if (status == GK_FIT_TOO_FEW) {
        message.message = "a fit needs at least three control points";
        message.detail =
            psprintf("It got %zu, without those that are null or empty.", control->count);
        message.hint = "Add control points. With GROUP BY, filter out small groups in WHERE.";
    } else {
        GkVec first =
            gk_to_geodetic(gk_datums[control->local].ellipsoid, control->points[0].source);
        bool line = status == GK_FIT_COLLINEAR;

        message.message = line ? "control points lie on one line" : "control points coincide";
        message.detail = psprintf("The %zu points, near longitude %.3f, latitude %.3f, %s.",
                                  control->count, first.x, first.y,
                                  line ? "leave the rotation about that line open"
                                       : "are at fewer than three places");
    }
    gk_raise(ERROR, message);
}

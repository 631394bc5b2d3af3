#include "pg/fit/plane_points.h"

#include "pg/convert/convert.h"

#define MAX_COORDINATE 1e10

static void check_point(const GkPoint *point, bool target)
{
    GkSystem system;
    GkProblem problem;

    if (!(fabs(point->at.x) <= MAX_COORDINATE && fabs(point->at.y) <= MAX_COORDINATE))
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("coordinate of a control point is out of range"),
                errdetail("The point is (%.12g, %.12g).", point->at.x, point->at.y));
    if (!gk_system_find(point->srid, &system))
        return;
    if (system.kind == GK_GEOGRAPHIC)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("a plane fit cannot take longitude and latitude"),
                errdetail("A control point has %s.", gk_system_title(point->srid)),
                errhint("Project the points first, with gkutm_transform."));
    /* An affine fit would follow swapped axes without any residual. */
    const GkBox *area = &gk_datums[system.datum].area;
    if (target && gk_refused(gk_screen_vertex(&system, area, point->at.x, point->at.y, &problem))) {
        problem.swapped =
            !gk_refused(gk_screen_vertex(&system, area, point->at.y, point->at.x, &(GkProblem){0}));
        gk_raise(ERROR, gk_explain(&problem, NULL));
    }
}

bool gk_plane_pair_of(Datum source, Datum target, GkPoint *from, GkPoint *to)
{
    if (!gk_point_of(source, from) || !gk_point_of(target, to))
        return false;
    check_point(from, false);
    check_point(to, true);
    from->at.z = to->at.z = 0;
    return true;
}

void gk_require_plane_srids(const GkPoint *from, const GkPoint *to, int source_srid,
                            int target_srid, const char *whose)
{
    if (from->srid != source_srid || to->srid != target_srid)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("control point is in other systems than its plane fit"),
                errdetail("%s leads from SRID %d to %d, and this point from %d to %d.", whose,
                          source_srid, target_srid, from->srid, to->srid),
                errhint("Give all sources in one system, and all targets in one."));
}

static GkMessage explain_failure(GkFitStatus status, const GkControl *control, bool similarity)
{
    const char *places = similarity ? "two" : "three";
    const int code = ERRCODE_INVALID_PARAMETER_VALUE;

    if (status == GK_FIT_TOO_FEW)
        return (GkMessage){
            code, psprintf("a fit needs at least %s control points", places),
            psprintf("It got %zu, without those that are null or empty.", control->count),
            similarity ? "Add control points. With GROUP BY, filter out small groups in WHERE."
                       : "Add control points. The model 'similarity' needs only two."};
    if (status == GK_FIT_COINCIDENT)
        return (GkMessage){
            code, "control points coincide",
            psprintf("The %zu points are at fewer than %s places.", control->count, places),
            "Add control points, spread around the area to be converted."};
    if (status == GK_FIT_COLLINEAR)
        return (GkMessage){
            code, "control points lie on one line",
            psprintf("The %zu points %s.", control->count,
                     similarity ? "do not show whether one grid is the mirror image of the other"
                                : "leave the scale across that line open"),
            "Add a control point beside the line, or fit a similarity to its two ends alone."};
    return (GkMessage){
        code, "source is the mirror image of the target",
        "A similarity cannot mirror. Most often one grid has its x to the north and its y to the "
        "east.",
        "Swap that grid's axes with ST_FlipCoordinates, or use the model 'affine'."};
}

void gk_require_plane_fit(GkFitStatus status, const GkControl *control, int model)
{
    if (status != GK_FIT_OK)
        gk_raise(ERROR, explain_failure(status, control, model == GK_SIMILARITY));
    if (gk_check_spread(control, false, (GkVec){0, 0, 0}) != GK_FIT_OK)
        ereport(WARNING, errmsg("two control points cannot check a fit"),
                errdetail("They fit just as well if one of them is wrong, or if a grid has its "
                          "axes swapped."),
                errhint("Add a third point, beside the line between the two."));
}

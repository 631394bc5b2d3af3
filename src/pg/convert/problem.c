/*
 * The wording of every refusal and warning of the core. The message names only the kind of problem,
 * so that a plan can count the rows that share it. The coordinates go into the detail, and the fix
 * into the hint.
 */
#include "pg/convert/problem.h"

#include "core/convert/convert.h"
#include "pg/sets/sets.h"

#define SWAP_HINT                                                                                  \
    "The axes look swapped. Easting (the surveyor's Y) or longitude comes first; "                 \
    "ST_FlipCoordinates swaps them in a geometry."

static GkMessage invalid(const char *message, const char *detail, const char *hint)
{
    return (GkMessage){ERRCODE_INVALID_PARAMETER_VALUE, message, detail, hint};
}

static GkMessage out_of_range(const char *message, const char *detail, const char *hint)
{
    return (GkMessage){ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE, message, detail, hint};
}

const char *gk_system_title(int code)
{
    GkSystem system;
    char name[100];

    if (!gk_system_find(code, &system))
        return psprintf("SRID %d", code);
    gk_system_name(&system, name, sizeof name);
    return code < 0 ? pstrdup(name) : psprintf("SRID %d (%s)", code, name);
}

/* The sentence that gives the offending vertex, and its system if that is known. */
static const char *point_detail(const GkProblem *problem)
{
    const char *point = psprintf("The point is (%.12g, %.12g)", problem->point.x, problem->point.y);

    return problem->code == 0 ? psprintf("%s.", point)
                              : psprintf("%s in %s.", point, gk_system_title(problem->code));
}

/* The sentence that lists a datum's usual zones. */
static const char *zones_of(GkDatumId id)
{
    const GkDatum *datum = &gk_datums[id];
    const char *kind = gk_is_global(id) ? "UTM zones" : "zones";
    int first = 0, last = 0, count = 0;
    StringInfoData list;

    initStringInfo(&list);
    for (int zone = 1; zone <= GK_MAX_ZONE; zone++) {
        if (gk_zone_srid(id, zone) == 0)
            continue;
        appendStringInfo(&list, "%s%d", count++ > 0 ? ", " : "", zone);
        first = first != 0 ? first : zone;
        last = zone;
    }
    if (count == 0)
        return psprintf("%s has no usual zones. Name the SRID with gkutm_transform.", datum->title);
    return psprintf("%s has %s %s%s.", datum->title, kind,
                    count > 2 && last - first < count ? psprintf("%d to %d", first, last)
                                                      : list.data,
                    datum->prefixed || gk_is_global(id) ? "" : ", and its eastings have no prefix");
}

static GkMessage two_readings(const GkProblem *problem)
{
    const char *first = gk_system_title(abs(problem->code));
    const char *second = gk_system_title(abs(problem->other_code));
    const char *point = psprintf("(%.12g, %.12g)", problem->point.x, problem->point.y);
    const char *hint = "Name the system: give a geometry its SRID, and numbers their from_srid in "
                       "gkutm_transform.";

    if (problem->status == GK_OTHER_READING)
        return (GkMessage){
            ERRCODE_WARNING, "coordinates also fit a second reference system",
            psprintf("The point %s was read in %s. It also fits %s.", point, first, second), hint};
    return invalid("coordinates fit two reference systems",
                   psprintf("The point %s fits %s and %s.", point, second, first), hint);
}

static GkMessage unknown_srid(int srid)
{
    int meant = gk_srid_meant(srid);

    if (srid <= 0)
        return invalid(psprintf("SRID %d is not supported", srid), NULL,
                       "The view gkutm_systems lists the supported SRIDs.");
    if (meant == 0)
        return invalid(psprintf("SRID %d is not supported", srid), NULL,
                       psprintf("For a transverse Mercator system of your own, pass the set as "
                                "gkutm_with_system(set, %d). For any other system, let "
                                "ST_Transform(geom, srid) take the data to or from an SRID of "
                                "gkutm_systems on the same datum.",
                                srid));
    return invalid(psprintf("SRID %d is ambiguous", srid),
                   "The EPSG registry withdrew it because its definition does not match its name.",
                   psprintf("You probably mean %s. If so, relabel the data with ST_SetSRID.",
                            gk_system_title(meant)));
}

static const char *plane_title(int srid)
{
    return srid == 0 ? "a plane without an SRID" : gk_system_title(srid);
}

static GkMessage about_plane_area(const GkProblem *problem, const GkParams *params)
{
    const char *detail = psprintf("%s It lies %.0f km from the control points of the set.",
                                  point_detail(problem), problem->distance_m / 1000);

    if (problem->status == GK_NEAR_AREA)
        return (GkMessage){
            ERRCODE_WARNING,
            psprintf("point is outside the area of parameter set \"%s\"", params->name), detail,
            "The result may be metres off. Fit the set to points around the data."};
    return invalid(psprintf("point is far outside the area of parameter set \"%s\"", params->name),
                   detail, "Check the direction. The data may be converted already.");
}

/* The place of the first vertex of data that is on another datum than the set, if it has one. */
static bool place_of(const GkProblem *problem, const GkParams *params, GkVec *geodetic)
{
    GkSystem source;

    if (!gk_params_system(params, problem->source_code, &source))
        return false;

    GkBox range = gk_system_range(&source);
    *geodetic = gk_system_to_degrees(&source, problem->point);
    return gk_box_has(&range, problem->point.x, problem->point.y);
}

/*
 * The system on the set's datum that has the same numbers as the one that it refuses, or 0. Data is
 * often labelled with the better known of two such codes, as DHDN stands for PD/83 in Thuringia.
 */
static int twin_of(const GkProblem *problem, const GkParams *params)
{
    GkChain pair = {.shift = GK_NO_SHIFT};
    GkBox area = gk_params_area(params);
    GkVec geodetic;

    if (!gk_params_system(params, abs(problem->code), &pair.from) ||
        (place_of(problem, params, &geodetic) && !gk_area_has(&area, geodetic)))
        return 0;
    for (size_t i = 0; i < gk_system_count; i++) {
        const GkSystemRecord *record = &gk_system_records[i];

        if ((int)record->datum == params->source_datum && !record->withdrawn &&
            gk_system_find(record->srid, &pair.to) && gk_chain_is_identity(&pair) &&
            pair.from.tmerc.ellipsoid == pair.to.tmerc.ellipsoid)
            return record->srid;
    }
    return 0;
}

static GkMessage wrong_datum(const GkProblem *problem, const GkParams *params)
{
    const GkDatum *own = &gk_datums[params->source_datum];
    const char *hint =
        psprintf("Choose a set whose source_datum is '%s'. Between two local datums, "
                 "go through WGS 84.",
                 gk_datums[problem->datum].key);
    int twin = twin_of(problem, params);

    if (twin != 0)
        hint = psprintf("If the data is in fact on %s, label it SRID %d, which has the same "
                        "projection: use ST_SetSRID(geom, %d), or UpdateGeometrySRID for a column. "
                        "If not, choose a set whose source_datum is '%s'.",
                        own->title, twin, twin, gk_datums[problem->datum].key);
    return invalid(psprintf("parameter set \"%s\" is for another datum", params->name),
                   psprintf("The set leads from %s to %s, and %s is on %s.", own->title,
                            gk_datums[params->target_datum].title, gk_system_title(problem->code),
                            gk_datums[problem->datum].title),
                   hint);
}

static GkMessage about_area(const GkProblem *problem, const GkParams *params)
{
    if (!problem->set_area && params != NULL && gk_is_plane(params))
        return about_plane_area(problem, params);

    const char *area = problem->set_area ? psprintf("parameter set \"%s\"", params->name)
                                         : gk_datums[problem->datum].title;
    const char *detail =
        isnan(problem->distance_m)
            ? point_detail(problem)
            : psprintf("%s It lies at longitude %.3f, latitude %.3f, %.0f km outside%s%s.",
                       point_detail(problem), problem->geodetic.x, problem->geodetic.y,
                       problem->distance_m / 1000, problem->country ? " " : "",
                       problem->country ? problem->country : "");

    if (problem->status == GK_NEAR_AREA)
        return (GkMessage){ERRCODE_WARNING, psprintf("point is outside the area of %s", area),
                           detail,
                           "The result may be metres off. Check the zone and the choice of set."};
    return invalid(psprintf("point is far outside the area of %s", area), detail,
                   "Check the SRID, the zone and the choice of set.");
}

static GkMessage about_vertex(const GkProblem *problem, const GkParams *params)
{
    const char *point = point_detail(problem);

    switch (problem->status) {
    case GK_NOT_FINITE:
        return out_of_range("coordinate is not finite", point,
                            "Use NULL for a position that is not known.");
    case GK_DEGREES_FOR_METRES:
        return invalid("coordinates look like degrees, not metres", point,
                       "For longitude and latitude use wgs84_to_gk, or a geographic SRID. "
                       "If the point stands for an unknown position, make it NULL.");
    case GK_NEAR_ORIGIN:
        return (GkMessage){ERRCODE_WARNING, "coordinates may be degrees, not metres", point,
                           "They were read as metres near the origin of the system. If they are "
                           "longitude and latitude, correct the SRID."};
    case GK_METRES_FOR_DEGREES:
        return invalid("coordinates look like metres, not degrees", point,
                       "For eastings and northings use a projected SRID.");
    case GK_LOOKS_CONVERTED:
        return invalid(gk_is_global(problem->datum)
                           ? "coordinates look like Gauss-Krueger, not UTM"
                           : "coordinates look like UTM, not Gauss-Krueger",
                       point,
                       "The data may be converted already. If only its SRID is wrong, correct that "
                       "with ST_SetSRID.");
    case GK_NO_PREFIX:
        return invalid("easting has no zone prefix", point,
                       "The data may be converted already. If it is Gauss-Krueger without prefix, "
                       "pass gk_zone, "
                       "and SRID 0 for a geometry.");
    case GK_UNKNOWN_PREFIX:
        return invalid(
            psprintf("easting's prefix is no zone of %s", gk_datums[problem->datum].title), point,
            psprintf("%s Check the choice of set.", zones_of(problem->datum)));
    case GK_WRONG_PREFIX:
        return invalid(
            "easting's prefix contradicts the zone of its reference system", point,
            "Correct the SRID with ST_SetSRID. With SRID 0 the prefix decides the zone.");
    case GK_ZONE_CONFLICT:
        return invalid(
            psprintf("%s %d contradicts the source",
                     gk_is_global(problem->datum) ? "utm_zone" : "gk_zone", problem->zone),
            psprintf("The source is in %s.", gk_system_title(problem->code)),
            "Leave the argument out: the SRID or the easting's prefix gives the source's zone.");
    case GK_NO_UTM_ZONE:
        return invalid("UTM zone of the source is not known",
                       psprintf("Parameter set \"%s\" has no default zone.", params->name),
                       "Pass utm_zone, or give the geometry its SRID.");
    case GK_OTHER_READING:
    case GK_TWO_READINGS:
        return two_readings(problem);
    case GK_BAD_HEIGHT:
        return out_of_range(
            isfinite(problem->point.z) ? "height is out of range" : "height is not finite",
            psprintf("%s Its height is %g.", point, problem->point.z),
            "Heights are metres, from -1e6 to 1e8. Leave out a height that is not known.");
    case GK_OUTSIDE_GRID:
        return invalid(psprintf("point is outside the grid of parameter set \"%s\"", params->name),
                       point, "Convert such points with another set.");
    case GK_NEAR_AREA:
    case GK_OUTSIDE_AREA:
        return about_area(problem, params);
    default:
        return out_of_range("coordinates are out of range for their reference system", point,
                            "Check the SRID and the units.");
    }
}

GkMessage gk_explain(const GkProblem *problem, const GkParams *params)
{
    switch (problem->status) {
    case GK_BEYOND_TARGET:
        return out_of_range("result is out of range for the target system",
                            psprintf("The data lies too far from the meridian of %s.",
                                     gk_system_title(problem->code)),
                            "Choose a zone nearer to the data.");
    case GK_UNKNOWN_SRID:
        return unknown_srid(problem->code);
    case GK_ALREADY_CONVERTED:
        return invalid("geometry is already converted",
                       psprintf("It is in %s.", gk_system_title(problem->code)),
                       "To change the zone within a datum, use gkutm_transform.");
    case GK_WRONG_DATUM:
        return wrong_datum(problem, params);
    case GK_UNKNOWN_ZONE:
        return invalid(psprintf("zone %d does not exist", problem->zone), NULL,
                       zones_of(problem->datum));
    case GK_MISSING_GRID:
        return (GkMessage){
            ERRCODE_UNDEFINED_OBJECT,
            psprintf("grid of parameter set \"%s\" is not in this database", params->name),
            psprintf("Its hash is %s.", params->grid_hash),
            "Load the file with gkutm_load_grid. In a restore, gkutm_grids must be filled first."};
    case GK_OTHER_PLANE:
        return invalid(
            psprintf("parameter set \"%s\" is for other systems", params->name),
            psprintf("It maps %s to %s, and knows no zones.", plane_title(params->source_srid),
                     plane_title(params->target_srid)),
            "Convert between these two. From there, a second call with another set can go on.");
    case GK_HEIGHT_MODEL:
        return invalid("a height model cannot convert positions",
                       psprintf("\"%s\" changes only heights.", params->name),
                       "Apply it with gkutm_convert_height.");
    case GK_CACHE_EXHAUSTED:
        return (GkMessage){ERRCODE_INTERNAL_ERROR, "gkutm's cache is exhausted", NULL, NULL};
    default:
        break;
    }
    GkMessage message = about_vertex(problem, params);

    if (problem->swapped)
        message.hint = SWAP_HINT;
    return message;
}

const char *gk_sets_sentence(GkDatumId datum, GkVec geodetic, const GkParams *except)
{
    const char *sets = gk_other_covering_sets(datum, geodetic, except ? except->name : "");

    if (sets != NULL)
        return psprintf("%s that cover the point: %s.", except ? "Other sets" : "Sets", sets);
    return psprintf("No %sset of %s covers the point; helmert_fit makes one from control points.",
                    except ? "other " : "", gk_datums[datum].title);
}

/* Whatever hint asks for another set goes on to name those that there are. */
static const char *hint_with_sets(const GkProblem *problem, const GkParams *params,
                                  const char *hint)
{
    bool about_area = problem->status == GK_NEAR_AREA || problem->status == GK_OUTSIDE_AREA;
    GkProblem placed = *problem;
    GkVec geodetic;

    if (about_area && problem->set_area && !(problem->swapped && gk_refused(problem->status)))
        return psprintf("%s %s", hint,
                        gk_sets_sentence((GkDatumId)params->source_datum, problem->geodetic, NULL));
    if (problem->status == GK_WRONG_DATUM && place_of(problem, params, &geodetic))
        return psprintf("%s %s", hint, gk_sets_sentence(problem->datum, geodetic, NULL));
    placed.source_code = problem->code;
    if (problem->status == GK_OUTSIDE_GRID && place_of(&placed, params, &geodetic))
        return psprintf("%s %s", hint,
                        gk_sets_sentence((GkDatumId)params->source_datum, geodetic, params));
    return hint;
}

void gk_raise(int level, GkMessage message)
{
    ereport(level, errcode(message.sqlstate), errmsg("%s", message.message),
            message.detail ? errdetail("%s", message.detail) : 0,
            message.hint ? errhint("%s", message.hint) : 0);
}

void gk_report(const GkProblem *problem, const GkParams *params)
{
    GkMessage message = gk_explain(problem, params);

    message.hint = hint_with_sets(problem, params, message.hint);
    gk_raise(gk_refused(problem->status) ? ERROR : WARNING, message);
}

GkSystem gk_system_of(int srid)
{
    return gk_params_system_of(NULL, srid);
}

GkSystem gk_params_system_of(const GkParams *params, int srid)
{
    GkSystem system = {0};

    if (srid < 0 || !gk_params_system(params, srid, &system))
        gk_report(&(GkProblem){.status = GK_UNKNOWN_SRID, .code = srid}, NULL);
    return system;
}

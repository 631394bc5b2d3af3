/*
 * The defaults of a set, and the checks that every set passes before it is stored or used. The
 * checks catch values in the wrong unit, which would otherwise convert without any sign of trouble.
 */
#include "core/sets/params.h"

#include <string.h>

#include "core/geodesy/geodesy.h"

#define SOUND ((GkParamsFault){NULL, NULL, false})
#define WRONG(message, hint) ((GkParamsFault){message, hint, false})
#define MISSING(message, hint) ((GkParamsFault){message, hint, true})

static void blank(double *values, int count)
{
    for (int i = 0; i < count; i++)
        values[i] = NAN;
}

GkParams gk_params_blank(void)
{
    GkParams params = {.source_datum = GK_ABSENT,
                       .target_datum = GK_ABSENT,
                       .convention = GK_ABSENT,
                       .matrix = GK_ABSENT,
                       .direction = GK_ABSENT,
                       .utm_zone = GK_ABSENT,
                       .point_count = GK_ABSENT,
                       .sigma0 = NAN,
                       .redundancy = NAN,
                       .accuracy_m = NAN,
                       .area = {NAN, NAN, NAN, NAN},
                       .model = GK_ABSENT,
                       .source_srid = GK_ABSENT,
                       .target_srid = GK_ABSENT,
                       .grid_method = GK_ABSENT,
                       .typical_sigma_m = NAN};

    blank(params.value, GK_PARAMETERS);
    blank(params.centre, 3);
    blank(params.sigma, GK_PARAMETERS);
    blank(params.covariance, GK_COVARIANCE_TERMS);
    blank(params.affine, GK_AFFINE_TERMS);
    blank(params.plane_covariance, GK_VARIANCE_TERMS);
    blank(params.hull, 2 * GK_HULL_CORNERS);
    blank(params.without_outliers, GK_PARAMETERS);
    return params;
}

GkBox gk_params_area(const GkParams *params)
{
    return isnan(params->area.xmin) ? gk_datums[params->source_datum].area : params->area;
}

GkVec gk_params_middle(const GkParams *params)
{
    GkBox area = gk_params_area(params);

    return gk_to_geocentric(gk_datums[params->source_datum].ellipsoid, gk_box_centre(&area));
}

bool gk_params_cover(const GkParams *params, GkVec geodetic)
{
    GkBox area = gk_params_area(params);
    const GkOutline *outline = gk_outline_of(&area);

    return params->model == GK_ABSENT && gk_area_has(&area, geodetic) &&
           (outline == NULL || gk_distance_to_outline_m(outline, geodetic) <= GK_OUTLINE_MARGIN_M);
}

static int given(const double *values, int count)
{
    int found = 0;

    for (int i = 0; i < count; i++)
        found += !isnan(values[i]);
    return found;
}

static double largest(const double *values, int count)
{
    double found = 0;

    for (int i = 0; i < count; i++)
        found = gk_max(fabs(values[i]), found);
    return found;
}

static GkParamsFault check_labels(const GkParams *params)
{
    if (params->name == NULL)
        return MISSING("a parameter set needs a name", NULL);

    size_t length = strlen(params->name);
    bool plain = length > 0 && length <= GK_MAX_NAME_BYTES && params->name[0] != ' ' &&
                 params->name[length - 1] != ' ';

    for (size_t i = 0; i < length; i++)
        plain = plain && (unsigned char)params->name[i] >= ' ' && params->name[i] != '=';
    if (!plain)
        return WRONG("invalid name for a parameter set",
                     "A name has 1 to 200 bytes, no \"=\", no control character and no space at "
                     "either end.");
    if (params->source != NULL && strlen(params->source) > GK_MAX_SOURCE_BYTES)
        return WRONG("source is longer than 2000 bytes", NULL);
    if (params->systems != NULL && !gk_are_own_systems(params->systems))
        return WRONG("invalid list of systems",
                     "gkutm_with_system writes it. It has room for 2000 bytes, which is about 30 "
                     "systems.");
    if (gk_is_height_model(params) && params->source_datum != params->target_datum)
        return WRONG("source_datum and target_datum of a height model must be the same",
                     "Both name the datum in which the model gives its positions.");
    if (!gk_is_height_model(params) && (gk_is_global((GkDatumId)params->source_datum) ||
                                        !gk_is_global((GkDatumId)params->target_datum)))
        return WRONG("source_datum must be a local datum and target_datum a global one",
                     "For values published from WGS 84 to the local datum, set direction to "
                     "'global_to_local'.");
    if (params->utm_zone != GK_ABSENT &&
        !gk_zone_srid((GkDatumId)params->target_datum, params->utm_zone))
        return WRONG("utm_zone is out of range",
                     "WGS 84 has zones 1 to 60, ETRS89 zones 28 to 37.");
    return SOUND;
}

static GkParamsFault check_quality(const GkParams *params)
{
    const GkBox *area = &params->area;
    int corners = given((double[]){area->xmin, area->ymin, area->xmax, area->ymax}, 4);

    if (corners != 0 && !(corners == 4 && area->xmin <= area->xmax && area->ymin <= area->ymax &&
                          area->xmin <= 180 && gk_box_covers(&(GkBox){-180, -90, 360, 90}, area)))
        return WRONG(
            "invalid area of use",
            "Give area_west, area_south, area_east and area_north in degrees, or none of them. "
            "Across the 180th meridian, area_east counts on beyond 180.");
    if (params->accuracy_m <= 0 || params->sigma0 <= 0 || params->redundancy < 0)
        return WRONG("accuracy_m, sigma0 and redundancy must be positive",
                     "Leave out what is not known.");
    if (params->point_count != GK_ABSENT &&
        params->point_count < (params->model == GK_SIMILARITY ? 2 : 3))
        return WRONG("point_count must be at least 3", "Only a similarity may have 2.");

    int hull = given(params->hull, 2 * GK_HULL_CORNERS);
    int cleaned = given(params->without_outliers, GK_PARAMETERS);
    if (hull % 2 != 0 || hull == 2 || params->typical_sigma_m <= 0 ||
        (cleaned != 0 && cleaned != (gk_is_plane(params) ? GK_AFFINE_TERMS : GK_PARAMETERS)))
        return WRONG("invalid hull, typical_sigma_m or without_outliers",
                     "helmert_fit writes these. Leave them out of a set that you type.");
    return SOUND;
}

/* Published sets lie far inside these bounds; values in other units do not. */
static GkParamsFault check_units(const double *value)
{
    double rotation = largest(value + GK_RX, 3);
    double scale = value[GK_SCALE];

    if (largest(value + GK_TX, 3) > 5000)
        return WRONG("a translation is larger than 5000 m", "Give tx, ty and tz in metres.");
    if (rotation > 300)
        return WRONG("a rotation is larger than 300 arc seconds",
                     "Give rx, ry and rz in arc seconds.");
    if (rotation > 0 && rotation < 1e-3)
        return WRONG("the rotations look like radians",
                     "Give rx, ry and rz in arc seconds (radians times 206264.806), or 0.");
    if (fabs(scale) > 500)
        return WRONG("scale_ppm is larger than 500",
                     "Give the scale difference in parts per million.");
    if (scale != 0 && scale != 1 && (fabs(scale) < 1e-4 || fabs(scale - 1) < 1e-4))
        return WRONG("scale_ppm looks like a plain factor",
                     "Give the scale difference in parts per million: 1.0000069 and 0.0000069 are "
                     "both 6.9.");
    return SOUND;
}

/* Judged on the correlations, with room for the rounding of a nearly singular matrix. */
static bool is_covariance(const double *covariance)
{
    double correlation[GK_PARAMETERS][GK_PARAMETERS];
    double sigma[GK_PARAMETERS];

    for (int i = 0; i < GK_PARAMETERS; i++) {
        sigma[i] = sqrt(covariance[gk_covariance_index(i, i)]);
        for (int j = 0; j < i; j++) {
            double term = covariance[gk_covariance_index(i, j)];

            correlation[i][j] = term == 0 ? 0 : term / sigma[i] / sigma[j];
        }
        correlation[i][i] = isnan(sigma[i]) ? NAN : 1 + 1e-6;
    }
    return largest(sigma, GK_PARAMETERS) > 0 && gk_cholesky(&correlation[0][0], GK_PARAMETERS);
}

static GkParamsFault check_errors(const GkParams *params)
{
    int sigmas = given(params->sigma, GK_PARAMETERS);
    bool sound = sigmas == 0 || (sigmas == GK_PARAMETERS && largest(params->sigma, sigmas) > 0);

    for (int i = 0; i < GK_PARAMETERS; i++)
        sound = sound && !(params->sigma[i] < 0 || params->sigma[i] > 1e9);
    if (!sound)
        return WRONG(
            "invalid standard deviations",
            "Give all seven or none, in the parameters' units, not negative and not all zero.");
    if (!isnan(params->covariance[0]) && (largest(params->covariance, GK_COVARIANCE_TERMS) > 1e18 ||
                                          !is_covariance(params->covariance)))
        return WRONG("covariance is not positive semi-definite",
                     "Give the 7 x 7 matrix in the order tx, ty, tz, rx, ry, rz, scale_ppm and in "
                     "their units.");
    return SOUND;
}

static GkParamsFault check_helmert(const GkParams *params)
{
    int centre = given(params->centre, 3);

    if (params->convention == GK_ABSENT)
        return MISSING("a parameter set needs a convention",
                       "Say 'coordinate_frame' or 'position_vector', as the publisher does. They "
                       "differ in the "
                       "sign of the rotations, which moves a point by hundreds of metres.");
    if (given(params->value, GK_PARAMETERS) != GK_PARAMETERS)
        return MISSING("a parameter set needs all of tx, ty, tz, rx, ry, rz and scale_ppm",
                       "Write 0 for a parameter that the set does not use.");
    if (centre != 0 && (centre != 3 || largest(params->centre, 3) > 1e8))
        return WRONG("invalid rotation centre",
                     "Give centre_x, centre_y and centre_z in geocentric metres, or none of them.");
    if (largest(params->value, GK_PARAMETERS) > 1e9 || params->value[GK_SCALE] < -999000)
        return WRONG("the parameters describe no usable transformation", NULL);

    /* A fit has the right units, and over a small site its values are rightly large. */
    GkParamsFault fault = isnan(params->sigma0) ? check_units(params->value) : SOUND;
    return fault.message ? fault : check_errors(params);
}

static GkParamsFault check_grid(const GkParams *params)
{
    if (strlen(params->grid_hash) != GK_HASH_DIGITS ||
        strspn(params->grid_hash, "0123456789abcdef") != GK_HASH_DIGITS)
        return WRONG("grid_hash is not a SHA-256 hash", "Store grids with gkutm_load_grid.");
    if (params->convention != GK_ABSENT || given(params->value, GK_PARAMETERS) ||
        given(params->centre, 3) || given(params->sigma, GK_PARAMETERS) ||
        !isnan(params->covariance[0]))
        return WRONG("a parameter set has either a grid or Helmert parameters", NULL);
    return SOUND;
}

static GkParamsFault check_plane(const GkParams *params)
{
    const double *s = params->affine;
    const double *variance = params->plane_covariance;
    int variances = given(variance, GK_VARIANCE_TERMS);

    if (given(s, GK_AFFINE_TERMS) != GK_AFFINE_TERMS || params->target_srid == GK_ABSENT)
        return MISSING("a plane set needs all of xoff, yoff, s11, s12, s21, s22 and target_srid",
                       "Write 0 for a plane without an SRID.");
    if (params->grid_hash != NULL || params->convention != GK_ABSENT ||
        given(params->value, GK_PARAMETERS) || given(params->sigma, GK_PARAMETERS) ||
        !isnan(params->covariance[0]) || params->direction != GK_LOCAL_TO_GLOBAL)
        return WRONG("a plane set has no grid, no Helmert parameters and no direction", NULL);

    double size = largest(s + GK_S11, 4);
    double determinant = s[GK_S11] * s[GK_S22] - s[GK_S12] * s[GK_S21];
    if (largest(s, 2) > 1e15 || size > 1e7 || size < 1e-7 ||
        !(fabs(determinant) > 1e-6 * size * size))
        return WRONG("the parameters describe no usable transformation", NULL);
    if (params->model == GK_SIMILARITY && (s[GK_S11] != s[GK_S22] || s[GK_S12] != -s[GK_S21]))
        return WRONG("a similarity has s22 = s11 and s12 = -s21", "Use the model 'affine'.");
    if (variances != 0 && (variances != GK_VARIANCE_TERMS || given(params->centre, 2) != 2 ||
                           largest(variance, variances) > 1e18 ||
                           largest(params->centre, 2) > 1e15 || variance[GK_VARIANCE_CENTRE] < 0 ||
                           variance[GK_VARIANCE_XX] < 0 || variance[GK_VARIANCE_YY] < 0))
        return WRONG("invalid plane_covariance",
                     "helmert_fit writes it. Leave it out of a set that you type.");
    return SOUND;
}

static GkParamsFault check_transformation(const GkParams *params)
{
    if (params->grid_method != GK_ABSENT &&
        (params->grid_hash == NULL || params->model != GK_ABSENT))
        return WRONG("only a grid between two datums has a grid_method", NULL);
    if (gk_is_plane(params))
        return check_plane(params);
    if (given(params->affine, GK_AFFINE_TERMS) || !isnan(params->plane_covariance[0]))
        return WRONG("only a plane set has xoff, yoff, s11, s12, s21 and s22",
                     "Set model to 'similarity' or 'affine'.");
    if (gk_is_height_model(params) && params->grid_hash == NULL)
        return MISSING("a height model needs a grid", "Store it with gkutm_load_grid.");
    return params->grid_hash ? check_grid(params) : check_helmert(params);
}

GkParamsFault gk_params_complete(GkParams *params)
{
    if (params->source_datum == GK_ABSENT)
        params->source_datum = GK_DEFAULT_DATUM;
    if (params->target_datum == GK_ABSENT)
        params->target_datum = GK_WGS84;
    if (params->direction == GK_ABSENT)
        params->direction = GK_LOCAL_TO_GLOBAL;
    if (gk_is_plane(params) && params->source_srid == GK_ABSENT)
        params->source_srid = 0;
    if (params->grid_hash != NULL || gk_is_plane(params))
        params->matrix = GK_ABSENT;
    else if (params->matrix == GK_ABSENT)
        params->matrix = GK_LINEAR_MATRIX;

    GkParamsFault fault = check_labels(params);
    if (fault.message == NULL)
        fault = check_transformation(params);
    return fault.message ? fault : check_quality(params);
}

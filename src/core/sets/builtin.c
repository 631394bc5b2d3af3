/* The values of the built-in parameter sets, each with its source. */
#include "core/sets/builtin.h"

#include <string.h>

#include "core/sets/helmert.h"

/*
 * Users' indexes and the functions' defaults hold copies of these values. A released set changes
 * only if it is wrong, and then gets a row in sql/install/corrections.sql. The first set of
 * a datum is its national one.
 */
typedef struct {
    const char *name;
    GkDatumId local, global;
    int convention, direction;
    double value[GK_PARAMETERS];
    const double *sigma;
    double accuracy_m;
    GkBox area;
    int utm_zone;
    const char *source;
} Builtin;

static const double serbian_sigma[GK_PARAMETERS] = {0.015, 0.015, 0.015, 0.032,
                                                    0.049, 0.044, 0.106};

/* clang-format off */
static const Builtin builtins[] = {
    {"rs_rgz_2017", GK_MGI1901, GK_WGS84, GK_COORDINATE_FRAME, GK_LOCAL_TO_GLOBAL,
     {574.040907, 170.129711, 401.553949, -4.88790271, 0.66492609, 13.24674576, 6.88937746},
     serbian_sigma, NAN, {18.81, 41.85, 23.01, 46.19}, 34, "Gojkovic, Radojicic and Vulovic 2017"},
    {"rs_rgz_2017_alt", GK_MGI1901, GK_WGS84, GK_COORDINATE_FRAME, GK_LOCAL_TO_GLOBAL,
     {574.02732, 170.17492, 401.54530, -4.88786, 0.66524, 13.24673, 6.88933},
     serbian_sigma, NAN, {18.81, 41.85, 23.01, 46.19}, 34, "Ganic, Milutinovic and Gojkovic 2017"},
    {"rs_belgrade", GK_MGI1901, GK_WGS84, GK_COORDINATE_FRAME, GK_GLOBAL_TO_LOCAL,
     {-534.17298, -205.23457, -465.63379, 5.28083, 1.6713, -14.20538, -2.5456},
     NULL, NAN, {19.98, 44.26, 20.85, 45.10}, 34, "the WGS2GK paper"},
    {"rs_epsg_7675", GK_MGI1901, GK_ETRS89, GK_COORDINATE_FRAME, GK_LOCAL_TO_GLOBAL,
     {577.88891, 165.22205, 391.18289, -4.9145, 0.94729, 13.05098, 7.78664},
     NULL, 0.5, {18.81, 42.23, 23.01, 46.19}, 34, "EPSG:7675"},
    {"rs_epsg_9495", GK_MGI1901, GK_ETRS89, GK_COORDINATE_FRAME, GK_LOCAL_TO_GLOBAL,
     {577.84843, 165.45019, 390.43652, -4.93131, 0.96052, 13.05072, 7.86546},
     NULL, 0.46, {18.81, 42.23, 23.01, 46.19}, 34, "EPSG:9495"},
    {"hr_epsg_3964", GK_MGI1901, GK_WGS84, GK_POSITION_VECTOR, GK_LOCAL_TO_GLOBAL,
     {551.7, 162.9, 467.9, 6.04, 1.96, -11.38, -4.82},
     NULL, 1, {13.43, 42.34, 19.43, 46.54}, GK_ABSENT, "EPSG:3964"},
    {"ba_epsg_8823", GK_MGI1901, GK_WGS84, GK_POSITION_VECTOR, GK_LOCAL_TO_GLOBAL,
     {489.88, 183.912, 533.711, 5.76545, 4.69994, -12.58211, 1.00646},
     NULL, 1, {15.74, 42.56, 19.62, 45.27}, GK_ABSENT, "EPSG:8823"},
    {"si_epsg_8688", GK_MGI1901, GK_WGS84, GK_COORDINATE_FRAME, GK_LOCAL_TO_GLOBAL,
     {476.08, 125.947, 417.81, -4.610862, -2.388137, 11.942335, 9.896638},
     NULL, 1, {13.38, 45.42, 16.61, 46.88}, 33, "EPSG:8688"},
    /* Translations only, so either convention is right. */
    {"me_epsg_3965", GK_MGI1901, GK_WGS84, GK_COORDINATE_FRAME, GK_LOCAL_TO_GLOBAL,
     {695.5, -216.6, 491.1, 0, 0, 0, 0},
     NULL, 10, {18.45, 41.79, 20.38, 43.56}, 34, "EPSG:3965"},
    {"mk_epsg_6206", GK_MGI1901, GK_WGS84, GK_COORDINATE_FRAME, GK_LOCAL_TO_GLOBAL,
     {521.748, 229.489, 590.921, -4.029, -4.488, 15.521, -9.78},
     NULL, 2, {20.45, 40.85, 23.04, 42.36}, 34, "EPSG:6206"},
    /*
     * As registered (position vector; -13.79189, -0.81467 and 41.21533 arc seconds) this set lands
     * 1.6 km from every neighbour. Read as centesimal seconds, times 0.324, in the other convention
     * it agrees with them within 1.4 m.
     */
    {"xk_epsg_9143", GK_MGI1901, GK_WGS84, GK_COORDINATE_FRAME, GK_LOCAL_TO_GLOBAL,
     {628.54052, 192.2538, 498.43507, -4.46857236, -0.26395308, 13.35376692, -17.40368},
     NULL, 1, {19.97, 41.85, 21.8, 43.25}, 34,
     "EPSG:9143, with its rotations read as centesimal seconds in the coordinate frame convention; "
     "this reading is an inference by gkutm"},
    {"de_epsg_1776", GK_DHDN, GK_ETRS89, GK_POSITION_VECTOR, GK_LOCAL_TO_GLOBAL,
     {598.1, 73.7, 418.2, 0.202, 0.045, -2.455, 6.7},
     NULL, 3, {5.86, 47.27, 13.84, 55.09}, GK_ABSENT, "EPSG:1776"},
    {"at_epsg_1618", GK_MGI, GK_WGS84, GK_POSITION_VECTOR, GK_LOCAL_TO_GLOBAL,
     {577.326, 90.129, 463.919, 5.137, 1.474, 5.297, 2.4232},
     NULL, 1.5, {9.53, 46.4, 17.17, 49.02}, GK_ABSENT, "EPSG:1618"},
};
/* clang-format on */

typedef struct {
    const char *name;
    GkDatumId local, global;
    int convention;
    double value[GK_PARAMETERS], centre[3];
    double accuracy_m;
    GkBox area;
    const char *source;
    int direction;
} ImportedSet;

typedef struct {
    const char *name;
    double offset_m;
} OmittedSet;

#include "core/sets/imported_rows.inc"

static Builtin builtin_at(size_t index)
{
    if (index < GK_LENGTH(builtins))
        return builtins[index];

    const ImportedSet *set = &imported_sets[index - GK_LENGTH(builtins)];
    Builtin builtin = {set->name,      set->local, set->global, set->convention,
                       set->direction, {0},        NULL,        set->accuracy_m,
                       set->area,      GK_ABSENT,  set->source};

    memcpy(builtin.value, set->value, sizeof builtin.value);
    return builtin;
}

bool gk_builtin_set(size_t index, GkParams *params)
{
    if (index >= GK_LENGTH(builtins) + GK_LENGTH(imported_sets))
        return false;

    Builtin builtin = builtin_at(index);
    *params = gk_params_blank();
    params->name = builtin.name;
    params->source_datum = builtin.local;
    params->target_datum = builtin.global;
    params->convention = builtin.convention;
    params->matrix = GK_LINEAR_MATRIX;
    params->direction = builtin.direction;
    memcpy(params->value, builtin.value, sizeof params->value);
    if (index >= GK_LENGTH(builtins))
        memcpy(params->centre, imported_sets[index - GK_LENGTH(builtins)].centre,
               sizeof params->centre);
    if (builtin.sigma != NULL)
        memcpy(params->sigma, builtin.sigma, sizeof params->sigma);
    params->accuracy_m = builtin.accuracy_m;
    params->area = builtin.area;
    params->utm_zone = builtin.utm_zone;
    params->source = builtin.source;
    return true;
}

size_t gk_builtin_index(const char *name)
{
    size_t index = 0;

    while (index < GK_LENGTH(builtins) && strcmp(builtins[index].name, name) != 0)
        index++;
    if (index < GK_LENGTH(builtins))
        return index;

    /* The imported sets are in the order of their codes, so a shorter name comes first. */
    const ImportedSet *set = imported_sets;
    for (size_t count = GK_LENGTH(imported_sets); count > 1; count -= count / 2) {
        const char *middle = set[count / 2].name;

        if (strlen(middle) != strlen(name) ? strlen(middle) < strlen(name)
                                           : strcmp(middle, name) <= 0)
            set += count / 2;
    }
    return strcmp(set->name, name) == 0 ? index + (size_t)(set - imported_sets) : SIZE_MAX;
}

/* Users' copies keep the source, and so the answer. */
bool gk_is_registered_in_2d(const GkParams *params)
{
    return params->source != NULL && strncmp(params->source, "EPSG:", 5) == 0 &&
           strstr(params->source, "geocentric") == NULL;
}

double gk_omitted_set_offset_m(const char *name)
{
    for (size_t i = 0; i < GK_LENGTH(omitted_sets); i++)
        if (strcmp(omitted_sets[i].name, name) == 0)
            return omitted_sets[i].offset_m;
    return 0;
}

/* An index of gk_builtin_set, or one past them all. */
static size_t national_index(GkDatumId datum, GkVec local)
{
    for (size_t i = 0; i < GK_LENGTH(builtins); i++)
        if (builtins[i].local == datum)
            return i;

    GkVec geodetic = gk_to_geodetic(gk_datums[datum].ellipsoid, local);
    size_t best = GK_LENGTH(imported_sets);
    double least_m = INFINITY;

    /* Among the sets that cover the point, the accuracy decides. One without any is exact. */
    for (size_t i = 0; i < GK_LENGTH(imported_sets); i++) {
        const ImportedSet *set = &imported_sets[i];

        if (set->local != datum)
            continue;

        double rank_m = gk_distance_to_area_m(&set->area, geodetic) + gk_max(set->accuracy_m, 0);
        if (rank_m < least_m) {
            least_m = rank_m;
            best = i;
        }
    }
    return GK_LENGTH(builtins) + best;
}

bool gk_national_target(GkDatumId datum, GkVec local, GkVec *target)
{
    GkParams params;

    *target = local;
    if (!gk_builtin_set(national_index(datum, local), &params))
        return false;

    GkAffine helmert = gk_helmert(&params, GK_LOCAL_TO_GLOBAL);
    *target = gk_affine_apply(&helmert, local);
    return true;
}

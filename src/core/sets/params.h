/* A parameter set: all that says how a local datum relates to the global one. */
#ifndef GKUTM_CORE_SETS_PARAMS_H
#define GKUTM_CORE_SETS_PARAMS_H

#include "core/registry/registry.h"

/* The order of the seven parameters everywhere. Metres, arc seconds, parts per million. */
enum { GK_TX, GK_TY, GK_TZ, GK_RX, GK_RY, GK_RZ, GK_SCALE, GK_PARAMETERS };

/* Stored in gkutm_params values: append only. */
enum { GK_COORDINATE_FRAME, GK_POSITION_VECTOR };
enum { GK_LINEAR_MATRIX, GK_FULL_MATRIX };
enum { GK_LOCAL_TO_GLOBAL, GK_GLOBAL_TO_LOCAL };
/* The sets that do not join two datums: those between two planes, and height models. */
enum { GK_SIMILARITY, GK_AFFINE, GK_GEOID, GK_HEIGHT_OFFSET };
/* How the fast path takes a grid. Methods differ in the last bits, so a set records its own. */
enum { GK_BY_CELLS };

/* A plane set is PROJ's "affine": X = xoff + s11 x + s12 y, and Y = yoff + s21 x + s22 y. */
enum { GK_XOFF, GK_YOFF, GK_S11, GK_S12, GK_S21, GK_S22, GK_AFFINE_TERMS };
/*
 * A fitted plane set gives X and Y the same variance, and no covariance. At (dx, dy) from the
 * centre that variance is CENTRE + XX dx dx + 2 XY dx dy + YY dy dy.
 */
enum { GK_VARIANCE_CENTRE, GK_VARIANCE_XX, GK_VARIANCE_XY, GK_VARIANCE_YY, GK_VARIANCE_TERMS };

#define GK_HULL_CORNERS 12

#define GK_COVARIANCE_TERMS (GK_PARAMETERS * (GK_PARAMETERS + 1) / 2)
#define GK_MAX_NAME_BYTES 200
#define GK_MAX_SOURCE_BYTES 2000
#define GK_HASH_DIGITS 64

/* A set whose stated accuracy is this or worse warns whenever it is used. */
#define GK_COARSE_M 10.0

/* A value that is not given is NaN, GK_ABSENT or NULL. Strings belong to whoever made the set. */
#define GK_ABSENT (-1)

typedef struct {
    const char *name;
    int source_datum; /* the local one, whichever way the values were published */
    int target_datum;
    int convention, matrix, direction;
    int utm_zone;
    double value[GK_PARAMETERS];
    double centre[3];
    double sigma[GK_PARAMETERS];
    double covariance[GK_COVARIANCE_TERMS]; /* the lower triangle, row by row */
    /* Of a fitted set. */
    double sigma0, redundancy;
    int point_count;
    double accuracy_m;
    GkBox area;
    const char *grid_hash; /* a set has either a grid or seven parameters */
    const char *source;
    int model; /* GK_ABSENT for a set between two datums */
    /* Of a plane set its two systems, 0 for none. Of a height model its two kinds of height. */
    int source_srid, target_srid;
    double affine[GK_AFFINE_TERMS];
    /* The arrays from here on are lists: the first NaN ends them. */
    double plane_covariance[GK_VARIANCE_TERMS];
    /* Around the sources of a fit, counterclockwise: x and y in degrees, or in a plane's units. */
    double hull[2 * GK_HULL_CORNERS];
    /* What `value` or `affine` would be without the control points that failed their test. */
    double without_outliers[GK_PARAMETERS];
    double typical_sigma_m; /* of the control points, if the fit was given any */
    const char *systems;    /* users' own: see own_systems.h */
    int grid_method;        /* GK_ABSENT for the way through the nodes */
} GkParams;

static inline bool gk_is_plane(const GkParams *params)
{
    return params->model == GK_SIMILARITY || params->model == GK_AFFINE;
}

/* Its two datums are the same one: that in which its grid gives positions. */
static inline bool gk_is_height_model(const GkParams *params)
{
    return params->model == GK_GEOID || params->model == GK_HEIGHT_OFFSET;
}

/* How many numbers a list has. */
static inline int gk_list_length(const double *list, int capacity)
{
    int length = 0;

    while (length < capacity && !isnan(list[length]))
        length++;
    return length;
}

/* Why a set is refused; `message` is NULL for a sound one. */
typedef struct {
    const char *message, *hint;
    bool missing; /* a value is missing, rather than wrong */
} GkParamsFault;

/* A set with nothing given. */
GkParams gk_params_blank(void);

/* Fills in the defaults, then checks the set. */
GkParamsFault gk_params_complete(GkParams *params);

/* As gk_system_find, with the systems that the set carries. `params` may be NULL. */
static inline bool gk_params_system(const GkParams *params, int code, GkSystem *system)
{
    return gk_system_find_among(params != NULL ? params->systems : NULL, code, system);
}

/* The set's area of use, or else its local datum's. */
GkBox gk_params_area(const GkParams *params);
/* The middle of that area, geocentric on the local datum. */
GkVec gk_params_middle(const GkParams *params);

/* Whether a point in degrees lies in the set's area, and in its country if the area is one. */
bool gk_params_cover(const GkParams *params, GkVec geodetic);

/* As gk_zone_srid. A set that lies south of the equator takes the southern UTM zones. */
static inline int gk_params_zone_srid(const GkParams *params, GkDatumId datum, int zone)
{
    const int from_north_to_south = 100;
    int srid = gk_zone_srid(datum, zone);
    double north_deg =
        isnan(params->area.ymax) ? gk_datums[params->source_datum].area.ymax : params->area.ymax;

    return datum == GK_WGS84 && srid != 0 && north_deg < 0 ? srid + from_north_to_south : srid;
}

static inline int gk_covariance_index(int row, int column)
{
    return row >= column ? row * (row + 1) / 2 + column : column * (column + 1) / 2 + row;
}

#endif

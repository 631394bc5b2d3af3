/*
 * The small value types and constants that the whole core shares: vectors, boxes and units.
 *
 * The core includes no header of PostgreSQL, so that the unit tests and the fuzzers can run it
 * without a server. What it needs from the server, it gets through GkHost.
 */
#ifndef GKUTM_CORE_BASE_H
#define GKUTM_CORE_BASE_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define GK_PI 3.14159265358979323846
#define GK_RAD_PER_DEG (GK_PI / 180)
#define GK_DEG_PER_RAD (180 / GK_PI)
#define GK_RAD_PER_ARCSEC (GK_PI / 648000)
/* A sphere is good enough for distances and tolerances. Never use it for coordinates. */
#define GK_MEAN_RADIUS_M 6371000.0
#define GK_METRES_PER_DEG (GK_MEAN_RADIUS_M * GK_RAD_PER_DEG)

/* For the code that runs for every row, where the compiler's own choice is measurably slower. */
#define GK_INLINE inline __attribute__((always_inline))
#define GK_NOINLINE __attribute__((noinline))

#define GK_LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* Easting, northing, height; or longitude, latitude (degrees), height; or geocentric X, Y, Z. */
typedef struct {
    double x, y, z;
} GkVec;

/* A point geometry. */
typedef struct {
    int srid;
    bool has_z;
    GkVec at; /* z is 0 if it has none */
} GkPoint;

/* A closed rectangle in the plane, or in degrees with x for the longitude. */
typedef struct {
    double xmin, ymin, xmax, ymax;
} GkBox;

#define GK_EMPTY_BOX ((GkBox){INFINITY, INFINITY, -INFINITY, -INFINITY})

/*
 * What long computations need from their host. Neither callback reports failure: both may leave
 * by longjmp, and the host frees what was allocated. Memory comes zeroed.
 */
typedef struct {
    void *(*allocate)(size_t bytes);
    void (*poll)(void);
} GkHost;

/* Unlike fmin and fmax these are one instruction. A NaN in `a` gives `b`. */
static inline double gk_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double gk_max(double a, double b)
{
    return a > b ? a : b;
}

static inline double gk_clamp(double value, double low, double high)
{
    return gk_min(gk_max(value, low), high);
}

/* The C library's hypot differs in its last bit between systems. No length here can overflow. */
static inline double gk_hypot(double x, double y)
{
    return sqrt(x * x + y * y);
}

static inline double gk_dot(GkVec a, GkVec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline double gk_norm(GkVec a)
{
    return sqrt(gk_dot(a, a));
}

static inline GkVec gk_add(GkVec a, GkVec b)
{
    return (GkVec){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline GkVec gk_sub(GkVec a, GkVec b)
{
    return (GkVec){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline GkVec gk_scale(GkVec a, double factor)
{
    return (GkVec){a.x * factor, a.y * factor, a.z * factor};
}

static inline GkVec gk_cross(GkVec a, GkVec b)
{
    return (GkVec){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* False for NaN. */
static inline bool gk_box_has(const GkBox *box, double x, double y)
{
    return x >= box->xmin && x <= box->xmax && y >= box->ymin && y <= box->ymax;
}

static GK_INLINE bool gk_box_covers(const GkBox *outer, const GkBox *inner)
{
    return inner->xmin >= outer->xmin && inner->xmax <= outer->xmax && inner->ymin >= outer->ymin &&
           inner->ymax <= outer->ymax;
}

/* Grows `box` until it covers `other`. */
static inline void gk_box_merge(GkBox *box, const GkBox *other)
{
    box->xmin = gk_min(other->xmin, box->xmin);
    box->ymin = gk_min(other->ymin, box->ymin);
    box->xmax = gk_max(other->xmax, box->xmax);
    box->ymax = gk_max(other->ymax, box->ymax);
}

static inline void gk_box_add(GkBox *box, double x, double y)
{
    gk_box_merge(box, &(GkBox){x, y, x, y});
}

static inline GkVec gk_box_centre(const GkBox *box)
{
    return (GkVec){(box->xmin + box->xmax) / 2, (box->ymin + box->ymax) / 2, 0};
}

#endif

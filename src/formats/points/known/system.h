/* Which numbers are possible in a reference system. */
#ifndef GKUTM_FORMATS_POINTS_KNOWN_SYSTEM_H
#define GKUTM_FORMATS_POINTS_KNOWN_SYSTEM_H

#include "core/registry/registry.h"
#include "formats/points/pair.h"

/* The boxes are in the system's own coordinates. */
typedef struct {
    int srid; /* 0 for a site grid, in which any two numbers are a point */
    bool degrees;
    GkBox area;  /* where the system is meant to be used, with a margin */
    GkBox reach; /* where data may have been forced into it, as a whole country into one zone */
    GkAxisOrder order_of_x_y; /* of the headings "X, Y", if the registry calls an axis X */
} GkListSystem;

typedef enum { GK_IMPOSSIBLE, GK_IN_REACH, GK_IN_AREA } GkFit;

/*
 * `area` is where the points must lie for a conversion to a local datum, in degrees, or NULL. It
 * narrows a system on the global datum whose own area says little: degrees, or a user's own.
 */
GkListSystem gk_list_system(const GkSystem *system, const GkBox *area);
GkListSystem gk_site_grid(void);

/* How well two numbers, as they stand in a row, fit the system in this order. */
GkFit gk_fit_in(const GkListSystem *system, const GkNumber pair[2], GkAxisOrder order);

#endif

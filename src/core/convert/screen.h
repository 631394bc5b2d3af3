/*
 * Screening: is a vertex plausible in its system, and near the area that the set is meant for?
 *
 * Any two numbers can be converted, so a wrong SRID or swapped axes would otherwise give a result
 * that only looks right. All that screening knows comes from the tables of the registry.
 */
#ifndef GKUTM_CORE_CONVERT_SCREEN_H
#define GKUTM_CORE_CONVERT_SCREEN_H

#include "core/convert/problem.h"

typedef struct {
    /*
     * Shortcuts, in the system's coordinates. Every vertex in `clean` is near enough to the area,
     * and none in `tolerated` is refused. They say nothing about a vertex outside them, nor about
     * the outline, nor about one that looks like degrees.
     */
    GkBox clean, tolerated;
    bool holds_origin;        /* they hold metres that look like degrees */
    const GkOutline *outline; /* outside it a vertex gets a warning; may be NULL */
    GkSystem system;
    GkBox area; /* degrees */
} GkScreen;

GkScreen gk_screen(const GkSystem *system, GkBox area);

/* The full test against an area. Fills in `problem` unless the result is GK_OK. */
GkStatus gk_screen_vertex(const GkSystem *system, const GkBox *area, double x, double y,
                          GkProblem *problem);

/* A rectangle of the system that lies inside a box of degrees. It may be empty. */
GkBox gk_inscribed_box(const GkSystem *system, GkBox degrees);

static inline bool gk_looks_like_degrees(double x, double y)
{
    return fabs(x) <= 180 && fabs(y) <= 180;
}

static inline bool gk_may_look_like_degrees(const GkBox *box)
{
    return box->xmin <= 180 && box->xmax >= -180 && box->ymin <= 180 && box->ymax >= -180;
}

#endif

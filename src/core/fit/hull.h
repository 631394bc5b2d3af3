/*
 * The hull of a fit: a convex polygon around the sources of its control points.
 *
 * Within it the points have checked the model, and the errors that the fit predicts hold. Outside
 * it the old network may bend in ways that no control point has seen.
 */
#ifndef GKUTM_CORE_FIT_HULL_H
#define GKUTM_CORE_FIT_HULL_H

#include "core/fit/adjustment.h"

/* It is the convex hull if that has at most GK_HULL_CORNERS, and else a slightly larger polygon. */
void gk_set_hull(const GkHost *host, const GkControl *control, GkParams *params);

/*
 * How far a point lies outside, in metres or in the units of a plane. The point is in degrees on
 * the local datum, or in the source plane. The result is 0 for a set that was not fitted, and up to
 * a hundredth of the hull's size from its edge, since a line on the map is curved in degrees.
 */
double gk_distance_to_hull(const GkParams *params, GkVec place);

#endif

/*
 * Conversions with a plane set: six numbers that map one plane to another, such as a site grid to
 * UTM. No datum and no projection take part, so the two SRIDs are only labels, and either may be 0.
 * A point is screened by its distance from the control points of the fit.
 */
#ifndef GKUTM_CORE_CONVERT_PLANE_H
#define GKUTM_CORE_CONVERT_PLANE_H

#include "core/convert/route.h"
#include "core/convert/shape.h"

/* As gk_convert, which calls it for every set that does not join two datums. */
GkStatus gk_convert_plane(GkCache *cache, GkSet *set, const GkRequest *request,
                          const GkShape *shape, GkOutcome *outcome);

#endif

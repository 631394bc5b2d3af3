/*
 * The least-squares fit of one plane to another, as for a site grid: a similarity, which shifts,
 * turns and scales, or an affine transformation, which may also shear and mirror.
 *
 * Both are linear in their parameters. About the weighted centroids the shift drops out, and what
 * remains has a closed solution. The errors are taken to lie in the targets.
 */
#ifndef GKUTM_CORE_FIT_PLANE_FIT_H
#define GKUTM_CORE_FIT_PLANE_FIT_H

#include "core/fit/adjustment.h"

/*
 * A set of the model GK_SIMILARITY or GK_AFFINE, without name and SRIDs. The points must be sorted,
 * and have z = 0. Without redundancy the set has no unit error, and it has a covariance only if the
 * sigmas of the points were given, which `weighted` says.
 */
GkFitStatus gk_fit_plane(const GkControl *control, int model, bool weighted, GkParams *params);

#endif

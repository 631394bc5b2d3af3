/*
 * A smooth field of two components through scattered samples that have errors.
 *
 * A quadtree cuts the plane into cells with few samples. Each cell has a simple kriging of its
 * nearest samples, with the Matérn covariance of order 3/2 and a nugget, and Wendland's weights
 * blend the cells. So the work grows about linearly with the samples. The range and the nugget
 * are those with the least leave-one-out error. Far from all samples the field fades to zero.
 */
#ifndef GKUTM_CORE_FIT_SURFACE_H
#define GKUTM_CORE_FIT_SURFACE_H

#include "core/base.h"

typedef struct {
    double x, y; /* metres */
    double value[2];
} GkSample;

typedef struct GkSurface GkSurface;

/* The samples lie in `domain`, not all at one place, and must last as long as the surface. */
const GkSurface *gk_surface(const GkHost *host, const GkSample *samples, size_t count,
                            const GkBox *domain);

/* For a point of the domain. */
void gk_surface_at(const GkSurface *surface, double x, double y, double value[2]);

#endif

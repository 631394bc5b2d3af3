/*
 * The seven-parameter transformation, X' = C + T + (1 + s) R (X - C), where C is the rotation
 * centre or zero (IOGP Guidance Note 7-2, the Helmert and Molodensky-Badekas methods).
 *
 * In the coordinate frame convention R is R3(rz) R2(ry) R1(rx), or its linear part. In the
 * position vector convention it is the transpose. Against the published direction the true
 * inverse of the matrix is used, so a round trip closes to rounding.
 */
#ifndef GKUTM_CORE_SETS_HELMERT_H
#define GKUTM_CORE_SETS_HELMERT_H

#include "core/sets/params.h"

typedef struct {
    GkVec row[3];
} GkMatrix;

typedef struct {
    GkMatrix matrix;
    GkVec offset;
} GkAffine;

static inline GkVec gk_matrix_apply(const GkMatrix *m, GkVec v)
{
    return (GkVec){gk_dot(m->row[0], v), gk_dot(m->row[1], v), gk_dot(m->row[2], v)};
}

static inline GkVec gk_affine_apply(const GkAffine *affine, GkVec v)
{
    return gk_add(gk_matrix_apply(&affine->matrix, v), affine->offset);
}

/* `direction` is GK_LOCAL_TO_GLOBAL or GK_GLOBAL_TO_LOCAL. */
GkAffine gk_helmert(const GkParams *params, int direction);

/* How the global position of a local point moves per metre, arc second and ppm of each value. */
void gk_helmert_jacobian(const GkParams *params, GkVec local, GkVec columns[GK_PARAMETERS]);

#endif

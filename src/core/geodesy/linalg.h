/* Dense linear algebra for small systems. A matrix is stored row by row. */
#ifndef GKUTM_CORE_GEODESY_LINALG_H
#define GKUTM_CORE_GEODESY_LINALG_H

#include "core/base.h"

/* LU factors in place, with row pivoting. The matrix must be regular. */
void gk_lu_factor(double *matrix, int *pivots, size_t n);

#define GK_MOST_SIDES 3

/* Solves in place for `width` <= GK_MOST_SIDES right-hand sides, given as n rows of `width`. */
void gk_lu_solve(const double *factors, const int *pivots, size_t n, double *sides, size_t width);

/* Cholesky's factor in the lower triangle, which alone is read. False unless positive definite. */
bool gk_cholesky(double *matrix, size_t n);

/* With that factor L: solves L x = side, and transpose(L) x = side, in place. */
void gk_solve_lower(const double *factor, size_t n, double *side);
void gk_solve_upper(const double *factor, size_t n, double *side);

/* With that factor: one diagonal term of the inverse matrix. `room` has n terms. */
double gk_inverse_diagonal(const double *factor, size_t n, size_t index, double *room);

#endif

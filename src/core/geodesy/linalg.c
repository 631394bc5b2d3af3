/*
 * Gaussian elimination with row pivoting, and Cholesky's factorisation, as every textbook has them.
 *
 * The systems here have at most a few hundred unknowns. A library such as LAPACK would be one more
 * thing to install, and its order of additions depends on the CPU, which would change the last bits
 * of results. Both methods are backward stable: the relative error of a solution is about the
 * condition number of its matrix times 1e-16.
 */
#include "core/geodesy/linalg.h"

static void swap_rows(double *rows, size_t width, size_t a, size_t b)
{
    for (size_t k = 0; k < width; k++) {
        double kept = rows[a * width + k];

        rows[a * width + k] = rows[b * width + k];
        rows[b * width + k] = kept;
    }
}

void gk_lu_factor(double *matrix, int *pivots, size_t n)
{
    for (size_t column = 0; column < n; column++) {
        size_t pivot = column;

        for (size_t row = column + 1; row < n; row++)
            if (fabs(matrix[row * n + column]) > fabs(matrix[pivot * n + column]))
                pivot = row;
        pivots[column] = (int)pivot;
        swap_rows(matrix, n, column, pivot);
        for (size_t row = column + 1; row < n; row++) {
            double factor = matrix[row * n + column] /= matrix[column * n + column];

            for (size_t k = column + 1; k < n; k++)
                matrix[row * n + k] -= factor * matrix[column * n + k];
        }
    }
}

static GK_INLINE void lu_solve(const double *restrict factors, const int *pivots, size_t n,
                               double *restrict sides, size_t width)
{
    double known[GK_MOST_SIDES];

    for (size_t row = 0; row < n; row++)
        swap_rows(sides, width, row, (size_t)pivots[row]);
    for (size_t column = 0; column < n; column++) {
        for (size_t k = 0; k < width; k++)
            known[k] = sides[column * width + k];
        for (size_t row = column + 1; row < n; row++)
            for (size_t k = 0; k < width; k++)
                sides[row * width + k] -= factors[row * n + column] * known[k];
    }
    for (size_t column = n; column-- > 0;) {
        for (size_t k = 0; k < width; k++)
            known[k] = sides[column * width + k] /= factors[column * n + column];
        for (size_t row = 0; row < column; row++)
            for (size_t k = 0; k < width; k++)
                sides[row * width + k] -= factors[row * n + column] * known[k];
    }
}

/* With the usual width as a constant, one instruction takes both sides. */
void gk_lu_solve(const double *factors, const int *pivots, size_t n, double *sides, size_t width)
{
    if (width == 2)
        lu_solve(factors, pivots, n, sides, 2);
    else
        lu_solve(factors, pivots, n, sides, width);
}

static inline double dot(const double *a, const double *b, size_t n)
{
    /* Four partial sums, so that the additions do not wait for each other. */
    double sums[4] = {0};
    size_t i = 0;

    for (; i + 4 <= n; i += 4)
        for (size_t k = 0; k < 4; k++)
            sums[k] += a[i + k] * b[i + k];
    for (; i < n; i++)
        sums[0] += a[i] * b[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

bool gk_cholesky(double *matrix, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        double *row = matrix + i * n;

        for (size_t j = 0; j < i; j++)
            row[j] = (row[j] - dot(row, matrix + j * n, j)) / matrix[j * n + j];
        double rest = row[i] - dot(row, row, i);
        if (!(rest > 0))
            return false;
        row[i] = sqrt(rest);
    }
    return true;
}

void gk_solve_lower(const double *factor, size_t n, double *side)
{
    for (size_t i = 0; i < n; i++)
        side[i] = (side[i] - dot(factor + i * n, side, i)) / factor[i * n + i];
}

void gk_solve_upper(const double *factor, size_t n, double *side)
{
    for (size_t i = n; i-- > 0;) {
        side[i] /= factor[i * n + i];
        for (size_t j = 0; j < i; j++)
            side[j] -= factor[i * n + j] * side[i];
    }
}

double gk_inverse_diagonal(const double *factor, size_t n, size_t index, double *room)
{
    for (size_t i = index; i < n; i++)
        room[i] = ((i == index) - dot(factor + i * n + index, room + index, i - index)) /
                  factor[i * n + i];
    return dot(room + index, room + index, n - index);
}

/*
 * The inner loops of the fast path, on packed (x, y) pairs. kernel_body.h and kernel_grid.h are
 * their one source; each kernel_*.c compiles them for one instruction set.
 *
 * All of them round after every multiplication and every addition, in the same order, and so give
 * the same bits. None fuses the two: a CPU without FMA would have to emulate that, and would then
 * be slower than the exact chain.
 */
#ifndef GKUTM_CORE_FASTPATH_KERNEL_H
#define GKUTM_CORE_FASTPATH_KERNEL_H

#include "core/grid/grid.h"

#if defined(__x86_64__) && defined(__GNUC__)
#define GK_X86_KERNELS
#endif

#define GK_DEGREE 4
#define GK_TERMS(degree) (((degree) + 1) * ((degree) + 2) / 2)

/* The coefficients that one term has in the two polynomials. */
typedef double GkTerm[2];

/*
 * Two polynomials in u = x - centre[0] and v = y - centre[1]. The terms u^i v^j, i + j <= degree,
 * stand in the order of Horner's rule: i falls, and within each i, j falls.
 */
typedef struct {
    double centre[2];
    GkTerm terms[GK_TERMS(GK_DEGREE)];
} GkPolynomial;

/* `apply` and `shift` for one vertex, without the set-up of a kernel, and with the same bits. */
void gk_polynomial_at(const GkPolynomial *polynomial, const double *from, double *to);
bool gk_shift_vertex(const GkGrid *grid, bool inverse, const double *from, double *to, GkBox *box);

typedef struct {
    const char *name;
    /* The box of `count` > 0 vertices; false if one of them is not finite. */
    bool (*bounds)(const double *xy, size_t count, GkBox *box);
    /* Maps `count` > 0 vertices and gives their new box. `to` may be `from`. */
    void (*apply)(const GkPolynomial *polynomial, const double *from, double *to, size_t count,
                  GkBox *box);
    /*
     * Moves `count` > 0 vertices in degrees through a grid. `box` holds them, and is replaced by
     * the box of the results. False if it takes the scalar code to decide on one of them.
     */
    bool (*shift)(const GkGrid *grid, bool inverse, const double *from, double *to, size_t count,
                  GkBox *box);
} GkKernel;

extern const GkKernel gk_kernel_portable, gk_kernel_avx2, gk_kernel_avx512;

bool gk_shift_avx2(const GkGrid *grid, bool inverse, const double *from, double *to, size_t count,
                   GkBox *box);

#define GK_MAX_KERNELS 3

/* The kernels that this CPU can run, the fastest first. Returns how many. */
int gk_usable_kernels(const GkKernel *kernels[GK_MAX_KERNELS]);

#endif

/* The kernel for any CPU, one vertex at a time, on the vectors that gcc and clang provide. */
#include "core/fastpath/kernel.h"

#include <string.h>

#include "core/fastpath/lanes.h"

#define TARGET
#define WIDTH 1

typedef GkLanes Vec;
typedef int64_t Mask __attribute__((vector_size(sizeof(Vec))));

#define add(a, b) ((a) + (b))
#define sub(a, b) ((a) - (b))
#define mul(a, b) ((a) * (b))
#define lesser gk_lanes_min
#define greater gk_lanes_max
#define x_twice(v) ((Vec){(v)[0], (v)[0]})
#define y_twice(v) ((Vec){(v)[1], (v)[1]})
#define is_zero(v) all((Mask)((v) == 0))
#define to_box(low, high) ((GkBox){(low)[0], (low)[1], (high)[0], (high)[1]})
#define load(p, count) pair(p)
#define store(p, count, v) memcpy(p, &(v), sizeof(Vec))
#define at_most(a, b) ((Mask)((a) <= (b)))
#define choose(mask, a, b) ((Vec)(((Mask)(a) & (mask)) | ((Mask)(b) & ~(mask))))
#define shifts(nodes, at)                                                                          \
    ((Vec){gk_node_value((nodes)[0] + (at), 1), gk_node_value((nodes)[0] + (at), 0)})

/* Every x86-64 CPU has one instruction for each of these, which the compilers do not find. */
#ifdef __SSE2__
#define all(mask) (_mm_movemask_pd((Vec)(mask)) == 3)
#define any(mask) (_mm_movemask_pd((Vec)(mask)) != 0)
#else
#define all(mask) (((mask)[0] & (mask)[1]) != 0)
#define any(mask) (((mask)[0] | (mask)[1]) != 0)
#endif

static inline Vec pair(const double *p)
{
    Vec v;

    memcpy(&v, p, sizeof v);
    return v;
}

#include "core/fastpath/kernel_body.h"
#include "core/fastpath/kernel_grid.h"

static bool shift(const GkGrid *grid, bool inverse, const double *from, double *to, size_t count,
                  GkBox *box)
{
    return shift_either_way(grid, inverse, from, to, count, box);
}

const GkKernel gk_kernel_portable = {"portable", bounds, apply, shift};

void gk_polynomial_at(const GkPolynomial *polynomial, const double *from, double *to)
{
    Vec vertex = evaluate(polynomial, pair(from));

    store(to, 1, vertex);
}

bool gk_shift_vertex(const GkGrid *grid, bool inverse, const double *from, double *to, GkBox *box)
{
    return shift_either_way(grid, inverse, from, to, 1, box);
}

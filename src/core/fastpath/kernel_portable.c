/* The kernel for any CPU, one vertex at a time, on the vectors that gcc and clang provide. */
#include "core/fastpath/kernel.h"

#include <string.h>

#define TARGET
#define WIDTH 1

typedef double Vec __attribute__((vector_size(2 * sizeof(double))));

#define add(a, b) ((a) + (b))
#define sub(a, b) ((a) - (b))
#define mul(a, b) ((a) * (b))
#define lesser(a, b) ((Vec){gk_min((a)[0], (b)[0]), gk_min((a)[1], (b)[1])})
#define greater(a, b) ((Vec){gk_max((a)[0], (b)[0]), gk_max((a)[1], (b)[1])})
#define x_twice(v) ((Vec){(v)[0], (v)[0]})
#define y_twice(v) ((Vec){(v)[1], (v)[1]})
#define is_zero(v) ((v)[0] == 0 && (v)[1] == 0)
#define to_box(low, high) ((GkBox){(low)[0], (low)[1], (high)[0], (high)[1]})
#define load(p, count) pair(p)
#define store(p, count, v) memcpy(p, &(v), sizeof(Vec))

static inline Vec pair(const double *p)
{
    Vec v;

    memcpy(&v, p, sizeof v);
    return v;
}

#include "core/fastpath/kernel_body.h"

const GkKernel gk_kernel_portable = {"portable", bounds, apply};

void gk_polynomial_at(const GkPolynomial *polynomial, double x, double y, double *xy)
{
    Vec vertex = evaluate(polynomial, (Vec){x, y});

    store(xy, 1, vertex);
}

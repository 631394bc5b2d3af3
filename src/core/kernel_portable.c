/* The kernel in plain C, one vertex at a time. */
#include "core/kernel.h"

#define TARGET
#define WIDTH 1

typedef struct {
    double x, y;
} Vec;

#define pair(p) load(p, 1)

static inline Vec load(const double *p, size_t count)
{
    (void)count;
    return (Vec){p[0], p[1]};
}

static inline void store(double *p, size_t count, Vec v)
{
    (void)count;
    p[0] = v.x;
    p[1] = v.y;
}

static inline Vec add(Vec a, Vec b)
{
    return (Vec){a.x + b.x, a.y + b.y};
}

static inline Vec sub(Vec a, Vec b)
{
    return (Vec){a.x - b.x, a.y - b.y};
}

static inline Vec mul(Vec a, Vec b)
{
    return (Vec){a.x * b.x, a.y * b.y};
}

static inline Vec lesser(Vec a, Vec b)
{
    return (Vec){gk_min(a.x, b.x), gk_min(a.y, b.y)};
}

static inline Vec greater(Vec a, Vec b)
{
    return (Vec){gk_max(a.x, b.x), gk_max(a.y, b.y)};
}

static inline Vec x_twice(Vec v)
{
    return (Vec){v.x, v.x};
}

static inline Vec y_twice(Vec v)
{
    return (Vec){v.y, v.y};
}

static inline GkBox to_box(Vec low, Vec high)
{
    return (GkBox){low.x, low.y, high.x, high.y};
}

static inline bool is_zero(Vec v)
{
    return v.x == 0 && v.y == 0;
}

#include "core/kernel_body.h"

const GkKernel gk_kernel_portable = {"portable", bounds, apply};

/* The kernel for AVX2, two vertices at a time. */
#include "core/fastpath/kernel.h"

#ifdef GK_X86_KERNELS
#include <immintrin.h>

#define TARGET __attribute__((target("avx2")))
#define WIDTH 2

typedef __m256d Vec;
typedef __m256i Mask;

#define add _mm256_add_pd
#define sub _mm256_sub_pd
#define mul _mm256_mul_pd
#define lesser _mm256_min_pd
#define greater _mm256_max_pd
#define x_twice(v) _mm256_permute_pd(v, 0x0)
#define y_twice(v) _mm256_permute_pd(v, 0xF)
#define is_zero(v) (_mm256_movemask_pd(_mm256_cmp_pd(v, _mm256_setzero_pd(), _CMP_EQ_OQ)) == 0xF)
#define at_most(a, b) _mm256_castpd_si256(_mm256_cmp_pd(a, b, _CMP_LE_OQ))
#define choose(mask, a, b) _mm256_blendv_pd(b, a, _mm256_castsi256_pd(mask))
#define all(mask) (_mm256_movemask_pd(_mm256_castsi256_pd(mask)) == 0xF)
#define any(mask) (_mm256_movemask_pd(_mm256_castsi256_pd(mask)) != 0)

/* With _mm256_broadcast_pd, gcc would load every term again in each round of a loop. */
static inline TARGET Vec pair(const double *p)
{
    __m128d both = _mm_loadu_pd(p);

    return _mm256_set_m128d(both, both);
}

static inline TARGET Vec load(const double *p, size_t count)
{
    return count >= WIDTH ? _mm256_loadu_pd(p) : pair(p);
}

static inline TARGET void store(double *p, size_t count, Vec v)
{
    if (count >= WIDTH)
        _mm256_storeu_pd(p, v);
    else
        _mm_storeu_pd(p, _mm256_castpd256_pd128(v));
}

static inline TARGET GkBox to_box(Vec low, Vec high)
{
    __m128d least = _mm_min_pd(_mm256_castpd256_pd128(low), _mm256_extractf128_pd(low, 1));
    __m128d most = _mm_max_pd(_mm256_castpd256_pd128(high), _mm256_extractf128_pd(high, 1));

    return (GkBox){least[0], least[1], most[0], most[1]};
}

static inline TARGET Vec shifts(const uint8_t *const *nodes, size_t at)
{
    __m128 both = _mm_shuffle_ps(_mm_loadu_ps((const float *)(const void *)(nodes[0] + at)),
                                 _mm_loadu_ps((const float *)(const void *)(nodes[1] + at)), 0x11);

    return _mm256_cvtps_pd(both);
}

#include "core/fastpath/kernel_body.h"
#include "core/fastpath/kernel_grid.h"

TARGET bool gk_shift_avx2(const GkGrid *grid, bool inverse, const double *from, double *to,
                          size_t count, GkBox *box)
{
    return shift_either_way(grid, inverse, from, to, count, box);
}

const GkKernel gk_kernel_avx2 = {"avx2", bounds, apply, gk_shift_avx2};
#endif

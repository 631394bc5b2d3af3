/* The kernel for AVX-512, four vertices at a time. */
#include "core/fastpath/kernel.h"

#ifdef GK_X86_KERNELS
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f")))
#define WIDTH 4

typedef __m512d Vec;

#define add _mm512_add_pd
#define sub _mm512_sub_pd
#define mul _mm512_mul_pd
#define lesser _mm512_min_pd
#define greater _mm512_max_pd
#define pair(p) _mm512_castps_pd(_mm512_broadcast_f32x4(_mm_castpd_ps(_mm_loadu_pd(p))))
#define x_twice(v) _mm512_permute_pd(v, 0x00)
#define y_twice(v) _mm512_permute_pd(v, 0xFF)
#define is_zero(v) (_mm512_cmp_pd_mask(v, _mm512_setzero_pd(), _CMP_EQ_OQ) == 0xFF)

/* Masked loads and stores would wait for the copy that has just written the vertices. */
static inline TARGET Vec load(const double *p, size_t count)
{
    if (count >= WIDTH)
        return _mm512_loadu_pd(p);

    __m256d low = _mm256_set_m128d(_mm_loadu_pd(p + (count > 1 ? 2 : 0)), _mm_loadu_pd(p));
    __m256d high = _mm256_set_m128d(_mm_loadu_pd(p), _mm_loadu_pd(p + (count > 2 ? 4 : 0)));
    return _mm512_insertf64x4(_mm512_castpd256_pd512(low), high, 1);
}

static inline TARGET void store(double *p, size_t count, Vec v)
{
    if (count >= WIDTH) {
        _mm512_storeu_pd(p, v);
        return;
    }
    _mm_storeu_pd(p, _mm512_castpd512_pd128(v));
    _mm_storeu_pd(p + (count > 1 ? 2 : 0), _mm256_extractf128_pd(_mm512_castpd512_pd256(v), 1));
    _mm_storeu_pd(p + (count > 2 ? 4 : 0), _mm256_castpd256_pd128(_mm512_extractf64x4_pd(v, 1)));
}

static inline TARGET GkBox to_box(Vec low, Vec high)
{
    __m256d low2 = _mm256_min_pd(_mm512_castpd512_pd256(low), _mm512_extractf64x4_pd(low, 1));
    __m256d high2 = _mm256_max_pd(_mm512_castpd512_pd256(high), _mm512_extractf64x4_pd(high, 1));
    __m128d least = _mm_min_pd(_mm256_castpd256_pd128(low2), _mm256_extractf128_pd(low2, 1));
    __m128d most = _mm_max_pd(_mm256_castpd256_pd128(high2), _mm256_extractf128_pd(high2, 1));

    return (GkBox){least[0], least[1], most[0], most[1]};
}

#include "core/fastpath/kernel_body.h"

/* Every CPU with AVX-512 has AVX2, whose step through a grid serves here too. */
const GkKernel gk_kernel_avx512 = {"avx512", bounds, apply, gk_shift_avx2};
#endif

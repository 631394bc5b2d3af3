/* The check that a vertex gets the same bits, in whatever company and on whatever CPU. */
#ifndef GKUTM_TEST_PIECES_H
#define GKUTM_TEST_PIECES_H

#include <string.h>

#include "check.h"
#include "host.h"

#include "core/convert/convert.h"

#define VERTICES 1237

/* For the cache. */
static double memory[(8 << 20) / sizeof(double)];

/* Converts the vertices in pieces of `piece`, with `stride` doubles each. */
static void convert_pieces(GkSet set, GkRequest request, const GkKernel *kernel, size_t cache_bytes,
                           size_t stride, size_t piece, const GkVec *given, uint64_t *bits)
{
    GkCache *cache = gk_cache_create(memory, cache_bytes, kernel, never_cancel);

    set.routes = NULL;
    for (size_t first = 0; first < VERTICES; first += piece) {
        size_t count = VERTICES - first < piece ? VERTICES - first : piece;
        /* On the heap and no larger than needed, for the sanitizer's sake. */
        double *vertices = calloc(count * stride, sizeof(double));
        GkRun run = {vertices, count, true};
        GkBox box = GK_EMPTY_BOX;
        GkOutcome outcome;

        for (size_t i = 0; i < count; i++)
            memcpy(vertices + i * stride, &given[first + i], 2 * sizeof(double));
        if (gk_refused(gk_convert(cache, &set, &request, &(GkShape){&run, 1, stride}, &outcome)))
            abort();
        for (size_t i = 0; i < count; i++) {
            memcpy(bits + 2 * (first + i), vertices + i * stride, 2 * sizeof(double));
            gk_box_add(&box, vertices[i * stride], vertices[i * stride + 1]);
        }
        if (!gk_box_covers(&box, &outcome.box) || !gk_box_covers(&outcome.box, &box))
            bits[2 * first] = 0;
        free(vertices);
        /* The first call has set up its operation. From now on there is no room for tiles. */
        if (cache_bytes == GK_CACHE_MIN_BYTES)
            cache->end = cache->next;
    }
}

static void check_equal_bits(const GkSet *set, GkRequest request, const GkVec *given)
{
    const GkKernel *kernels[GK_MAX_KERNELS];
    int kernel_count = gk_usable_kernels(kernels);
    static uint64_t expected[2 * VERTICES], found[2 * VERTICES];
    static const size_t pieces[] = {1, 2, 3, 4, 5, 7, 8, 9, 13, 512, 513, VERTICES};
    char description[100];

    convert_pieces(*set, request, &gk_kernel_portable, sizeof memory, 2, 1, given, expected);
    for (int k = 0; k < kernel_count; k++) {
        bool same = true;

        for (size_t form = 0; form < 6 * GK_LENGTH(pieces); form++) {
            convert_pieces(*set, request, kernels[k], form % 2 ? GK_CACHE_MIN_BYTES : 1 << 20,
                           2 + form / 2 % 3, pieces[form / 6], given, found);
            same = same && memcmp(expected, found, sizeof found) == 0;
        }
        snprintf(description, sizeof description,
                 "%s kernel: same bits and a true box for any length, stride and cache",
                 kernels[k]->name);
        check(same, description);
    }
}

#endif

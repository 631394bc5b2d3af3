/* Reads a stored geometry and converts it. The result must read back with the same structure. */
#include "fuzz.h"

#include "core/sets/sets.h"
#include "formats/geometry/geometry.h"

static double memory[(1 << 20) / sizeof(double)];

/* The first four bytes, which are the server's, choose the request. */
static void convert(GkGeometry *geometry, const uint8_t *choice)
{
    static const int targets[] = {32634, 6316, 4326, 3906, 3794, 31467, 31258, 32701};
    static GkCache *cache;
    static GkSet sets[13];
    GkOutcome outcome;

    if (cache == NULL || gk_cache_full(cache)) {
        const GkKernel *kernels[GK_MAX_KERNELS];

        gk_usable_kernels(kernels);
        cache = gk_cache_create(memory, sizeof memory, kernels[0], never_cancel);
        for (size_t i = 0; i < GK_LENGTH(sets); i++) {
            sets[i].routes = NULL;
            gk_builtin_set(i, &sets[i].params);
        }
    }
    GkWay way = (GkWay)(choice[0] % 3);
    GkRequest request =
        gk_request(way, geometry->srid, way == GK_TO_SRID ? targets[choice[1] % 8] : 0);
    request.with_height = geometry->has_z && choice[0] & 128;
    request.gk_zone = choice[1] > 200 ? choice[1] - 210 : GK_NO_ZONE;
    request.utm_zone = choice[2] > 180 ? choice[2] - 190 : GK_NO_ZONE;
    if (gk_refused(gk_convert(cache, &sets[choice[3] % GK_LENGTH(sets)], &request, &geometry->shape,
                              &outcome)))
        return;

    GkBox range = gk_system_range(outcome.to);
    for (const GkRun *run = geometry->shape.runs;
         run < geometry->shape.runs + geometry->shape.run_count; run++) {
        for (size_t i = 0; i < run->count; i++) {
            const double *vertex = run->coordinates + i * geometry->shape.stride;

            require(gk_box_has(run->boxed ? &outcome.box : &range, vertex[0], vertex[1]));
        }
    }
    GkGeometry again;
    size_t length =
        gk_geometry_finish(geometry, outcome.to->code, &outcome.box, request.with_height);
    require(gk_geometry_read(geometry->bytes, length, NULL, 0, &again) == GK_GEOMETRY_OK);
    require(again.srid == outcome.to->code && again.shape.run_count == geometry->shape.run_count);
    require(again.box == NULL ||
            gk_box_covers(&(GkBox){again.box[0], again.box[2], again.box[1], again.box[3]},
                          &outcome.box));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t *bytes = copy_of(data, size, 0);
    GkGeometry geometry;

    if (gk_geometry_read(bytes, size, NULL, 0, &geometry) == GK_GEOMETRY_OK) {
        size_t count = geometry.shape.run_count;
        GkRun *runs = calloc(count + 1, sizeof(GkRun));

        require(gk_geometry_read(bytes, size, runs, count, &geometry) == GK_GEOMETRY_OK);
        convert(&geometry, data);
        free(runs);
    }
    free(bytes);
    return 0;
}

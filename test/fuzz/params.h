/* What must hold for every set that a parser accepts. */
#ifndef GKUTM_TEST_FUZZ_PARAMS_H
#define GKUTM_TEST_FUZZ_PARAMS_H

#include "fuzz.h"

#include "core/convert/convert.h"
#include "core/sets/sets.h"
#include "formats/params/params.h"

static inline void require_same(GkParams *params, const GkBuffer *binary)
{
    char bytes[GK_PARAMS_BINARY_BYTES];
    GkBuffer again = {bytes, sizeof bytes, 0};

    require(gk_params_complete(params).message == NULL);
    gk_params_encode(params, &again);
    require(again.length == binary->length && memcmp(bytes, binary->data, again.length) == 0);
}

/* Whatever its values, a conversion with it is refused or finite. */
static inline void try_conversion(const GkParams *params)
{
    static double memory[GK_CACHE_MIN_BYTES / sizeof(double)];
    GkCache *cache = gk_cache_create(memory, sizeof memory, &gk_kernel_portable, never_cancel);
    GkSet set = {.params = *params};
    GkBox area = gk_params_area(params);
    GkOutcome outcome;

    for (int local = 0; local < 2; local++) {
        int datum = local ? params->source_datum : params->target_datum;
        GkRequest request =
            gk_request(local ? GK_TO_GLOBAL : GK_TO_LOCAL, gk_datums[datum].geographic_srid, 0);
        GkVec point = gk_box_centre(&area);

        require(gk_refused(gk_convert_point(cache, &set, &request, &point, &outcome)) ||
                isfinite(point.x + point.y));
    }
    if (gk_has_sigma(params))
        require(isfinite(
            gk_sigma(params, gk_to_geocentric(&gk_bessel, gk_box_centre(&area))).semi_major));
}

/* A sound set goes through both forms unchanged. */
static inline void exercise(GkParams *params)
{
    char bytes[GK_PARAMS_BINARY_BYTES];
    char characters[GK_PARAMS_TEXT_BYTES];
    GkBuffer binary = {bytes, sizeof bytes, 0};
    GkBuffer text = {characters, sizeof characters, 0};
    GkParams again;

    if (gk_params_complete(params).message != NULL)
        return;
    gk_params_encode(params, &binary);
    require(gk_params_decode((const uint8_t *)bytes, binary.length, &again) == NULL);
    require_same(&again, &binary);
    gk_params_format(params, &text);
    require(gk_params_parse(characters, &again).message == NULL);
    require_same(&again, &binary);
    try_conversion(params);
}

#endif

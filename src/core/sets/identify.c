/* Weighs what a definition says against the datums, the systems and the built-in sets. */
#include "core/sets/identify.h"

#include <string.h>

#include "core/sets/builtin.h"
#include "core/sets/helmert.h"

/* Definitions round their axes. WGS 84 and GRS 80 differ by 0.1 mm, which only the second sees. */
#define SAME_ELLIPSOID_M 2e-3
#define EXACT_ELLIPSOID_M 5e-5

/* How far +towgs84 values may land from a set to be that set, and to be on its datum at all. */
#define SAME_SET_M 0.1
#define SAME_DATUM_M 100.0
#define SAME_GLOBAL_DATUM_M 3.0

static double ellipsoid_error_m(const GkSystemDefinition *definition, const GkEllipsoid *ellipsoid)
{
    return gk_max(fabs(definition->a - ellipsoid->a), fabs(definition->b - ellipsoid->b));
}

static bool has_ellipsoid(const GkSystemDefinition *definition, const GkSystemRecord *record)
{
    return ellipsoid_error_m(definition, gk_ellipsoids[record->ellipsoid]) < SAME_ELLIPSOID_M;
}

static bool has_numbers(const GkSystemDefinition *definition, const GkSystemRecord *record)
{
    return definition->projected == (record->kind != GK_GEOGRAPHIC) &&
           has_ellipsoid(definition, record) &&
           gk_same_projection(&definition->projection, &record->projection);
}

static GkAffine helmert_of(const double *towgs84)
{
    GkParams params = gk_params_blank();

    memcpy(params.value, towgs84, sizeof params.value);
    params.convention = GK_POSITION_VECTOR;
    params.matrix = GK_LINEAR_MATRIX;
    params.direction = GK_LOCAL_TO_GLOBAL;
    return gk_helmert(&params, GK_LOCAL_TO_GLOBAL);
}

/* How far +towgs84 values land from the nearest built-in set of each datum; NaN if it has none. */
static void find_offsets(const double *towgs84, double offsets_m[GK_DATUM_COUNT])
{
    GkAffine given = helmert_of(towgs84);
    GkParams set;

    for (int datum = 0; datum < GK_DATUM_COUNT; datum++)
        offsets_m[datum] = NAN;
    for (size_t i = 0; gk_builtin_set(i, &set); i++) {
        GkAffine known = gk_helmert(&set, GK_LOCAL_TO_GLOBAL);
        GkVec place = gk_params_middle(&set);
        GkVec apart = gk_sub(gk_affine_apply(&given, place), gk_affine_apply(&known, place));

        offsets_m[set.source_datum] = gk_min(offsets_m[set.source_datum], gk_norm(apart));
    }
}

/* How far the +towgs84 values move a point on the system's meridian; NaN if there are none. */
static double global_offset_m(const GkSystemDefinition *definition)
{
    GkAffine given = helmert_of(definition->towgs84);
    GkVec place = gk_to_geocentric(&gk_wgs84, (GkVec){definition->projection.meridian_deg, 45, 0});

    if (definition->shifted_by_grid)
        return INFINITY;
    return definition->has_towgs84 ? gk_norm(gk_sub(gk_affine_apply(&given, place), place)) : NAN;
}

int gk_datum_of_towgs84(const double values[GK_PARAMETERS])
{
    double offsets_m[GK_DATUM_COUNT];
    int found = GK_NO_DATUM, count = 0;

    find_offsets(values, offsets_m);
    for (int datum = 0; datum < GK_DATUM_COUNT; datum++) {
        if (offsets_m[datum] < SAME_SET_M) {
            found = datum;
            count++;
        }
    }
    return count == 1 ? found : GK_NO_DATUM;
}

/* The reasons to take a definition without a name for one of a datum, the weakest first. */
enum {
    GLOBAL = 1 << 0,
    HAS_SYSTEM = 1 << 1,
    EXPECTED = 1 << 2,
    HAS_GAUSS_KRUEGER_DATUM_SYSTEM = 1 << 3,
    HAS_PRIMARY_SYSTEM = 1 << 4,
    HAS_EXPECTED_SYSTEM = 1 << 5,
    SAME_SET = 1 << 6,
    NO_SHIFT = 1 << 7,
    SAME_EXPECTED_SET = 1 << 8,
};

static int reasons_for(GkDatumId datum, bool has_system, double offset_m, bool expected)
{
    bool global = gk_is_global(datum), same_set = offset_m < SAME_SET_M;

    if (offset_m > (global ? SAME_GLOBAL_DATUM_M : SAME_DATUM_M))
        return 0;
    return (global ? GLOBAL : 0) | (has_system ? HAS_SYSTEM : 0) | (expected ? EXPECTED : 0) |
           (has_system && datum < GK_GUESSED_DATUMS ? HAS_GAUSS_KRUEGER_DATUM_SYSTEM : 0) |
           (has_system && (global || gk_datums[datum].primary) ? HAS_PRIMARY_SYSTEM : 0) |
           (has_system && expected ? HAS_EXPECTED_SYSTEM : 0) | (same_set ? SAME_SET : 0) |
           (same_set && global ? NO_SHIFT : 0) | (same_set && expected ? SAME_EXPECTED_SET : 0);
}

/* The datum with the strongest reasons, or GK_NO_DATUM if two tie. GK_WGS84 is the global one. */
static int likely_datum(const GkSystemDefinition *definition, int expected)
{
    bool on_ellipsoid[GK_DATUM_COUNT] = {false}, has_system[GK_DATUM_COUNT] = {false};
    double offsets_m[GK_DATUM_COUNT];
    int best = GK_NO_DATUM, best_reasons = 0;

    for (size_t i = 0; i < gk_system_count; i++) {
        const GkSystemRecord *record = &gk_system_records[i];
        GkDatumId datum = gk_is_global(record->datum) ? GK_WGS84 : record->datum;

        on_ellipsoid[datum] |= has_ellipsoid(definition, record);
        has_system[datum] |= has_numbers(definition, record);
    }
    find_offsets(definition->towgs84, offsets_m);
    for (int datum = 0; datum < GK_DATUM_COUNT; datum++) {
        double offset_m = datum == GK_WGS84         ? global_offset_m(definition)
                          : definition->has_towgs84 ? offsets_m[datum]
                                                    : NAN;
        int reasons = on_ellipsoid[datum] ? reasons_for((GkDatumId)datum, has_system[datum],
                                                        offset_m, datum == expected)
                                          : 0;

        if (reasons >= best_reasons) {
            best = reasons > best_reasons ? datum : GK_NO_DATUM;
            best_reasons = reasons;
        }
    }
    return best;
}

/* Of several systems on one datum with the same numbers, the one with the highest rank is taken. */
static int rank_of(const GkSystemRecord *record, const GkSystemDefinition *definition)
{
    const bool merits[] = {record->srid == definition->srid,
                           fabs(record->prime_meridian_deg - definition->prime_meridian_deg) < 1e-6,
                           record->base_srid == definition->base_srid,
                           gk_is_usual(record),
                           ellipsoid_error_m(definition, gk_ellipsoids[record->ellipsoid]) <
                               EXACT_ELLIPSOID_M,
                           !record->withdrawn};
    int rank = 1;

    for (size_t i = 0; i < GK_LENGTH(merits); i++)
        rank = 2 * rank + merits[i];
    return rank;
}

/* An unnamed global datum may be either of the two. */
static int best_system(const GkSystemDefinition *definition, GkDatumId datum)
{
    bool named = definition->base_srid != GK_UNNAMED_DATUM;
    int best = 0, best_rank = 0;

    for (size_t i = 0; i < gk_system_count; i++) {
        const GkSystemRecord *record = &gk_system_records[i];

        if ((named ? record->datum == datum : gk_same_datum(record->datum, datum)) &&
            has_numbers(definition, record) && rank_of(record, definition) > best_rank) {
            best = record->srid;
            best_rank = rank_of(record, definition);
        }
    }
    return best;
}

/* A geographic system of the datum with the definition's ellipsoid, or 0. */
static int base_on(const GkSystemDefinition *definition, GkDatumId datum)
{
    GkSystemDefinition degrees = *definition;

    degrees.projected = false;
    degrees.projection = (GkProjection){0, 0, 0, 0, 0};
    degrees.prime_meridian_deg = 0;
    return best_system(&degrees, datum);
}

GkIdentity gk_identify(const GkSystemDefinition *definition, int expected)
{
    const GkIdentity unknown = {0, 0};
    int datum = GK_NO_DATUM;

    if (definition->base_srid == GK_UNNAMED_DATUM) {
        datum = likely_datum(definition, expected);
    } else if (definition->base_srid != GK_FOREIGN_DATUM) {
        datum = (int)gk_system_record(definition->base_srid)->datum;
        /* Some name WGS 84 only because their editor did, and give another datum's shift. */
        if (gk_is_global((GkDatumId)datum) && global_offset_m(definition) > SAME_GLOBAL_DATUM_M)
            return unknown;
    }
    if (datum == GK_NO_DATUM)
        return unknown;
    return (GkIdentity){base_on(definition, (GkDatumId)datum),
                        best_system(definition, (GkDatumId)datum)};
}

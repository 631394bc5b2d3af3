/* The entry point against the exact chain; and that its bits depend on the vertex alone. */
#include <string.h>

#include "pieces.h"
#include "sets.h"

#include "core/convert/convert.h"

#define POINTS_PER_CASE 9000

static const GkKernel *kernels[GK_MAX_KERNELS];

/* Every third point lies on an edge or a corner of a tile, or one step from it. */
static GkVec test_point(const GkSystem *system, const GkBox *area, int i)
{
    GkVec point = gk_system_from_degrees(system, place_in(area));
    double side = system->kind == GK_GEOGRAPHIC ? 0.125 : 8192 << i % 2 * 2;

    if (i % 3 == 0) {
        double x = side * round(point.x / side);
        double y = side * round(point.y / side);

        point.x = i % 9 == 0 ? point.x : nextafter(x, x + round(uniform(-1, 1)));
        point.y = i % 9 == 3 ? point.y : nextafter(y, y + round(uniform(-1, 1)));
        point.z = i % 5 ? point.z : i % 2 ? GK_TILE_LOWEST_M : GK_TILE_HIGHEST_M;
    }
    if (i % 100 == 1)
        point.z = uniform(-5000, 20000);
    return point;
}

static GkVec convert(GkCache *cache, GkSet *set, const GkChain *chain, GkVec point)
{
    GkRequest request = gk_request(GK_TO_SRID, chain->from.code, chain->to.code);
    GkOutcome outcome;

    request.with_height = chain->with_height;
    request.warned = true;
    return gk_convert_point(cache, set, &request, &point, &outcome) == GK_OK
               ? point
               : (GkVec){NAN, NAN, NAN};
}

/* Each built-in set, between grid and geographic systems, with and without heights. */
static void accuracy(bool to_global)
{
    GkSet set = {0};
    double worst = 0;
    double worst_trip = 0;
    long count = 0;
    long exact = 0;
    char description[100];

    for (size_t index = 0; sample_set(index, &set.params); index++) {
        GkCache *cache = gk_cache_create(memory, sizeof memory, kernels[0], never_cancel);
        int from_datum = to_global ? set.params.source_datum : set.params.target_datum;
        int to_datum = to_global ? set.params.target_datum : set.params.source_datum;

        set.routes = NULL;
        for (int form = 0; form < 8; form++) {
            GkSystem from = form & 1 ? system_of(gk_datums[from_datum].geographic_srid)
                                     : zone_of(&set.params, from_datum);
            GkSystem to = form & 2 ? system_of(gk_datums[to_datum].geographic_srid)
                                   : zone_of(&set.params, to_datum);
            GkChain there = gk_chain(&from, &to, &set.params, NULL, form & 4);
            GkChain back = gk_chain(&to, &from, &set.params, NULL, form & 4);

            for (int i = 0; i < POINTS_PER_CASE * (form & 3 ? 1 : 2); i++, count++) {
                GkVec point = test_point(&from, &set.params.area, i);
                GkVec fast = convert(cache, &set, &there, point);
                double error =
                    metres_between(&to, fast, gk_chain_apply(&there, point), there.with_height);

                exact += error == 0;
                keep_worst(&worst, error);
                keep_worst(&worst_trip,
                           metres_between(&from, point, convert(cache, &set, &back, fast),
                                          there.with_height));
            }
        }
    }
    snprintf(description, sizeof description, "%ld points to the %s datum, fast against exact, m",
             count, to_global ? "global" : "local");
    check_at_most(worst, 1e-7, description);
    check_at_most(worst_trip, 1e-7, "their round trip, m");
    check_at_most((double)exact / (double)count, 0.15,
                  "share that equals the exact chain, as after a failed fit");
}

static void equal_bits(void)
{
    static GkVec given[VERTICES];
    GkSet set = {0};

    gk_builtin_set(0, &set.params);
    for (size_t i = 0; i < VERTICES; i++)
        given[i] = (GkVec){7.4e6 + 150.0 * (double)i + uniform(0, 99),
                           4.8e6 + 170.0 * (double)i + uniform(0, 9999), 0};
    check_equal_bits(&set, gk_request(GK_TO_SRID, 6316, 4326), given);
}

static void bounds_find_every_non_finite(int kernel_count)
{
    bool found = true;

    for (int k = 0; k < kernel_count; k++) {
        for (size_t count = 1; count <= 9; count++) {
            for (size_t i = 0; i < 4 * count; i++) {
                double xy[18] = {0};
                GkBox box;

                found = found && kernels[k]->bounds(xy, count, &box);
                xy[i / 2] = i % 2 ? NAN : -INFINITY;
                found = found && !kernels[k]->bounds(xy, count, &box);
            }
        }
    }
    check(found, "every kernel finds a value that is not finite in any place");
}

/* A tile has the same bits with the starts that another set has left as with none. */
static void shared_starts(void)
{
    static GkFitter fitter;
    GkParams params;
    int equal = 0, count = 0;

    gk_fitter_init(&fitter);
    for (size_t index = 0; test_set(index, &params); index++) {
        GkSystem zones[] = {zone_of(&params, params.source_datum),
                            zone_of(&params, params.target_datum)};
        GkParams other = params;

        other.value[0] += 100;
        for (int way = 0; way < 2; way++, count++) {
            GkChain chain = gk_chain(&zones[way], &zones[!way], &params, NULL, false);
            GkChain first = gk_chain(&zones[way], &zones[!way], &other, NULL, false);
            GkVec middle = gk_system_from_degrees(&zones[way], gk_box_centre(&params.area));
            GkSquare square = {round(middle.x), round(middle.y), 131072};
            GkWideStarts shared;
            GkWideTile with, without;
            uint64_t bits[2][2 * GK_MOST_TERMS];

            gk_start_wide_tile(&fitter, &first, square, &shared);
            gk_fit_wide_tile(&fitter, &chain, square, &shared, &with);
            gk_fit_wide_tile(&fitter, &chain, square, NULL, &without);
            memcpy(bits[0], with.terms, sizeof with.terms);
            memcpy(bits[1], without.terms, sizeof without.terms);
            equal += with.usable && without.usable && memcmp(bits[0], bits[1], sizeof bits[0]) == 0;
        }
    }
    check(count > 0 && equal == count, "shared starts change no bit of a wide tile");
}

/* Sets take turns in one cache, on more wide tiles than a map remembers. */
static void sets_in_turn(void)
{
    static double own_memory[GK_CACHE_MIN_BYTES / sizeof(double)];
    GkCache *cache = gk_cache_create(memory, sizeof memory, kernels[0], never_cancel);
    GkMap maps[4];
    bool same = true;

    for (size_t i = 0; i < GK_LENGTH(maps); i++) {
        GkSystem from = system_of(32634), to = system_of(6316);
        GkParams params;

        /* The last two must not share: one has another ellipsoid, one another system as 32634. */
        gk_builtin_set(0, &params);
        params.value[0] += (double)i;
        params.target_datum = i == 2 ? GK_ETRS89 : GK_WGS84;
        from.tmerc.false_easting += i == 3 ? 1000 : 0;

        GkChain chain = gk_chain(&from, &to, &params, NULL, false);
        maps[i] = gk_map(cache, &chain, false);
    }
    for (size_t i = 0; i < 400; i++) {
        GkMap *map = &maps[i % GK_LENGTH(maps)];
        GkCache *own = gk_cache_create(own_memory, sizeof own_memory, kernels[0], never_cancel);
        GkMap alone = gk_map(own, &map->chain, false);
        double x = uniform(2e5, 8e5), y = uniform(3.6e6, 6.4e6), found[2], expected[2];

        same = same && gk_map_plane(cache, map, (double[]){x, y}, found, 1, &(GkBox){x, y, x, y}) &&
               gk_map_plane(own, &alone, (double[]){x, y}, expected, 1, &(GkBox){x, y, x, y}) &&
               found[0] == expected[0] && found[1] == expected[1];
    }
    check(same, "a set gives the same bits among others as alone");
}

/* The rough longitude must choose as the exact one does, also a centimetre from the edge. */
static void natural_zones(void)
{
    GkCache *cache = gk_cache_create(memory, sizeof memory, kernels[0], never_cancel);
    GkSystem degrees = system_of(4326);
    GkSystem zone = system_of(8678);
    GkRequest request = gk_request(GK_TO_GLOBAL, 8678, 0);
    GkSet set = {0};
    bool right = true;

    gk_builtin_set(5, &set.params);
    GkChain back = gk_chain(&degrees, &zone, &set.params, NULL, false);
    for (int i = 0; i < 20000; i++) {
        double lon_deg = 18 + (i % 2 ? 1 : -1) * exp(uniform(-16, 0));
        GkVec point = gk_chain_apply(&back, (GkVec){lon_deg, uniform(42.5, 46.5), 0});
        GkOutcome outcome;

        right = right && gk_convert_point(cache, &set, &request, &point, &outcome) == GK_OK &&
                outcome.to->zone == 33 + i % 2;
    }
    check(right, "the natural zone changes exactly at 18 E");
}

/* The rectangles that spare a vertex its screening hold only vertices that pass it. */
static bool shortcuts_are_sound(const GkSystem *system, const GkBox *area)
{
    GkScreen screen = gk_screen(system, *area);
    GkProblem problem;

    for (int i = 0; i < 50; i++) {
        const GkBox *box = i < 25 ? &screen.clean : &screen.tolerated;
        double x = gk_min(box->xmin + (box->xmax - box->xmin) * (i % 5) / 4, box->xmax);
        double y = gk_min(box->ymin + (box->ymax - box->ymin) * (i % 25 - i % 5) / 20, box->ymax);
        bool spared =
            gk_box_has(box, x, y) && !(screen.holds_origin && gk_looks_like_degrees(x, y));
        GkStatus status = spared ? gk_screen_vertex(system, area, x, y, &problem) : GK_OK;

        if (gk_refused(status) || (i < 25 && status != GK_OK && problem.country == NULL))
            return false;
    }
    return true;
}

/* Each set with a sample of the systems of its datum, and of the global ones. */
static void screening_shortcuts(void)
{
    GkParams params;
    bool sound = true;

    for (size_t index = 0; gk_builtin_set(index, &params); index++) {
        for (size_t i = 0; i < gk_system_count; i++) {
            GkDatumId datum = gk_system_records[i].datum;

            if (!((int)datum == params.source_datum && (i + index) % 3 == 0) &&
                !(gk_is_global(datum) && (i + index) % 128 == 0))
                continue;

            GkSystem system = system_of(gk_system_records[i].srid);
            if (!shortcuts_are_sound(&system, &params.area)) {
                printf("# %s in SRID %d\n", params.name, system.code);
                sound = false;
            }
        }
    }
    check(sound, "the screening shortcuts agree with the full test");
}

/* The cells of the country's map widen its margin a little, and change nothing else. */
static void country_cells(void)
{
    static const int srids[] = {6316, 8678, 3906};
    GkCache *cache = gk_cache_create(memory, sizeof memory, kernels[0], never_cancel);
    GkSet set = {0};
    double nearest_warned_m = INFINITY, farthest_silent_m = 0;

    gk_builtin_set(0, &set.params);
    for (int i = 0; i < 30000; i++) {
        GkSystem system = system_of(srids[i % 3]);
        GkRequest request = gk_request(GK_TO_GLOBAL, system.code, 32634);
        GkVec place = place_in(&set.params.area), point = gk_system_from_degrees(&system, place);
        double distance_m = gk_distance_to_outline_m(gk_outline_of(&set.params.area), place);
        GkOutcome outcome;

        if (gk_convert_point(cache, &set, &request, &point, &outcome) == GK_OK)
            farthest_silent_m = gk_max(distance_m, farthest_silent_m);
        else
            nearest_warned_m = gk_min(distance_m, nearest_warned_m);
    }
    check(nearest_warned_m > GK_OUTLINE_MARGIN_M,
          "no point within the margin of the country gets a warning");
    check_at_most(farthest_silent_m, 7500, "the farthest point abroad without a warning, m");
}

int main(void)
{
    int kernel_count = gk_usable_kernels(kernels);

    accuracy(true);
    accuracy(false);
    equal_bits();
    bounds_find_every_non_finite(kernel_count);
    shared_starts();
    sets_in_turn();
    natural_zones();
    screening_shortcuts();
    country_cells();
    return 0;
}

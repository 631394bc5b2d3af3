/* The method "cells" against the exact chain, above all beside the edges of cells. */
#include "pieces.h"
#include "sets.h"

#include "formats/grid/grid.h"

#define FILE_BYTES 83696
#define FIRST_NODE_AT 352
#define POINTS 40000

/*
 * Germany's BETA2007. A rough copy has each node moved by up to 10 m, so that a vertex in the wrong
 * cell is far off, and has holes.
 */
static GkModel beta2007(bool rough)
{
    FILE *file = fopen("/usr/share/proj/BETA2007.gsb", "rb");
    uint8_t *bytes = host_allocate(FILE_BYTES);
    GkNtv2 normal;
    GkGridFault fault;

    if (file == NULL || fread(bytes, 1, FILE_BYTES, file) != FILE_BYTES)
        abort();
    fclose(file);
    for (size_t at = FIRST_NODE_AT; rough && at < FILE_BYTES - 16; at += GK_GRID_RECORD_BYTES) {
        float shifts[2] = {gk_node_value(bytes + at, 0) + (float)uniform(-0.3, 0.3),
                           gk_node_value(bytes + at, 1) + (float)uniform(-0.3, 0.3)};

        if (at / GK_GRID_RECORD_BYTES % 97 < 2)
            shifts[0] = shifts[1] = 0;
        memcpy(bytes + at, shifts, sizeof shifts);
    }
    if (!gk_ntv2_normalise(&test_host, bytes, FILE_BYTES, &normal, &fault))
        abort();

    GkModel model = {.grid = gk_ntv2_in_memory(&test_host, normal.bytes, normal.length)};
    if (!gk_ntv2_open(&test_host, &model.grid, normal.length, &fault))
        abort();
    return model;
}

static GkSet set_of(const GkModel *model)
{
    GkSet set = {.grid = model, .params = gk_params_blank()};

    set.params.name = "beta";
    set.params.source_datum = (int)system_of(31467).datum;
    set.params.target_datum = (int)system_of(25832).datum;
    set.params.grid_hash = "0000000000000000000000000000000000000000000000000000000000000000";
    set.params.grid_method = GK_BY_CELLS;
    if (gk_params_complete(&set.params).message != NULL)
        abort();
    return set;
}

/* Anywhere in a line of cells, or between 0.1 mm and 300 m to either side of an edge. */
static double place_in_cells(double first, double last, bool beside_an_edge)
{
    double place = uniform(first, last);

    return beside_an_edge ? round(place) + copysign(pow(10, uniform(-8, -1.5)), uniform(-1, 1))
                          : place;
}

/* A place in or just around the grid, in the chain's source system. Some have no data. */
static GkVec test_point(const GkChain *chain, int i)
{
    const GkGrid *grid = &chain->model->grid;
    const GkSubgrid *sub = grid->subgrids;
    double degrees[2] = {sub->origin_deg[0] + place_in_cells(20, 58, i & 1) / sub->cells_per_deg[0],
                         sub->origin_deg[1] +
                             place_in_cells(-1, sub->cells[1] + 1, i & 2) / sub->cells_per_deg[1]};

    if (chain->model_inverse)
        gk_grid_forward(grid, degrees);
    return gk_system_from_degrees(&chain->from, (GkVec){degrees[0], degrees[1], 0});
}

static void against_the_chain(const GkModel *model, int from_srid, int to_srid)
{
    GkCache *cache = gk_cache_create(memory, sizeof memory, &gk_kernel_portable, never_cancel);
    GkSet set = set_of(model);
    GkSystem from = system_of(from_srid), to = system_of(to_srid);
    GkChain chain = gk_chain(&from, &to, &set.params, model, false);
    GkCellMap cells = {.guides = gk_map(cache, &chain, false)};
    GkRequest request = gk_request(GK_TO_SRID, from_srid, to_srid);
    int outside = 0, misjudged = 0, anywhere = 0, with_cell = 0;
    double worst = 0;

    request.warned = true;
    for (int i = 0; i < POINTS; i++) {
        GkVec point = test_point(&chain, i), result = point;
        GkVec exact = gk_chain_apply(&chain, point);
        GkOutcome outcome;
        GkStatus status = gk_convert_point(cache, &set, &request, &result, &outcome);

        outside += isnan(exact.x);
        misjudged += status != (isnan(exact.x) ? GK_OUTSIDE_GRID : GK_OK);
        if (isnan(exact.x))
            continue;
        keep_worst(&worst, metres_between(&to, result, exact, false));
        anywhere += i % 4 == 0;
        with_cell += i % 4 == 0 && gk_cell_tile(cache, &cells, (double[]){point.x, point.y}, 1,
                                                &GK_EMPTY_BOX) != NULL;
    }
    printf("# %d to %d\n", from_srid, to_srid);
    check_at_most(worst, 1e-7, "against the exact chain, m");
    check(outside > 0 && misjudged == 0, "a point is refused just where the grid has no data");
    check_at_most(1 - (double)with_cell / anywhere, 0.1, "share that goes through the nodes");
}

/* Clusters of vertices, some tens of metres from an edge, where a guide may name the wrong cell. */
static void equal_bits(const GkModel *model, int from_srid, int to_srid)
{
    static GkVec given[VERTICES];
    const GkSubgrid *sub = model->grid.subgrids;
    GkSet set = set_of(model);
    GkSystem from = system_of(from_srid);
    GkVec middle = {0};

    for (size_t i = 0; i < VERTICES; i++) {
        double row = round(uniform(5, 70)) + uniform(-0.003, 0.003);
        double degrees[2] = {uniform(7, 11), sub->origin_deg[1] + row / sub->cells_per_deg[1]};

        if (gk_is_global(from.datum))
            gk_grid_forward(&model->grid, degrees);
        /* The first cluster is long, for the batches of a line. */
        if (i == 0 || (i > 100 && i % 8 == 0))
            middle = gk_system_from_degrees(&from, (GkVec){degrees[0], degrees[1], 0});
        given[i] = gk_add(middle, (GkVec){uniform(-8, 8), uniform(-8, 8), 0});
    }
    check_equal_bits(&set, gk_request(GK_TO_SRID, from_srid, to_srid), given);
}

/* Of a line that leaves the grid, the error names the first vertex outside. */
static void names_the_vertex(const GkModel *model)
{
    GkCache *cache = gk_cache_create(memory, sizeof memory, &gk_kernel_portable, never_cancel);
    GkSet set = set_of(model);
    GkRequest request = gk_request(GK_TO_SRID, 31467, 25832);
    double line[] = {3505000, 5212000, 3505000, 5209000, 3505000, 5206000, 3505000, 5203000};
    GkOutcome outcome;

    /* The grid ends at 47 degrees north, where the northing is 5 206 717 m. */
    request.warned = true;
    check(gk_convert(cache, &set, &request, &(GkShape){&(GkRun){line, 4, true}, 1, 2}, &outcome) ==
                  GK_OUTSIDE_GRID &&
              outcome.problem.point.y == 5206000,
          "the error names the first vertex outside the grid");
}

int main(void)
{
    GkModel models[] = {beta2007(false), beta2007(true)};

    for (size_t i = 0; i < GK_LENGTH(models); i++) {
        against_the_chain(&models[i], 31467, 25832);
        against_the_chain(&models[i], 25832, 31467);
        against_the_chain(&models[i], 31468, 25832);
        against_the_chain(&models[i], 25833, 31467);
    }
    equal_bits(models, 31467, 25832);
    equal_bits(models, 25832, 31467);
    names_the_vertex(models);
    host_free_all();
    return 0;
}

/*
 * Any bytes as a GeoTIFF file. A grid of shifts that is accepted must be a sound NTv2 file
 * afterwards, and a height model must make a sound set and give heights within the limit.
 */
#include "fuzz.h"

#include "formats/grid/grid.h"

static void try_shifts(const GkNtv2 *normal)
{
    GkGrid grid = gk_ntv2_in_memory(&test_host, normal->bytes, normal->length);
    GkGridFault fault;
    double place[2];

    require(gk_ntv2_open(&test_host, &grid, normal->length, &fault));
    if (gk_grid_sample(&test_host, &grid, place))
        require(gk_grid_forward(&grid, place) && isfinite(place[0] + place[1]));
}

static void try_heights(const GkHeightGrid *grid)
{
    static const double shares[] = {-0.1, 0, 0.37, 1, 1.001};
    GkParams params = gk_params_blank();

    params.name = "heights";
    params.model = GK_GEOID;
    params.source_datum = params.target_datum = GK_WGS84;
    params.grid_hash = "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef";
    params.area = gk_height_grid_area(grid);
    require(gk_params_complete(&params).message == NULL);
    for (int i = 0; i < grid->subgrid_count; i++) {
        const GkBox *box = &grid->subgrids[i].extent;

        for (size_t x = 0; x < GK_LENGTH(shares); x++)
            for (size_t y = 0; y < GK_LENGTH(shares); y++)
                require(
                    !(fabs(gk_height_offset_m(grid, box->xmin + shares[x] * (box->xmax - box->xmin),
                                              box->ymin + shares[y] * (box->ymax - box->ymin))) >
                      GK_MAX_HEIGHT_OFFSET_M + 1e-6));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    GkTiff file = {0};
    GkGeotiff grid;
    GkGridFault fault;

    if (!gk_geotiff_read(&test_host, &file, data, size, &grid, &fault))
        require(fault.cause[0] != '\0');
    else if (grid.first.kind == GK_GEOTIFF_SHIFTS)
        try_shifts(&grid.shifts);
    else
        try_heights(&grid.heights);
    gk_tiff_close(&file);
    host_free_all();
    return 0;
}

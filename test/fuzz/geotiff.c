/* Any bytes as a GeoTIFF file. One that is accepted must be a sound NTv2 file afterwards. */
#include "fuzz.h"

#include "formats/grid/grid.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    GkTiff file = {0};
    GkNtv2 normal;
    GkGridFault fault;
    int srids[2];

    if (gk_geotiff_normalise(&test_host, &file, data, size, &normal, srids, &fault)) {
        GkGrid grid = gk_ntv2_in_memory(&test_host, normal.bytes, normal.length);
        double place[2];

        require(gk_ntv2_open(&test_host, &grid, normal.length, &fault));
        if (gk_grid_sample(&test_host, &grid, place))
            require(gk_grid_forward(&grid, place) && isfinite(place[0] + place[1]));
    } else {
        require(fault.cause[0] != '\0');
    }
    gk_tiff_close(&file);
    host_free_all();
    return 0;
}

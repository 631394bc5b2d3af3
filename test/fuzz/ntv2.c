/* Any bytes as an NTv2 file. One that is accepted must open, be its own normal form, and shift. */
#include "fuzz.h"

#include "formats/grid/grid.h"

static void shift_points(const GkGrid *grid, const GkBox *box, bool inside)
{
    GkVec middle = gk_box_centre(box);
    const double points[][2] = {{box->xmin, box->ymin}, {box->xmax, box->ymax},
                                {box->xmin, box->ymax}, {middle.x, middle.y},
                                {INFINITY, middle.y},   {middle.x, NAN}};

    for (size_t i = 0; i < GK_LENGTH(points); i++) {
        double lonlat[2] = {points[i][0], points[i][1]};
        bool finite = isfinite(lonlat[0] + lonlat[1]);

        if (gk_grid_forward(grid, lonlat))
            require(finite && fabs(lonlat[0] - points[i][0]) <= 0.0501 &&
                    fabs(lonlat[1] - points[i][1]) <= 0.0501);
        else
            require(!inside || !finite);
        if (gk_grid_inverse(grid, lonlat))
            require(isfinite(lonlat[0] + lonlat[1]));
    }
}

static void use(const GkNtv2 *normal)
{
    GkNtv2 again;
    GkGridFault fault;
    GkGrid grid = gk_ntv2_in_memory(&test_host, normal->bytes, normal->length);

    require(gk_ntv2_normalise(&test_host, normal->bytes, normal->length, &again, &fault));
    require(again.length == normal->length &&
            memcmp(again.bytes, normal->bytes, again.length) == 0);
    require(gk_ntv2_open(&test_host, &grid, normal->length, &fault));
    shift_points(&grid, &grid.subgrids[grid.first_root].extent, normal->zero_nodes == 0);
    for (int i = 0; i < normal->overview.subgrid_count; i++)
        shift_points(&grid, &grid.subgrids[i].extent, false);
    gk_ntv2_datum(&normal->overview.from, &normal->extent);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    GkNtv2 normal;
    GkGridFault fault;

    if (gk_ntv2_normalise(&test_host, data, size, &normal, &fault)) {
        use(&normal);
    } else {
        require(fault.cause[0] != '\0');
        for (const char *c = fault.cause; *c != '\0'; c++)
            require(*c >= ' ' && *c <= '~');
    }

    /* Stored bytes are opened without a look at their nodes. */
    GkGrid grid = gk_ntv2_in_memory(&test_host, data, size);
    if (gk_ntv2_open(&test_host, &grid, size, &fault)) {
        GkVec middle = gk_box_centre(&grid.subgrids[0].extent);

        gk_grid_forward(&grid, (double[]){middle.x, middle.y});
        gk_grid_inverse(&grid, (double[]){middle.x, middle.y});
    }
    host_free_all();
    return 0;
}

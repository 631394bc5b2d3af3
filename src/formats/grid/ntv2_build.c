/* Writes a built grid as an NTv2 file. */
#include "formats/grid/ntv2_build.h"

#include "formats/grid/ntv2_datums.h"

uint8_t *gk_ntv2_of_field(const GkHost *host, const GkShiftField *field, const GkLattice *lattice,
                          double accuracy_m, size_t *length)
{
    size_t nodes = lattice->columns * lattice->rows;
    GkNtv2Overview overview = {.overview_fields = GK_NTV2_FIELDS,
                               .subgrid_fields = GK_NTV2_FIELDS,
                               .subgrid_count = 1,
                               .unit = "SECONDS",
                               .version = "NTv2.0",
                               .from = gk_ntv2_system(field->helmert.from.datum),
                               .to = gk_ntv2_system(field->helmert.to.datum)};
    GkNtv2Subgrid subgrid = {
        .name = "GKUTM",
        .parent = "NONE",
        .south = lattice->south,
        .north = lattice->south + (double)(lattice->rows - 1) * lattice->lat_step,
        .east = -(lattice->west + (double)(lattice->columns - 1) * lattice->lon_step),
        .west = -lattice->west,
        .lat_step = lattice->lat_step,
        .lon_step = lattice->lon_step,
        .node_count = (int32_t)nodes};
    double accuracy = isnan(accuracy_m) ? -1 : accuracy_m;

    *length = 2 * GK_NTV2_HEADER_BYTES + (nodes + 1) * GK_GRID_RECORD_BYTES;

    uint8_t *file = host->allocate(*length);
    uint8_t *out = gk_ntv2_put_header(file, gk_ntv2_overview_fields, &overview);

    out = gk_ntv2_put_header(out, gk_ntv2_subgrid_fields, &subgrid);
    for (size_t row = 0; row < lattice->rows; row++) {
        host->poll();
        for (size_t column = lattice->columns; column-- > 0;) {
            GkVec shift = gk_node_shift(field, lattice, column, row);

            out = gk_ntv2_put_node(out, (double[]){shift.y, -shift.x, accuracy, accuracy});
        }
    }
    gk_ntv2_put_end(out);
    return file;
}

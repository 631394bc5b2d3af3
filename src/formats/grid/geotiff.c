#include "formats/grid/geotiff.h"

#include <float.h>
#include <stdio.h>

#include "formats/grid/geotiff_reader.h"
#include "formats/grid/ntv2_datums.h"

/* Grids of shifts */

/* NTv2 begins in the south-east, and runs westward. */
static void put_shift(void *nodes, const GkGeotiffImage *image, size_t column, size_t row,
                      const double *values)
{
    const double no_data[4] = {0, 0, GK_GRID_NO_DATA_ACCURACY, GK_GRID_NO_DATA_ACCURACY};
    size_t node = row * image->columns + (image->columns - 1 - column);

    gk_ntv2_put_node(
        (uint8_t *)nodes + node * GK_GRID_RECORD_BYTES,
        isnan(values[0]) || isnan(values[1]) ? no_data : (double[]){values[0], values[1], -1, -1});
}

static bool put_subgrid(const GkGeotiffReader *reader, int index, uint8_t **out)
{
    const GkGeotiffSubgrid *subgrid = reader->subgrids[index];
    const GkGeotiffImage *image = &subgrid->image;
    const GkBox *box = &image->extent;
    GkNtv2Subgrid header = {.parent = "NONE",
                            .south = box->ymin * 3600,
                            .north = box->ymax * 3600,
                            .east = -box->xmax * 3600,
                            .west = -box->xmin * 3600,
                            .lat_step = (box->ymax - box->ymin) * 3600 / (image->rows - 1),
                            .lon_step = (box->xmax - box->xmin) * 3600 / (image->columns - 1),
                            .node_count = (int32_t)(image->columns * image->rows)};

    /* The images' own names may be too long for NTv2, or missing. */
    snprintf(header.name, sizeof header.name, "G%u", (uint16_t)(index + 1));
    if (subgrid->parent != GK_NO_SUBGRID)
        snprintf(header.parent, sizeof header.parent, "G%u", (uint16_t)(subgrid->parent + 1));

    uint8_t *nodes = gk_ntv2_put_header(*out, gk_ntv2_subgrid_fields, &header);
    *out = nodes + (size_t)header.node_count * GK_GRID_RECORD_BYTES;
    return gk_geotiff_read_nodes(reader, index, put_shift, nodes);
}

static GkNtv2System header_system(int srid)
{
    GkNtv2Datum found = gk_ntv2_datum_of_srid(srid);

    return found.datum != GK_ABSENT ? gk_ntv2_system((GkDatumId)found.datum)
                                    : (GkNtv2System){"UNKNOWN", 0, 0};
}

static bool read_shifts(const GkGeotiffReader *reader, GkNtv2 *normal)
{
    const GkGeotiffImage *first = &reader->subgrids[0]->image;
    GkNtv2Overview overview = {.overview_fields = GK_NTV2_FIELDS,
                               .subgrid_fields = GK_NTV2_FIELDS,
                               .subgrid_count = reader->count,
                               .unit = "SECONDS",
                               .version = "NTv2.0",
                               .from = header_system(first->source_srid),
                               .to = header_system(first->target_srid)};
    uint8_t *ntv2 = reader->host->allocate((size_t)reader->ntv2_bytes);
    uint8_t *out = gk_ntv2_put_header(ntv2, gk_ntv2_overview_fields, &overview);

    for (int i = 0; i < reader->count; i++)
        if (!put_subgrid(reader, i, &out))
            return false;
    gk_ntv2_put_end(out);
    return gk_ntv2_normalise(reader->host, ntv2, (size_t)reader->ntv2_bytes, normal, reader->fault);
}

/* Grids of heights */

/* A value beyond the limit is refused later. Here it only must not overflow a float. */
static void put_height(void *nodes, const GkGeotiffImage *image, size_t column, size_t row,
                       const double *values)
{
    ((float *)nodes)[row * image->columns + column] =
        isnan(values[0]) ? NAN : (float)gk_clamp(values[0], -FLT_MAX, FLT_MAX);
}

/* Counts the nodes that have data into `known`. */
static bool check_heights(const GkGeotiffReader *reader, const GkHeightSubgrid *sub, size_t *known)
{
    for (size_t i = 0; i < sub->columns * sub->rows; i++) {
        if (fabsf(sub->nodes[i]) > GK_MAX_HEIGHT_OFFSET_M) {
            reader->fault->hint =
                "If that value stands for no data, say so with gdal_translate -a_nodata.";
            return gk_grid_refuse(reader->fault,
                                  "A node changes heights by %g m, and the limit is %d.",
                                  fabsf(sub->nodes[i]), GK_MAX_HEIGHT_OFFSET_M);
        }
        *known += !isnan(sub->nodes[i]);
    }
    return true;
}

static bool read_heights(const GkGeotiffReader *reader, GkHeightGrid *grid)
{
    int first_root = GK_NO_SUBGRID;
    size_t known = 0;

    grid->subgrid_count = reader->count;
    grid->subgrids = reader->host->allocate((size_t)reader->count * sizeof(GkHeightSubgrid));
    for (int i = 0; i < reader->count; i++) {
        const GkGeotiffImage *image = &reader->subgrids[i]->image;
        GkHeightSubgrid *sub = &grid->subgrids[i];

        *sub = (GkHeightSubgrid){image->extent, image->columns, image->rows,
                                 NULL,          GK_NO_SUBGRID,  GK_NO_SUBGRID};
        if (!(sub->extent.xmin < sub->extent.xmax && sub->extent.ymin < sub->extent.ymax))
            return gk_grid_refuse(reader->fault, "Its nodes have no distance between them.");
        sub->nodes = reader->host->allocate(sub->columns * sub->rows * sizeof(float));
        if (!gk_geotiff_read_nodes(reader, i, put_height, sub->nodes) ||
            !check_heights(reader, sub, &known))
            return false;
    }
    /* Siblings keep the order of the file: where they overlap, the first one counts. */
    for (int i = reader->count; i-- > 0;) {
        int parent = reader->subgrids[i]->parent;
        int *first = parent == GK_NO_SUBGRID ? &first_root : &grid->subgrids[parent].first_child;

        grid->subgrids[i].next_sibling = *first;
        *first = i;
    }
    return known > 0 || gk_grid_refuse(reader->fault, "None of its nodes has data.");
}

bool gk_geotiff_read(const GkHost *host, GkTiff *file, const uint8_t *bytes, size_t length,
                     GkGeotiff *grid, GkGridFault *fault)
{
    GkGeotiffReader reader = {.host = host, .file = file, .fault = fault};

    *fault = (GkGridFault){0};
    if (!gk_geotiff_open(&reader, bytes, length))
        return false;
    *grid = (GkGeotiff){.first = reader.subgrids[0]->image};
    return grid->first.kind == GK_GEOTIFF_SHIFTS ? read_shifts(&reader, &grid->shifts)
                                                 : read_heights(&reader, &grid->heights);
}

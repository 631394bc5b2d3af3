#include "formats/grid/geotiff.h"

#include <stdio.h>
#include <string.h>
#include <tiffio.h>

#include "formats/grid/geotiff_image.h"
#include "formats/grid/ntv2_datums.h"

/* Neither Deflate nor LZW compresses better than this, so a file that promises more is damaged. */
#define BEST_COMPRESSION 4096
/* A child may reach this far beyond its parent, because their edges are rounded: about 1 mm. */
#define EDGE_TOLERANCE_DEG 1e-8

typedef struct {
    GkGeotiffImage image;
    uint64_t directory; /* the offset of its tags in the file */
    int parent;
} Subgrid;

typedef struct {
    const GkHost *host;
    GkTiff *file;
    GkGridFault *fault;
    Subgrid **subgrids;
    int count;
    double ntv2_bytes, decoded_bytes;
} Reader;

static bool refuse_as_damaged(const Reader *reader)
{
    reader->fault->hint = "Copy or download the file again, in binary mode.";
    return gk_grid_refuse(reader->fault, "The file is truncated or damaged%s%s.",
                          reader->file->error[0] != '\0' ? ". libtiff says: " : "",
                          reader->file->error);
}

/* The tags of all images are read first, so that a file that is too large is refused at once. */

static double block_bytes(const GkGeotiffImage *image)
{
    return (double)image->block_columns * image->block_rows *
           (image->interleaved ? image->band_count : 1) * image->bits / 8;
}

static bool lies_within(const GkGeotiffImage *child, const GkGeotiffImage *parent)
{
    const GkBox *box = &parent->extent;
    double slack = EDGE_TOLERANCE_DEG;

    return gk_box_covers(
        &(GkBox){box->xmin - slack, box->ymin - slack, box->xmax + slack, box->ymax + slack},
        &child->extent);
}

/*
 * As PROJ does it: the parent that the image names, if that holds it. An image with a name and no
 * parent has none. Otherwise it is the finest earlier image that holds it.
 */
static int parent_of(const Reader *reader, const GkGeotiffImage *image)
{
    int parent = GK_NO_SUBGRID;

    if (image->parent[0] == '\0' && image->name[0] != '\0')
        return GK_NO_SUBGRID;
    for (int i = 0; i < reader->count; i++) {
        const Subgrid *earlier = reader->subgrids[i];

        if (!lies_within(image, &earlier->image))
            continue;
        if (image->parent[0] != '\0' && strcmp(image->parent, earlier->image.name) == 0)
            return i;
        parent = earlier->parent == parent ? i : parent;
    }
    return parent;
}

static bool add_subgrid(Reader *reader)
{
    Subgrid *subgrid = reader->host->allocate(sizeof *subgrid);
    const GkGeotiffImage *image = &subgrid->image;
    const GkGeotiffImage *before =
        reader->count > 0 ? &reader->subgrids[reader->count - 1]->image : NULL;

    if (!gk_geotiff_describe(reader->host, reader->file, before, &subgrid->image, reader->fault))
        return false;
    subgrid->directory = TIFFCurrentDirOffset(reader->file->tiff);
    subgrid->parent = parent_of(reader, image);
    reader->subgrids[reader->count++] = subgrid;
    reader->ntv2_bytes +=
        GK_NTV2_HEADER_BYTES + (double)image->columns * image->rows * GK_GRID_RECORD_BYTES;
    reader->decoded_bytes += block_bytes(image) * (image->interleaved ? 1 : 2) *
                             ceil((double)image->columns / image->block_columns) *
                             ceil((double)image->rows / image->block_rows);
    reader->fault->too_large =
        gk_max(reader->ntv2_bytes, reader->decoded_bytes) > GK_NTV2_MAX_BYTES;
    if (reader->fault->too_large)
        return gk_grid_refuse(reader->fault,
                              "Without compression it has %.0f bytes, and the limit is %d.",
                              gk_max(reader->ntv2_bytes, reader->decoded_bytes), GK_NTV2_MAX_BYTES);
    return reader->decoded_bytes <= (double)reader->file->length * BEST_COMPRESSION ||
           refuse_as_damaged(reader);
}

static bool find_subgrids(Reader *reader)
{
    TIFF *tiff = reader->file->tiff;

    reader->subgrids = reader->host->allocate(GK_NTV2_MAX_SUBGRIDS * sizeof(void *));
    for (int images = 1;; images++) {
        uint32_t kind = 0;

        reader->host->poll();
        TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &kind);
        /* The other kinds are overviews and masks. */
        if ((kind == 0 || kind == FILETYPE_PAGE) && !add_subgrid(reader))
            return false;
        if (TIFFLastDirectory(tiff))
            return reader->count > 0 ||
                   gk_grid_refuse(reader->fault, "It has only overviews and masks.");
        if (images == GK_NTV2_MAX_SUBGRIDS)
            return gk_grid_refuse(reader->fault, "It has more than %d images.",
                                  GK_NTV2_MAX_SUBGRIDS);
        if (!TIFFReadDirectory(tiff))
            return refuse_as_damaged(reader);
    }
}

/* Pixels */

/* libtiff has put the samples into this machine's byte order. */
static double sample_at(const GkGeotiffImage *image, const void *block, size_t index)
{
    bool is_signed = image->sample_format == SAMPLEFORMAT_INT;

    if (image->sample_format == SAMPLEFORMAT_IEEEFP)
        return image->bits == 32 ? ((const float *)block)[index] : ((const double *)block)[index];
    if (image->bits == 16)
        return is_signed ? ((const int16_t *)block)[index] : ((const uint16_t *)block)[index];
    return is_signed ? (double)((const int32_t *)block)[index]
                     : (double)((const uint32_t *)block)[index];
}

static double shift_at(const GkGeotiffImage *image, const GkGeotiffBand *band, const void *block,
                       size_t pixel)
{
    double sample = sample_at(
        image, block, image->interleaved ? pixel * image->band_count + (size_t)band->index : pixel);
    /* The tag is a decimal text, which a float matches only after rounding. */
    bool single = image->sample_format == SAMPLEFORMAT_IEEEFP && image->bits == 32;

    if (sample == image->no_data || (single && fabs(sample / image->no_data - 1) < 1e-7))
        return NAN;
    return (sample * band->scale + band->offset) * band->unit * band->sign;
}

static bool read_block(const Reader *reader, const GkGeotiffImage *image, uint32_t left,
                       uint32_t top, int band, void *block)
{
    TIFF *tiff = reader->file->tiff;
    uint16_t plane = (uint16_t)(image->interleaved ? 0 : band);
    tmsize_t size = (tmsize_t)block_bytes(image);

    reader->host->poll();
    if (image->tiled)
        return TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, left, top, 0, plane), block, size) ==
               size;
    /* The last strip is shorter. */
    if (image->block_rows > 0 && image->rows - top < image->block_rows)
        size = size / image->block_rows * (image->rows - top);
    return TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, plane), block, size) == size;
}

/* NTv2 begins in the south-east, and runs westward. */
static void put_nodes(const GkGeotiffImage *image, uint32_t left, uint32_t top,
                      void *const blocks[2], uint8_t *nodes)
{
    for (size_t y = top; y < image->rows && y - top < image->block_rows; y++) {
        for (size_t x = left; x < image->columns && x - left < image->block_columns; x++) {
            size_t pixel = (y - top) * image->block_columns + (x - left);
            size_t row = image->north_first ? image->rows - 1 - y : y;
            double north = shift_at(image, &image->bands[0], blocks[0], pixel);
            double west = shift_at(image, &image->bands[1], blocks[1], pixel);
            const double no_data[4] = {0, 0, GK_GRID_NO_DATA_ACCURACY, GK_GRID_NO_DATA_ACCURACY};

            gk_ntv2_put_node(
                nodes + (row * image->columns + (image->columns - 1 - x)) * GK_GRID_RECORD_BYTES,
                isnan(north) || isnan(west) ? no_data : (double[]){north, west, -1, -1});
        }
    }
}

static bool put_subgrid(const Reader *reader, int index, void *const room[2], uint8_t **out)
{
    const Subgrid *subgrid = reader->subgrids[index];
    const GkGeotiffImage *image = &subgrid->image;
    const GkBox *box = &image->extent;
    void *const blocks[2] = {room[0], image->interleaved ? room[0] : room[1]};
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
    if (!TIFFSetSubDirectory(reader->file->tiff, subgrid->directory))
        return false;
    for (uint32_t top = 0; top < image->rows; top += image->block_rows) {
        for (uint32_t left = 0; left < image->columns; left += image->block_columns) {
            for (int axis = 0; axis < (image->interleaved ? 1 : 2); axis++)
                if (!read_block(reader, image, left, top, image->bands[axis].index, blocks[axis]))
                    return false;
            put_nodes(image, left, top, blocks, nodes);
        }
    }
    return true;
}

static GkNtv2System header_system(int srid)
{
    GkNtv2Datum found = gk_ntv2_datum_of_srid(srid);

    return found.datum != GK_ABSENT ? gk_ntv2_system((GkDatumId)found.datum)
                                    : (GkNtv2System){"UNKNOWN", 0, 0};
}

bool gk_geotiff_normalise(const GkHost *host, GkTiff *file, const uint8_t *bytes, size_t length,
                          GkNtv2 *normal, int srids[2], GkGridFault *fault)
{
    Reader reader = {host, file, fault, NULL, 0, GK_NTV2_HEADER_BYTES + GK_GRID_RECORD_BYTES, 0};
    double largest_block = 0;

    *fault = (GkGridFault){0};
    if (!gk_tiff_open(file, bytes, length))
        return refuse_as_damaged(&reader);
    if (!find_subgrids(&reader))
        return false;
    srids[0] = reader.subgrids[0]->image.source_srid;
    srids[1] = reader.subgrids[0]->image.target_srid;
    for (int i = 0; i < reader.count; i++)
        largest_block = gk_max(block_bytes(&reader.subgrids[i]->image), largest_block);

    GkNtv2Overview overview = {
        GK_NTV2_FIELDS, GK_NTV2_FIELDS,          reader.count,           "SECONDS",
        "NTv2.0",       header_system(srids[0]), header_system(srids[1])};
    void *const room[2] = {host->allocate((size_t)largest_block),
                           host->allocate((size_t)largest_block)};
    uint8_t *ntv2 = host->allocate((size_t)reader.ntv2_bytes);
    uint8_t *out = gk_ntv2_put_header(ntv2, gk_ntv2_overview_fields, &overview);

    for (int i = 0; i < reader.count; i++)
        if (!put_subgrid(&reader, i, room, &out))
            return refuse_as_damaged(&reader);
    gk_ntv2_put_end(out);
    return gk_ntv2_normalise(host, ntv2, (size_t)reader.ntv2_bytes, normal, fault);
}

#include "formats/grid/geotiff_reader.h"

#include <string.h>
#include <tiffio.h>

#include "formats/grid/ntv2_header.h"

/* Neither Deflate nor LZW compresses better than this, so a file that promises more is damaged. */
#define BEST_COMPRESSION 4096
/* A child may reach this far beyond its parent, because their edges are rounded: about 1 mm. */
#define EDGE_TOLERANCE_DEG 1e-8

static bool refuse_as_damaged(const GkGeotiffReader *reader)
{
    reader->fault->hint = "Copy or download the file again, in binary mode.";
    return gk_grid_refuse(reader->fault, "The file is truncated or damaged%s%s.",
                          reader->file->error[0] != '\0' ? ". libtiff says: " : "",
                          reader->file->error);
}

/* The tags of all images are read first, so that a file that is too large is refused at once. */

/* How many blocks are read for one place. */
static int planes_of(const GkGeotiffImage *image)
{
    return image->interleaved ? 1 : gk_geotiff_used_bands(image);
}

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
static int parent_of(const GkGeotiffReader *reader, const GkGeotiffImage *image)
{
    int parent = GK_NO_SUBGRID;

    if (image->parent[0] == '\0' && image->name[0] != '\0')
        return GK_NO_SUBGRID;
    for (int i = 0; i < reader->count; i++) {
        const GkGeotiffSubgrid *earlier = reader->subgrids[i];

        if (!lies_within(image, &earlier->image))
            continue;
        if (image->parent[0] != '\0' && strcmp(image->parent, earlier->image.name) == 0)
            return i;
        parent = earlier->parent == parent ? i : parent;
    }
    return parent;
}

static bool add_subgrid(GkGeotiffReader *reader)
{
    GkGeotiffSubgrid *subgrid = reader->host->allocate(sizeof *subgrid);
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
    reader->decoded_bytes += block_bytes(image) * planes_of(image) *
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

static bool find_subgrids(GkGeotiffReader *reader)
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

bool gk_geotiff_open(GkGeotiffReader *reader, const uint8_t *bytes, size_t length)
{
    double largest_block = 0;

    reader->ntv2_bytes = GK_NTV2_HEADER_BYTES + GK_GRID_RECORD_BYTES;
    if (!gk_tiff_open(reader->file, bytes, length))
        return refuse_as_damaged(reader);
    if (!find_subgrids(reader))
        return false;
    for (int i = 0; i < reader->count; i++)
        largest_block = gk_max(block_bytes(&reader->subgrids[i]->image), largest_block);
    for (int axis = 0; axis < gk_geotiff_used_bands(&reader->subgrids[0]->image); axis++)
        reader->blocks[axis] = reader->host->allocate((size_t)largest_block);
    return true;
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

static double value_at(const GkGeotiffImage *image, const GkGeotiffBand *band, const void *block,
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

static bool read_block(const GkGeotiffReader *reader, const GkGeotiffImage *image, uint32_t left,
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

static void put_block(const GkGeotiffReader *reader, const GkGeotiffImage *image, uint32_t left,
                      uint32_t top, GkPutNode *put, void *nodes)
{
    for (size_t y = top; y < image->rows && y - top < image->block_rows; y++) {
        for (size_t x = left; x < image->columns && x - left < image->block_columns; x++) {
            size_t pixel = (y - top) * image->block_columns + (x - left);
            double values[2];

            for (int axis = 0; axis < gk_geotiff_used_bands(image); axis++)
                values[axis] = value_at(image, &image->bands[axis],
                                        reader->blocks[image->interleaved ? 0 : axis], pixel);
            put(nodes, image, x, image->north_first ? image->rows - 1 - y : y, values);
        }
    }
}

bool gk_geotiff_read_nodes(const GkGeotiffReader *reader, int index, GkPutNode *put, void *nodes)
{
    const GkGeotiffImage *image = &reader->subgrids[index]->image;

    if (!TIFFSetSubDirectory(reader->file->tiff, reader->subgrids[index]->directory))
        return refuse_as_damaged(reader);
    for (uint32_t top = 0; top < image->rows; top += image->block_rows) {
        for (uint32_t left = 0; left < image->columns; left += image->block_columns) {
            for (int axis = 0; axis < planes_of(image); axis++)
                if (!read_block(reader, image, left, top, image->bands[axis].index,
                                reader->blocks[axis]))
                    return refuse_as_damaged(reader);
            put_block(reader, image, left, top, put, nodes);
        }
    }
    return true;
}

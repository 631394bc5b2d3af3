#include "formats/grid/geotiff_image.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tiffio.h>

/* Tags and keys of the OGC GeoTIFF standard, and two tags of GDAL's. */
enum {
    PIXEL_SCALE = 33550,
    TIE_POINT = 33922,
    MATRIX = 34264,
    KEYS = 34735,
    METADATA = 42112,
    NO_DATA = 42113
};
enum {
    MODEL_TYPE_KEY = 1024,
    RASTER_TYPE_KEY = 1025,
    GEOGRAPHIC_TYPE_KEY = 2048,
    VERTICAL_KEY = 4096
};
enum { GEOGRAPHIC_MODEL = 2, PIXEL_IS_POINT = 2, USER_DEFINED = 32767 };

#define WHOLE_IMAGE (-1)
#define MAX_BANDS 16
/* The last row of a grid that reaches a pole is computed, and so rounded. */
#define POLE_SLACK_DEG 1e-6

typedef char Value[GK_GEOTIFF_NAME_BYTES];

/*
 * The kinds that are read, with what their bands are unless the file says otherwise. A geoid gives
 * the height of its target above its source, so it is subtracted. NTv2 counts longitudes westward.
 */
static const struct {
    const char *type, *descriptions[2];
    GkGeotiffBand bands[2];
} kinds[] = {
    [GK_GEOTIFF_SHIFTS] = {"HORIZONTAL_OFFSET",
                           {"latitude_offset", "longitude_offset"},
                           {{.index = 0, .unit = 1, .sign = 1},
                            {.index = 1, .unit = 1, .sign = -1}}},
    [GK_GEOTIFF_GEOID] = {"VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL",
                          {"geoid_undulation"},
                          {{.index = 0, .unit = 1, .sign = -1}}},
    [GK_GEOTIFF_HEIGHT_OFFSET] = {"VERTICAL_OFFSET_VERTICAL_TO_VERTICAL",
                                  {"vertical_offset"},
                                  {{.index = 0, .unit = 1, .sign = 1}}},
};

/* A text tag, terminated. Empty if it is missing. */
static const char *text_tag(const GkHost *host, const GkTiff *file, uint32_t tag)
{
    size_t length;
    const char *text = gk_tiff_tag(file, tag, TIFF_ASCII, &length);

    return text != NULL ? memcpy(host->allocate(length + 1), text, length) : "";
}

/*
 * GDAL's metadata is a flat list: <Item name="UNITTYPE" sample="0" role="unittype">degree</Item>.
 * `value` is empty if there is no such item.
 */
static bool find_item(const char *metadata, const char *name, int band, Value value)
{
    value[0] = '\0';
    for (const char *item = metadata; (item = strstr(item, "<Item ")) != NULL; item++) {
        char attributes[200], wanted[80];
        size_t length = strcspn(item + 1, "<>") + 1;

        if (item[length] != '>' || length >= sizeof attributes)
            continue;
        snprintf(attributes, sizeof attributes, "%.*s", (int)length, item);
        snprintf(wanted, sizeof wanted, " name=\"%s\"", name);

        const char *sample = strstr(attributes, " sample=\"");
        if (strstr(attributes, wanted) != NULL &&
            (sample != NULL ? strtol(sample + strlen(" sample=\""), NULL, 10) : WHOLE_IMAGE) ==
                band) {
            item += length + 1;
            length = strcspn(item, "<");
            memcpy(value, item, length = length < sizeof(Value) ? length : sizeof(Value) - 1);
            value[length] = '\0';
            return true;
        }
    }
    return false;
}

/* 0 for a key that is missing. */
static int key_value(const GkTiff *file, int key)
{
    size_t count;
    const uint16_t *keys = gk_tiff_tag(file, KEYS, TIFF_SHORT, &count);

    /* After a header of four numbers, each key has four: its number, 0, 1 and its value. */
    for (size_t i = 4; keys != NULL && i + 4 <= count; i += 4)
        if (keys[i] == key && keys[i + 1] == 0)
            return keys[i + 3];
    return 0;
}

static bool refuse_type(const char *type, GkGridFault *fault)
{
    static const struct {
        const char *type, *kind;
    } others[] = {
        {"ELLIPSOIDAL_HEIGHT_OFFSET", "a model of ellipsoidal heights"},
        {"GEOCENTRIC_TRANSLATION", "a grid of geocentric translations"},
        {"GEOGRAPHIC_3D_OFFSET", "a grid of shifts in three dimensions"},
        {"VELOCITY", "a model of velocities"},
        {"DEFORMATION_MODEL", "a deformation model"},
    };
    const char *kind = "another kind of grid";

    for (size_t i = 0; i < GK_LENGTH(others); i++)
        kind = strcmp(type, others[i].type) == 0 ? others[i].kind : kind;
    fault->hint = "gkutm takes grids of horizontal offsets, geoids, and offsets between two height "
                  "systems.";
    return gk_grid_refuse(fault, "The file is %s: its TYPE is %s.", kind, type);
}

/* Without a TYPE an image is of the kind of the one before it, or else a grid of shifts. */
static bool read_kind(const char *metadata, const GkGeotiffImage *before, GkGeotiffImage *image,
                      GkGridFault *fault)
{
    size_t kind = before != NULL ? before->kind : GK_GEOTIFF_SHIFTS;
    Value type;

    if (find_item(metadata, "TYPE", WHOLE_IMAGE, type))
        for (kind = 0; kind < GK_LENGTH(kinds) && strcmp(type, kinds[kind].type) != 0;)
            kind++;
    if (kind == GK_LENGTH(kinds))
        return refuse_type(type, fault);
    if (before != NULL && kind != before->kind)
        return gk_grid_refuse(fault, "Its images differ in their TYPE.");
    image->kind = (GkGeotiffKind)kind;
    memcpy(image->bands, before != NULL ? before->bands : kinds[kind].bands, sizeof image->bands);
    if (image->bits <= 8)
        return gk_grid_refuse(fault, "The file is a picture: its samples have at most 8 bits.");
    if (image->band_count >= gk_geotiff_used_bands(image))
        return true;
    /* The two kinds of height model have opposite signs, so neither can be assumed. */
    fault->hint = "If it is a geoid, mark it with gdal_translate -mo "
                  "TYPE=VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL.";
    return gk_grid_refuse(fault,
                          "The file has one band, but its TYPE is not that of a height model.");
}

static bool read_storage(const GkTiff *file, GkGeotiffImage *image, GkGridFault *fault)
{
    TIFF *tiff = file->tiff;
    uint16_t planar = 0, compression = 0;
    bool whole =
        image->sample_format == SAMPLEFORMAT_INT || image->sample_format == SAMPLEFORMAT_UINT;

    if (!(whole ? image->bits == 16 || image->bits == 32
                : image->sample_format == SAMPLEFORMAT_IEEEFP &&
                      (image->bits == 32 || image->bits == 64)))
        return gk_grid_refuse(
            fault, "Its samples are neither integers of 16 or 32 bits, nor floats of 32 or 64.");
    if (image->band_count > MAX_BANDS)
        return gk_grid_refuse(fault, "It has %d bands, and the limit is %d.", image->band_count,
                              MAX_BANDS);

    TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
    if (compression != COMPRESSION_NONE && compression != COMPRESSION_LZW &&
        compression != COMPRESSION_ADOBE_DEFLATE && compression != COMPRESSION_DEFLATE) {
        fault->hint = "Rewrite it with gdal_translate -co COMPRESS=DEFLATE.";
        return gk_grid_refuse(fault, "Its compression, number %d, is neither Deflate nor LZW.",
                              compression);
    }
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &planar);
    image->interleaved = planar == PLANARCONFIG_CONTIG;
    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &image->columns);
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &image->rows);
    image->tiled = TIFFIsTiled(tiff);
    if (image->tiled) {
        TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &image->block_columns);
        TIFFGetField(tiff, TIFFTAG_TILELENGTH, &image->block_rows);
    } else {
        image->block_columns = image->columns;
        TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &image->block_rows);
        image->block_rows = image->block_rows < image->rows ? image->block_rows : image->rows;
    }
    return (image->columns >= 2 && image->rows >= 2 && image->block_columns > 0 &&
            image->block_rows > 0) ||
           gk_grid_refuse(fault, "A grid needs at least two rows and two columns.");
}

static bool read_place(const GkTiff *file, GkGeotiffImage *image, GkGridFault *fault)
{
    size_t matrix_count = 0, scale_count = 0, tie_count = 0;
    const double *matrix = gk_tiff_tag(file, MATRIX, TIFF_DOUBLE, &matrix_count);
    const double *scale = gk_tiff_tag(file, PIXEL_SCALE, TIFF_DOUBLE, &scale_count);
    const double *tie = gk_tiff_tag(file, TIE_POINT, TIFF_DOUBLE, &tie_count);
    int model = key_value(file, MODEL_TYPE_KEY);
    GkVec first, step;

    if (model != 0 && model != GEOGRAPHIC_MODEL)
        return gk_grid_refuse(fault, "Its nodes are not given by longitude and latitude.");
    if (matrix != NULL && matrix_count == 16 && matrix[1] == 0 && matrix[4] == 0) {
        step = (GkVec){matrix[0], matrix[5], 0};
        first = (GkVec){matrix[3], matrix[7], 0};
    } else if (scale != NULL && scale_count >= 2 && tie != NULL && tie_count == 6) {
        step = (GkVec){scale[0], -scale[1], 0};
        first = (GkVec){tie[3] - tie[0] * step.x, tie[4] - tie[1] * step.y, 0};
    } else {
        return gk_grid_refuse(fault, "It does not say where it lies, or it is rotated.");
    }
    /* Otherwise the place is that of the first pixel's corner, and the node lies in its middle. */
    if (key_value(file, RASTER_TYPE_KEY) != PIXEL_IS_POINT)
        first = gk_add(first, gk_scale(step, 0.5));

    GkVec last = {first.x + step.x * (image->columns - 1), first.y + step.y * (image->rows - 1), 0};
    image->north_first = step.y < 0;
    image->extent = (GkBox){first.x, gk_min(first.y, last.y), last.x, gk_max(first.y, last.y)};
    return (step.x > 0 && fabs(step.y) > 0 &&
            gk_box_covers(&(GkBox){-360, -90 - POLE_SLACK_DEG, 361, 90 + POLE_SLACK_DEG},
                          &image->extent)) ||
           gk_grid_refuse(fault, "Its edges are not on the Earth.");
}

static bool read_number(const char *metadata, const char *name, int band, double *number,
                        GkGridFault *fault)
{
    Value text;
    char *end;

    if (!find_item(metadata, name, band, text))
        return true;
    *number = strtod(text, &end);
    return (end > text && *end == '\0' && isfinite(*number)) ||
           gk_grid_refuse(fault, "Its %s, \"%s\", is no number.", name, text);
}

static bool read_unit(const char *metadata, bool angle, GkGeotiffBand *band, GkGridFault *fault)
{
    static const struct {
        const char *name;
        bool angle;
        double factor;
    } units[] = {
        {"arc-second", true, 1}, {"degree", true, 3600}, {"radian", true, 1 / GK_RAD_PER_ARCSEC},
        {"metre", false, 1},     {"meter", false, 1},    {"m", false, 1}};
    Value name;

    find_item(metadata, "UNITTYPE", band->index, name);
    for (size_t i = 0; i < GK_LENGTH(units); i++) {
        if (units[i].angle == angle && strcmp(name, units[i].name) == 0) {
            band->unit = units[i].factor;
            return true;
        }
    }
    return name[0] == '\0' || gk_grid_refuse(fault, "Its unit is \"%s\", not %s.", name,
                                             angle ? "arc-second, degree or radian" : "metre");
}

/*
 * The band keeps the index, the unit and the sign that it comes with, unless the metadata gives
 * others. PROJ's converter writes them only into the first image of a file with many subgrids. The
 * scale and the offset belong to the samples of one image, so they are never inherited.
 */
static bool read_band(const char *metadata, GkGeotiffImage *image, int axis, GkGridFault *fault)
{
    const char *description = kinds[image->kind].descriptions[axis];
    GkGeotiffBand *band = &image->bands[axis];
    bool described = false, found = false;
    Value text;

    for (int i = 0; i < image->band_count; i++) {
        described = find_item(metadata, "DESCRIPTION", i, text) || described;
        if (strcmp(text, description) == 0) {
            band->index = i;
            found = true;
        }
    }
    if (described ? !found : band->index >= image->band_count)
        return gk_grid_refuse(fault, "None of its bands is described as %s.", description);
    if (!read_unit(metadata, image->kind == GK_GEOTIFF_SHIFTS, band, fault))
        return false;
    if (axis == 1 && find_item(metadata, "positive_value", band->index, text)) {
        if (strcmp(text, "east") != 0 && strcmp(text, "west") != 0)
            return gk_grid_refuse(fault, "Its positive_value is \"%s\", not east or west.", text);
        band->sign = text[0] == 'w' ? 1 : -1;
    }
    band->scale = 1;
    band->offset = 0;
    return read_number(metadata, "SCALE", band->index, &band->scale, fault) &&
           read_number(metadata, "OFFSET", band->index, &band->offset, fault);
}

static int code_of_key(const GkTiff *file, int key)
{
    int code = key_value(file, key);

    return code == USER_DEFINED ? 0 : code;
}

static int code_of_item(const char *metadata, const char *name)
{
    Value text;

    find_item(metadata, name, WHOLE_IMAGE, text);
    return (int)gk_clamp(strtod(text, NULL), 0, 1e6);
}

static void read_codes(const GkTiff *file, const char *metadata, GkGeotiffImage *image)
{
    image->node_srid = code_of_key(file, GEOGRAPHIC_TYPE_KEY);
    image->target_srid = code_of_item(metadata, "target_crs_epsg_code");
    image->source_srid = image->kind == GK_GEOTIFF_SHIFTS
                             ? image->node_srid
                             : code_of_item(metadata, "source_crs_epsg_code");
    if (image->source_srid == 0 && image->kind == GK_GEOTIFF_GEOID)
        image->source_srid = code_of_key(file, VERTICAL_KEY);
}

bool gk_geotiff_describe(const GkHost *host, const GkTiff *file, const GkGeotiffImage *before,
                         GkGeotiffImage *image, GkGridFault *fault)
{
    const char *metadata = text_tag(host, file, METADATA);
    const char *no_data = text_tag(host, file, NO_DATA);

    *image = (GkGeotiffImage){.no_data = no_data[0] != '\0' ? strtod(no_data, NULL) : NAN};
    find_item(metadata, "grid_name", WHOLE_IMAGE, image->name);
    find_item(metadata, "parent_grid_name", WHOLE_IMAGE, image->parent);
    TIFFGetFieldDefaulted(file->tiff, TIFFTAG_SAMPLESPERPIXEL, &image->band_count);
    TIFFGetFieldDefaulted(file->tiff, TIFFTAG_BITSPERSAMPLE, &image->bits);
    TIFFGetFieldDefaulted(file->tiff, TIFFTAG_SAMPLEFORMAT, &image->sample_format);
    if (!read_kind(metadata, before, image, fault) || !read_storage(file, image, fault) ||
        !read_place(file, image, fault))
        return false;
    read_codes(file, metadata, image);
    for (int axis = 0; axis < gk_geotiff_used_bands(image); axis++)
        if (!read_band(metadata, image, axis, fault))
            return false;
    return true;
}

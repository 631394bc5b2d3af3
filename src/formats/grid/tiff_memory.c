#include "formats/grid/tiff_memory.h"

#include <stdio.h>
#include <string.h>
#include <tiffio.h>

#if TIFFLIB_VERSION < 20221213
#error "gkutm needs libtiff 4.5 or newer, which can report errors and limit memory for each file"
#endif

/* The pixels go into the host's memory. libtiff itself holds only tags and a row or two. */
#define MAX_LIBTIFF_BYTES (64 << 20)

bool gk_is_tiff(const uint8_t *bytes, size_t length)
{
    static const char magics[][5] = {"II*\0", "MM\0*", "II+\0", "MM\0+"};

    for (size_t i = 0; length >= 4 && i < GK_LENGTH(magics); i++)
        if (memcmp(bytes, magics[i], 4) == 0)
            return true;
    return false;
}

static tmsize_t read_bytes(thandle_t handle, void *to, tmsize_t wanted)
{
    GkTiff *file = handle;

    if (file->position >= file->length || wanted <= 0)
        return 0;

    uint64_t count = file->length - file->position;
    count = (uint64_t)wanted < count ? (uint64_t)wanted : count;
    memcpy(to, file->bytes + file->position, count);
    file->position += count;
    return (tmsize_t)count;
}

static tmsize_t write_nothing(thandle_t handle, void *from, tmsize_t count)
{
    (void)handle, (void)from, (void)count;
    return -1;
}

static toff_t seek(thandle_t handle, toff_t offset, int whence)
{
    GkTiff *file = handle;

    file->position = offset + (whence == SEEK_SET   ? 0
                               : whence == SEEK_CUR ? file->position
                                                    : file->length);
    return file->position;
}

static int close_nothing(thandle_t handle)
{
    (void)handle;
    return 0;
}

static toff_t size_of(thandle_t handle)
{
    return ((GkTiff *)handle)->length;
}

/* So libtiff decompresses from the bytes where they are, and needs no copy of a strip. */
static int map_bytes(thandle_t handle, void **base, toff_t *size)
{
    *base = (void *)((GkTiff *)handle)->bytes;
    *size = size_of(handle);
    return 1;
}

static void unmap_nothing(thandle_t handle, void *base, toff_t size)
{
    (void)handle, (void)base, (void)size;
}

/* Returning 1 keeps the message from the global handlers. Warnings come without a file. */
static int keep_message(TIFF *tiff, void *data, const char *module, const char *format,
                        va_list arguments) __attribute__((format(printf, 4, 0)));

static int keep_message(TIFF *tiff, void *data, const char *module, const char *format,
                        va_list arguments)
{
    GkTiff *file = data;

    (void)tiff, (void)module;
    if (file != NULL && file->error[0] == '\0')
        vsnprintf(file->error, sizeof file->error, format, arguments);
    return 1;
}

bool gk_tiff_open(GkTiff *file, const uint8_t *bytes, size_t length)
{
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();

    *file = (GkTiff){.bytes = bytes, .length = length};
    if (options == NULL)
        return false;
    TIFFOpenOptionsSetErrorHandlerExtR(options, (TIFFErrorHandlerExtR)keep_message, file);
    TIFFOpenOptionsSetWarningHandlerExtR(options, (TIFFErrorHandlerExtR)keep_message, NULL);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, MAX_LIBTIFF_BYTES);
    file->tiff = TIFFClientOpenExt("file", "r", file, read_bytes, write_nothing, seek,
                                   close_nothing, size_of, map_bytes, unmap_nothing, options);
    TIFFOpenOptionsFree(options);
    return file->tiff != NULL;
}

void gk_tiff_close(GkTiff *file)
{
    if (file->tiff != NULL)
        TIFFClose(file->tiff);
    file->tiff = NULL;
}

/*
 * libtiff does not know these tags, and passes a count of 32 bits with them. But once PROJ or GDAL
 * has registered them in this process, the count has 16 bits, or is left out for a text.
 */
const void *gk_tiff_tag(const GkTiff *file, uint32_t tag, int type, size_t *count)
{
    const TIFFField *field = TIFFFindField(file->tiff, tag, TIFF_ANY);
    void *values = NULL;
    uint32_t long_count = 0;
    uint16_t short_count = 0;

    if (field == NULL || (int)TIFFFieldDataType(field) != type)
        return NULL;
    if (!TIFFFieldPassCount(field)) {
        if (type == TIFF_ASCII && TIFFGetField(file->tiff, tag, &values) && values != NULL)
            long_count = (uint32_t)strlen(values);
    } else if (TIFFFieldReadCount(field) == TIFF_VARIABLE2) {
        TIFFGetField(file->tiff, tag, &long_count, &values);
    } else {
        TIFFGetField(file->tiff, tag, &short_count, &values);
    }
    *count = (size_t)long_count + short_count;
    return *count > 0 ? values : NULL;
}

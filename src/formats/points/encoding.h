/* What a point file's bytes say about their encoding. */
#ifndef GKUTM_FORMATS_POINTS_ENCODING_H
#define GKUTM_FORMATS_POINTS_ENCODING_H

#include "formats/buffer.h"

typedef enum {
    GK_UTF8,
    GK_UTF16LE,
    GK_UTF16BE,
    GK_UTF32LE,
    GK_UTF32BE,
    GK_WIN1250,
    GK_WIN1251,
    GK_UNCLEAR_CODE_PAGE,
    GK_WORKBOOK, /* XLSX, ODS or XLS */
} GkEncoding;

typedef struct {
    GkEncoding encoding;
    size_t mark;     /* the length of the byte-order mark, or 0 */
    size_t evidence; /* for an unclear code page: the place of a byte that is in doubt */
} GkEncodingGuess;

static inline bool gk_is_wide(GkEncoding encoding)
{
    return encoding >= GK_UTF16LE && encoding <= GK_UTF32BE;
}

/* GK_UTF8 is also the guess for damaged UTF-8 and for bytes that are no text: verify them. */
GkEncodingGuess gk_guess_encoding(const uint8_t *bytes, size_t length);

/*
 * UTF-16 or UTF-32 to UTF-8. `out` has room for 3/2 of the length. False at a NUL, an unpaired
 * surrogate or half a unit; `out` then holds what came before.
 */
bool gk_wide_to_utf8(GkEncoding encoding, const uint8_t *bytes, size_t length, GkBuffer *out);

#endif

/*
 * Only a byte-order mark states an encoding. Without one, a code page is chosen only if the words
 * of the file clearly favour it, because a wrong choice would spoil names without any error.
 */
#include "formats/points/encoding.h"

#include "formats/points/record.h"

#define WIDE_SAMPLE_BYTES 4096
/* One reading needs this many times the evidence of the others. */
#define CLEAR_MAJORITY 4

static const struct {
    const char *bytes;
    size_t length;
    GkEncoding encoding;
} signatures[] = {
    {"\xEF\xBB\xBF", 3, GK_UTF8},         {"\xFF\xFE\0\0", 4, GK_UTF32LE},
    {"\0\0\xFE\xFF", 4, GK_UTF32BE},      {"\xFF\xFE", 2, GK_UTF16LE},
    {"\xFE\xFF", 2, GK_UTF16BE},          {"PK\3\4", 4, GK_WORKBOOK},
    {"\xD0\xCF\x11\xE0", 4, GK_WORKBOOK},
};

/* Digits and delimiters fill a point list, so in UTF-16 every other byte tends to be zero. */
static GkEncoding unmarked_width(const uint8_t *bytes, size_t length)
{
    size_t sample = length < WIDE_SAMPLE_BYTES ? length : WIDE_SAMPLE_BYTES;
    size_t zeros[2] = {0, 0};

    for (size_t i = 0; i < sample; i++)
        zeros[i % 2] += bytes[i] == 0;
    if (zeros[1] > sample / 16 && zeros[1] > CLEAR_MAJORITY * zeros[0])
        return GK_UTF16LE;
    return zeros[0] > sample / 16 && zeros[0] > CLEAR_MAJORITY * zeros[1] ? GK_UTF16BE : GK_UTF8;
}

/* Whether the bytes above 127 mostly form the sequences of UTF-8, or there are none. */
static bool looks_like_utf8(const uint8_t *bytes, size_t length)
{
    size_t sound = 0, stray = 0;

    for (size_t i = 0; i < length; i++) {
        uint64_t eight;

        for (; i + sizeof eight < length; i += sizeof eight) {
            memcpy(&eight, bytes + i, sizeof eight);
            if (eight & 0x8080808080808080U)
                break;
        }
        if (bytes[i] < 0x80)
            continue;

        size_t wanted = bytes[i] >= 0xF0 ? 3 : bytes[i] >= 0xE0 ? 2 : 1, found = 0;
        while (found < wanted && i + found + 1 < length && (bytes[i + found + 1] & 0xC0) == 0x80)
            found++;
        if (bytes[i] >= 0xC2 && bytes[i] <= 0xF4 && found == wanted) {
            sound++;
            i += found;
        } else {
            stray++;
        }
    }
    return CLEAR_MAJORITY * sound >= stray;
}

/* The same character in both code pages: the degree sign, quotes, dashes and the like. */
static bool is_common(uint8_t byte)
{
    static const char common[] = "\x82\x84\x85\x86\x87\x89\x8B\x91\x92\x93\x94\x95\x96\x97\x99\x9B"
                                 "\xA0\xA4\xA6\xA7\xA9\xAB\xAC\xAD\xAE\xB0\xB1\xB5\xB6\xB7\xBB";

    return byte < 0x80 || memchr(common, byte, sizeof common - 1) != NULL;
}

/* In Windows-1250, a letter of Serbian, Croatian, Slovene, German, Hungarian or Albanian. */
static bool is_regional_latin(uint8_t byte)
{
    static const char letters[] = "\x8A\x9A\x8E\x9E\xC8\xE8\xC6\xE6\xD0\xF0\xC4\xE4\xD6\xF6\xDC\xFC"
                                  "\xDF\xC1\xE1\xC9\xE9\xCD\xED\xD3\xF3\xDA\xFA\xD5\xF5\xDB\xFB"
                                  "\xCB\xEB\xC7\xE7";

    return memchr(letters, byte, sizeof letters - 1) != NULL;
}

/* In Windows-1251, a letter of Serbian, Macedonian or Russian. */
static bool is_cyrillic(uint8_t byte)
{
    static const char letters[] = "\x80\x90\x8A\x9A\x8C\x9C\x8E\x9E\x8F\x9F\xA3\xBC\x81\x83\x8D\x9D"
                                  "\xBD\xBE\xA8\xB8";

    return byte >= 0xC0 || memchr(letters, byte, sizeof letters - 1) != NULL;
}

/*
 * Accented letters stand singly or in pairs among plain ones, while Cyrillic words have no plain
 * ones. A lone letter, as in a point's name, is evidence for neither.
 */
static GkEncodingGuess guess_code_page(const uint8_t *bytes, size_t length)
{
    size_t latin = 0, cyrillic = 0, foreign = 0, first = length;

    for (size_t i = 0; i < length; i++) {
        if (is_common(bytes[i]))
            continue;

        size_t start = i;
        bool all_latin = true, all_cyrillic = true;
        for (; i < length && !is_common(bytes[i]); i++) {
            all_latin = all_latin && is_regional_latin(bytes[i]);
            all_cyrillic = all_cyrillic && is_cyrillic(bytes[i]);
        }
        size_t run = i - start;
        bool among_plain = (start > 0 && gk_is_letter((char)bytes[start - 1])) ||
                           (i < length && gk_is_letter((char)bytes[i]));

        first = start < first ? start : first;
        if (among_plain && all_latin && run <= 3)
            latin += run;
        else if (all_cyrillic && (run >= 3 || (run == 2 && !among_plain && !all_latin)))
            cyrillic += run;
        else if (among_plain)
            foreign += run;
    }
    if (first == length || latin > CLEAR_MAJORITY * (cyrillic + foreign))
        return (GkEncodingGuess){GK_WIN1250, 0, 0};
    if (cyrillic > CLEAR_MAJORITY * (latin + foreign))
        return (GkEncodingGuess){GK_WIN1251, 0, 0};
    return (GkEncodingGuess){GK_UNCLEAR_CODE_PAGE, 0, first};
}

GkEncodingGuess gk_guess_encoding(const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < GK_LENGTH(signatures); i++)
        if (length >= signatures[i].length &&
            memcmp(bytes, signatures[i].bytes, signatures[i].length) == 0)
            return (GkEncodingGuess){signatures[i].encoding, signatures[i].length, 0};

    GkEncoding width = unmarked_width(bytes, length);
    if (width != GK_UTF8 || looks_like_utf8(bytes, length) || memchr(bytes, 0, length) != NULL)
        return (GkEncodingGuess){width, 0, 0};
    return guess_code_page(bytes, length);
}

static void put_utf8(GkBuffer *out, uint32_t code)
{
    static const uint8_t leads[] = {0, 0xC0, 0xE0, 0xF0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

    out->data[out->length++] = (char)(leads[more] | code >> 6 * more);
    while (more-- > 0)
        out->data[out->length++] = (char)(0x80 | (code >> 6 * more & 0x3F));
}

bool gk_wide_to_utf8(GkEncoding encoding, const uint8_t *bytes, size_t length, GkBuffer *out)
{
    bool big_endian = encoding == GK_UTF16BE || encoding == GK_UTF32BE;
    size_t unit = encoding >= GK_UTF32LE ? 4 : 2;

    for (size_t at = 0; at + unit <= length; at += unit) {
        uint32_t code = (uint32_t)gk_load_integer(bytes + at, (int)unit, big_endian);

        if (unit == 2 && code >> 10 == 0xD800 >> 10 && at + 2 * unit <= length) {
            uint32_t low = (uint32_t)gk_load_integer(bytes + (at += unit), 2, big_endian);

            code = low >> 10 == 0xDC00 >> 10 ? 0x10000 + ((code & 0x3FF) << 10) + (low & 0x3FF) : 0;
        }
        if (code == 0 || code > 0x10FFFF || code >> 11 == 0xD800 >> 11)
            return false;
        put_utf8(out, code);
    }
    return length % unit == 0;
}

/* From a point file's bytes to UTF-8. Code pages go through the server's converters. */
#include "pg/points/report.h"

#include "access/detoast.h"
#include "catalog/namespace.h"
#include "mb/pg_wchar.h"

static const char *const names[] = {
    [GK_UTF8] = "UTF-8",          [GK_UTF16LE] = "UTF-16LE", [GK_UTF16BE] = "UTF-16BE",
    [GK_UTF32LE] = "UTF-32LE",    [GK_UTF32BE] = "UTF-32BE", [GK_WIN1250] = "Windows-1250",
    [GK_WIN1251] = "Windows-1251"};

/* `text` ends where the trouble begins. */
static void raise_invalid(const GkPointFile *file, GkText text, const char *encoding)
{
    int line;

    gk_line_at(text, text.length, &line);
    ereport(ERROR, errcode(ERRCODE_CHARACTER_NOT_IN_REPERTOIRE),
            errmsg("line %d: text is not valid %s", line, encoding),
            errhint("The file may be damaged, of mixed encodings, or no text at all. "
                    "If it is in another encoding, name that, as in %s.",
                    gk_spell_option(file, "encoding", "win1250")));
}

/* Returns how much of `bytes` was converted; the result stops there. */
static size_t convert_code_page(GkText bytes, int encoding, GkText *utf8)
{
    Oid converter = FindDefaultConversionProc(encoding, PG_UTF8);
    size_t size = bytes.length * MAX_CONVERSION_GROWTH + 1;

    if (!OidIsValid(converter))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("encoding %s cannot be converted", pg_encoding_to_char(encoding)));

    /* Only what the converter writes is ever touched. */
    unsigned char *out = palloc_extended(size, MCXT_ALLOC_HUGE);
    int done =
        pg_do_encoding_conversion_buf(converter, encoding, PG_UTF8, (unsigned char *)bytes.at,
                                      (int)bytes.length, out, (int)size, true);

    *utf8 = gk_text((const char *)out);
    return (size_t)done;
}

static GkText from_server_encoding(GkPointFile *file, GkText bytes, int encoding)
{
    GkText utf8 = bytes;

    if (encoding == PG_UTF8)
        utf8.length = (size_t)pg_encoding_verifymbstr(PG_UTF8, bytes.at, (int)bytes.length);
    if ((encoding == PG_UTF8 ? utf8.length : convert_code_page(bytes, encoding, &utf8)) <
        bytes.length)
        raise_invalid(file, utf8, file->encoding);
    return utf8;
}

static GkText from_wide(const GkPointFile *file, GkText bytes, GkEncoding encoding)
{
    GkBuffer out = gk_new_buffer(bytes.length / 2 * 3 + 1);
    bool sound = gk_wide_to_utf8(encoding, (const uint8_t *)bytes.at, bytes.length, &out);

    if (!sound)
        raise_invalid(file, (GkText){out.data, out.length}, file->encoding);
    return (GkText){out.data, out.length};
}

static void raise_unclear(const GkPointFile *file, GkText bytes, size_t evidence)
{
    int line;
    GkText text = gk_line_at(bytes, evidence, &line), central, cyrillic, western;
    const char *from = Max(text.at, bytes.at + evidence - Min(evidence, 20));

    text = (GkText){from, Min(text.length - (size_t)(from - text.at), 40)};
    convert_code_page(text, PG_WIN1250, &central);
    convert_code_page(text, PG_WIN1251, &cyrillic);
    convert_code_page(text, PG_WIN1252, &western);
    ereport(ERROR, errcode(ERRCODE_BAD_COPY_FILE_FORMAT),
            errmsg("encoding of the file is ambiguous"),
            errdetail("Line %d has \"%s\" in Windows-1250, \"%s\" in Windows-1251, and \"%s\" in "
                      "Windows-1252.",
                      line, gk_excerpt(central), gk_excerpt(cyrillic), gk_excerpt(western)),
            errhint("Pass %s, %s or %s, or the name of another encoding.",
                    gk_spell_option(file, "encoding", "win1250"),
                    gk_spell_option(file, "encoding", "win1251"),
                    gk_spell_option(file, "encoding", "win1252")));
}

/* The encodings that the server lacks; GK_UTF8 for any other name. */
static GkEncoding wide_encoding(const char *name, GkEncoding guess)
{
    static const char *const spellings[] = {"utf-16le utf16le", "utf-16be utf16be",
                                            "utf-32le utf32le", "utf-32be utf32be"};

    if (gk_text_among(gk_text(name), "utf-16 utf16"))
        return guess == GK_UTF16BE ? GK_UTF16BE : GK_UTF16LE;
    for (size_t i = 0; i < GK_LENGTH(spellings); i++)
        if (gk_text_among(gk_text(name), spellings[i]))
            return (GkEncoding)(GK_UTF16LE + i);
    return GK_UTF8;
}

static int server_encoding(const char *name)
{
    int encoding = pg_char_to_encoding(
        pg_strncasecmp(name, "cp", 2) == 0 ? psprintf("win%s", name + 2) : name);

    if (encoding < 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("invalid encoding"),
                errdetail("The value is \"%s\".", name),
                errhint("Write utf8, utf16, win1250, win1251, win1252, or another name that "
                        "PostgreSQL knows."));
    return encoding;
}

GkText gk_decode_point_file(GkPointFile *file, Datum content, const char *encoding)
{
    size_t length = toast_raw_datum_size(content) - VARHDRSZ;

    if (length > GK_MAX_POINT_FILE_BYTES)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED), errmsg("point file is too large"),
                errdetail("It has %zu bytes. The limit is %d MiB.", length,
                          GK_MAX_POINT_FILE_BYTES >> 20),
                errhint("Split it into several files."));

    const struct varlena *value = PG_DETOAST_DATUM_PACKED(content);
    GkEncodingGuess guess = gk_guess_encoding((const uint8_t *)VARDATA_ANY(value), length);
    GkText bytes = {VARDATA_ANY(value) + guess.mark, length - guess.mark};

    if (guess.encoding == GK_WORKBOOK)
        ereport(ERROR, errcode(ERRCODE_BAD_COPY_FILE_FORMAT),
                errmsg("file is a workbook or an archive, not text"),
                errhint("Save the sheet as CSV."));

    /* A byte-order mark is surer than the caller's word. */
    if (encoding != NULL) {
        GkEncoding wide = wide_encoding(encoding, guess.encoding);
        int named = wide == GK_UTF8 ? server_encoding(encoding) : -1;

        if (guess.mark == 0 && named >= 0) {
            file->encoding = pg_encoding_to_char(named);
            return from_server_encoding(file, bytes, named);
        }
        guess.encoding = guess.mark == 0 ? wide : guess.encoding;
    }
    if (guess.encoding == GK_UNCLEAR_CODE_PAGE)
        raise_unclear(file, bytes, guess.evidence);
    file->encoding = names[guess.encoding];
    if (gk_is_wide(guess.encoding))
        return from_wide(file, bytes, guess.encoding);
    return from_server_encoding(file, bytes,
                                guess.encoding == GK_UTF8      ? PG_UTF8
                                : guess.encoding == GK_WIN1250 ? PG_WIN1250
                                                               : PG_WIN1251);
}

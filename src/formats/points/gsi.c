/*
 * A word such as "81..00+12345678" has an index of two digits, four characters of which the last
 * gives the unit, a sign, and its data. A line of GSI-16 begins with an asterisk. A word that is
 * damaged, or in feet, is left as it is written, so that the reader refuses it as a number.
 */
#include "formats/points/gsi.h"

#include "formats/buffer.h"

enum { UNIT = 5, SIGN, DATA };
enum { NAME, EASTING, NORTHING, HEIGHT, REMARK, FIELD_COUNT };

/* The indexes of each field's words: that of the measured point, and then that of the station. */
static const char *const indexes[FIELD_COUNT][2] = {
    {"11", "16"}, {"81", "84"}, {"82", "85"}, {"83", "86"}, {"71", "71"}};

static GkText word_of(const GkRecord *record, int place)
{
    GkText word = gk_field(record, place);

    return gk_text_begins(word, "*") ? (GkText){word.at + 1, word.length - 1} : word;
}

static bool is_word(GkText word)
{
    return (word.length == DATA + 8 || word.length == DATA + 16) && gk_leading_digits(word) >= 2 &&
           (word.at[SIGN] == '+' || word.at[SIGN] == '-');
}

/* The width of the whole words that a field consists of, or 0. */
static size_t width_of_words(GkText field)
{
    for (size_t width = DATA + 16; width >= DATA + 8; width -= 8) {
        size_t at = 0;

        while (at + width <= field.length && is_word((GkText){field.at + at, width}))
            at += width;
        if (at == field.length)
            return width;
    }
    return 0;
}

/* Words have a fixed width, so some programs leave out the blanks between them. */
static void divide_words(GkRecord *record)
{
    for (int place = record->count - 1; place >= 0; place--) {
        GkText field = word_of(record, place);
        size_t width = width_of_words(field);

        for (; width > 0 && field.length > width && record->count < GK_MAX_FIELDS;
             field.length -= width) {
            gk_insert_empty_field(record, place + 1);
            record->fields[place + 1] = (GkText){field.at + field.length - width, width};
            record->fields[place].length -= width;
        }
    }
}

bool gk_is_gsi(GkRecord *record)
{
    divide_words(record);
    return is_word(word_of(record, 0)) && is_word(word_of(record, 1));
}

static GkText find_word(const GkRecord *record, const char *index)
{
    for (int place = 0; place < record->count; place++)
        if (gk_text_begins(word_of(record, place), index))
            return word_of(record, place);
    return gk_text("");
}

/* Text is padded with zeros on the left. The units 0, 6 and 8 are metres with 3 to 5 decimals. */
static GkText data_of(GkText word, bool is_metres, GkBuffer *out)
{
    if (!is_word(word) || (is_metres && !gk_is_one_of(word.at[UNIT], "068")))
        return word;

    GkText data = {word.at + DATA, word.length - DATA};
    int decimals = !is_metres ? 0 : word.at[UNIT] == '0' ? 3 : word.at[UNIT] == '6' ? 4 : 5;
    size_t start = out->length;

    while (data.length > (size_t)decimals + 1 && data.at[0] == '0')
        data = (GkText){data.at + 1, data.length - 1};
    if (!is_metres)
        return data;
    /* An instrument writes dashes where it has no value. */
    if (data.at[data.length - 1] == '-')
        return gk_text("");
    gk_put_format(out, "%c%.*s.%.*s", word.at[SIGN], (int)data.length - decimals, data.at, decimals,
                  data.at + data.length - decimals);
    return (GkText){out->data + start, out->length - start};
}

/*
 * A line that has the measured point and the station has a height for each. In a line with one
 * position, either word is its height. A damaged run of words may hide it, and then stands for it.
 */
static GkText height_word(const GkRecord *record, bool station)
{
    GkText word = find_word(record, indexes[HEIGHT][station]);

    if (word.length == 0 && find_word(record, indexes[EASTING][!station]).length == 0)
        word = find_word(record, indexes[HEIGHT][!station]);
    for (int place = 0; place < record->count && word.length == 0; place++)
        if (word_of(record, place).length > DATA + 16)
            word = word_of(record, place);
    return word;
}

bool gk_translate_gsi(GkRecord *record)
{
    if (record->comment_mark > 0 || record->quoted)
        return true;
    divide_words(record);

    GkBuffer out = {record->unescaped, sizeof record->unescaped, 0};
    bool station = find_word(record, indexes[EASTING][0]).length == 0;
    GkText fields[FIELD_COUNT], name = find_word(record, indexes[NAME][0]);

    if (gk_text_begins(word_of(record, 0), "41") && station)
        return false;
    fields[NAME] =
        data_of(name.length > 0 ? name : find_word(record, indexes[NAME][1]), false, &out);
    for (int i = EASTING; i <= NORTHING; i++)
        fields[i] = data_of(find_word(record, indexes[i][station]), true, &out);
    fields[HEIGHT] = data_of(height_word(record, station), true, &out);
    fields[REMARK] = data_of(find_word(record, indexes[REMARK][0]), false, &out);
    memcpy(record->fields, fields, sizeof fields);
    memset(record->offsets, 0, FIELD_COUNT * sizeof record->offsets[0]);
    record->count = record->written = fields[REMARK].length > 0 ? FIELD_COUNT : REMARK;
    return true;
}

/*
 * A word belongs to the stroke that it stands under, so a cell may be blank or hold spaces. Some
 * published lists drift away from their strokes. There the rule gives only the number of columns.
 */
#include "formats/points/aligned.h"

#include "formats/points/number.h"

#define SEARCHED_BYTES 65536

int gk_count_strokes(GkText rule)
{
    int strokes = 0;

    for (size_t i = 0; i < rule.length; i++) {
        if (!gk_is_one_of(rule.at[i], "-=_ "))
            return 0;
        strokes += rule.at[i] != ' ' && (i == 0 || rule.at[i - 1] == ' ');
    }
    return strokes;
}

GkText gk_find_rule(GkText text)
{
    text.length = text.length < SEARCHED_BYTES ? text.length : SEARCHED_BYTES;
    while (text.length > 0) {
        GkText line = gk_take_line(&text);

        if (gk_count_strokes(line) > 1 && gk_count_strokes(line) <= GK_MAX_FIELDS)
            return line;
    }
    return gk_text("");
}

/* Finds the stroke of each word. False if a word stands under two strokes, or between two. */
static bool place_words(const GkRecord *record, GkText rule, int columns[])
{
    int word = 0, stroke = -1;

    columns[0] = GK_NO_COLUMN;
    for (size_t byte = 0, place = 0; word < record->count; byte++) {
        if ((record->text.at[byte] & 0xC0) != 0x80) { /* a new character */
            bool ruled = place >= rule.length || rule.at[place] != ' ';

            stroke += place < rule.length && ruled && (place == 0 || rule.at[place - 1] == ' ');
            place++;
            if (ruled && byte >= record->offsets[word]) {
                if (columns[word] != GK_NO_COLUMN && columns[word] != stroke)
                    return false;
                columns[word] = stroke;
            }
        }
        if (byte + 1 >= gk_field_end(record, word)) {
            if (columns[word] == GK_NO_COLUMN)
                return false;
            columns[++word] = GK_NO_COLUMN;
        }
    }
    return true;
}

/* From the right, each word too many is joined to a text that stands one space before it. */
static void join_surplus_words(GkRecord *record, int strokes)
{
    GkNumber number;

    for (int word = record->count - 1; word > 0 && record->count > strokes; word--)
        if (record->offsets[word] == gk_field_end(record, word - 1) + 1 &&
            !gk_read_number(record->fields[word - 1], &number))
            gk_join_to_previous(record, word);
}

void gk_apply_rule(GkRecord *record, GkText rule)
{
    int strokes = gk_count_strokes(rule), columns[GK_MAX_FIELDS + 1] = {0};
    bool one_heading_each = record->text.at < rule.at && record->count == strokes;

    if (one_heading_each || record->quoted || record->comment_mark > 0)
        return;
    if (!place_words(record, rule, columns)) {
        join_surplus_words(record, strokes);
        return;
    }
    for (int word = record->count - 1; word >= 0; word--) {
        int gap = columns[word] - (word > 0 ? columns[word - 1] : -1);

        if (gap == 0)
            gk_join_to_previous(record, word);
        for (; gap > 1; gap--)
            gk_insert_empty_field(record, word);
    }
}

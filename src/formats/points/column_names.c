#include "formats/points/column_names.h"

#include "formats/buffer.h"
#include "formats/points/number.h"

#define MAX_HEADING_BYTES 96

/* As `fold` writes them. */
static const char *const vocabulary[] = {
    [GK_OTHER_HEADING] = "code kod sifra description desc opis beschreibung remark remarks note "
                         "notes comment napomena bemerkung type tip typ art punktart sigma std "
                         "stdev sd rms error accuracy greska tacnost tocnost fehler genauigkeit "
                         "precision preciznost signal signala prism prizme pole rod instrument "
                         "instrumenta geoid geoida undulation undulacija "
                         "delta diff antenna antene antenne date datum time zone zona extra",
    [GK_ORDINAL_HEADING] = "redni rb rbr lfd fid objectid index row line",
    [GK_NUMBER_HEADING] = "id no nr num number broj br nummer",
    [GK_NAME_HEADING] =
        "name point pt pnt pid pointid pointname station label well naziv ime oznaka "
        "tacka tacke tocka tocke bunar punkt pkt pnr pktnr punktnr punktnummer "
        "punktname bezeichnung punktbezeichnung",
    [GK_HEIGHT_HEADING] = "h z height elevation elev altitude alt level visina kota hohe hoehe "
                          "gelandehohe",
    [GK_EAST_HEADING] = "e easting eastings east longitude lon long lng l lambda istok istocno "
                        "istocna duzina duljina rechtswert rechts rw ostwert ost lange laenge "
                        "langengrad laengengrad",
    [GK_NORTH_HEADING] = "n northing northings north latitude lat b phi fi sever sjever severno "
                         "sjeverno severna sjeverna sirina hochwert hoch hw nordwert nord breite "
                         "breitengrad",
    [GK_X_HEADING] = "x xcoord xkoord",
    [GK_Y_HEADING] = "y ycoord ykoord",
};

/* Cyrillic from a to sha, then from io to dzhe. The empty ones are not Serbian. */
static const char *const cyrillic[] = {"a", "b", "v", "g", "d", "e", "z", "z", "i",
                                       "j", "k", "l", "m", "n", "o", "p", "r", "s",
                                       "t", "u", "f", "h", "c", "c", "s"};
static const char *const more_cyrillic[] = {"",  "e",  "dj", "g", "",  "", "", "",
                                            "j", "lj", "nj", "c", "k", "", "", "dz"};

static const struct {
    const char *letters, *plain;
} accented[] = {{"ČčĆć", "c"}, {"Šš", "s"}, {"Žž", "z"}, {"Đđ", "dj"},   {"Ää", "a"},
                {"Öö", "o"},   {"Üü", "u"}, {"ß", "ss"}, {"Φφϕ", "phi"}, {"Λλ", "lambda"}};

/* The plain spelling of a character of two bytes. */
static const char *plain_letter(const char *bytes)
{
    unsigned code = ((unsigned)bytes[0] & 0x1F) << 6 | ((unsigned)bytes[1] & 0x3F);

    if (code >= 0x300 && code < 0x370)
        return ""; /* a combining accent */
    if (code >= 0x400 && code < 0x430)
        code += code < 0x410 ? 0x50 : 0x20;
    if (code >= 0x430 && code < 0x430 + GK_LENGTH(cyrillic))
        return cyrillic[code - 0x430];
    if (code >= 0x450 && code < 0x460)
        return more_cyrillic[code - 0x450];
    for (size_t i = 0; i < GK_LENGTH(accented); i++)
        if (strstr(accented[i].letters, (char[]){bytes[0], bytes[1], '\0'}) != NULL)
            return accented[i].plain;
    return " ";
}

/* Lower-case ASCII words, with spaces for all else and without what stands in brackets. */
static void fold(GkText text, GkBuffer *out)
{
    bool bracketed = false;

    for (size_t i = 0; i < text.length && out->length < out->size; i++) {
        char c = text.at[i], lower[] = {(char)(c | 0x20), '\0'};
        const char *plain = lower[0] >= 'a' && lower[0] <= 'z' ? lower : " ";

        if ((c & 0xE0) == 0xC0 && i + 1 < text.length)
            plain = plain_letter(text.at + i++);
        bracketed = c == '(' || c == '[' || (bracketed && c != ')' && c != ']');
        if (!bracketed)
            gk_put_bytes(out, plain, strlen(plain));
    }
}

static GkHeading meaning_of(GkText word)
{
    for (int meaning = GK_OTHER_HEADING; word.length > 0 && meaning <= GK_Y_HEADING; meaning++)
        if (gk_text_among(word, vocabulary[meaning]))
            return (GkHeading)meaning;
    return GK_UNKNOWN_HEADING;
}

/* "Point X" is a coordinate, "sigma X" is not, and "Redni broj" is an ordinal. */
static int precedence(GkHeading meaning, GkText word)
{
    if (meaning == GK_OTHER_HEADING)
        return 6;
    if (meaning >= GK_HEIGHT_HEADING)
        return word.length > 1 ? 5 : 4;
    return meaning == GK_ORDINAL_HEADING ? 3 : meaning == GK_NAME_HEADING ? 2 : meaning != 0;
}

/* Takes the next word off folded text; it may be empty. */
static GkText take_word(GkText *rest)
{
    GkText word = {rest->at, 0};

    while (word.length < rest->length && word.at[word.length] != ' ')
        word.length++;

    size_t taken = word.length + (word.length < rest->length);
    *rest = (GkText){rest->at + taken, rest->length - taken};
    return word;
}

GkHeading gk_heading(GkText text)
{
    char folded[MAX_HEADING_BYTES];
    GkBuffer out = {folded, sizeof folded, 0};
    GkHeading best = GK_UNKNOWN_HEADING;
    int highest = 0;

    /* Typed on a Cyrillic keyboard for their looks. */
    if (gk_text_among(text, "Х х У у"))
        return gk_text_among(text, "Х х") ? GK_X_HEADING : GK_Y_HEADING;
    if (gk_text_among(text, "r.b. r.br. r.b r.br"))
        return GK_ORDINAL_HEADING;
    fold(text, &out);
    for (GkText rest = {folded, out.length}; rest.length > 0;) {
        GkText word = take_word(&rest);
        GkHeading meaning = meaning_of(word);

        if (precedence(meaning, word) > highest) {
            highest = precedence(meaning, word);
            best = meaning;
        }
    }
    return best;
}

bool gk_heading_mentions(GkText text, const char *words)
{
    char folded[MAX_HEADING_BYTES];
    GkBuffer out = {folded, sizeof folded, 0};

    fold(text, &out);
    for (GkText rest = {folded, out.length}; rest.length > 0;) {
        GkText word = take_word(&rest);

        if (word.length > 0 && gk_text_among(word, words))
            return true;
    }
    return false;
}

static bool is_unit(GkText text)
{
    return gk_text_begins(text, "(") || gk_text_begins(text, "[") ||
           gk_text_among(text,
                         "m м metre metres meter meters deg degrees grad step d s min sec sek "
                         "° º ' '' \" ′ ″ -");
}

bool gk_is_units(const GkRecord *record)
{
    bool units = true, numbers = record->count >= 3;

    for (int i = 0; i < record->count; i++) {
        GkNumber number;

        units = units && (record->fields[i].length == 0 || is_unit(record->fields[i]));
        numbers = numbers && gk_read_number(record->fields[i], &number) && number.value == i + 1 &&
                  number.mark == 0;
    }
    return units || numbers;
}

static bool lies_in(GkText text, const GkRecord *record)
{
    return (uintptr_t)text.at - (uintptr_t)record->text.at < record->text.length;
}

/* Letters whose meaning depends on their neighbours. */
static void read_in_context(GkHeader *header)
{
    GkHeading *meanings = header->meanings;

    for (int i = 0; i + 1 < header->count; i++) {
        for (int a = i, b = i + 1; a <= i + 1; a++, b--) {
            if (gk_text_among(header->texts[a], "r") && gk_text_among(header->texts[b], "h") &&
                meanings[a] != GK_EAST_HEADING) {
                meanings[a] = GK_EAST_HEADING; /* Rechtswert and Hochwert */
                meanings[b] = GK_NORTH_HEADING;
            }
        }
        /* The Cyrillic letter that looks like H, after the coordinates. */
        if (i > 0 && gk_text_among(header->texts[i + 1], "Н н") &&
            gk_other_axis(header, i - 1) == i)
            meanings[i + 1] = GK_HEIGHT_HEADING;
    }
}

void gk_read_header(const GkRecord *record, GkDelimiter delimiter, GkHeader *header)
{
    header->count = 0;
    for (int i = 0; i < record->count; i++) {
        GkText field = record->fields[i];
        GkText *last = &header->texts[header->count > 0 ? header->count - 1 : 0];

        if (gk_is_spaces(delimiter) && i > 0 &&
            (gk_text_begins(field, "(") || gk_text_begins(field, "[")) && lies_in(field, record) &&
            lies_in(*last, record)) {
            last->length = (size_t)(field.at - last->at) + field.length;
        } else {
            header->texts[header->count] = field;
            header->meanings[header->count++] = gk_heading(field);
        }
    }
    read_in_context(header);
}

int gk_other_axis(const GkHeader *header, int first)
{
    static const GkHeading others[] = {[GK_EAST_HEADING] = GK_NORTH_HEADING,
                                       [GK_NORTH_HEADING] = GK_EAST_HEADING,
                                       [GK_X_HEADING] = GK_Y_HEADING,
                                       [GK_Y_HEADING] = GK_X_HEADING};
    GkHeading other = others[header->meanings[first]];

    for (int i = first + 1; other != GK_UNKNOWN_HEADING && i < header->count; i++)
        if (header->meanings[i] == other)
            return i;
    return -1;
}

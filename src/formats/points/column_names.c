/*
 * A heading is folded to lower-case ASCII words, and the words are looked up in one table. The
 * words that name no axis tell the pairs of a header apart, as "alt" does in "Rechtswert_alt".
 */
#include "formats/points/column_names.h"

#include "formats/buffer.h"
#include "formats/points/number.h"

#define MAX_HEADING_BYTES 96

/* The headings, as `fold` writes them. */
static const char *const vocabulary[GK_HEADING_COUNT] = {
    [GK_OTHER_HEADING] = "code kod sifra description desc opis beschreibung remark remarks note "
                         "notes comment napomena bemerkung type tip typ art punktart sigma std "
                         "stdev sd rms error accuracy greska tacnost tocnost fehler genauigkeit "
                         "precision preciznost signal signala prism prizme pole rod instrument "
                         "instrumenta geoid geoida undulation undulacija depth dubina tiefe "
                         "delta diff antenna antene antenne date datum time zone zona extra "
                         "year jahr godina leto rok vuosi",
    [GK_ORDINAL_HEADING] = "redni rb rbr lfd fid objectid index row line",
    [GK_NUMBER_HEADING] = "id no nr num number broj br nummer",
    [GK_NAME_HEADING] =
        "name point pt pnt pid pointid pointname station label well naziv ime oznaka "
        "tacka tacke tocka tocke bunar punkt pkt pnr pktnr punktnr punktnummer "
        "punktname bezeichnung punktbezeichnung",
    /* These count as the end of a longer word too. */
    [GK_COMPOUND_HEIGHT_HEADING] = "hohe hoehe height elevation visina",
    [GK_HEIGHT_HEADING] = "h z height elevation elev altitude alt level visina kota hohe hoehe "
                          "gelandehohe hell hae hgt nhn",
    [GK_EAST_HEADING] = "e easting eastings east longitude lon long lng l lambda lam istok istocno "
                        "istocna duzina duljina rechtswert rechts rw ostwert ost lange laenge "
                        "langengrad laengengrad",
    [GK_NORTH_HEADING] = "n northing northings north latitude lat b phi fi sever sjever severno "
                         "sjeverno severna sjeverna sirina hochwert hoch hw nordwert nord breite "
                         "breitengrad",
    [GK_X_HEADING] = "x xcoord xkoord",
    [GK_Y_HEADING] = "y ycoord ykoord",
};

/* A compound that begins so, or with an "other" word, is the size of a thing. */
static const char *const things = "reflektor ziel stab target baum tree gebaude gebaeude building "
                                  "mast naben wuchs objekt image bild";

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
    const char letter[] = {bytes[0], bytes[1], '\0'};

    if (code >= 0x300 && code < 0x370)
        return ""; /* a combining accent */
    if (code >= 0x400 && code < 0x430)
        code += code < 0x410 ? 0x50 : 0x20;
    if (code >= 0x430 && code < 0x430 + GK_LENGTH(cyrillic))
        return cyrillic[code - 0x430];
    if (code >= 0x450 && code < 0x460)
        return more_cyrillic[code - 0x450];
    for (size_t i = 0; i < GK_LENGTH(accented); i++)
        if (strstr(accented[i].letters, letter) != NULL)
            return accented[i].plain;
    return " ";
}

typedef enum { PLAIN, WITH_BRACKETS, CUT_AT_CAPITALS } Folding;

/* Lower-case ASCII words and numbers, with spaces for all else. Brackets mostly hold a unit. */
static GkText fold(GkText text, Folding how, char folded[MAX_HEADING_BYTES])
{
    GkBuffer out = {folded, MAX_HEADING_BYTES, 0};
    bool bracketed = false;

    for (size_t i = 0, small = 0; i < text.length && out.length < out.size; i++) {
        char c = text.at[i], lower[] = {(char)(c | 0x20), '\0'};
        const char *plain = gk_is_letter(c) || gk_is_digit(c) ? lower : " ";
        bool cut = (i > 0 && gk_is_digit(c) != gk_is_digit(text.at[i - 1])) ||
                   (how == CUT_AT_CAPITALS && small >= 2 && c >= 'A' && c <= 'Z');

        small = c >= 'a' && c <= 'z' ? small + 1 : 0;
        if ((c & 0xE0) == 0xC0 && i + 1 < text.length)
            plain = plain_letter(text.at + i++);
        bracketed =
            how != WITH_BRACKETS && (c == '(' || c == '[' || (bracketed && c != ')' && c != ']'));
        gk_put_bytes(&out, " ", cut);
        gk_put_bytes(&out, plain, bracketed ? 0 : strlen(plain));
    }
    return (GkText){folded, out.length};
}

/* Takes the next word off folded text; it may be empty. */
static GkText take_word(GkText *rest)
{
    const char *space = memchr(rest->at, ' ', rest->length);
    GkText word = {rest->at, space ? (size_t)(space - rest->at) : rest->length};
    size_t taken = word.length + (space != NULL);

    *rest = (GkText){rest->at + taken, rest->length - taken};
    return word;
}

static GkHeading meaning_of(GkText word)
{
    bool of_thing = false;

    if (gk_leading_digits(word) == word.length)
        return GK_UNKNOWN_HEADING;
    for (int meaning = GK_HEADING_COUNT - 1; meaning >= GK_OTHER_HEADING; meaning--)
        if (gk_text_among(word, vocabulary[meaning]))
            return (GkHeading)meaning;
    for (size_t cut = 2; cut < word.length; cut++) {
        GkText start = {word.at, cut}, end = {word.at + cut, word.length - cut};

        of_thing |=
            gk_text_among(start, things) || gk_text_among(start, vocabulary[GK_OTHER_HEADING]);
        if (gk_text_among(end, vocabulary[GK_COMPOUND_HEIGHT_HEADING]))
            return of_thing ? GK_OTHER_HEADING : GK_COMPOUND_HEIGHT_HEADING;
    }
    return GK_UNKNOWN_HEADING;
}

/* "Point X" is a coordinate, "sigma X" is not, and "Redni broj" is an ordinal. */
static int precedence(GkHeading meaning, GkText word)
{
    if (meaning == GK_OTHER_HEADING)
        return 7;
    if (meaning >= GK_COMPOUND_HEIGHT_HEADING)
        return word.length == 1 ? 4 : gk_is_axis(meaning) ? 6 : 5;
    return meaning == GK_ORDINAL_HEADING ? 3 : meaning == GK_NAME_HEADING ? 2 : meaning != 0;
}

/* Also gives a hash of the words that name neither an axis nor a height. */
static GkHeading read_heading(GkText text, Folding how, uint64_t *qualifier)
{
    char folded[MAX_HEADING_BYTES];
    GkHeading best = GK_UNKNOWN_HEADING;
    int highest = 0;

    *qualifier = 0;
    /* Typed on a Cyrillic keyboard for their looks. */
    if (gk_text_among(text, "Х х У у"))
        return gk_text_among(text, "Х х") ? GK_X_HEADING : GK_Y_HEADING;
    if (gk_text_among(text, "r.b. r.br. r.b r.br"))
        return GK_ORDINAL_HEADING;
    for (GkText rest = fold(text, how, folded); rest.length > 0;) {
        GkText word = take_word(&rest);
        GkHeading meaning = meaning_of(word);

        /* "X=4961684.650" is a value. */
        if (gk_leading_digits(word) > 6)
            return GK_UNKNOWN_HEADING;
        if (!gk_is_axis(meaning) && !gk_text_among(word, "h z"))
            *qualifier = gk_hash_text(*qualifier, word);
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

    for (GkText rest = fold(text, WITH_BRACKETS, folded); rest.length > 0;)
        if (gk_text_among(take_word(&rest), words))
            return true;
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

GkHeading gk_other_axis(GkHeading axis)
{
    static const GkHeading others[] = {GK_NORTH_HEADING, GK_EAST_HEADING, GK_Y_HEADING,
                                       GK_X_HEADING};

    return gk_is_axis(axis) ? others[axis - GK_EAST_HEADING] : GK_HEADING_COUNT;
}

/* Letters whose meaning depends on their neighbours. */
static void read_in_context(GkHeader *header)
{
    GkHeading *meanings = header->meanings;
    const GkText *texts = header->texts;

    for (int i = 0; i + 1 < header->count; i++) {
        for (int a = i, b = i + 1; a <= i + 1; a++, b--) {
            if (gk_text_among(texts[a], "r") && gk_text_among(texts[b], "h") &&
                meanings[a] != GK_EAST_HEADING) {
                meanings[a] = GK_EAST_HEADING; /* Rechtswert and Hochwert */
                meanings[b] = GK_NORTH_HEADING;
            }
        }
        /* The Cyrillic letter that looks like H, after the coordinates. */
        if (i > 0 && gk_text_among(texts[i + 1], "Н н") &&
            gk_other_axis(meanings[i - 1]) == meanings[i])
            meanings[i + 1] = GK_HEIGHT_HEADING;
    }
    /* In "N, E, N" the first N is the number of the point. */
    if (header->count >= 3 && gk_text_among(texts[0], "n") &&
        gk_other_axis(meanings[1]) == meanings[2] &&
        (header->count == 3 || meanings[3] != GK_EAST_HEADING))
        meanings[0] = GK_NUMBER_HEADING;
}

/* First the axes whose further words agree are paired, and then those that are left over. */
static void pair_axes(GkHeader *header, const uint64_t qualifiers[])
{
    bool paired[GK_MAX_FIELDS] = {false};

    for (int exactly = 1; exactly >= 0; exactly--) {
        for (int a = 0; a < header->count; a++) {
            for (int b = a + 1; b < header->count && !paired[a]; b++) {
                if (!paired[b] && header->meanings[b] == gk_other_axis(header->meanings[a]) &&
                    (!exactly || qualifiers[a] == qualifiers[b])) {
                    header->partners[a] = b;
                    paired[a] = paired[b] = true;
                }
            }
        }
    }
}

void gk_read_header(GkRecord *record, GkDelimiter delimiter, GkHeader *header)
{
    uint64_t qualifiers[GK_MAX_FIELDS] = {0};

    for (int i = record->count - 1; i > 0 && gk_is_spaces(delimiter) && !record->quoted; i--)
        if (gk_text_begins(record->fields[i], "(") || gk_text_begins(record->fields[i], "["))
            gk_join_to_previous(record, i);
    *header = (GkHeader){.count = record->count};
    for (int i = 0; i < record->count; i++) {
        GkText text = header->texts[i] = record->fields[i];
        GkHeading meaning = read_heading(text, PLAIN, &qualifiers[i]);

        if (gk_is_axis(meaning)) {
            read_heading(text, WITH_BRACKETS, &qualifiers[i]);
        } else if (meaning == GK_UNKNOWN_HEADING) {
            /* "mapX" is an axis, and "mapZ" after "mapY" is its height. */
            GkHeading cut = read_heading(text, CUT_AT_CAPITALS, &qualifiers[i]);

            if (gk_is_axis(cut) ||
                (cut == GK_HEIGHT_HEADING && i > 0 && qualifiers[i] == qualifiers[i - 1]))
                meaning = cut;
        }
        header->meanings[i] = meaning;
    }
    read_in_context(header);
    pair_axes(header, qualifiers);
}

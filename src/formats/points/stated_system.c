/* A number counts only right after its keyword, so that dates and parcel numbers state nothing. */
#include "formats/points/stated_system.h"

#include <stdlib.h>

#include "formats/points/column_names.h"

/* The next run of letters or of digits. */
static GkText take_token(GkText *rest)
{
    const char *at = rest->at, *end = at + rest->length, *stop;

    while (at < end && !gk_is_letter(*at) && !gk_is_digit(*at))
        at++;
    for (stop = at; stop < end && (gk_is_digit(*at) ? gk_is_digit(*stop) : gk_is_letter(*stop));)
        stop++;
    *rest = (GkText){stop, (size_t)(end - stop)};
    return (GkText){at, (size_t)(stop - at)};
}

/* `rest` follows the number, as in "33T", "33 south" or "6 and 7". */
static void add_zone(int number, GkText rest, int *zone, int *band)
{
    const char *after = rest.at;
    GkText next = take_token(&rest);

    *zone = *zone == 0 || *zone == number ? number : GK_SEVERAL_ZONES;
    if ((next.length == 1 && next.at == after) || gk_text_among(next, "n s north south"))
        *band = next.at[0] & ~0x20;
    if (gk_text_among(next, "and i und") && gk_leading_digits(take_token(&rest)) > 0)
        *zone = GK_SEVERAL_ZONES;
}

static void add_srid(int number, GkText rest, int srids[GK_MAX_STATED_SRIDS])
{
    /* The WKT of a system has many codes, as in ID["EPSG",6316], and its own comes last. */
    bool in_wkt = gk_text_begins(rest, "]") || gk_text_begins(rest, "\"]");
    int place = 0;

    while (!in_wkt && place < GK_MAX_STATED_SRIDS - 1 && srids[place] != 0 &&
           srids[place] != number)
        place++;
    srids[place] = number;
}

bool gk_read_stated_system(GkText text, GkKeyword implied, GkStatedSystem *stated)
{
    GkKeyword keyword = implied, projection = implied == GK_GK_KEYWORD || implied == GK_UTM_KEYWORD
                                                  ? implied
                                                  : GK_ZONE_KEYWORD;
    bool found = false;

    for (GkText token; text.length > 0 && (token = take_token(&text)).length > 0;) {
        bool is_date =
            text.length > 1 && gk_is_one_of(text.at[0], ".-/") && gk_is_digit(text.at[1]);
        char digits[8] = "";

        if (token.length < sizeof digits && (!is_date || implied != GK_NO_KEYWORD))
            memcpy(digits, token.at, token.length);

        int number = (int)strtol(digits, NULL, 10);
        bool is_srid = keyword == GK_EPSG_KEYWORD && number >= 1000;
        bool is_zone = keyword != GK_EPSG_KEYWORD && keyword != GK_NO_KEYWORD && number > 0 &&
                       token.length <= 2;

        if (is_srid)
            add_srid(number, text, stated->srids);
        if (is_zone)
            add_zone(number, text, &stated->zones[projection], &stated->band);
        found |= is_srid || is_zone;
        projection = gk_text_among(token, "utm")             ? GK_UTM_KEYWORD
                     : gk_text_among(token, "gk gauss gaus") ? GK_GK_KEYWORD
                                                             : projection;
        /* Austria writes its zones as M28, M31 and M34. */
        if (gk_text_among(token, "utm zone zona zoni streifen") ||
            (gk_text_among(token, "m") && projection == GK_GK_KEYWORD))
            keyword = projection;
        else if (!gk_text_among(token, "m code"))
            keyword = gk_text_among(token, "epsg srid") ? GK_EPSG_KEYWORD : GK_NO_KEYWORD;
    }
    return found;
}

GkKeyword gk_keyword_of_heading(GkText heading)
{
    if (gk_heading_mentions(heading, "zone zona utmzone streifen meridianstreifen"))
        return gk_heading_mentions(heading, "utm utmzone") ? GK_UTM_KEYWORD
               : gk_heading_mentions(heading, "gk")        ? GK_GK_KEYWORD
                                                           : GK_ZONE_KEYWORD;
    /* Under "X_EPSG25833" there are no codes. */
    return gk_heading_mentions(heading, "epsg epsgcode srid crs srs") &&
                   !gk_read_stated_system(heading, GK_NO_KEYWORD, &(GkStatedSystem){0})
               ? GK_EPSG_KEYWORD
               : GK_NO_KEYWORD;
}

#include "formats/points/axes.h"

/* Where the land of each system lies, in kilometres. Tight, so that few overlap when mirrored. */
static const struct {
    GkDatumId datum;
    GkBox km;
} regions[] = {
    {GK_MGI1901, {7150, 4500, 7850, 5200}}, /* Balkans zones 7, 6, 5 and 8 */
    {GK_MGI1901, {6150, 4600, 6850, 5220}},
    {GK_MGI1901, {5350, 4680, 5850, 5220}},
    {GK_MGI1901, {8150, 4500, 8500, 5050}},
    {GK_WGS84, {100, 4000, 1000, 6500}}, /* UTM, and Gauss-Krüger without prefix */
    {GK_WGS84, {28000, 4000, 38000, 6500}},
    {GK_DHDN, {2400, 5230, 2850, 6120}}, /* German zones 2 to 5 */
    {GK_DHDN, {3250, 5230, 3850, 6120}},
    {GK_DHDN, {4200, 5230, 4720, 6120}},
    {GK_DHDN, {5200, 5250, 5520, 6080}},
    {GK_MGI1901, {370, 28, 628, 198}}, /* Slovenia */
    {GK_MGI, {-65, 165, 200, 295}},    /* Austria West, Central and East */
    {GK_MGI, {-120, 135, 125, 435}},
    {GK_MGI, {85, 165, 350, 295}}, /* Austria M28, M31 and M34 */
    {GK_MGI, {330, 135, 575, 435}},
    {GK_MGI, {630, 135, 820, 435}},
};

static const GkBox regional_degrees = {5, 40, 24, 56};

static bool in_degrees(const GkNumber pair[2])
{
    double a = fabs(pair[0].value), b = fabs(pair[1].value);

    return gk_max(a, b) <= 180 && gk_min(a, b) <= 90;
}

static bool in_region(double easting, double northing, GkDatumId datum)
{
    double x = easting / 1000, y = northing / 1000;

    for (size_t i = 0; i < GK_LENGTH(regions); i++)
        if (gk_box_has(&regions[i].km, x, y) &&
            (datum == GK_DATUM_COUNT || datum == regions[i].datum))
            return true;
    return false;
}

static bool like_utm(double easting, double northing)
{
    return fabs(easting) < 1e6 && northing >= 1e6 && northing <= 1e7;
}

int gk_likeness(const GkNumber pair[2], bool few_fields)
{
    double a = pair[0].value, b = pair[1].value;
    int parts = pair[0].parts < pair[1].parts ? pair[0].parts : pair[1].parts;

    /* Names such as E5 or 12d pass for angles, but then the neighbour is written differently. */
    if ((pair[0].parts > 0) != (pair[1].parts > 0) ||
        (pair[0].hemisphere != 0) != (pair[1].hemisphere != 0))
        return GK_ANY_NUMBERS;
    if (!in_degrees(pair)) {
        /* Near an Austrian meridian, eastings are as small as heights and names. */
        if (in_region(a, b, GK_DATUM_COUNT) || in_region(b, a, GK_DATUM_COUNT))
            return gk_min(fabs(a), fabs(b)) > GK_MAX_LISTED_HEIGHT_M ? GK_LIKE_REGIONAL
                                                                     : GK_LIKE_ANYWHERE;
        return gk_min(a, b) >= 1e5 && (like_utm(a, b) || like_utm(b, a)) ? GK_LIKE_ANYWHERE
                                                                         : GK_ANY_NUMBERS;
    }
    bool regional = gk_box_has(&regional_degrees, a, b) || gk_box_has(&regional_degrees, b, a);
    bool fractions = pair[0].mark != 0 && pair[1].mark != 0;

    if (parts == 3)
        return regional ? GK_LIKE_REGIONAL : GK_LIKE_SEXAGESIMAL;
    if (parts == 2 && regional && fractions)
        return GK_LIKE_SEXAGESIMAL;
    if (regional && (fractions || few_fields))
        return GK_LIKE_DEGREES;
    return pair[0].hemisphere != 0 || (pair[0].decimals > 3 && pair[1].decimals > 3)
               ? GK_LIKE_ANYWHERE
               : GK_ANY_NUMBERS;
}

static GkAxisOrder only(bool easting_first, bool northing_first)
{
    if (easting_first == northing_first)
        return GK_UNKNOWN_ORDER;
    return easting_first ? GK_EASTING_FIRST : GK_NORTHING_FIRST;
}

static bool is_longitude(char hemisphere)
{
    return hemisphere == 'E' || hemisphere == 'W';
}

static bool is_latitude(char hemisphere)
{
    return hemisphere == 'N' || hemisphere == 'S';
}

GkAxisOrder gk_order_of_hemispheres(const GkNumber pair[2])
{
    return only(is_longitude(pair[0].hemisphere) || is_latitude(pair[1].hemisphere),
                is_latitude(pair[0].hemisphere) || is_longitude(pair[1].hemisphere));
}

GkAxisOrder gk_order_of_values(const GkNumber pair[2], GkDatumId datum)
{
    double a = pair[0].value, b = pair[1].value;

    if (pair[0].hemisphere != 0 || pair[1].hemisphere != 0)
        return gk_order_of_hemispheres(pair);
    if (in_degrees(pair))
        return only(fabs(a) > 90 || gk_box_has(&regional_degrees, a, b),
                    fabs(b) > 90 || gk_box_has(&regional_degrees, b, a));

    bool as_given = in_region(a, b, GK_DATUM_COUNT), mirrored = in_region(b, a, GK_DATUM_COUNT);
    if (as_given && mirrored)
        return only(in_region(a, b, datum), in_region(b, a, datum));
    return as_given || mirrored ? only(as_given, mirrored) : only(like_utm(a, b), like_utm(b, a));
}

static int digit_class(double size)
{
    return (size >= 1e6) + (size >= 1e7) + (size >= 1e8);
}

int gk_size_class(const GkNumber pair[2])
{
    double a = fabs(pair[0].value), b = fabs(pair[1].value);

    return in_degrees(pair)
               ? GK_DEGREES_SIZE
               : GK_SMALL_SIZE + digit_class(gk_max(a, b)) + 4 * digit_class(gk_min(a, b));
}

/*
 * Writes and reads references of the Military Grid Reference System (MGRS), such as
 * 34TDQ5457860703.
 *
 * A reference is a UTM zone, a band of latitude, two letters for a square of 100 km, and the digits
 * of the easting and northing within that square. The digits are truncated, never rounded, because
 * a reference names the square in which a point lies. The lettering is the one that goes with WGS
 * 84. test/system/mgrs.sh compares both directions with GeographicLib.
 */
#include "formats/mgrs.h"

#include <string.h>

#define BLOCK_M 100000
#define ROW_LETTERS 20
#define FIRST_NORTHERN_BAND 10
#define LAST_BAND 19
#define SOUTHERN_FALSE_NORTHING 1e7

static const char band_letters[] = "CDEFGHJKLMNPQRSTUVWX";
static const char row_letters[] = "ABCDEFGHJKLMNPQRSTUV";
static const char *const column_letters[] = {"STUVWXYZ", "ABCDEFGH", "JKLMNPQR"}; /* by zone % 3 */
static const int square_size_m[GK_MGRS_MAX_DIGITS + 1] = {100000, 10000, 1000, 100, 10, 1};

/* Even zones begin their rows five letters later. */
static int row_offset(int zone)
{
    return zone % 2 == 0 ? 5 : 0;
}

static GkSystem utm_system(int zone, int band)
{
    GkSystem system = {0};

    gk_system_find((band >= FIRST_NORTHERN_BAND ? 32600 : 32700) + zone, &system);
    return system;
}

/* Zone 32 is wider in the south of Norway, and Svalbard has odd zones only. */
static int zone_at(int lon_deg, int band)
{
    if (band_letters[band] == 'V' && lon_deg >= 3 && lon_deg < 6)
        return 32;
    if (band_letters[band] == 'X' && lon_deg >= 0 && lon_deg < 42)
        return 31 + 2 * ((lon_deg + 3) / 12);
    return (lon_deg + 180) / 6 + 1;
}

/* Truncates by way of micrometres, as GeographicLib does. */
static int whole_metres(double metres)
{
    return (int)((int64_t)floor(metres * 1e6) / 1000000);
}

bool gk_mgrs_format(const GkSystem *system, GkVec point, int digits, GkBuffer *out)
{
    GkVec geodetic = gk_system_to_degrees(system, point);

    if (!(geodetic.y >= -80 && geodetic.y < 84))
        return false;
    if (geodetic.x >= 180 || geodetic.x < -180)
        geodetic.x -= copysign(360, geodetic.x);

    int band = (int)gk_min((floor(geodetic.y) + 80) / 8, LAST_BAND);
    int zone = zone_at((int)floor(geodetic.x), band);
    GkSystem utm = utm_system(zone, band);

    /* A detour through degrees could carry a whole metre into the square before it. */
    if (system->kind == GK_UTM && system->zone == zone) {
        point.x -= system->tmerc.false_easting - utm.tmerc.false_easting;
        point.y -= system->tmerc.false_northing - utm.tmerc.false_northing;
    } else {
        point = gk_project(&utm.tmerc, geodetic);
    }
    int easting = whole_metres(point.x);
    int northing = whole_metres(gk_clamp(point.y, 0, SOUTHERN_FALSE_NORTHING - 0.5));

    gk_put_format(out, "%02d%c%c%c", zone, band_letters[band],
                  column_letters[zone % 3][easting / BLOCK_M - 1],
                  row_letters[(northing / BLOCK_M + row_offset(zone)) % ROW_LETTERS]);
    if (digits > 0)
        gk_put_format(out, "%0*d%0*d", digits, easting % BLOCK_M / square_size_m[digits], digits,
                      northing % BLOCK_M / square_size_m[digits]);
    return true;
}

/* Reading */

typedef struct {
    const char *at, *end;
} Cursor;

static void skip_spaces(Cursor *cursor)
{
    while (cursor->at < cursor->end &&
           (*cursor->at == ' ' || (*cursor->at >= '\t' && *cursor->at <= '\r')))
        cursor->at++;
}

/* Appends a run of digits to `value`, and returns its length, counted up to 12. */
static int take_digits(Cursor *cursor, int64_t *value)
{
    int count = 0;

    skip_spaces(cursor);
    for (; cursor->at < cursor->end && *cursor->at >= '0' && *cursor->at <= '9' && count < 12;
         cursor->at++, count++)
        *value = *value % 100000000000 * 10 + (*cursor->at - '0');
    return count;
}

/* The place of the next letter among `letters`, or -1. */
static int take_letter(Cursor *cursor, const char *letters)
{
    skip_spaces(cursor);
    for (int i = 0; cursor->at < cursor->end && letters[i] != '\0'; i++) {
        if (*cursor->at == letters[i] || *cursor->at == letters[i] - 'A' + 'a') {
            cursor->at++;
            return i;
        }
    }
    return -1;
}

/*
 * Whether a part of the 100 km square lies in the band. No square straddles the meridian. The outer
 * bands overlap the polar regions, as far as rows 10 and 94.
 */
static bool reaches_band(const GkSystem *utm, int column, int row, int band)
{
    double south = band == 0 ? -90 : 8 * band - 80;
    double north = band == LAST_BAND ? 90 : 8 * band - 72;
    GkBox box = GK_EMPTY_BOX;

    for (int east = column; east <= column + 1; east++) {
        for (int up = row; up <= row + 1; up++) {
            GkVec corner = gk_unproject(&utm->tmerc, (GkVec){east * 1e5, up * 1e5, 0});

            gk_box_add(&box, corner.x, corner.y);
        }
    }
    return box.ymin < north && box.ymax > south &&
           (band >= FIRST_NORTHERN_BAND ? row <= 94 : row >= 10);
}

/* The row letters repeat every 2000 km, and the band tells which row is meant. -1 if none. */
static int row_in_band(const GkSystem *utm, int column, int letter, int band)
{
    for (int row = (letter + ROW_LETTERS - row_offset(utm->zone)) % ROW_LETTERS; row < 100;
         row += ROW_LETTERS)
        if (reaches_band(utm, column, row, band))
            return row;
    return -1;
}

const char *gk_mgrs_parse(const char *text, size_t length, GkMgrsSquare *square)
{
    Cursor cursor = {text, text + length};
    int64_t number = 0;
    int zone_digits = take_digits(&cursor, &number);

    if (zone_digits == 0 && take_letter(&cursor, "ABYZ") >= 0 && cursor.at < cursor.end &&
        cursor.end[-1] >= '0' && cursor.end[-1] <= '9')
        return "The polar regions, whose references begin with A, B, Y or Z, are not supported.";
    if (zone_digits > 2 || number < 1 || number > 60)
        return "A reference begins with a zone from 1 to 60.";

    int zone = (int)number;
    int band = take_letter(&cursor, band_letters);
    if (band < 0)
        return "The zone must be followed by a band from C to X, without I and O.";
    if (band == LAST_BAND && (zone == 32 || zone == 34 || zone == 36))
        return "Band X has no zones 32, 34 and 36.";

    int column = take_letter(&cursor, column_letters[zone % 3]) + 1;
    int letter = take_letter(&cursor, row_letters);
    if (column == 0 || letter < 0)
        return "The band must be followed by the two letters of a 100 km square of this zone.";

    number = 0;
    int first = take_digits(&cursor, &number);
    int second = take_digits(&cursor, &number);
    int digits = (first + second) / 2;

    skip_spaces(&cursor);
    if (cursor.at != cursor.end || digits > GK_MGRS_MAX_DIGITS ||
        (second == 0 ? first % 2 != 0 : first != second))
        return "Easting and northing must have equally many digits, five at most.";

    GkSystem utm = utm_system(zone, band);
    int row = row_in_band(&utm, column, letter, band);
    if (row < 0)
        return "The 100 km square does not lie in this band.";

    int size = square_size_m[digits];
    int64_t east = number / (BLOCK_M / size), north = number % (BLOCK_M / size);

    *square = (GkMgrsSquare){
        utm.code,
        {column * 1e5 + ((double)east + 0.5) * size, row * 1e5 + ((double)north + 0.5) * size, 0},
        digits};
    return NULL;
}

/* Reads and writes PROJ's strings. A key that is not known here refuses the whole definition. */
#include "formats/definition/proj_string.h"

#include <stdlib.h>
#include <string.h>

#include "formats/angle.h"

#define SPACES " \t\r\n"
#define VALUE_BYTES 256

/* What PROJ's names stand for. */
static const struct {
    const char *name, *ours;
} ellipsoids[] = {{"bessel", "bessel"},
                  {"WGS84", "wgs84"},
                  {"GRS80", "grs80"},
                  {"krass", "krassowsky"},
                  {"intl", "international"},
                  {"IAU76", "iag1975"},
                  {"clrk66", "clarke1866"},
                  {"GSK2011", "gsk2011"},
                  {"airy", "airy_1830"},
                  {"mod_airy", "airy_modified_1849"},
                  {"aust_SA", "australian_national_spheroid"},
                  {"bess_nam", "bessel_namibia_glm"},
                  {"clrk80", "clarke_1880_arc"},
                  {"clrk80ign", "clarke_1880_ign"},
                  {"evrst30", "everest_1830_1937_adjustment"},
                  {"evrst48", "everest_1830_modified"},
                  {"evrst56", "everest_1830_1962_definition"},
                  {"evrstSS", "everest_1830_1967_definition"},
                  {"helmert", "helmert_1906"},
                  {"WGS72", "wgs_72"}};

static const struct {
    const char *name;
    int base_srid;
} datums[] = {{"WGS84", 4326},  {"potsdam", 4314}, {"hermannskogel", 4312}, {"GGRS87", 4121},
              {"NAD83", 4269},  {"NAD27", 4267},   {"carthage", 4223},      {"ire65", 4299},
              {"nzgd49", 4272}, {"OSGB36", 4277}};

static const struct {
    const char *name, *longitude;
} meridians[] = {{"greenwich", "0"},       {"ferro", "17d40'W"},       {"lisbon", "9d07'54.862W"},
                 {"paris", "2d20'14.025"}, {"bogota", "74d04'51.3W"},  {"rome", "12d27'8.4"},
                 {"oslo", "10d43'22.5"},   {"jakarta", "106d48'27.79"}};

/* The keys that are read, and those that change nothing in the horizontal. */
static const char known_keys[] = " proj lat_0 lon_0 k k_0 x_0 y_0 zone south ellps datum a b rf pm "
                                 "units to_meter axis towgs84 nadgrids no_defs type wktext vunits "
                                 "geoidgrids ";

static bool has_only_known_keys(const char *text)
{
    while (*(text += strspn(text, SPACES "+")) != '\0') {
        size_t length = strcspn(text, "=" SPACES);
        const char *key = known_keys;

        while (key != NULL && !(strncmp(key + 1, text, length) == 0 && key[length + 1] == ' '))
            key = strchr(key + 1, ' ');
        if (key == NULL)
            return false;
        text += strcspn(text, SPACES);
    }
    return true;
}

/* Copies the value of the first such key, as PROJ takes the first. */
static bool find(const char *text, const char *key, char value[VALUE_BYTES])
{
    for (; *(text += strspn(text, SPACES "+")) != '\0'; text += strcspn(text, SPACES)) {
        size_t length = strcspn(text, "=" SPACES);

        if (length == strlen(key) && strncmp(text, key, length) == 0) {
            text += length + (text[length] == '=');
            length = strcspn(text, SPACES);
            length = length < VALUE_BYTES ? length : VALUE_BYTES - 1;
            memcpy(value, text, length);
            value[length] = '\0';
            return true;
        }
    }
    return false;
}

/* Whether the key is missing, or has this value. */
static bool allows(const char *text, const char *key, const char *wanted)
{
    char value[VALUE_BYTES];

    return !find(text, key, value) || strcmp(value, wanted) == 0;
}

/* These give NaN for a value that is no number. */
static double number(const char *text, const char *key, double otherwise)
{
    char value[VALUE_BYTES], *end;

    if (!find(text, key, value))
        return otherwise;

    double found = strtod(value, &end);
    return end != value && *end == '\0' ? found : NAN;
}

static double degrees(const char *text, const char *key)
{
    char value[VALUE_BYTES];
    const char *written = value;
    GkAngle angle;

    if (!find(text, key, value) || !isnan(number(text, key, 0)))
        return number(text, key, 0);
    for (size_t i = 0; i < GK_LENGTH(meridians); i++)
        if (strcmp(key, "pm") == 0 && strcmp(value, meridians[i].name) == 0)
            written = meridians[i].longitude;
    /* The parser of angles takes a decimal comma, at which PROJ stops reading. */
    return strchr(written, ',') == NULL && gk_angle_parse(written, strlen(written), &angle) == NULL
               ? angle.degrees
               : NAN;
}

static const GkEllipsoid *named_ellipsoid(const char *name)
{
    for (size_t i = 0; i < GK_LENGTH(ellipsoids); i++)
        for (const GkEllipsoid *const *ours = gk_ellipsoids; *ours != NULL; ours++)
            if (strcmp(name, ellipsoids[i].name) == 0 &&
                strcmp((*ours)->name, ellipsoids[i].ours) == 0)
                return *ours;
    return NULL;
}

static void read_datum(const char *text, GkSystemDefinition *definition)
{
    const GkEllipsoid *ellipsoid = NULL;
    char value[VALUE_BYTES];

    if (find(text, "datum", value)) {
        definition->base_srid = GK_FOREIGN_DATUM;
        for (size_t i = 0; i < GK_LENGTH(datums); i++) {
            if (strcmp(value, datums[i].name) == 0) {
                definition->base_srid = datums[i].base_srid;
                ellipsoid = gk_ellipsoids[gk_system_record(datums[i].base_srid)->ellipsoid];
            }
        }
        /* PROJ has no name for ETRS89, so this one stands for every global frame. */
        if (strcmp(value, "WGS84") == 0) {
            definition->base_srid = GK_UNNAMED_DATUM;
            definition->has_towgs84 = true;
        }
    }
    if (find(text, "ellps", value))
        ellipsoid = named_ellipsoid(value);
    definition->a = number(text, "a", ellipsoid ? ellipsoid->a : NAN);
    definition->b =
        number(text, "b",
               definition->a *
                   (1 - 1 / number(text, "rf", ellipsoid ? ellipsoid->inverse_flattening : NAN)));
    definition->shifted_by_grid = !allows(text, "nadgrids", "@null");
}

static bool read_towgs84(const char *text, GkSystemDefinition *definition)
{
    char value[VALUE_BYTES], *next = value;
    size_t count = 0;

    if (!find(text, "towgs84", value))
        return true;
    definition->has_towgs84 = true;
    do {
        const char *start = next + (count > 0);

        definition->towgs84[count] = strtod(start, &next);
        if (next == start || !isfinite(definition->towgs84[count++]))
            return false;
    } while (*next == ',' && count < GK_LENGTH(definition->towgs84));
    return *next == '\0' && (count == 3 || count == GK_LENGTH(definition->towgs84));
}

static GkProjection projection_of(const char *text, bool utm)
{
    char value[VALUE_BYTES];
    double zone = number(text, "zone", NAN);

    if (utm)
        return (GkProjection){zone >= 1 && zone <= 60 && zone == floor(zone) ? 6 * zone - 183 : NAN,
                              0, 0.9996, 500000, find(text, "south", value) ? 1e7 : 0};
    return (GkProjection){degrees(text, "lon_0"), degrees(text, "lat_0"),
                          number(text, "k_0", number(text, "k", 1)), number(text, "x_0", 0),
                          number(text, "y_0", 0)};
}

const char *gk_read_proj_string(const char *text, GkSystemDefinition *definition)
{
    char method[VALUE_BYTES] = "";

    find(text, "proj", method);
    *definition = (GkSystemDefinition){.base_srid = GK_UNNAMED_DATUM};

    bool utm = strcmp(method, "utm") == 0;
    definition->projected = utm || strcmp(method, "tmerc") == 0 || strcmp(method, "etmerc") == 0;
    if (!definition->projected && strcmp(method, "longlat") != 0 && strcmp(method, "latlong") != 0)
        return "It is no transverse Mercator system.";
    if (!allows(text, "units", "m") || number(text, "to_meter", 1) != 1 ||
        !allows(text, "axis", "enu"))
        return "Its axes do not point east and north, or are not in metres.";
    if (!has_only_known_keys(text) || !read_towgs84(text, definition))
        return "Its proj4text has a key or a value that gkutm does not know.";
    read_datum(text, definition);
    if (definition->projected)
        definition->projection = projection_of(text, utm);
    definition->prime_meridian_deg = degrees(text, "pm");
    definition->projection.meridian_deg += definition->prime_meridian_deg;
    return NULL;
}

static void put_key(GkBuffer *out, const char *key, double value)
{
    gk_put_format(out, " +%s=", key);
    gk_put_double(out, value);
}

void gk_write_proj_string(const GkSystemRecord *record, GkBuffer *out)
{
    const GkProjection *projection = &record->projection;
    bool projected = record->kind != GK_GEOGRAPHIC;

    gk_put_format(out, "+proj=%s", projected ? "tmerc" : "longlat");
    if (projected) {
        put_key(out, "lat_0", projection->origin_lat_deg);
        put_key(out, "lon_0", projection->meridian_deg - record->prime_meridian_deg);
        put_key(out, "k", projection->scale);
        put_key(out, "x_0", projection->false_easting);
        put_key(out, "y_0", projection->false_northing);
    }
    put_key(out, "a", gk_ellipsoids[record->ellipsoid]->a);
    put_key(out, "rf", gk_ellipsoids[record->ellipsoid]->inverse_flattening);
    if (record->prime_meridian_deg != 0)
        put_key(out, "pm", record->prime_meridian_deg);
    gk_put_format(out, "%s%s +no_defs", gk_is_global(record->datum) ? " +towgs84=0,0,0" : "",
                  projected ? " +units=m" : "");
}

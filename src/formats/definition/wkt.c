/* The dialects differ in their keywords and in where a unit stands, so one reader serves all. */
#include "formats/definition/wkt.h"

#include <string.h>

#include "formats/definition/wkt_tree.h"

#define PROJECTED "PROJCS PROJCRS PROJECTEDCRS"
#define GEOGRAPHIC "GEOGCS GEOGCRS GEODCRS GEOGRAPHICCRS GEODETICCRS BASEGEOGCRS BASEGEODCRS"
#define UNITS "UNIT LENGTHUNIT ANGLEUNIT SCALEUNIT"

/* Whether a node's name is one of these, which stand between "|". Case and "_" do not matter. */
static bool is_named(const GkWktNode *node, const char *names)
{
    char plain[sizeof node->name + 2] = "|";
    size_t length = 1;

    for (const char *c = node != NULL ? node->name : ""; *c != '\0'; c++)
        plain[length++] = (char)(*c == '_' ? ' ' : *c >= 'A' && *c <= 'Z' ? *c - 'A' + 'a' : *c);
    plain[length] = '|';
    return strstr(names, plain) != NULL;
}

static int epsg_code(const GkWktNode *node)
{
    const GkWktNode *id = gk_wkt_child(node, "AUTHORITY ID");
    double code = gk_wkt_number(id, 0);

    return is_named(id, "|epsg|") && code >= 1 && code <= GK_MAX_SRID ? (int)code : 0;
}

/* The size of a node's unit, as a multiple of `usual`. WKT rounds the degree; 1 if it has none. */
static double unit_of(const GkWktNode *node, double usual)
{
    const GkWktNode *unit = gk_wkt_child(node, UNITS);
    double ratio = unit != NULL ? gk_wkt_number(unit, 0) / usual : 1;

    return fabs(ratio - 1) < 1e-8 ? 1 : ratio;
}

static double value_of(const GkWktNode *node, double usual_unit)
{
    return gk_wkt_number(node, 0) * unit_of(node, usual_unit);
}

/* Whether a system's horizontal axes point east and north, and are in the usual unit. */
static bool has_usual_axes(const GkWktNode *system, double usual_unit)
{
    bool usual = unit_of(system, usual_unit) == 1;

    for (const GkWktNode *axis = system->first_child; axis != NULL; axis = axis->next)
        if (gk_wkt_is(axis, "AXIS") && strcmp(axis->word, "UP") != 0)
            usual = usual && unit_of(axis, usual_unit) == 1 &&
                    (strcmp(axis->word, "EAST") == 0 || strcmp(axis->word, "NORTH") == 0);
    return usual;
}

/* The registry renames datums, so a code counts where the name is not known. */
static int base_of(const GkWktNode *geographic, const GkWktNode *datum, const GkWktNode *ellipsoid)
{
    int named = gk_base_of_datum_name(datum->name, ellipsoid->name);
    const GkSystemRecord *coded = gk_system_record(epsg_code(geographic));

    if (named > 0)
        return named;
    if (epsg_code(datum) != 0 && gk_base_of_datum_code(epsg_code(datum)) != 0)
        return gk_base_of_datum_code(epsg_code(datum));
    return coded != NULL && coded->kind == GK_GEOGRAPHIC && epsg_code(datum) == 0 ? coded->srid
                                                                                  : named;
}

static bool read_datum(const GkWktNode *geographic, GkSystemDefinition *definition)
{
    const GkWktNode *datum = gk_wkt_child(geographic, "DATUM GEODETICDATUM TRF ENSEMBLE");
    const GkWktNode *ellipsoid = gk_wkt_child(datum, "SPHEROID ELLIPSOID");
    const GkWktNode *meridian = gk_wkt_child(geographic, "PRIMEM PRIMEMERIDIAN");
    const GkWktNode *towgs84 = gk_wkt_child(datum, "TOWGS84");

    if (ellipsoid == NULL)
        return false;
    definition->base_srid = base_of(geographic, datum, ellipsoid);
    definition->a = value_of(ellipsoid, 1);
    definition->b = definition->a * (1 - 1 / gk_wkt_number(ellipsoid, 1));
    definition->prime_meridian_deg = meridian != NULL ? value_of(meridian, GK_RAD_PER_DEG) : 0;
    definition->has_towgs84 = towgs84 != NULL;
    if (towgs84 != NULL)
        memcpy(definition->towgs84, towgs84->numbers, sizeof definition->towgs84);
    definition->shifted_by_grid = is_named(gk_wkt_child(datum, "EXTENSION"), "|proj4 grids|");
    return true;
}

/* WKT2's form of TOWGS84. Its units are fixed, and its scale is a factor. */
static void read_transformation(const GkWktNode *transformation, GkSystemDefinition *definition)
{
    const GkWktNode *method = gk_wkt_child(transformation, "METHOD");
    double turn = method != NULL && strstr(method->name, "Frame") != NULL ? -1 : 1;
    size_t count = 0;

    for (const GkWktNode *node = transformation->first_child; node != NULL; node = node->next) {
        double value = gk_wkt_number(node, 0);

        if (gk_wkt_is(node, "PARAMETER") && count < GK_LENGTH(definition->towgs84) &&
            !isnan(value)) {
            definition->towgs84[count] = count < 3   ? value
                                         : count < 6 ? turn * value
                                                     : (value - 1) * 1e6;
            count++;
        }
    }
    definition->has_towgs84 = count > 0;
    definition->shifted_by_grid = count == 0;
}

static bool read_parameter(const GkWktNode *node, GkProjection *projection)
{
    if (is_named(node, "|central meridian|longitude of natural origin|"))
        projection->meridian_deg = value_of(node, GK_RAD_PER_DEG);
    else if (is_named(node, "|latitude of origin|latitude of natural origin|"))
        projection->origin_lat_deg = value_of(node, GK_RAD_PER_DEG);
    else if (is_named(node, "|scale factor|scale factor at natural origin|"))
        projection->scale = value_of(node, 1);
    else if (is_named(node, "|false easting|"))
        projection->false_easting = value_of(node, 1);
    else if (is_named(node, "|false northing|"))
        projection->false_northing = value_of(node, 1);
    else
        return false;
    return true;
}

static bool read_projection(const GkWktNode *system, GkProjection *projection)
{
    const GkWktNode *conversion = gk_wkt_child(system, "CONVERSION");
    const GkWktNode *parent = conversion != NULL ? conversion : system;

    projection->scale = 1;
    for (const GkWktNode *node = parent->first_child; node != NULL; node = node->next)
        if (gk_wkt_is(node, "PARAMETER") && !read_parameter(node, projection))
            return false;
    return is_named(gk_wkt_child(parent, "PROJECTION METHOD"),
                    "|transverse mercator|gauss kruger|");
}

const char *gk_read_wkt(const char *text, GkSystemDefinition *definition)
{
    GkWktTree tree;
    const GkWktNode *system = tree.nodes, *transformation = NULL;

    *definition = (GkSystemDefinition){.base_srid = GK_UNNAMED_DATUM};
    if (!gk_parse_wkt(text, &tree))
        return "Its srtext is not well-known text.";
    /* These only wrap the horizontal system, which comes first in them. */
    while (gk_wkt_is(system, "COMPD_CS COMPOUNDCRS BOUNDCRS SOURCECRS")) {
        if (gk_wkt_is(system, "BOUNDCRS"))
            transformation = gk_wkt_child(system, "ABRIDGEDTRANSFORMATION");
        system = system->first_child;
    }
    definition->projected = gk_wkt_is(system, PROJECTED);

    const GkWktNode *geographic = definition->projected ? gk_wkt_child(system, GEOGRAPHIC) : system;
    if (!gk_wkt_is(geographic, GEOGRAPHIC) || gk_wkt_child(geographic, "DERIVINGCONVERSION") ||
        !read_datum(geographic, definition) ||
        (definition->projected && !read_projection(system, &definition->projection)))
        return "It is no transverse Mercator system.";
    if (!has_usual_axes(geographic, GK_RAD_PER_DEG) ||
        (definition->projected && !has_usual_axes(system, 1)))
        return "Its axes do not point east and north, or are not in metres and degrees.";
    if (transformation != NULL)
        read_transformation(transformation, definition);
    definition->srid = epsg_code(system);
    definition->projection.meridian_deg += definition->prime_meridian_deg;
    return NULL;
}

static void put_node(GkBuffer *out, const char *keyword, const char *name, double value)
{
    gk_put_format(out, ",%s[\"%s\",", keyword, name);
    gk_put_double(out, value);
    gk_put_format(out, "]");
}

/* PROJ reads some withdrawn codes otherwise than gkutm does, so those are left out. */
static void put_end(GkBuffer *out, const GkSystemRecord *record)
{
    if (!record->withdrawn)
        gk_put_format(out, ",AUTHORITY[\"EPSG\",\"%d\"]", record->srid);
    gk_put_format(out, "]");
}

static void put_geographic(GkBuffer *out, const GkSystemRecord *base)
{
    const GkEllipsoid *ellipsoid = gk_ellipsoids[base->ellipsoid];

    gk_put_format(out, "GEOGCS[\"%s\",DATUM[\"%s\",SPHEROID[\"%s\",%.15g,%.15g]%s]", base->name,
                  gk_datum_name_of(base->srid), ellipsoid->name, ellipsoid->a,
                  ellipsoid->inverse_flattening,
                  gk_is_global(base->datum) ? ",TOWGS84[0,0,0,0,0,0,0]" : "");
    put_node(out, "PRIMEM", base->prime_meridian_deg == 0 ? "Greenwich" : "unnamed",
             base->prime_meridian_deg);
    put_node(out, "UNIT", "degree", GK_RAD_PER_DEG);
    put_end(out, base);
}

void gk_write_wkt(const GkSystemRecord *record, GkBuffer *out)
{
    const GkSystemRecord *base = gk_system_record(record->base_srid);
    const GkProjection *projection = &record->projection;

    if (record->kind == GK_GEOGRAPHIC) {
        put_geographic(out, record);
        return;
    }
    gk_put_format(out, "PROJCS[\"%s\",", record->name);
    put_geographic(out, base);
    gk_put_format(out, ",PROJECTION[\"Transverse_Mercator\"]");
    put_node(out, "PARAMETER", "latitude_of_origin", projection->origin_lat_deg);
    put_node(out, "PARAMETER", "central_meridian",
             projection->meridian_deg - base->prime_meridian_deg);
    put_node(out, "PARAMETER", "scale_factor", projection->scale);
    put_node(out, "PARAMETER", "false_easting", projection->false_easting);
    put_node(out, "PARAMETER", "false_northing", projection->false_northing);
    put_node(out, "UNIT", "metre", 1);
    put_end(out, record);
}

/* Joins the two definitions of a row of spatial_ref_sys. */
#include "formats/definition/definition.h"

#include <string.h>

/* PROJ's strings round the ellipsoid, or name a similar one. */
#define SIMILAR_ELLIPSOID_M 1.0

static bool agree(const GkSystemDefinition *a, const GkSystemDefinition *b)
{
    return a->projected == b->projected && gk_same_projection(&a->projection, &b->projection) &&
           fabs(a->a - b->a) + fabs(a->b - b->b) < SIMILAR_ELLIPSOID_M;
}

static const char *read_texts(const char *srtext, const char *proj4text,
                              GkSystemDefinition *definition)
{
    bool has_wkt = strchr(srtext, '[') != NULL, has_string = strchr(proj4text, '+') != NULL;
    GkSystemDefinition second;

    if (!has_wkt)
        return has_string ? gk_read_proj_string(proj4text, definition)
                          : "It has no definition in srtext or proj4text.";

    const char *fault = gk_read_wkt(srtext, definition);
    if (fault != NULL || !has_string)
        return fault;
    /* People copy a row and edit one of its texts. Which of the two their data is in is unknown. */
    if (gk_read_proj_string(proj4text, &second) != NULL || !agree(definition, &second))
        return "Its srtext and its proj4text define different systems.";
    if (definition->base_srid == GK_UNNAMED_DATUM)
        definition->base_srid = second.base_srid;
    if (!definition->has_towgs84) {
        definition->has_towgs84 = second.has_towgs84;
        memcpy(definition->towgs84, second.towgs84, sizeof second.towgs84);
    }
    definition->shifted_by_grid |= second.shifted_by_grid;
    return NULL;
}

const char *gk_read_system_definition(const char *srtext, const char *proj4text,
                                      GkSystemDefinition *definition)
{
    const char *fault = read_texts(srtext, proj4text, definition);

    if (fault != NULL)
        return fault;
    definition->projection.meridian_deg = remainder(definition->projection.meridian_deg, 360);
    if (definition->projected && !gk_is_sound_projection(&definition->projection))
        return "Its origin, its scale or its false origin is out of range.";
    return NULL;
}

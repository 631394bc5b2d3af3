/* The list of the fields of a parameter set. */
#include "formats/params/fields.h"

#include <string.h>

static const char *const conventions[] = {"coordinate_frame", "position_vector", NULL};
static const char *const matrices[] = {"linear", "full", NULL};
static const char *const directions[] = {"local_to_global", "global_to_local", NULL};
static const char *const models[] = {"similarity", "affine", "geoid", "height_offset", NULL};
static const char *const grid_methods[] = {"cells", NULL};

/* clang-format off */
#define FIELD(name, kind, member) {name, GK_FIELD_##kind, offsetof(GkParams, member), NULL, 0}
#define CHOICE(member, choices) {#member, GK_FIELD_CHOICE, offsetof(GkParams, member), choices, 0}
#define LIST(member) \
    {#member, GK_FIELD_LIST, offsetof(GkParams, member), NULL, GK_LENGTH(((GkParams *)0)->member)}
/* clang-format on */

const GkField gk_fields[] = {
    FIELD("name", TEXT, name),
    CHOICE(source_datum, gk_datum_keys),
    CHOICE(target_datum, gk_datum_keys),
    CHOICE(convention, conventions),
    CHOICE(matrix, matrices),
    CHOICE(direction, directions),
    FIELD("tx", NUMBER, value[GK_TX]),
    FIELD("ty", NUMBER, value[GK_TY]),
    FIELD("tz", NUMBER, value[GK_TZ]),
    FIELD("rx", NUMBER, value[GK_RX]),
    FIELD("ry", NUMBER, value[GK_RY]),
    FIELD("rz", NUMBER, value[GK_RZ]),
    FIELD("scale_ppm", NUMBER, value[GK_SCALE]),
    FIELD("centre_x", NUMBER, centre[0]),
    FIELD("centre_y", NUMBER, centre[1]),
    FIELD("centre_z", NUMBER, centre[2]),
    FIELD("sigma_tx", NUMBER, sigma[GK_TX]),
    FIELD("sigma_ty", NUMBER, sigma[GK_TY]),
    FIELD("sigma_tz", NUMBER, sigma[GK_TZ]),
    FIELD("sigma_rx", NUMBER, sigma[GK_RX]),
    FIELD("sigma_ry", NUMBER, sigma[GK_RY]),
    FIELD("sigma_rz", NUMBER, sigma[GK_RZ]),
    FIELD("sigma_scale_ppm", NUMBER, sigma[GK_SCALE]),
    FIELD("covariance", COVARIANCE, covariance),
    FIELD("sigma0", NUMBER, sigma0),
    FIELD("redundancy", NUMBER, redundancy),
    FIELD("point_count", INTEGER, point_count),
    FIELD("accuracy_m", NUMBER, accuracy_m),
    FIELD("area_west", NUMBER, area.xmin),
    FIELD("area_south", NUMBER, area.ymin),
    FIELD("area_east", NUMBER, area.xmax),
    FIELD("area_north", NUMBER, area.ymax),
    FIELD("utm_zone", INTEGER, utm_zone),
    FIELD("grid_hash", TEXT, grid_hash),
    FIELD("source", TEXT, source),
    CHOICE(model, models),
    FIELD("source_srid", INTEGER, source_srid),
    FIELD("target_srid", INTEGER, target_srid),
    FIELD("xoff", NUMBER, affine[GK_XOFF]),
    FIELD("yoff", NUMBER, affine[GK_YOFF]),
    FIELD("s11", NUMBER, affine[GK_S11]),
    FIELD("s12", NUMBER, affine[GK_S12]),
    FIELD("s21", NUMBER, affine[GK_S21]),
    FIELD("s22", NUMBER, affine[GK_S22]),
    LIST(plane_covariance),
    LIST(hull),
    LIST(without_outliers),
    FIELD("typical_sigma_m", NUMBER, typical_sigma_m),
    FIELD("systems", TEXT, systems),
    CHOICE(grid_method, grid_methods),
};

bool gk_field_given(const GkParams *params, const GkField *field)
{
    const void *value = gk_field_value(params, field);

    if (field->kind == GK_FIELD_TEXT)
        return *(const char *const *)value != NULL;
    if (field->kind == GK_FIELD_CHOICE || field->kind == GK_FIELD_INTEGER)
        return *(const int *)value != GK_ABSENT;
    return !isnan(*(const double *)value);
}

const GkField *gk_field_named(const char *name)
{
    for (int i = 0; i < GK_FIELD_COUNT; i++)
        if (strcmp(gk_fields[i].name, name) == 0)
            return &gk_fields[i];
    return NULL;
}

static bool same_word(const char *text, const char *choice)
{
    for (;; text++, choice++) {
        text += strspn(text, " _-");
        choice += strspn(choice, "_");
        if ((*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text) != *choice)
            return false;
        if (*text == '\0')
            return true;
    }
}

int gk_field_choice(const GkField *field, const char *text)
{
    for (int i = 0; field->choices[i] != NULL; i++)
        if (same_word(text, field->choices[i]))
            return i;
    return GK_ABSENT;
}

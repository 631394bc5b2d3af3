#include "formats/grid/ntv2_header.h"

#include <float.h>
#include <string.h>

#include "formats/buffer.h"

#define OVERVIEW(label, kind, member) label, GK_NTV2_##kind, offsetof(GkNtv2Overview, member)
#define SUBGRID(label, kind, member) label, GK_NTV2_##kind, offsetof(GkNtv2Subgrid, member)

const GkNtv2Field gk_ntv2_overview_fields[] = {
    {OVERVIEW("NUM_OREC", INTEGER, overview_fields), NULL},
    {OVERVIEW("NUM_SREC", INTEGER, subgrid_fields), NULL},
    {OVERVIEW("NUM_FILE", INTEGER, subgrid_count), NULL},
    {OVERVIEW("GS_TYPE", WORD, unit), NULL},
    {OVERVIEW("VERSION", WORD, version), NULL},
    {OVERVIEW("SYSTEM_F", WORD, from.name), "DATUM_F"},
    {OVERVIEW("SYSTEM_T", WORD, to.name), "DATUM_T"},
    {OVERVIEW("MAJOR_F", LENGTH, from.major_m), NULL},
    {OVERVIEW("MINOR_F", LENGTH, from.minor_m), NULL},
    {OVERVIEW("MAJOR_T", LENGTH, to.major_m), NULL},
    {OVERVIEW("MINOR_T", LENGTH, to.minor_m), NULL},
};

const GkNtv2Field gk_ntv2_subgrid_fields[] = {
    {SUBGRID("SUB_NAME", WORD, name), NULL},          {SUBGRID("PARENT", WORD, parent), NULL},
    {SUBGRID("CREATED", WORD, created), NULL},        {SUBGRID("UPDATED", WORD, updated), NULL},
    {SUBGRID("S_LAT", ANGLE, south), NULL},           {SUBGRID("N_LAT", ANGLE, north), NULL},
    {SUBGRID("E_LONG", ANGLE, east), NULL},           {SUBGRID("W_LONG", ANGLE, west), NULL},
    {SUBGRID("LAT_INC", ANGLE, lat_step), NULL},      {SUBGRID("LONG_INC", ANGLE, lon_step), NULL},
    {SUBGRID("GS_COUNT", INTEGER, node_count), NULL},
};

void gk_ntv2_word(GkNtv2Word word, const uint8_t *bytes, size_t length)
{
    size_t count = 0;

    memset(word, 0, sizeof(GkNtv2Word));
    for (size_t i = 0; i < length && i < GK_NTV2_WORD_BYTES && bytes[i] != '\0'; i++)
        if (count > 0 || bytes[i] != ' ')
            word[count++] = (char)(bytes[i] >= ' ' && bytes[i] <= '~' ? bytes[i] : '?');
    while (count > 0 && word[count - 1] == ' ')
        word[--count] = '\0';
}

bool gk_ntv2_begins(const uint8_t *bytes, size_t length, const char *label)
{
    for (size_t i = 0; label[i] != '\0'; i++)
        if (i == length || (bytes[i] >= 'a' && bytes[i] <= 'z' ? bytes[i] - 'a' + 'A' : bytes[i]) !=
                               (uint8_t)label[i])
            return false;
    return true;
}

bool gk_ntv2_check_overview(const GkNtv2Overview *overview, double *unit_arcsec, GkGridFault *fault)
{
    const uint8_t *unit = (const uint8_t *)overview->unit;

    if (overview->overview_fields != GK_NTV2_FIELDS || overview->subgrid_fields != GK_NTV2_FIELDS)
        return gk_grid_refuse(fault, "NUM_OREC and NUM_SREC are %d and %d, but must both be 11.",
                              overview->overview_fields, overview->subgrid_fields);
    if (overview->subgrid_count < 1 || overview->subgrid_count > GK_NTV2_MAX_SUBGRIDS)
        return gk_grid_refuse(fault, "NUM_FILE is %d, but a file has 1 to %d subgrids.",
                              overview->subgrid_count, GK_NTV2_MAX_SUBGRIDS);
    if (gk_ntv2_begins(unit, GK_NTV2_WORD_BYTES, "SECONDS"))
        *unit_arcsec = 1;
    else if (gk_ntv2_begins(unit, GK_NTV2_WORD_BYTES, "MINUTES"))
        *unit_arcsec = 60;
    else if (gk_ntv2_begins(unit, GK_NTV2_WORD_BYTES, "DEGREES"))
        *unit_arcsec = 3600;
    else
        return gk_grid_refuse(fault, "GS_TYPE is \"%s\", but must be SECONDS, MINUTES or DEGREES.",
                              overview->unit);
    return true;
}

void gk_ntv2_get_field(const GkNtv2Field *field, const uint8_t *record, bool big_endian,
                       void *header)
{
    const uint8_t *value = record + GK_NTV2_WORD_BYTES;
    void *member = (char *)header + field->offset;

    if (field->kind == GK_NTV2_INTEGER)
        *(int32_t *)member = (int32_t)gk_load_integer(value, 4, big_endian);
    else if (field->kind == GK_NTV2_WORD)
        gk_ntv2_word(member, value, GK_NTV2_WORD_BYTES);
    else
        *(double *)member = gk_load_double(value, big_endian);
}

static uint8_t *put_word(uint8_t *out, const char *word)
{
    for (int i = 0; i < GK_NTV2_WORD_BYTES; i++)
        *out++ = (uint8_t)(*word != '\0' ? *word++ : ' ');
    return out;
}

uint8_t *gk_ntv2_put_header(uint8_t *out, const GkNtv2Field *fields, const void *header)
{
    for (const GkNtv2Field *field = fields; field < fields + GK_NTV2_FIELDS; field++) {
        const void *member = (const char *)header + field->offset;

        out = put_word(out, field->label);
        if (field->kind == GK_NTV2_INTEGER)
            gk_store_integer(out, 8, false, *(const uint32_t *)member);
        else if (field->kind == GK_NTV2_WORD)
            put_word(out, member);
        else
            gk_store_double(out, false, *(const double *)member);
        out += GK_NTV2_WORD_BYTES;
    }
    return out;
}

uint8_t *gk_ntv2_put_node(uint8_t *out, const double values[4])
{
    for (int i = 0; i < 4; i++, out += 4) {
        float value = fabs(values[i]) <= FLT_MAX ? (float)values[i] : INFINITY;
        uint32_t bits;

        memcpy(&bits, &value, sizeof bits);
        gk_store_integer(out, 4, false, bits);
    }
    return out;
}

uint8_t *gk_ntv2_put_end(uint8_t *out)
{
    memset(put_word(out, "END"), 0, GK_NTV2_WORD_BYTES);
    return out + GK_GRID_RECORD_BYTES;
}

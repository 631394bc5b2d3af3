/* Reads and writes the binary form of a parameter set. */
#include "formats/params/binary.h"

#include <string.h>

static void put_integer(GkBuffer *out, int bytes, int value)
{
    uint8_t encoded[4];

    gk_store_integer(encoded, bytes, true, (uint64_t)value);
    gk_put_bytes(out, encoded, (size_t)bytes);
}

void gk_params_encode(const GkParams *params, GkBuffer *out)
{
    put_integer(out, 1, GK_PARAMS_VERSION);
    for (int tag = 0; tag < GK_FIELD_COUNT; tag++) {
        const GkField *field = &gk_fields[tag];
        const void *member = gk_field_value(params, field);

        if (!gk_field_given(params, field))
            continue;
        put_integer(out, 1, tag);
        if (field->kind == GK_FIELD_TEXT) {
            const char *text = *(const char *const *)member;

            gk_put_bytes(out, text, strlen(text) + 1);
        } else if (field->kind == GK_FIELD_CHOICE || field->kind == GK_FIELD_INTEGER) {
            put_integer(out, field->kind == GK_FIELD_CHOICE ? 1 : 4, *(const int *)member);
        } else {
            int count = gk_field_doubles(field, member);

            if (field->kind == GK_FIELD_LIST)
                put_integer(out, 1, count);
            for (int i = 0; i < count; i++) {
                uint8_t encoded[8];

                gk_store_double(encoded, true, ((const double *)member)[i]);
                gk_put_bytes(out, encoded, sizeof encoded);
            }
        }
    }
}

/* Returns the bytes used, or 0 if they are too few or no value of the field. */
static size_t decode_value(const GkField *field, const uint8_t *bytes, size_t length, void *member)
{
    if (field->kind == GK_FIELD_TEXT) {
        const uint8_t *end = memchr(bytes, 0, length);

        *(const char **)member = (const char *)bytes;
        return end ? (size_t)(end - bytes) + 1 : 0;
    }
    if (field->kind == GK_FIELD_CHOICE) {
        for (int i = 0; length > 0 && field->choices[i] != NULL; i++) {
            *(int *)member = i;
            if (i == bytes[0])
                return 1;
        }
        return 0;
    }
    if (field->kind == GK_FIELD_INTEGER) {
        if (length < 4 || bytes[0] > 127)
            return 0;
        *(int *)member = (int)gk_load_integer(bytes, 4, true);
        return 4;
    }
    size_t head = field->kind == GK_FIELD_LIST;
    if (head && (length == 0 || bytes[0] == 0 || bytes[0] > field->capacity))
        return 0;

    size_t count = head ? bytes[0] : (size_t)gk_field_doubles(field, member);
    if (length < head + 8 * count)
        return 0;
    for (size_t i = 0; i < count; i++) {
        ((double *)member)[i] = gk_load_double(bytes + head + 8 * i, true);
        if (!isfinite(((double *)member)[i]))
            return 0;
    }
    return head + 8 * count;
}

const char *gk_params_decode(const uint8_t *bytes, size_t length, GkParams *params)
{
    int previous = -1;

    *params = gk_params_blank();
    if (length == 0 || bytes[0] != GK_PARAMS_VERSION)
        return "Its format version is unknown.";
    for (size_t at = 1; at < length;) {
        int tag = bytes[at++];

        if (tag <= previous || tag >= GK_FIELD_COUNT)
            return "It has an unknown field, or one out of order.";
        size_t used = decode_value(&gk_fields[tag], bytes + at, length - at,
                                   gk_field(params, &gk_fields[tag]));
        if (used == 0)
            return "A value is cut off or out of range.";
        at += used;
        previous = tag;
    }
    return NULL;
}

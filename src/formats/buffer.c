/*
 * A bounded writer of text and bytes.
 *
 * The readers and writers of formats run without a server in the tests, so they cannot use
 * PostgreSQL's StringInfo. They write into a buffer that their caller has allocated.
 */
#include "formats/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void gk_put_bytes(GkBuffer *buffer, const void *bytes, size_t count)
{
    if (count > buffer->size - buffer->length)
        count = buffer->size - buffer->length;
    memcpy(buffer->data + buffer->length, bytes, count);
    buffer->length += count;
}

void gk_put_format(GkBuffer *buffer, const char *format, ...)
{
    size_t room = buffer->size - buffer->length;
    va_list arguments;

    va_start(arguments, format);
    int written = vsnprintf(buffer->data + buffer->length, room, format, arguments);
    va_end(arguments);
    if (written > 0 && room > 0)
        buffer->length += (size_t)written < room ? (size_t)written : room - 1;
}

void gk_put_double(GkBuffer *buffer, double value)
{
    char text[32];

    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    gk_put_format(buffer, "%s", text);
}

double gk_load_double(const uint8_t *bytes, bool big_endian)
{
    uint64_t bits = gk_load_integer(bytes, 8, big_endian);
    double value;

    memcpy(&value, &bits, sizeof value);
    return value;
}

void gk_store_double(uint8_t *bytes, bool big_endian, double value)
{
    uint64_t bits;

    memcpy(&bits, &value, sizeof bits);
    gk_store_integer(bytes, 8, big_endian, bits);
}

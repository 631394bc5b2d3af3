/* Writes text or bytes into a fixed buffer, and reads and writes numbers in a given byte order. */
#ifndef GKUTM_FORMATS_BUFFER_H
#define GKUTM_FORMATS_BUFFER_H

#include "core/base.h"

/* Its users know a bound on what they write; anything past `size` is cut off. */
typedef struct {
    char *data;
    size_t size, length;
} GkBuffer;

void gk_put_bytes(GkBuffer *buffer, const void *bytes, size_t count);

/* These keep the text terminated. */
void gk_put_format(GkBuffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The fewest digits, from 15 on, that read back to the same bits. */
void gk_put_double(GkBuffer *buffer, double value);

static inline uint64_t gk_load_integer(const uint8_t *bytes, int count, bool big_endian)
{
    uint64_t value = 0;

    for (int i = 0; i < count; i++)
        value = value << 8 | bytes[big_endian ? i : count - 1 - i];
    return value;
}

static inline void gk_store_integer(uint8_t *bytes, int count, bool big_endian, uint64_t value)
{
    for (int i = 0; i < count; i++, value >>= 8)
        bytes[big_endian ? count - 1 - i : i] = (uint8_t)value;
}

double gk_load_double(const uint8_t *bytes, bool big_endian);
void gk_store_double(uint8_t *bytes, bool big_endian, double value);

#endif

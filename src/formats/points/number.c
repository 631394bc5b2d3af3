/*
 * A number is read before the file's notation is known, so it records the marks that it has. The
 * result is the nearest double, as from strtod, but no locale matters and it is much faster.
 */
#include "formats/points/number.h"

#include <stdio.h>
#include <stdlib.h>

#include "formats/angle.h"

#define MAX_NUMBER_BYTES 64
#define MAX_ANGLE_BYTES 128
#define EXACT_DIGITS 15

static const double powers_of_ten[EXACT_DIGITS + 1] = {
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

/* The digits of a number, in the runs that its separators make. */
typedef struct {
    uint64_t value; /* of all digits; meaningful up to EXACT_DIGITS */
    int digits, runs;
    int lengths[8];
    char separators[8]; /* before each run; any space or apostrophe counts as a space */
} Digits;

static inline bool take(GkText *text, const char *prefix)
{
    if (!gk_text_begins(*text, prefix))
        return false;
    *text = (GkText){text->at + strlen(prefix), text->length - strlen(prefix)};
    return true;
}

static inline char take_separator(GkText *text)
{
    GkText rest = *text;

    if (text->length == 0)
        return 0;
    if (take(text, ".") || take(text, ","))
        return text->at[-1];
    /* The spaces are the plain, the no-break, the narrow no-break and the thin one. */
    if ((take(&rest, " ") || take(&rest, "\xC2\xA0") || take(&rest, "\xE2\x80\xAF") ||
         take(&rest, "\xE2\x80\x89") || take(&rest, "'") || take(&rest, "’")) &&
        rest.length > 0 && gk_is_digit(*rest.at)) {
        *text = rest;
        return ' ';
    }
    return 0;
}

static inline bool take_digits(GkText *text, Digits *digits)
{
    char separator = 0;

    digits->value = 0;
    digits->digits = digits->runs = 0;
    do {
        size_t length = 0;

        if (digits->runs == (int)GK_LENGTH(digits->lengths))
            return false;
        for (; length < text->length && gk_is_digit(text->at[length]); length++)
            digits->value = digits->value * 10 + (uint64_t)(text->at[length] - '0');
        *text = (GkText){text->at + length, text->length - length};
        digits->digits += (int)length;
        digits->separators[digits->runs] = separator;
        digits->lengths[digits->runs++] = (int)length;
    } while ((separator = take_separator(text)) != 0);
    return digits->digits > 0;
}

/* Tells the decimal mark from the separators of groups, and checks the groups. */
static inline bool read_notation(const Digits *digits, bool leading_zero, GkNumber *number)
{
    int last = digits->runs - 1, whole = digits->runs;
    bool may_group = digits->lengths[0] >= 1 && digits->lengths[0] <= 3 && !leading_zero;

    if (last > 0 && digits->separators[last] != ' ' &&
        digits->separators[last] != digits->separators[last - 1]) {
        number->mark = digits->separators[last];
        number->decimals = digits->lengths[last];
        number->doubtful = last == 1 && may_group && number->decimals == 3;
        whole--;
        if (number->mark == ',' && number->decimals == 0)
            return false; /* a delimiter */
    }
    for (int run = 1; run < whole; run++)
        if (!may_group || digits->lengths[run] != 3 ||
            digits->separators[run] != digits->separators[1])
            return false;
    if (whole > 1 && digits->separators[1] != ' ')
        number->group = digits->separators[1];
    return true;
}

static bool take_exponent(GkText *text, int *exponent)
{
    GkText rest = *text;

    if (!take(&rest, "e") && !take(&rest, "E"))
        return false;

    int sign = take(&rest, "-") ? -1 : 1, size = 0;
    size_t length = 0;

    if (sign > 0)
        take(&rest, "+");
    for (; length < rest.length && length < 3 && gk_is_digit(rest.at[length]); length++)
        size = size * 10 + (rest.at[length] - '0');
    if (length > 0)
        *text = (GkText){rest.at + length, rest.length - length};
    *exponent = sign * size;
    return length > 0;
}

/* Written without a decimal mark, so that no locale matters. */
static double nearest_double(GkText digits, int exponent)
{
    char plain[MAX_NUMBER_BYTES + 16];
    size_t length = 0;

    for (size_t i = 0; i < digits.length; i++)
        if (gk_is_digit(digits.at[i]))
            plain[length++] = digits.at[i];
    snprintf(plain + length, sizeof plain - length, "e%d", exponent);
    return strtod(plain, NULL);
}

bool gk_read_number(GkText text, GkNumber *number)
{
    Digits digits;
    int exponent = 0;
    bool negative = take(&text, "-") || take(&text, "−");

    if (!negative)
        take(&text, "+");

    const char *start = text.at;
    *number = (GkNumber){0};
    if (text.length > MAX_NUMBER_BYTES || !take_digits(&text, &digits) ||
        !read_notation(&digits, *start == '0', number))
        return false;

    GkText written = {start, (size_t)(text.at - start)};
    if (text.length > 0) {
        /* Without a mark, 1E5 is rather a name. */
        if (number->mark != 0 && take_exponent(&text, &exponent)) {
            number->doubtful = false;
            number->rounded = exponent > number->decimals;
        }
        if (text.length > 0 && !((take(&text, "m") || take(&text, " m")) && text.length == 0))
            return false;
    }
    /* Both operands are exact, so the quotient is the nearest double. */
    double size = digits.digits <= EXACT_DIGITS && exponent == 0
                      ? (double)digits.value / powers_of_ten[number->decimals]
                      : nearest_double(written, exponent - number->decimals);

    number->value = negative ? 0 - size : size;
    return isfinite(size);
}

/* Lists also have 44-47-53.84, and the German O for east after a space or a mark. */
static GkText respelled(GkText text, char copy[MAX_ANGLE_BYTES])
{
    size_t hyphens[2], count = 0, last = text.length - 1;

    if (text.length < 2 || text.length > MAX_ANGLE_BYTES)
        return text;
    memcpy(copy, text.at, text.length);
    for (size_t i = 1; i < last && count < 2; i++)
        if (copy[i] == '-' && gk_is_digit(copy[i - 1]) && gk_is_digit(copy[i + 1]))
            hyphens[count++] = i;
    if (count == 2)
        copy[hyphens[0]] = copy[hyphens[1]] = ' ';
    /* Beside a digit it is rather a mistyped zero. */
    if (copy[0] == 'O' && copy[1] == ' ')
        copy[0] = 'E';
    if (copy[last] == 'O' && !gk_is_digit(copy[last - 1]) && copy[last - 1] != '.' &&
        copy[last - 1] != ',')
        copy[last] = 'E';
    return (GkText){copy, text.length};
}

static const char *read_angle(GkText text, GkNumber *number)
{
    char copy[MAX_ANGLE_BYTES] = "";
    GkAngle angle;

    text = respelled(text, copy);

    const char *fault = gk_angle_parse(text.at, text.length, &angle);

    if (fault != NULL)
        return fault;

    *number =
        (GkNumber){.value = angle.degrees, .parts = angle.parts, .hemisphere = angle.hemisphere};
    for (size_t i = 0; i < text.length; i++) {
        if (text.at[i] == '.' || text.at[i] == ',')
            number->mark = text.at[i];
        number->decimals += number->mark != 0 && gk_is_digit(text.at[i]);
    }
    return number->mark == ',' && number->decimals == 0 ? "A comma must be followed by decimals."
                                                        : NULL;
}

GkText gk_wkt_coordinate(GkText text, int axis)
{
    const char *end = text.at + text.length, *open = memchr(text.at, '(', text.length);
    const char *type = gk_text_begins(text, "SRID=") ? memchr(text.at, ';', text.length) : NULL;
    GkText values[5] = {{"", 0}, {"", 0}, {"", 0}, {"", 0}, {"", 0}};
    int count = 0;

    type = type != NULL ? type + 1 : text.at;
    if (text.length == 0 || open == NULL || end[-1] != ')' || open - type < 5 ||
        !gk_text_among((GkText){type, 5}, "point"))
        return values[0];
    for (const char *at = open + 1, *stop = at; stop < end && count < 5; stop++) {
        if (*stop != ' ' && stop != end - 1)
            continue;
        if (stop > at)
            values[count++] = (GkText){at, (size_t)(stop - at)};
        at = stop + 1;
    }
    /* The third value of POINT M is a measure. */
    bool measured = count == 3 && ((open[-1] | 0x20) == 'm' || (open[-2] | 0x20) == 'm');
    return count > 4 || (axis == 2 && measured) ? gk_text("") : values[axis];
}

const char *gk_read_coordinate(const GkRecord *record, int column, int span, int wkt_axis,
                               GkNumber *number)
{
    GkText field = gk_field(record, column);

    if (wkt_axis >= 0) {
        bool read = gk_read_number(gk_wkt_coordinate(field, wkt_axis), number);

        number->doubtful = false;
        return read && number->mark != ',' ? NULL : "Expected a point such as POINT (20.4 44.8).";
    }
    if (span == 1)
        return gk_read_number(field, number) ? NULL : read_angle(field, number);

    char joined[MAX_ANGLE_BYTES] = "";
    GkBuffer out = {joined, sizeof joined, 0};

    for (int i = 0; i < span; i++) {
        field = gk_field(record, column + i);
        if (field.length == 0)
            return "A part of the angle is missing.";
        gk_put_bytes(&out, field.at, field.length);
        gk_put_bytes(&out, " ", 1);
    }
    return out.length == out.size ? "It is too long."
                                  : read_angle((GkText){joined, out.length - 1}, number);
}

bool gk_is_missing(GkText text)
{
    return text.length == 0 ||
           (!gk_is_digit(text.at[text.length - 1]) &&
            gk_text_among(text, "- -- – — / ? na n/a #n/a #nv nan null none \\n"));
}

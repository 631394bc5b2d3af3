/*
 * Reads and writes angles in degrees, minutes and seconds.
 *
 * Surveyors' lists pass through word processors and spreadsheets, so many look-alikes of the marks
 * are accepted. The digits are read here and not by strtod, which depends on the locale and knows
 * no decimal comma.
 */
#include "formats/angle.h"

#include <string.h>

typedef struct {
    const char *at, *end;
} Cursor;

/* Longer spellings stand before their prefixes. Word processors curl the quotes. */
static const struct {
    const char *text;
    int part;
} marks[] = {{"°", 0},  {"º", 0},  {"˚", 0},  {"d", 0},  {"D", 0}, {"''", 2},
             {"′′", 2}, {"’’", 2}, {"´´", 2}, {"\"", 2}, {"″", 2}, {"”", 2},
             {"“", 2},  {"'", 1},  {"′", 1},  {"’", 1},  {"´", 1}};

const char *gk_angle_from_parts(double degrees, double minutes, double seconds, double *angle_deg)
{
    if (!isfinite(degrees) || !isfinite(minutes) || !isfinite(seconds))
        return "A part is not finite.";
    if (fabs(minutes) >= 60 || fabs(seconds) >= 60)
        return "Minutes and seconds must be less than 60.";
    if ((degrees != floor(degrees) && (minutes != 0 || seconds != 0)) ||
        (minutes != floor(minutes) && seconds != 0))
        return "Only the last part may have a fraction.";
    if ((minutes < 0 && degrees != 0) || (seconds < 0 && (degrees != 0 || minutes != 0)))
        return "Only the first part that is not zero may be negative.";

    double size = fabs(degrees) + (fabs(minutes) * 60 + fabs(seconds)) / 3600;
    if (size > 360)
        return "The angle is larger than 360 degrees.";
    *angle_deg = signbit(degrees) || minutes < 0 || seconds < 0 ? 0 - size : size;
    return NULL;
}

/* Moves past `text` if it comes next. */
static bool take(Cursor *cursor, const char *text)
{
    size_t length = strlen(text);

    if ((size_t)(cursor->end - cursor->at) < length || memcmp(cursor->at, text, length) != 0)
        return false;
    cursor->at += length;
    return true;
}

static void skip_spaces(Cursor *cursor)
{
    while (take(cursor, " ") || take(cursor, "\t") || take(cursor, "\xC2\xA0"))
        continue;
}

/* Moves past N, S, E or W and returns it in upper case. Returns 0 if none comes next. */
static char take_hemisphere(Cursor *cursor)
{
    char letter = 0;

    skip_spaces(cursor);
    if (cursor->at < cursor->end && *cursor->at != '\0' && strchr("NSEWnsew", *cursor->at) != NULL)
        letter = (char)(*cursor->at++ & ~0x20);
    skip_spaces(cursor);
    return letter;
}

static bool at_digit(const Cursor *cursor)
{
    return cursor->at < cursor->end && *cursor->at >= '0' && *cursor->at <= '9';
}

/* Correctly rounded up to 15 digits; decimals past the 18th digit are ignored. */
static double take_number(Cursor *cursor, bool *has_fraction)
{
    double whole = 0;

    for (; at_digit(cursor); cursor->at++)
        whole = gk_min(whole * 10 + (*cursor->at - '0'), 1e6);

    uint64_t digits = (uint64_t)whole;
    double divisor = 1;

    *has_fraction = take(cursor, ".") || take(cursor, ",");
    for (; *has_fraction && at_digit(cursor); cursor->at++) {
        if (digits < 100000000000000000U && divisor < 1e22) {
            digits = digits * 10 + (uint64_t)(*cursor->at - '0');
            divisor *= 10;
        }
    }
    return (double)digits / divisor;
}

/* Moves past the mark or colon after a number. False if the mark belongs to another part. */
static bool take_mark(Cursor *cursor, int part)
{
    skip_spaces(cursor);
    for (size_t i = 0; i < GK_LENGTH(marks); i++)
        if (take(cursor, marks[i].text))
            return marks[i].part == part;

    Cursor after = *cursor;
    if (take(&after, ":") && at_digit(&after))
        *cursor = after;
    return true;
}

const char *gk_angle_parse(const char *text, size_t length, GkAngle *angle)
{
    Cursor cursor = {text, text + length};
    double parts[3] = {0, 0, 0};
    bool has_fraction = false;
    char before = take_hemisphere(&cursor);
    bool negative = take(&cursor, "-") || take(&cursor, "−");
    bool has_sign = negative || take(&cursor, "+");

    for (angle->parts = 0; angle->parts < 3 && at_digit(&cursor); angle->parts++) {
        if (has_fraction)
            return "Only the last part may have a fraction.";
        parts[angle->parts] = take_number(&cursor, &has_fraction);
        if (!take_mark(&cursor, angle->parts))
            return "Degrees, minutes and seconds must come in this order.";
        skip_spaces(&cursor);
    }
    if (angle->parts > 0 && cursor.at < cursor.end && *cursor.at == 's' && cursor.at[-1] >= '0' &&
        cursor.at[-1] <= '9')
        return "The \"s\" may mean seconds or south. Leave it out, or write S.";

    char behind = take_hemisphere(&cursor);

    if (angle->parts == 0 || cursor.at != cursor.end)
        return "Expected degrees, minutes and seconds as up to three numbers.";
    if ((before != 0) + (behind != 0) + has_sign > 1)
        return "Give either a sign or one hemisphere letter.";
    angle->hemisphere = (char)(before | behind);
    negative = negative || angle->hemisphere == 'S' || angle->hemisphere == 'W';

    const char *fault =
        gk_angle_from_parts(negative ? -parts[0] : parts[0], parts[1], parts[2], &angle->degrees);
    if (fault == NULL && (angle->hemisphere == 'N' || angle->hemisphere == 'S') &&
        fabs(angle->degrees) > 90)
        return "A latitude cannot be larger than 90 degrees.";
    return fault;
}

/* Rounds once, in whole units of the last decimal, so that 59.9999 seconds carry over. */
void gk_angle_format(double angle_deg, int decimals, GkBuffer *out)
{
    long long per_second = 1;

    for (int i = 0; i < decimals; i++)
        per_second *= 10;

    long long units = llround(fabs(angle_deg) * 3600 * (double)per_second);
    long long seconds = units / per_second;

    gk_put_format(out, "%s%lld°%02lld'%02lld", angle_deg < 0 && units > 0 ? "-" : "",
                  seconds / 3600, seconds / 60 % 60, seconds % 60);
    if (decimals > 0)
        gk_put_format(out, ".%0*lld", decimals, units % per_second);
    gk_put_format(out, "\"");
}

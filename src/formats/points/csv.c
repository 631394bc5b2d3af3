/* Names come from other people's files, so a spreadsheet must neither run nor rewrite them. */
#include "formats/points/csv.h"

#include "formats/points/number.h"

/* Excel shows a whole number of more digits with an exponent. */
#define MAX_PLAIN_DIGITS 11

static inline bool has_any(GkText text, const char *characters)
{
    for (size_t i = 0; i < text.length; i++)
        if (text.at[i] <= ';' && strchr(characters, text.at[i]) != NULL)
            return true;
    return false;
}

static inline bool starts_like_formula(GkText text)
{
    char first = text.at[0];

    return first == '=' || first == '+' || first == '-' || first == '@' || first == '\t' ||
           gk_is_line_end(first);
}

/* Whether Excel would make a number or a date of it that reads differently: 007, 12/3, MAR-1. */
static bool excel_would_alter(GkText text, bool is_name)
{
    GkNumber number;
    size_t digits = gk_leading_digits(text);

    if (digits == text.length)
        return digits > MAX_PLAIN_DIGITS || (digits > 1 && text.at[0] == '0');
    if (!is_name && gk_read_number(text, &number) && number.mark == ',')
        return false;
    if (!has_any(text, "0123456789"))
        return false;
    return digits > 0 || has_any((GkText){text.at, 1}, "(.,+-") ||
           (text.length > 3 &&
            gk_text_among(
                (GkText){text.at, 3},
                "jan feb mar mrz mä apr maj mai may jun jul avg aug sep okt oct nov dec dez"));
}

void gk_csv_text(GkBuffer *out, bool excel, GkText text, bool is_name)
{
    GkNumber number = {0};

    if (text.length == 0)
        return;

    bool formula = starts_like_formula(text) && (is_name || !gk_read_number(text, &number));
    /* A spreadsheet may cut at the other delimiter, and a reader may take # for a comment. */
    bool quoted = has_any(text, excel ? ";\"\t\r\n" : ",;\"\t\r\n") ||
                  (excel && has_any(text, ",") && !gk_read_number(text, &number)) ||
                  gk_text_begins(text, "#") || gk_text_begins(text, "//");

    /* Excel takes 255 characters in a formula's string. */
    if (excel && !formula && !quoted && text.length <= 255 && excel_would_alter(text, is_name) &&
        !(starts_like_formula(text) && number.mark == 0)) {
        gk_put_bytes(out, "=\"", 2);
        gk_put_bytes(out, text.at, text.length);
        gk_put_bytes(out, "\"", 1);
        return;
    }
    gk_put_bytes(out, "\"", quoted);
    gk_put_bytes(out, "'", formula);
    for (const char *quote; quoted && (quote = memchr(text.at, '"', text.length)) != NULL;) {
        size_t length = (size_t)(quote - text.at) + 1;

        gk_put_bytes(out, text.at, length);
        gk_put_bytes(out, "\"", 1);
        text = (GkText){quote + 1, text.length - length};
    }
    gk_put_bytes(out, text.at, text.length);
    gk_put_bytes(out, "\"", quoted);
}

void gk_csv_number(GkBuffer *out, bool excel, double value, int decimals)
{
    static const double scales[] = {1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
    char digits[24], *end = digits + sizeof digits, *at = end;

    if (isnan(value))
        return;

    uint64_t units = (uint64_t)llround(fabs(value) * scales[decimals]);
    bool negative = value < 0 && units > 0;

    for (int i = 0; i <= decimals || units > 0; i++, units /= 10) {
        if (i == decimals)
            *--at = excel ? ',' : '.';
        *--at = (char)('0' + units % 10);
    }
    if (negative)
        *--at = '-';
    gk_put_bytes(out, at, (size_t)(end - at));
}

/* Reads and writes the text form of a parameter set. */
#include "formats/params/text.h"

#include <stdlib.h>
#include <string.h>

#define SPACES " \t\r\n"

/* Terminates the value that starts at *cursor and moves past it. NULL for a broken quote. */
static char *cut_value(char **cursor)
{
    char *value = *cursor;
    char *in = value + strcspn(value, SPACES);
    char *out = in;

    if (*value == '"') {
        for (in = value + 1, out = value; *in != '"' || *++in == '"'; *out++ = *in++)
            if (*in == '\0')
                return NULL;
        if (*in != '\0' && strchr(SPACES, *in) == NULL)
            return NULL;
    }
    *cursor = *in != '\0' ? in + 1 : in;
    *out = '\0';
    return value;
}

static bool parse_numbers(const char *text, double *values, int count)
{
    for (int i = 0; i < count; i++) {
        char *end;

        values[i] = strtod(text, &end);
        if (end == text || !isfinite(values[i]) || *end != (i + 1 < count ? ',' : '\0'))
            return false;
        text = end + 1;
    }
    return true;
}

static const char *parse_value(const GkField *field, const char *text, void *member)
{
    double number;

    switch (field->kind) {
    case GK_FIELD_TEXT:
        *(const char **)member = text;
        return NULL;
    case GK_FIELD_CHOICE:
        *(int *)member = gk_field_choice(field, text);
        return *(int *)member == GK_ABSENT ? "has an unknown value" : NULL;
    case GK_FIELD_INTEGER:
        if (!parse_numbers(text, &number, 1) || number < 0 || number > INT32_MAX ||
            number != floor(number))
            return "needs a whole number that is not negative";
        *(int *)member = (int)number;
        return NULL;
    case GK_FIELD_NUMBER:
        return parse_numbers(text, member, 1) ? NULL : "needs a finite number with a decimal point";
    case GK_FIELD_LIST:
        for (int count = 1; count <= field->capacity; count++)
            if (parse_numbers(text, member, count))
                return NULL;
        return "needs finite numbers between commas, and has too many or something else";
    default:
        return parse_numbers(text, member, GK_COVARIANCE_TERMS)
                   ? NULL
                   : "needs 28 finite numbers between commas";
    }
}

/* PROJ's three or seven values. Their convention and direction are fixed. */
static const char *parse_towgs84(const char *text, GkParams *params)
{
    double values[GK_PARAMETERS] = {0};
    bool given = params->convention != GK_ABSENT || params->direction != GK_ABSENT;

    for (int i = 0; i < GK_PARAMETERS; i++)
        given = given || !isnan(params->value[i]);
    if (given)
        return "cannot be combined with a convention, a direction or other values";
    if (!parse_numbers(text, values, 3) && !parse_numbers(text, values, GK_PARAMETERS))
        return "needs three or seven finite numbers between commas";
    memcpy(params->value, values, sizeof values);
    params->convention = GK_POSITION_VECTOR;
    params->direction = GK_LOCAL_TO_GLOBAL;
    return NULL;
}

static const char *parse_pair(const char *key, const char *value, GkParams *params)
{
    const GkField *field = gk_field_named(key);

    if (field == NULL && strcmp(key + (*key == '+'), "towgs84") != 0)
        return "is unknown";
    if (field != NULL && gk_field_given(params, field))
        return "is given twice";
    if (value == NULL)
        return "has a misplaced or missing quote";
    return field ? parse_value(field, value, gk_field(params, field))
                 : parse_towgs84(value, params);
}

GkTextFault gk_params_parse(char *text, GkParams *params)
{
    bool towgs84 = false;

    *params = gk_params_blank();
    while (*(text += strspn(text, SPACES)) != '\0') {
        const char *key = text;

        text += strcspn(text, "=" SPACES);
        bool has_value = *text == '=';
        *text++ = '\0';
        if (!has_value)
            return (GkTextFault){"is not followed by \"=\"", key};

        const char *message = parse_pair(key, cut_value(&text), params);
        if (message != NULL)
            return (GkTextFault){message, key};
        towgs84 = towgs84 || gk_field_named(key) == NULL;
    }
    if (towgs84 && params->source_datum == GK_ABSENT)
        params->source_datum = gk_datum_of_towgs84(params->value);
    if (params->name == NULL)
        params->name = "unnamed";
    return (GkTextFault){NULL, NULL};
}

static void format_text(const char *text, GkBuffer *out)
{
    const char *quote = *text == '\0' || strpbrk(text, "\"" SPACES) != NULL ? "\"" : "";

    gk_put_format(out, "%s", quote);
    for (; *text != '\0'; text++)
        gk_put_bytes(out, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    gk_put_format(out, "%s", quote);
}

void gk_params_format(const GkParams *params, GkBuffer *out)
{
    for (const GkField *field = gk_fields; field < gk_fields + GK_FIELD_COUNT; field++) {
        const void *member = gk_field_value(params, field);

        if (!gk_field_given(params, field))
            continue;
        gk_put_format(out, "%s%s=", field == gk_fields ? "" : " ", field->name);
        if (field->kind == GK_FIELD_TEXT) {
            format_text(*(const char *const *)member, out);
        } else if (field->kind == GK_FIELD_CHOICE) {
            gk_put_format(out, "%s", field->choices[*(const int *)member]);
        } else if (field->kind == GK_FIELD_INTEGER) {
            gk_put_format(out, "%d", *(const int *)member);
        } else {
            for (int i = 0; i < gk_field_doubles(field, member); i++) {
                gk_put_format(out, "%s", i > 0 ? "," : "");
                gk_put_double(out, ((const double *)member)[i]);
            }
        }
    }
}

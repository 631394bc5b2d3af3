/* The fields of a set. This one list drives its text form, its binary form and its table row. */
#ifndef GKUTM_FORMATS_PARAMS_FIELDS_H
#define GKUTM_FORMATS_PARAMS_FIELDS_H

#include "core/sets/sets.h"

typedef enum {
    GK_FIELD_TEXT,
    GK_FIELD_CHOICE,
    GK_FIELD_INTEGER,
    GK_FIELD_NUMBER,
    GK_FIELD_COVARIANCE,
    GK_FIELD_LIST /* of one number or more */
} GkFieldKind;

typedef struct {
    const char *name; /* the key in the text form, and the column of the table */
    GkFieldKind kind;
    size_t offset;
    const char *const *choices; /* ends with NULL */
    int capacity;               /* of a list */
} GkField;

/* A field's index is its tag in the binary form: append only. */
#define GK_FIELD_COUNT 50
/* The table of a database that is not yet updated has columns only for these first fields. */
#define GK_ORIGINAL_FIELDS 35
extern const GkField gk_fields[GK_FIELD_COUNT];

/* The field's member: a const char *, an int, a double, or an array of doubles. */
static inline void *gk_field(GkParams *params, const GkField *field)
{
    return (char *)params + field->offset;
}

static inline const void *gk_field_value(const GkParams *params, const GkField *field)
{
    return (const char *)params + field->offset;
}

/* How many numbers the member has. */
static inline int gk_field_doubles(const GkField *field, const double *member)
{
    if (field->kind == GK_FIELD_LIST)
        return gk_list_length(member, field->capacity);
    return field->kind == GK_FIELD_COVARIANCE ? GK_COVARIANCE_TERMS : 1;
}

bool gk_field_given(const GkParams *params, const GkField *field);
const GkField *gk_field_named(const char *name);

/* The index of a choice, or GK_ABSENT. Case, spaces, "_" and "-" do not matter. */
int gk_field_choice(const GkField *field, const char *text);

#endif

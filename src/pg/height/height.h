/*
 * Converts heights through a model: a geoid, or the offset between two height systems.
 *
 * The model gives its nodes in degrees on one datum. A point's position there is found by an
 * ordinary conversion of a copy, so it is screened like any other, and only its height changes.
 */
#ifndef GKUTM_PG_HEIGHT_HEIGHT_H
#define GKUTM_PG_HEIGHT_HEIGHT_H

#include "pg/convert/convert.h"

/* It points into its datum, and into no cache, so it stays good while sets come and go. */
typedef struct {
    GkParams params;
} GkHeightModel;

/* Any other kind of set is an error. */
GkHeightModel gk_height_model_of(Datum model);

/*
 * Changes point->z, or returns false with the reason. It gives no warning. `code` names the point's
 * system as in a GkRequest, and `set` leads from its datum to the model's, if the two differ.
 */
bool gk_try_convert_height(const GkHeightModel *model, GkSet *set, int code, bool inverse,
                           GkVec *point, GkMessage *refusal);

#endif

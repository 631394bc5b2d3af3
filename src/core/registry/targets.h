/*
 * The systems that countries and states have moved to. These often differ from the natural UTM
 * zone: all of Bavaria uses zone 32, and Croatia has a projection of its own. A plan only suggests
 * them, because a released default does not change.
 */
#ifndef GKUTM_CORE_REGISTRY_TARGETS_H
#define GKUTM_CORE_REGISTRY_TARGETS_H

#include "core/base.h"

typedef struct {
    int srid; /* 0 where none is known */
    const char *region, *source;
} GkOfficialTarget;

/*
 * Within GK_OUTLINE_MARGIN_M of a border the outlines cannot tell the side. There a region that
 * lies in the area of the set goes first, and then one in that of its datum. If regions with
 * different systems remain, there is no answer.
 */
GkOfficialTarget gk_official_target(GkVec geodetic, const GkBox *set_area, const GkBox *datum_area);

#endif
